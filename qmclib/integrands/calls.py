"""Calling a user's function, with its dimension and its values checked."""

from numbers import Integral
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from qmclib._support import checks
from qmclib._support.checks import Floats, shown


class Function(Protocol):
    """The type of an integrand: any callable from points (m, dim) to m real values.

    If it has the attribute `dim`, that is checked against the rule. If it has `exact`, studies take
    that as its integral. A `Formula` and an `Integrand` are such functions.

    Notes
    -----
    The f of the paper, on the unit cube (Section 1).

    Examples
    --------
    >>> import qmclib as q
    >>> f: q.Function = lambda x: x[:, 0] * x[:, 1]
    >>> q.integrate(f, q.CustomRule([[0.5, 0.5]])).value
    0.25
    """

    def __call__(self, x: np.ndarray, /) -> ArrayLike: ...


def dimension(f: Function, dim: int | None) -> int:
    """`dim`, else the function's own, else 1."""
    if not callable(f):
        raise ValueError(
            f"The integrand must be a function, not {shown(f)}: for text, use formula(text, dim)."
        )
    own = getattr(f, "dim", None)
    if dim is None:
        return checks.integer("dim", 1 if own is None else own, 1)
    dim = checks.integer("dim", dim, 1)
    if isinstance(own, Integral) and own != dim:
        raise ValueError(f"The integrand has {own} dimensions, not {dim}: make them equal.")
    return dim


def checked_values(f: Function, points: Floats) -> Floats:
    count = len(points)
    with np.errstate(all="ignore"):  # A value that is not finite gets its own message.
        values = np.asarray(f(points))
    if values.shape not in ((count,), (count, 1)):
        raise ValueError(
            f"The integrand returned shape {values.shape} for points of shape {points.shape}, "
            f"but must return ({count},): one value for each row."
        )
    if values.dtype.kind not in "biuf":
        raise ValueError(
            f"The integrand returned {values.dtype} values, but must return real numbers. "
            "Integrate real and imaginary parts apart."
        )
    return values.astype(np.float64, order="C").reshape(count)
