"""Published base-2 lattice sequences."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from qmclib._numerics.integers import is_power_of_two
from qmclib._support import checks
from qmclib._support.checks import shown
from qmclib._support.errors import Refusal, Remedy
from qmclib.lattice import Lattice

# `qmclib.construction.sequences` builds these: the greedy ones, each for its α, and one more.
OWN_SEQUENCES = {"cbc-a1": 1, "cbc-a2": 2, "cbc-a3": 3}
TENT_SEQUENCE = "cbc-tent"

# Name -> one line for menus.
DESCRIPTIONS = {
    "hkkn": "Hickernell, Kritzer, Kuo and Nuyens (2011): α = 3, unit weights",
    "cbc-a1": "embedded CBC in 1,000 dimensions: α = 1, weights 1/j²",
    "cbc-a2": "embedded CBC in 1,000 dimensions: α = 2, weights 1/j²",
    "cbc-a3": "embedded CBC in 1,000 dimensions: α = 3, unit weights up to j = 10, then 1/j²",
    TENT_SEQUENCE: "for the tent rule in 1,000 dimensions: α = 2, weights 1/j² and unit weights",
}

_HKKN = (1, 364981, 245389, 97823, 488939, 62609, 400749, 385317, 21281, 223487)
MAX_N = 2**20


def published(name: str, *, dim: int | None = None, n: int | None = None) -> Lattice:
    """A published lattice sequence, at one of its levels.

    Parameters
    ----------
    name : {"hkkn", "cbc-a1", "cbc-a2", "cbc-a3", "cbc-tent"}
        "hkkn" has 10 dimensions: Hickernell, Kritzer, Kuo and Nuyens (2011), for α = 3 and unit
        weights. The others are our own, in 1,000 dimensions, for α = 1, 2 and 3 and for the
        tent rule. From five dimensions on, "cbc-tent" is the safest for unknown weights.
    dim : int, optional
        How many components to take; by default all.
    n : int, optional
        A power of two up to 2^20, the default.

    Returns
    -------
    Lattice
        The first `dim` components, modulo `n`.

    Notes
    -----
    "hkkn" is the lattice of the experiments in Section 5 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> q.published("hkkn", dim=3, n=1024)
    Lattice([1, 437, 653], n=1024)
    """
    checks.choice("name", name, DESCRIPTIONS)
    vector = _vector(name)
    dim = len(vector) if dim is None else checks.integer("dim", dim, 1)
    n = MAX_N if n is None else checks.integer("n", n, 1)
    if dim > len(vector):
        raise Refusal(
            f"= {shown(dim)} is too large: {name!r} has {len(vector)} dimensions.",
            "use another sequence",
            Remedy.BUILD_VECTOR,
            parameter="dim",
        )
    if n > MAX_N or not is_power_of_two(n):
        raise Refusal(
            f"= {shown(n)} is not a level of {name!r}:",
            f"use a power of two up to 2^20 = {MAX_N}",
            Remedy.BUILD_VECTOR,
            parameter="n",
        )
    return Lattice(vector[:dim], n, origin=f"Sequence {name}: {DESCRIPTIONS[name]}")


@cache
def _vector(name: str) -> tuple[int, ...]:
    if name == "hkkn":
        return _HKKN
    from qmclib.files import read_lattice

    return read_lattice(Path(__file__).with_name(f"{name}.txt")).vector
