"""Arbitrary precision."""

from __future__ import annotations

from fractions import Fraction
from typing import Any


def precise_context(bits: int = 100) -> Any:
    """An mpmath context of our own, since the global one is shared between threads."""
    from mpmath import MPContext

    context = MPContext()
    context.prec = bits
    return context


def fraction_of(number: Any) -> Fraction:
    """An mpmath number, exactly."""
    mantissa, exponent = abs(number).man_exp
    return int(mantissa) * Fraction(2) ** int(exponent) * (-1 if number < 0 else 1)
