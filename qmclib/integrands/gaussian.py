"""Expectations over normal variables, moved to the cube. They are not finite on its boundary."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qmclib._numerics.precise import precise_context
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.integrands.base import Integrand, checked_dim

_SPOT = _STRIKE = 100
_RATE, _VOLATILITY = 0.05, 0.2


@dataclass(frozen=True, repr=False)
class _Keister(Integrand):
    height: float

    def _evaluate(self, x: Floats) -> Floats:
        from scipy.special import ndtri

        return self.height * np.cos(np.sqrt(np.sum(ndtri(x) ** 2, axis=1) / 2))


def keister(dim: int) -> Integrand:
    """Keister's integral of cos|t| exp(−|t|²) over all of space, moved to the cube.

    Parameters
    ----------
    dim : int
        The number of variables, up to 1,000.

    Returns
    -------
    Integrand
        Not finite on the boundary, so use a shifted rule or `estimate`.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> round(q.integrands.keister(1).exact, 6)  # √π exp(-1/4)
    1.380388
    """
    dim, mp = checks.integer("dim", dim, 1, 1000), precise_context()
    height = mp.pi ** (mp.mpf(dim) / 2)
    exact = height * mp.hyp1f1(mp.mpf(dim) / 2, 0.5, -0.25)
    return _Keister(f"keister(dim={dim})", dim, float(exact), float(height))


@dataclass(frozen=True, repr=False)
class _AsianOption(Integrand):
    log_mean: float

    def _evaluate(self, x: Floats) -> Floats:
        from scipy.special import ndtri

        # Step j of the path raises all the later prices, and so their mean.
        loadings = _VOLATILITY * np.arange(self.dim, 0, -1) / self.dim**1.5
        average = _SPOT * np.exp(self.log_mean + np.einsum("ij,j->i", ndtri(x), loadings))
        return math.exp(-_RATE) * np.maximum(average - _STRIKE, 0)


def asian_option(dim: int) -> Integrand:
    """A one-year call on the geometric mean of equally spaced prices.

    Spot and strike are 100, the rate is 5% and the volatility 20%. The path is built step by step.

    Parameters
    ----------
    dim : int
        The number of prices.

    Returns
    -------
    Integrand
        Not finite on the boundary, so use a shifted rule or `estimate`.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> round(q.integrands.asian_option(1).exact, 4)  # the Black–Scholes price
    10.4506
    """
    dim, mp = checked_dim(dim), precise_context()
    rate, volatility = mp.mpf(_RATE), mp.mpf(_VOLATILITY)
    mean = (rate - volatility**2 / 2) * (dim + 1) / (2 * dim)
    deviation = volatility * mp.sqrt(mp.mpf((dim + 1) * (2 * dim + 1)) / 6) / dim
    distance = (mean + mp.log(mp.mpf(_SPOT) / _STRIKE)) / deviation
    forward = _SPOT * mp.exp(mean + deviation**2 / 2)
    price = mp.exp(-rate) * (forward * mp.ncdf(distance + deviation) - _STRIKE * mp.ncdf(distance))
    return _AsianOption(f"asian_option(dim={dim})", dim, float(price), float(mean))
