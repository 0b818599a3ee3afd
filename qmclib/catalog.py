"""Published base-2 lattice sequences."""

from qmclib import _checks
from qmclib._checks import shown
from qmclib._integers import is_power_of_two
from qmclib.lattice import Lattice

# Name -> one line for menus.
DESCRIPTIONS = {"hkkn": "Hickernell, Kritzer, Kuo and Nuyens (2011): α = 3, unit weights"}

_HKKN = (1, 364981, 245389, 97823, 488939, 62609, 400749, 385317, 21281, 223487)
_MAX_N = 2**20


def published(name: str, *, dim: int | None = None, n: int | None = None) -> Lattice:
    """The first `dim` components of a published sequence, at `n` points; by default all of it."""
    _checks.choice("name", name, DESCRIPTIONS)
    vector = _HKKN
    dim = len(vector) if dim is None else _checks.integer("dim", dim, 1)
    n = _MAX_N if n is None else _checks.integer("n", n, 1)
    if dim > len(vector):
        raise ValueError(
            f"dim = {shown(dim)} is too large: {name!r} has {len(vector)} dimensions. "
            "Use another sequence, or build a vector with cbc."
        )
    if n > _MAX_N or not is_power_of_two(n):
        raise ValueError(
            f"n = {shown(n)} is not a level of {name!r}: use a power of two up to "
            f"2^20 = {_MAX_N}, or build a vector with cbc."
        )
    return Lattice(vector[:dim], n, origin=f"Sequence {name}: {DESCRIPTIONS[name]}")
