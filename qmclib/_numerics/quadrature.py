"""Gauss–Legendre rules."""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from qmclib._support.checks import Floats


@cache
def gauss_rule(size: int) -> tuple[Floats, Floats, Floats]:
    """Nodes on [0, 1], weights, and the matrix from values to Legendre coefficients."""
    roots = legendre.leggauss(size)[0]
    analysis = np.asarray(np.linalg.inv(legendre.legvander(roots, size - 1)), dtype=np.float64)
    return (roots + 1) / 2, analysis[0], analysis
