"""Rank-1 lattices: the points {k g / n} for k = 0, ..., n - 1."""

import math
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qmclib import _checks
from qmclib._checks import Floats, shown
from qmclib._compiled.points import fill_linear, fill_radical_inverse
from qmclib._integers import is_power_of_two
from qmclib._threads import index_ranges, ordered_map

MAX_N = 2**32
MAX_DIM = 20_000
ORDERS = ("linear", "radical-inverse", "gray")
_MAX_DUAL_NUMBERS = 2**26
_NUMBERS_PER_TASK = 2**20


@dataclass(frozen=True, init=False, repr=False)
class Lattice:
    """The lattice with generating vector `vector`, reduced modulo `n`.

    `origin` says how the vector was made; it takes no part in comparisons.

    >>> Lattice([1, 3], n=4).points(order="radical-inverse").tolist()
    [[0.0, 0.0], [0.5, 0.5], [0.25, 0.75], [0.75, 0.25]]
    """

    vector: tuple[int, ...]
    n: int
    origin: str = field(compare=False)

    def __init__(self, vector: Iterable[Any], n: int, *, origin: str = "") -> None:
        n = _checks.integer("n", n, 1, MAX_N)
        ordered = not isinstance(vector, str | bytes | Mapping | Set)
        if not (ordered and np.iterable(vector)):
            raise ValueError(f"vector must list integers, such as [1, 5], not {shown(vector)}.")
        components = list(vector)
        _checks.integer("the dimension, len(vector),", len(components), 1, MAX_DIM)
        reduced = tuple(
            (g if type(g) is int else _checks.integer(f"vector[{j}]", g)) % n
            for j, g in enumerate(components)
        )
        object.__setattr__(self, "vector", reduced)
        object.__setattr__(self, "n", n)
        object.__setattr__(self, "origin", str(origin))

    @classmethod
    def korobov(cls, a: int, *, dim: int, n: int) -> "Lattice":
        """The Korobov-form lattice (1, a, a², ...)."""
        a, n = _checks.integer("a", a), _checks.integer("n", n, 1, MAX_N)
        powers = [pow(a, j, n) for j in range(_checks.integer("dim", dim, 1, MAX_DIM))]
        return cls(powers, n, origin=f"Korobov form with a = {a % n}")

    @classmethod
    def fibonacci(cls, index: int) -> "Lattice":
        """The lattice (1, F(index - 1)) with F(index) points, where F(1) = F(2) = 1."""
        previous, n = 1, 1
        for _ in range(_checks.integer("index", index, 2, 47) - 2):
            previous, n = n, previous + n
        return cls([1, previous], n, origin="Fibonacci lattice")

    @property
    def dim(self) -> int:
        return len(self.vector)

    def __repr__(self) -> str:
        components = ", ".join(map(str, self.vector[:12]))
        more = f", ... {self.dim - 12} more" if self.dim > 12 else ""
        return f"Lattice([{components}{more}], n={self.n})"

    def points(self, order: str = "linear", *, start: int = 0, stop: int | None = None) -> Floats:
        """Points `start` to `stop - 1` in the given order, one a row.

        In "radical-inverse" and "gray" order, which need n = 2^m, the first 2^k points are the
        lattice with 2^k points.
        """
        _checks.choice("order", order, ORDERS)
        if order != "linear" and not is_power_of_two(self.n):
            raise ValueError(
                f"{order!r} order needs a power of two, but n = {self.n}: use order='linear'."
            )
        stop = self.n if stop is None else _checks.integer("stop", stop, 0, self.n)
        start = _checks.integer("start", start, 0, stop)
        _checks.array_fits(stop - start, self.dim, "take them in parts with start= and stop=")
        out = np.empty((stop - start, self.dim))
        vector = np.array(self.vector, dtype=np.uint32)

        def fill(span: tuple[int, int]) -> None:
            rows = out[span[0] - start : span[1] - start]
            if order == "linear":
                fill_linear(rows, vector, self.n, span[0])
            else:
                fill_radical_inverse(rows, vector, span[0], order == "gray")

        list(ordered_map(fill, index_ranges(start, stop, _NUMBERS_PER_TASK // self.dim)))
        return out

    def dual(self, radius: int) -> NDArray[np.int64]:
        """Every h with h·g ≡ 0 (mod n) and all |h_j| ≤ radius, zero included, in sorted rows."""
        radius = _checks.integer("radius", radius, 0, 2**24)
        if radius == 0:
            return np.zeros((1, self.dim), dtype=np.int64)
        # Try all values of the other coordinates, and solve the congruence for this one.
        solved = min(range(self.dim), key=lambda j: math.gcd(self.vector[j], self.n))
        divisor = math.gcd(self.vector[solved], self.n)
        period, width = self.n // divisor, 2 * radius + 1
        repeats = -(-width // period)
        if width ** (self.dim - 1) * repeats * self.dim > _MAX_DUAL_NUMBERS:
            raise ValueError(
                f"A box of radius {radius} in {self.dim} dimensions is too large to search: "
                "use a smaller radius, or a lattice of fewer coordinates."
            )
        shape = (width,) * (self.dim - 1)
        others = np.indices(shape).reshape(self.dim - 1, math.prod(shape)).T - radius
        needed = -(others @ np.delete(np.array(self.vector, dtype=np.int64), solved)) % self.n
        solvable = needed % divisor == 0
        inverse = np.uint64(pow(self.vector[solved] // divisor, -1, period))
        residue = (needed[solvable] // divisor).astype(np.uint64) * inverse % np.uint64(period)
        lowest = (residue.astype(np.int64) + radius) % period - radius
        values = lowest[:, None] + period * np.arange(repeats)
        rows, columns = np.nonzero(values <= radius)
        vectors = np.insert(others[solvable][rows], solved, values[rows, columns], axis=1)
        return vectors[np.lexsort(vectors.T[::-1])]


def checked_lattice(value: object) -> Lattice:
    if not isinstance(value, Lattice):
        raise ValueError(f"Expected a Lattice, such as Lattice([1, 5], n=13), not {shown(value)}.")
    return value


def without_repeats(lattice: Lattice) -> Lattice:
    """The same point set, with the factor that n shares with the whole vector divided out."""
    divisor = math.gcd(lattice.n, *lattice.vector)
    if divisor == 1:
        return lattice
    return Lattice([g // divisor for g in lattice.vector], lattice.n // divisor)


def projected(lattice: Lattice, coordinates: Iterable[int]) -> Lattice:
    """The lattice of the given coordinates, counted from zero."""
    return Lattice([lattice.vector[j] for j in coordinates], lattice.n, origin=lattice.origin)


def levels(lattice: Lattice) -> list[Lattice]:
    """The lattices with n, n/2, n/4, ... points, smallest first. Each holds those before it."""
    halvings = (lattice.n & -lattice.n).bit_length() - 1
    sizes = [lattice.n >> m for m in range(halvings, -1, -1)]
    return [Lattice(lattice.vector, n, origin=lattice.origin) for n in sizes]
