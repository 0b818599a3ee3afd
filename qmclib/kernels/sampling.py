"""Gaussian random functions whose covariance is a kernel."""

from __future__ import annotations

import numpy as np

from qmclib._numerics.omega import MAX_ALPHA
from qmclib._support import checks, machine
from qmclib._support.checks import Floats
from qmclib.kernels.features import features, product, product_weights
from qmclib.spaces import Space

MAX_POINTS = {1: 2049, 2: 513}


def random_functions(
    space: Space, *, seed: int, count: int = 1, points: int = 257, centred: bool = False
) -> np.ndarray:
    """Gaussian random functions with mean 0 and a space's kernel as their covariance.

    Parameters
    ----------
    space : Space
        Of one or two coordinates, with product weights.
    seed : int
        Fixes the random coefficients, so another α or γ reshapes the same functions.
    count : int, optional
        How many functions.
    points : int, optional
        Each coordinate runs over `numpy.linspace(0, 1, points)`; up to 2,049, or 513 in two.
    centred : bool, optional
        Leave out the random constant, for the covariance K − 1.

    Returns
    -------
    ndarray, shape (count, points) or (count, points, points)
        On the grid the law is exact: no series is cut off.

    Notes
    -----
    Not in the paper; the kernels are those of its Section 2.

    Examples
    --------
    >>> import qmclib as q
    >>> draws = q.kernels.random_functions(q.Korobov(2, [1]), seed=0, count=3)
    >>> draws.shape, bool(abs(draws[:, 0] - draws[:, -1]).max() < 1e-12)  # they are periodic
    ((3, 257), True)
    """
    weights = product_weights(space, max_dim=2)
    points = checks.integer("points", points, 2, MAX_POINTS[space.dim])
    count = checks.integer("count", count, 1, checks.MAX_ARRAY_NUMBERS // points**space.dim)
    machine.require(8 * count * points**space.dim, "These functions", "use a smaller count")
    random = checks.generator(seed)
    root = covariance_root(space, points)
    factors = [np.column_stack([np.ones(points), np.sqrt(weight) * root]) for weight in weights]
    draws = np.empty((count, *[points] * space.dim))
    for draw in draws:
        normals = random.standard_normal([1 + root.shape[1]] * space.dim)
        if centred:
            normals.flat[0] = 0.0
        along_first = product(factors[0], np.atleast_2d(normals))
        draw[...] = along_first[:, 0] if space.dim == 1 else product(along_first, factors[1])
    return draws


def covariance_root(space: Space, points: int) -> Floats:
    """L with 1 + γ L Lᵀ = K on the grid, for one coordinate."""
    from scipy.special import zeta

    s = 2 * space.alpha

    def aliased(period: int) -> Floats:
        """On the grid the frequencies k, k + n, k + 2n, ... look alike, so their variances add."""
        n = period * (points - 1)
        return np.asarray(zeta(s, np.arange(1, n + 1) / n) * n**-s)

    x = np.linspace(0, 1, points)
    # Room for every polynomial keeps each wave in its column, with its random number, at every α.
    polynomials, waves = np.hsplit(features(space, x, aliased)[0], [len(space._features(x))])
    return np.hstack([polynomials, np.zeros((points, MAX_ALPHA - polynomials.shape[1])), waves])
