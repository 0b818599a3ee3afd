"""Gaussian random functions whose covariance is a kernel."""

import numpy as np

from qmclib import _checks
from qmclib._checks import Floats
from qmclib.kernels.features import features, product, product_weights
from qmclib.omega import MAX_ALPHA
from qmclib.spaces import Space

MAX_POINTS = {1: 2049, 2: 513}


def random_functions(
    space: Space, *, seed: int, count: int = 1, points: int = 257, centred: bool = False
) -> Floats:
    """Draws with mean 0 and covariance K, on `np.linspace(0, 1, points)` in each coordinate.

    The shape is (count, points), or (count, points, points) for a space of two coordinates. On the
    grid the law is exact: no series is cut off. A seed fixes the random coefficients, so another α
    or γ reshapes the same functions. `centred` leaves out the random constant (covariance K - 1).
    """
    weights = product_weights(space, max_dim=2)
    points = _checks.integer("points", points, 2, MAX_POINTS[space.dim])
    count = _checks.integer("count", count, 1, _checks.MAX_ARRAY_NUMBERS // points**space.dim)
    random = np.random.default_rng(_checks.integer("seed", seed, 0))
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
