"""Cosine and Fourier series of a function, its norms, its spaces, and how rules alias it."""

from qmclib.series.aliases import Aliasing, aliasing
from qmclib.series.coefficients import (
    CosineSeries,
    FourierSeries,
    cosine_coefficients,
    fourier_coefficients,
)
from qmclib.series.decay import Decay
from qmclib.series.norms import Norm, Split, best_split, norm, partial_norms
from qmclib.series.verdicts import Membership, membership

__all__ = [
    "Aliasing",
    "CosineSeries",
    "Decay",
    "FourierSeries",
    "Membership",
    "Norm",
    "Split",
    "aliasing",
    "best_split",
    "cosine_coefficients",
    "fourier_coefficients",
    "membership",
    "norm",
    "partial_norms",
]
