"""Numbers printed to the digits that are known, and no further."""

from decimal import ROUND_CEILING, Context, Decimal

from qmclib.digits import EXACT, certain_digits


def certain(value: float, radius: float, most: int) -> str | None:
    """The most digits to which all numbers within `radius` of `value` round alike, if any."""
    count = certain_digits(value, radius, most)
    return _written(Context(prec=count).plus(Decimal(value)), count) if count else None


def rounded_up(bound: float | Decimal, count: int = 2) -> str:
    """An upper bound that is still one after rounding."""
    return _written(Context(prec=count, rounding=ROUND_CEILING).plus(Decimal(bound)), count)


def with_error_bar(value: float, reach: float) -> str:
    """`value` ± `reach`, ending at the second digit of the bar and holding the whole interval."""
    if reach == 0:
        return f"{value!r} ± 0"
    unit = Decimal(1).scaleb(Decimal(reach).adjusted() - 1)
    centre = Decimal(value).quantize(unit, context=EXACT)
    widened = EXACT.add(Decimal(reach), EXACT.subtract(centre, Decimal(value)).copy_abs())
    shown = _written(centre, centre.adjusted() - unit.adjusted() + 1) if centre else "0"
    return f"{shown} ± {rounded_up(widened)}"


def _written(number: Decimal, count: int) -> str:
    """Exactly `count` digits, since a trailing zero is a claim too."""
    if not number:
        return "0"
    if -4 <= number.adjusted() < count:
        return f"{number:.{count - 1 - number.adjusted()}f}"
    return f"{number:.{count - 1}e}"
