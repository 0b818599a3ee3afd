"""Shares and factors as captions print them."""

from qmclib._support.digits import pretty, within
from qmclib.worst_case.bracket import ErrorBracket, roots
from qmclib.worst_case.precision import TOLERANCE


def percent(share: float) -> str:
    """To the nearest percent, but never rounded to nothing or to everything."""
    if 0 < share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def quotient(above: ErrorBracket, below: ErrorBracket) -> str:
    """The ratio of two errors e that are known between their ends."""
    (low, high), (least, most) = roots(above), roots(below)
    return within(low / most, high / least, 2) if least else "not resolved"


def factor(ratio: float) -> str:
    """The ratio of two resolved errors, in its certain digits."""
    return pretty(ratio, 2 * TOLERANCE * ratio)
