"""Calling a user's function, with its dimension and its values checked."""

from contextlib import suppress
from numbers import Complex, Integral, Real
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from qmclib._support import checks
from qmclib._support.checks import Floats, shown

DOUBLE_PRECISION = 2.0**-52
_CONVENTION = "Each row is one point, so the first coordinate is x[:, 0], not x[0]."


class Function(Protocol):
    """The type of an integrand: any callable from points (m, dim) to m real values.

    If it has the attribute `dim`, that is checked against the rule. If it has `exact`, studies take
    that as its integral. A `Formula` and an `Integrand` are such functions. Values in float32
    count as known to that precision only; masked values are refused.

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
    own = checks.scalar(getattr(f, "dim", None))
    if dim is None:
        return checks.integer("dim", 1 if own is None else own, 1)
    dim = checks.integer("dim", dim, 1)
    if isinstance(own, Integral) and own != dim:
        raise ValueError(f"The integrand has {own} dimensions, not {dim}: make them equal.")
    return dim


def checked_values(f: Function, points: Floats) -> Floats:
    return returned_values(f, points).astype(np.float64, order="C")


def returned_values(f: Function, points: Floats, *, many: bool = False) -> np.ndarray:
    """One real value for each point, in the type that f gave them.

    With `many`, each point may have an array of values, and they may be complex.
    """
    count, dim = points.shape
    if count == dim > 1:  # On a square block, a function that takes rows for coordinates passes.
        return np.concatenate(
            [returned_values(f, half, many=many) for half in np.array_split(points, 2)]
        )
    try:
        with np.errstate(all="ignore"):  # A value that is not finite gets its own message.
            returned = f(points)
    except IndexError as error:
        if count >= dim or "axis 0" not in str(error):
            raise
        raise ValueError(
            f"The integrand failed on points of shape {points.shape}: {error}. {_CONVENTION}"
        ) from error
    values = np.asarray(returned)
    is_array = many and values.shape[:1] == (count,) and values.size > count
    if (
        values.shape not in ((count,), (count, 1))
        and (values.shape, count) != ((), 1)
        and not is_array
    ):
        raise ValueError(
            f"The integrand returned shape {values.shape} for points of shape {points.shape}, "
            f"but must return ({count},){f' or ({count}, k)' * many}: one value for each row."
            + f" {_CONVENTION}"
            * (values.shape == (dim,))
        )
    if np.ma.is_masked(returned):
        raise ValueError(
            "The integrand returned masked values, which have no place in a sum. Say what they "
            "count as: .filled(0) leaves their region out of the integral."
        )
    values = _from_objects(values).reshape(values.shape) if values.dtype == object else values
    if values.dtype.kind not in "biuf" + "c" * many:
        raise ValueError(
            f"The integrand returned {values.dtype} values, but must return real numbers."
            + " Integrate real and imaginary parts apart, or use quad." * (values.dtype.kind == "c")
        )
    return values if is_array else values.reshape(count)


def _from_objects(values: np.ndarray) -> Floats:
    return np.array([_as_float(value) for value in values.flat])


def _as_float(value: object) -> float:
    value = checks.scalar(value)
    is_complex = isinstance(value, Complex) and not isinstance(value, Real)
    if hasattr(value, "__float__") and not (is_complex or isinstance(value, np.ndarray)):
        with suppress(TypeError, OverflowError):
            return float(value)
    raise ValueError(f"The integrand returned {shown(value)}, but must return real numbers.")


def precision(values: np.ndarray) -> float:
    """The relative spacing of the floats in which these values were computed."""
    if values.dtype.kind in "fc" and np.finfo(values.dtype).bits < 64:
        return float(np.finfo(values.dtype).eps)
    values = values.reshape(-1)
    if values.dtype == np.float64 and len(values) >= 16:
        # Widened float32 values end in 29 zero bits, and rounding leaves the two before to chance.
        # Short exact numbers, such as k²/n², end in zeros too, but not so evenly.
        bits = np.ascontiguousarray(values).view(np.int64)
        if not (bits[:16] % 2**29).any() and not (bits % 2**29).any():
            endings = np.bincount(bits[values != 0] >> 29 & 3, minlength=4)
            if endings.min() > max(0.15 * endings.sum(), 3):
                return float(np.finfo(np.float32).eps)
    return DOUBLE_PRECISION


def values_to_draw(f: Function, points: Floats) -> Floats:
    """With NaN, which leaves a gap, where there is no finite value."""
    values = checked_values(f, points)
    return np.where(np.isfinite(values), values, np.nan)
