"""The functions log and expm1 without calls or branches, so that the loops around them vectorize.

LLVM cannot vectorize a call to the C library, and those calls cost several times as much as the
rest of a kernel evaluation. Both functions here reduce their argument to a short interval in the
classical way [1]_ and sum a Taylor series there. They are accurate to a few units in the last
place.

References
----------
.. [1] W. J. Cody and W. Waite, Software Manual for the Elementary Functions, Prentice-Hall (1980).
"""

import math

import numpy as np

from qmclib._compiled.jit import fma, inlined
from qmclib._compiled.primitives import horner_by_pairs

_LN2 = math.log(2.0)
_LN2_TAIL = 2.3190468138462996e-17  # the exact ln 2 minus _LN2

# These describe the bit pattern of a float64.
_MANTISSA_BITS = 52
_MANTISSA_MASK = (1 << _MANTISSA_BITS) - 1
_EXPONENT_BIAS = 1023
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD  # the bit pattern of √½

# Adding this number rounds a small float to an integer, and leaves that integer in the low bits of
# the sum. It replaces the conversions between float64 and int64, which AVX2 lacks.
_SHIFTER = 1.5 * 2.0**52
_SHIFTER_BITS = 0x4338000000000000  # the bit pattern of _SHIFTER

# Multiplying by 2 to this power turns every subnormal number into a normal one.
_PRESCALE_EXPONENT = 54.0
_PRESCALE = 2.0**_PRESCALE_EXPONENT
# Up to this size of x, the power of two that is nearest to e^x is a normal float64.
_MAX_EXPM1_ARGUMENT = 700.0

# These are the Taylor coefficients of 2 atanh(r)/r in r², and of (e^r - 1)/r in r, highest first.
# Each series is long enough that its truncation error is below rounding on the reduced interval.
_ATANH_TERMS = tuple(2.0 / k for k in range(19, 0, -2))
_EXPM1_TERMS = tuple(1.0 / math.factorial(k) for k in range(14, 0, -1))


@inlined
def log(x: float) -> float:
    """Return ln x for 0 < x < 1e290, subnormal numbers included."""
    # Write x = 2^exponent · mantissa, with the mantissa in [√½, √2).
    bits = np.float64(x * _PRESCALE).view(np.int64) - _SQRT_HALF_BITS
    shifted_exponent = np.int64((bits >> _MANTISSA_BITS) + _SHIFTER_BITS).view(np.float64)
    exponent = shifted_exponent - (_SHIFTER + _PRESCALE_EXPONENT)
    mantissa = np.int64((bits & _MANTISSA_MASK) + _SQRT_HALF_BITS).view(np.float64)
    # The logarithm of the mantissa is 2 atanh(ratio), where |ratio| < 0.172.
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(exponent, _LN2, ratio * horner_by_pairs(_ATANH_TERMS, ratio * ratio))


@inlined
def expm1(x: float) -> float:
    """Return e^x - 1, after clipping x to [-700, 700]."""
    x = x if x > -_MAX_EXPM1_ARGUMENT else -_MAX_EXPM1_ARGUMENT
    x = x if x < _MAX_EXPM1_ARGUMENT else _MAX_EXPM1_ARGUMENT
    # Write x = exponent · ln 2 + reduced, with the integer exponent that is nearest to x/ln 2.
    shifted_exponent = fma(x, 1.0 / _LN2, _SHIFTER)
    exponent = shifted_exponent - _SHIFTER
    reduced = fma(-exponent, _LN2_TAIL, fma(-exponent, _LN2, x))
    # With scale = 2^exponent, the result is scale · (e^reduced - 1) + (scale - 1).
    integer_exponent = np.float64(shifted_exponent).view(np.int64) - _SHIFTER_BITS
    scale = np.int64((integer_exponent + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return fma(scale, reduced * horner_by_pairs(_EXPM1_TERMS, reduced), scale - 1.0)
