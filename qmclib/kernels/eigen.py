"""Eigenvalues and eigenfunctions of f ↦ ∫ K(·, y) f(y) dy on [0, 1].

The Korobov and cosine kernels are written in their eigenfunctions. The other two are sums over
functions that are not orthogonal, and their eigenpairs come from the singular values of those
functions. That resolves eigenvalues far below 1e-16, which the kernel matrix itself cannot.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from qmclib import _checks
from qmclib._checks import Floats
from qmclib.kernels.features import features, product, product_weights
from qmclib.spaces import Cosine, Korobov, Space

MAX_COUNT = 16
_SUBSPACE = 22  # for the even and for the odd functions, which take turns in the spectrum
_ROUNDING = 1e-9  # relative, in a computed eigenvalue


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The largest eigenvalues after that of the constant function, which is always 1.

    `functions[i]` is the eigenfunction of `values[i]` at the given x, with ∫ φ² = 1. `uncertainty`
    estimates the error of each value; it is zero where there is a closed form.
    """

    values: Floats
    uncertainty: Floats
    functions: Floats


def spectrum(space: Space, x: ArrayLike = (), *, count: int = 8) -> Spectrum:
    """The first `count` eigenpairs (at most 16) of a space of one coordinate.

    >>> spectrum(Cosine(1, [1]), count=2).values.tolist()
    [1.0, 0.25]
    """
    (weight,) = product_weights(space, max_dim=1)
    count = _checks.integer("count", count, 1, MAX_COUNT)
    places = _checks.points("x", _checks.finite_array("x", x).reshape(-1, 1))[:, 0]
    if isinstance(space, Korobov | Cosine):
        index = np.arange(count)
        frequencies = index // 2 + 1 if isinstance(space, Korobov) else index + 1
        waves = features(space, places, lambda _: np.ones(count))[0][:, :count]
        exact = weight * np.power(frequencies, -2.0 * space.alpha)
        return Spectrum(exact, np.zeros(count), waves.T)

    unweighted = type(space)(space.alpha, [1])
    # The error falls at least as 1/waves², so the change from half as many is 3 times too large.
    waves_kept = 128 if space.alpha < 1.5 else 64
    values, even, coefficients = _solved(unweighted, waves_kept)
    values, even, coefficients = values[:count], even[:count], coefficients[:count]
    change = np.abs(values - _solved(unweighted, waves_kept // 2)[0][:count])
    left_half = 4 * np.minimum(places, 1 - places) - 1
    functions = product(coefficients, legendre.legvander(left_half, coefficients.shape[1] - 1))
    functions[np.ix_(~even, places > 0.5)] *= -1
    return Spectrum(weight * values, weight * (change + _ROUNDING * values), functions)


@lru_cache(maxsize=64)  # at most 50 kB each
def _solved(space: Space, waves: int) -> tuple[Floats, NDArray[np.bool_], Floats]:
    """Eigenvalues, parities, and the eigenfunctions' Legendre coefficients on [0, 1/2]."""
    nodes, weights, to_legendre = _gauss_rule(int(1.6 * waves) + 40)

    def variances(period: int) -> Floats:
        return np.power(np.arange(1.0, period * waves + 1), -2 * space.alpha)

    columns, is_even = features(space, (nodes + 1) / 4, variances)
    roots = np.sqrt(weights / 2)  # each node also stands for its mirror image
    sweeps = math.ceil(12 / space.alpha) + 2
    parts = [_leading(roots * columns.T[side], sweeps) for side in (is_even, ~is_even)]
    values = np.concatenate([singular**2 for singular, _ in parts])
    order = np.argsort(-values, kind="stable")[:MAX_COUNT]
    functions = np.vstack([vectors for _, vectors in parts])[order] / roots
    functions *= np.where(functions[:, :1] < 0, -1, 1)  # positive beside x = 0
    return values[order], order < _SUBSPACE, product(functions, to_legendre.T)


def _leading(rows: Floats, sweeps: int) -> tuple[Floats, Floats]:
    """The largest singular values and their right vectors, by orthogonal iteration."""
    # With the rows in falling order of size, small singular values stay relatively accurate.
    rows = rows[np.argsort(-np.abs(rows).max(axis=1), kind="stable")]
    columns = rows.T.copy()
    basis = np.linalg.qr(rows[:_SUBSPACE].T).Q.T
    for _ in range(sweeps):
        mixtures = np.linalg.qr(product(rows, basis)).Q.T
        basis = np.linalg.qr(product(columns, mixtures)).Q.T
    _, singular, rotation = np.linalg.svd(product(rows, basis), full_matrices=False)
    return singular, rotation @ basis


@lru_cache(maxsize=4)
def _gauss_rule(size: int) -> tuple[Floats, Floats, Floats]:
    """Nodes and weights on [-1, 1], and the matrix from values to Legendre coefficients."""
    from scipy.special import roots_legendre

    nodes, weights = roots_legendre(size)
    projection = weights[:, None] * legendre.legvander(nodes, size - 1) * (np.arange(size) + 0.5)
    return nodes, weights, projection
