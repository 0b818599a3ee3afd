"""log and expm1 without calls or branches, so that the loops around them vectorize.

LLVM cannot vectorize a call to the C library, and those calls cost several times the rest of a
kernel evaluation. Both functions here are right to a few units in the last place.
"""

import math

import numpy as np

from qmclib._compiled.jit import fma, inlined

_LN2 = math.log(2.0)
_LN2_TAIL = 2.3190468138462996e-17  # ln 2 - _LN2
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_MANTISSA_MASK = (1 << 52) - 1
# Adding this rounds to an integer and leaves it in the low bits; AVX2 has no such conversion.
_SHIFTER = 1.5 * 2.0**52
_SHIFTER_BITS = 0x4338000000000000
_ATANH_TERMS = tuple(2.0 / k for k in range(19, 0, -2))
_EXPM1_TERMS = tuple(1.0 / math.factorial(k) for k in range(14, 0, -1))


@inlined
def _polynomial(terms: tuple[float, ...], x: float) -> float:
    """An even number of terms, highest first. Two at a time halves the dependent steps."""
    square = x * x
    total = fma(terms[0], x, terms[1])
    for k in range(2, len(terms), 2):
        total = fma(total, square, fma(terms[k], x, terms[k + 1]))
    return total


@inlined
def log(x: float) -> float:
    """ln x for 0 < x < 1e290, subnormal numbers included."""
    # Split 2^54 x (never subnormal) into 2^exponent * mantissa, with the mantissa in [√½, √2).
    bits = np.float64(x * 2.0**54).view(np.int64) - _SQRT_HALF_BITS
    exponent = np.int64((bits >> 52) + _SHIFTER_BITS).view(np.float64) - (_SHIFTER + 54.0)
    mantissa = np.int64((bits & _MANTISSA_MASK) + _SQRT_HALF_BITS).view(np.float64)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(exponent, _LN2, ratio * _polynomial(_ATANH_TERMS, ratio * ratio))


@inlined
def expm1(x: float) -> float:
    """e^x - 1, with x clipped to [-700, 700]."""
    x = x if x > -700.0 else -700.0
    x = x if x < 700.0 else 700.0
    shifted = fma(x, 1.0 / _LN2, _SHIFTER)
    exponent = shifted - _SHIFTER
    rest = fma(-exponent, _LN2_TAIL, fma(-exponent, _LN2, x))
    bits = np.float64(shifted).view(np.int64) - _SHIFTER_BITS
    scale = np.int64((bits + 1023) << 52).view(np.float64)
    return fma(scale, rest * _polynomial(_EXPM1_TERMS, rest), scale - 1.0)
