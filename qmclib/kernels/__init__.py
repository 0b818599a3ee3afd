"""What a kernel says about its space: eigenvalues, eigenfunctions and random functions."""

from qmclib.kernels.eigen import Spectrum, spectrum
from qmclib.kernels.sampling import random_functions

__all__ = ["Spectrum", "random_functions", "spectrum"]
