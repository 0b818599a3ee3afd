"""Genz's six families of test functions, with their integrals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from qmclib._numerics.precise import precise_context
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.integrands.base import Integrand, checked_dim, coordinate_weights


class _Family(NamedTuple):
    difficulty: float
    values: Callable[[Floats, Floats, Floats], Floats]
    integral: Callable[[Any, list[Any], list[Any]], Any]


def _oscillatory(mp: Any, a: list[Any], u: list[Any]) -> Any:
    return mp.cos(2 * mp.pi * u[0] + mp.fsum(a) / 2) * mp.fprod(mp.sinc(c / 2) for c in a)


def _product_peak(mp: Any, a: list[Any], u: list[Any]) -> Any:
    pairs = zip(a, u, strict=True)
    return mp.fprod((mp.atan(c * (1 - v)) + mp.atan(c * v)) / c if c else 1 for c, v in pairs)


def _corner_peak(mp: Any, a: list[Any], u: list[Any]) -> Any:
    # The closed form has 2^dim terms that cancel. This is the mean of Π (1 − e^(−at))/(at) over a
    # Gamma(dim + 1) variable t, by the trapezoidal rule in log t, which converges geometrically.
    shape = len(a) + 1
    rates = np.array([float(c) for c in a if c], dtype=np.longdouble)
    step = min(1 / 8, 1 / (4 * math.sqrt(shape)))
    logs = np.arange(-1 - 800 / shape, 5, step, dtype=np.longdouble)
    density = np.exp(shape * (logs - np.expm1(logs)))
    total = np.longdouble(0)
    for log, weight in zip(logs[density > 0], density[density > 0], strict=True):
        scaled = np.maximum(rates * shape * np.exp(log), 1e-300)
        total += weight * np.prod(-np.expm1(-scaled) / scaled)
    return total / density.sum()


def _gaussian(mp: Any, a: list[Any], u: list[Any]) -> Any:
    return mp.fprod(
        mp.sqrt(mp.pi) * (mp.erf(c * (1 - v)) + mp.erf(c * v)) / (2 * c) if c else 1
        for c, v in zip(a, u, strict=True)
    )


def _continuous(mp: Any, a: list[Any], u: list[Any]) -> Any:
    pairs = zip(a, u, strict=True)
    return mp.fprod(-(mp.expm1(-c * v) + mp.expm1(c * (v - 1))) / c if c else 1 for c, v in pairs)


def _discontinuous(mp: Any, a: list[Any], u: list[Any]) -> Any:
    ends = u[:2] + [1] * (len(u) - 2)
    return mp.fprod(mp.expm1(c * v) / c if c else v for c, v in zip(a, ends, strict=True))


def _dot(x: Floats, a: Floats) -> Floats:
    return np.einsum("ij,j->i", x, a)  # BLAS would start threads of its own.


FAMILIES = {
    "oscillatory": _Family(2, lambda x, a, u: np.cos(2 * np.pi * u[0] + _dot(x, a)), _oscillatory),
    "product-peak": _Family(
        3, lambda x, a, u: 1 / np.prod(1 + (a * (x - u)) ** 2, axis=1), _product_peak
    ),
    "corner-peak": _Family(0.5, lambda x, a, u: (1 + _dot(x, a)) ** -(len(a) + 1.0), _corner_peak),
    "gaussian": _Family(2, lambda x, a, u: np.exp(-_dot((x - u) ** 2, a**2)), _gaussian),
    "continuous": _Family(2, lambda x, a, u: np.exp(-_dot(np.abs(x - u), a)), _continuous),
    "discontinuous": _Family(
        1,
        lambda x, a, u: np.where((x[:, :2] <= u[:2]).all(axis=1), np.exp(_dot(x, a)), 0.0),
        _discontinuous,
    ),
}


@dataclass(frozen=True, repr=False)
class _Genz(Integrand):
    family: str
    a: tuple[float, ...]
    u: tuple[float, ...]

    def _evaluate(self, x: Floats) -> Floats:
        return FAMILIES[self.family].values(x, np.array(self.a), np.array(self.u))


def genz(
    family: str, dim: int, w: float = 0.9, *, a: ArrayLike | None = None, u: ArrayLike | None = None
) -> Integrand:
    """A member of one of Genz's six families of test functions.

    Parameters
    ----------
    family : str
        "oscillatory", "product-peak" (scaled to height 1), "corner-peak", "gaussian", "continuous"
        or "discontinuous".
    dim : int
        The number of variables.
    w : float, optional
        Without `a`, the difficulty a_j is w^j times a constant of the family.
    a : array_like, shape (dim,), optional
        The difficulties, from 0 to 10^6.
    u : array_like, shape (dim,), optional
        The centre, in the unit cube; by default u_j = 1/4 + {jφ}/2 for the golden ratio φ.

    Returns
    -------
    Integrand
        With its exact integral.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> q.integrands.genz("corner-peak", dim=1, a=[1]).exact  # of (1 + x)^-2
    0.5
    """
    chosen = FAMILIES[checks.choice("family", family, FAMILIES)]
    dim, w = checked_dim(dim), checks.real("w", w, 0)
    name = f"genz({family!r}, dim={dim}, {f'w={w}' if a is None and u is None else '...'})"
    if a is None:
        a = chosen.difficulty * coordinate_weights(dim, w)
    if u is None:
        u = 0.25 + np.arange(1, dim + 1) * (math.sqrt(5) - 1) / 2 % 1 / 2
    rates, centre = _per_coordinate("a", a, dim, 1e6), _per_coordinate("u", u, dim, 1)
    mp = precise_context()
    exact = chosen.integral(mp, [mp.mpf(c) for c in rates], [mp.mpf(v) for v in centre])
    return _Genz(name, dim, float(exact), family, rates, centre)


def _per_coordinate(name: str, values: ArrayLike, dim: int, high: float) -> tuple[float, ...]:
    array = checks.finite_array(name, values)
    if array.shape != (dim,):
        raise ValueError(f"{name} has shape {array.shape}: give one number for each of {dim} axes.")
    return tuple(checks.real(f"{name}[{j}]", value, 0, high) for j, value in enumerate(array))
