"""Eigenvalues and eigenfunctions of f ↦ ∫ K(·, y) f(y) dy on [0, 1].

The Korobov and cosine kernels are written in their eigenfunctions. The other two are sums over
functions that are not orthogonal, and their eigenpairs come from the singular values of those
functions. That resolves eigenvalues far below 1e-16, which the kernel matrix itself cannot.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

from qmclib._numerics.quadrature import gauss_rule
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.kernels.features import features, product, product_weights
from qmclib.spaces import Cosine, Korobov, Space

MAX_COUNT = 16
_SUBSPACE = 22  # for the even and for the odd functions, which take turns in the spectrum
_ROUNDING = 1e-9  # relative, in a computed eigenvalue


@dataclass(frozen=True, eq=False)
class Spectrum:
    """What `spectrum` returns. The constant function, whose eigenvalue is 1, is left out.

    Attributes
    ----------
    values : ndarray, shape (count,)
        The eigenvalues, largest first.
    uncertainty : ndarray, shape (count,)
        An estimate of their errors; zero where there is a closed form.
    functions : ndarray, shape (count, len(x))
        The eigenfunctions at x, one a row, with ∫ φ² = 1.

    Notes
    -----
    The eigenpairs that follow Lemma 1 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.kernels.spectrum(q.Cosine(1, [1]), x=[0, 1], count=1)
    >>> found.values, found.functions.round(4)
    (array([1.]), array([[ 1.4142, -1.4142]]))
    """

    values: np.ndarray
    uncertainty: np.ndarray
    functions: np.ndarray


def spectrum(space: Space, x: ArrayLike = (), *, count: int = 8) -> Spectrum:
    """The largest eigenvalues of a kernel, and their eigenfunctions.

    Parameters
    ----------
    space : Space
        Of one coordinate.
    x : array_like, optional
        Where in [0, 1] to evaluate the eigenfunctions.
    count : int, optional
        How many eigenpairs, up to 16.

    Returns
    -------
    Spectrum
        Exact for `Korobov` and `Cosine`. For the other two, values are good to four digits or more,
        however small. Their functions are meant for plots: near α = 1/2, those of high rank can be
        off by 0.01.

    Notes
    -----
    After Lemma 1 the paper gives those of `Sobolev` at α = 1. They are γ(πk)^-2, with the weight.

    Examples
    --------
    >>> import qmclib as q
    >>> import math
    >>> q.kernels.spectrum(q.Sobolev(1, [math.pi**2]), count=4).values.round(4)
    array([1.    , 0.25  , 0.1111, 0.0625])
    """
    (weight,) = product_weights(space, max_dim=1)
    count = checks.integer("count", count, 1, MAX_COUNT)
    places = checks.points("x", checks.finite_array("x", x).reshape(-1, 1))[:, 0]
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
    nodes, weights, to_legendre = gauss_rule(int(1.6 * waves) + 40)

    def variances(period: int) -> Floats:
        return np.power(np.arange(1.0, period * waves + 1), -2 * space.alpha)

    columns, is_even = features(space, nodes / 2, variances)
    roots = np.sqrt(weights)  # each node also stands for its mirror image
    sweeps = math.ceil(12 / space.alpha) + 2
    parts = [_leading(roots * columns.T[side], sweeps) for side in (is_even, ~is_even)]
    values = np.concatenate([singular**2 for singular, _ in parts])
    order = np.argsort(-values, kind="stable")[:MAX_COUNT]
    functions = np.vstack([vectors for _, vectors in parts])[order] / roots
    functions *= np.where(functions[:, :1] < 0, -1, 1)  # positive beside x = 0
    return values[order], order < _SUBSPACE, product(functions, to_legendre)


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
