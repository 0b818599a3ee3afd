"""Printing only the digits that are right."""

from decimal import Context, Decimal

EXACT = Context(prec=800)  # Holds any float.
_TIMES = "\u00a0×\u00a0"  # No-break spaces keep a number on one line.
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def certain_digits(value: float, uncertainty: float, most: int = 17) -> int:
    """How many significant digits everything within `uncertainty` of `value` rounds to alike."""
    low, high = (end(Decimal(value), Decimal(uncertainty)) for end in (EXACT.subtract, EXACT.add))
    for digits in range(most, 0, -1):
        rounding = Context(prec=digits)
        if rounding.plus(low) == rounding.plus(high):
            return digits
    return 0


def raised(exponent: int) -> str:
    return str(exponent).translate(_RAISED)


def pretty(value: float, uncertainty: float = 0.0, most: int = 3) -> str:
    """For pages and figures: 0.0123 or 1.23 × 10⁻⁷, in at most `most` digits, all certain."""
    digits = certain_digits(value, uncertainty, most)
    if digits == 0:
        if abs(value) <= 2 * uncertainty:
            return "below resolution"
        return f"about {pretty(value, most=1)}"
    mantissa, power = f"{value:.{digits - 1}e}".split("e")
    exponent = int(power)
    if -3 <= exponent < digits:
        return f"{value:.{digits - 1 - exponent}f}".replace("-", "−")
    return f"{mantissa.replace('-', '−')}{_TIMES}10{raised(exponent)}"


def count(number: int) -> str:
    """A count in full, or rounded and marked so where it would not fit on a line."""
    if number < 10**15:
        return f"{number:,}"
    mantissa, power = f"{Decimal(number):.2e}".split("e")
    return f"≈ {mantissa}{_TIMES}10{raised(int(power))}"


def duration(seconds: float) -> str:
    for unit, length in (("years", 3.16e7), ("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{count(round(min(seconds / length, 1e300)))} {unit}"
    return f"{seconds:.3g} seconds" if seconds < 1 else f"{seconds:.0f} seconds"
