"""Published base-2 lattice sequences."""

from functools import cache
from pathlib import Path

from qmclib import _checks
from qmclib._checks import shown
from qmclib._integers import is_power_of_two
from qmclib.lattice import Lattice

# Name -> α, for the sequences that `qmclib.construction.sequences` builds.
OWN_SEQUENCES = {"cbc-a1": 1, "cbc-a2": 2, "cbc-a3": 3}

# Name -> one line for menus.
DESCRIPTIONS = {
    "hkkn": "Hickernell, Kritzer, Kuo and Nuyens (2011): α = 3, unit weights",
    "cbc-a1": "embedded CBC in 1,000 dimensions: α = 1, weights 1/j²",
    "cbc-a2": "embedded CBC in 1,000 dimensions: α = 2, weights 1/j²",
    "cbc-a3": "embedded CBC in 1,000 dimensions: α = 3, unit weights up to j = 10, then 1/j²",
}

_HKKN = (1, 364981, 245389, 97823, 488939, 62609, 400749, 385317, 21281, 223487)
MAX_N = 2**20


def published(name: str, *, dim: int | None = None, n: int | None = None) -> Lattice:
    """The first `dim` components of a published sequence, at `n` points; by default all of it."""
    _checks.choice("name", name, DESCRIPTIONS)
    vector = _vector(name)
    dim = len(vector) if dim is None else _checks.integer("dim", dim, 1)
    n = MAX_N if n is None else _checks.integer("n", n, 1)
    if dim > len(vector):
        raise ValueError(
            f"dim = {shown(dim)} is too large: {name!r} has {len(vector)} dimensions. "
            "Use another sequence, or build a vector with cbc."
        )
    if n > MAX_N or not is_power_of_two(n):
        raise ValueError(
            f"n = {shown(n)} is not a level of {name!r}: use a power of two up to "
            f"2^20 = {MAX_N}, or build a vector with cbc."
        )
    return Lattice(vector[:dim], n, origin=f"Sequence {name}: {DESCRIPTIONS[name]}")


@cache
def _vector(name: str) -> tuple[int, ...]:
    if name not in OWN_SEQUENCES:
        return _HKKN
    from qmclib.files import read_lattice

    return read_lattice(Path(__file__).with_name("data") / f"{name}.txt").vector
