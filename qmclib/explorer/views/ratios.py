"""Shares and factors as captions print them."""

from qmclib._support.digits import pretty
from qmclib.worst_case.precision import TOLERANCE


def percent(share: float) -> str:
    """To the nearest percent, but never rounded to nothing or to everything."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def factor(ratio: float) -> str:
    """The ratio of two resolved errors, in its certain digits."""
    return pretty(ratio, 2 * TOLERANCE * ratio)
