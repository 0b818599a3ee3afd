"""What a search will cost, known before it starts."""

import math

from qmclib._checks import shown
from qmclib._integers import factorize
from qmclib.construction.recurrence import row_count
from qmclib.construction.scores import first_depth
from qmclib.spaces import Korobov

MAX_BYTES = 8e9


def search_seconds(space: Korobov, n: int, *, embedded: bool = False) -> float:
    """A rough estimate of the time on one core, without compilation."""
    blocks = math.prod(exponent + 1 for exponent in factorize(n).values())
    correlation = 1e-9 * _entries(n) * math.log2(n + 1) * (1 + embedded) + 5e-5 * blocks
    # The digits that the second component needs fall off about as 1/j over the later ones.
    correlations = space.dim + 3 * first_depth(space.alpha, n) * math.log(space.dim)
    row_updates = space.dim * max(1, row_count(space.weights) / 2)
    return correlations * correlation + row_updates * (8e-9 * _entries(n) + 1e-4)


def check_memory(space: Korobov, n: int) -> None:
    """Refuse POD weights whose rows would exhaust memory."""
    rows = row_count(space.weights)
    needed = 48 * rows * _entries(n)  # float64 and double-double with their radii, and residues
    if needed > MAX_BYTES:
        raise ValueError(
            f"POD weights up to order {rows + 1} at n = {shown(n)} need up to "
            f"{needed / 1e9:.0f} GB, past the limit of {MAX_BYTES / 1e9:.0f} GB: use fewer points, "
            "or set the higher order weights to zero."
        )


def _entries(n: int) -> int:
    """About how many points are stored: half of them, unless the sign cannot be left out."""
    return n // 2 if n % 4 == 0 or len(factorize(n).keys() - {2}) < 2 else n
