"""Polynomials with exact coefficients, constant term first."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from qmclib._support.checks import Floats


@cache
def bernoulli(order: int) -> tuple[Fraction, ...]:
    """B_order(t)/order!: each is the antiderivative of the last that has mean zero on [0, 1]."""
    if order == 0:
        return (Fraction(1),)
    rising = [c / k for k, c in enumerate(bernoulli(order - 1), 1)]
    return (-sum((c / k for k, c in enumerate(rising, 2)), Fraction(0)), *rising)


def centred(powers: Sequence[Fraction], terms: int) -> tuple[float, ...]:
    """The first `terms` coefficients in t − 1/2, where floats lose fewer digits."""
    return tuple(
        float(sum(c * math.comb(k, i) / 2 ** (k - i) for k, c in enumerate(powers) if k >= i))
        for i in range(terms)
    )


@cache
def centred_bernoulli(order: int) -> tuple[float, ...]:
    """B_order(1/2 + z)/order! in powers of z, highest first, as `numpy.polyval` takes them."""
    return centred(bernoulli(order), order + 1)[::-1]


def bernoulli_values(degree: int, x: ArrayLike) -> Floats:
    """B_τ(x)/τ! for τ = 1, ..., degree, one a row."""
    z = np.asarray(x, dtype=np.float64) - 0.5
    return np.array([np.polyval(centred_bernoulli(k), z) for k in range(1, degree + 1)])
