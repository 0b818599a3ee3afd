"""The memory that a search will need, known before it starts."""

from qmclib._numerics.integers import factorize, is_power_of_two
from qmclib._support.checks import shown
from qmclib.construction.recurrence import row_count
from qmclib.construction.scores import first_depth, limbs_at
from qmclib.spaces import Korobov

MAX_BYTES = 20e9


def search_bytes(space: Korobov, n: int) -> float:
    """About the peak memory."""
    depth = first_depth(space.alpha, n)
    spectra = 2 * (depth + 2) * 8 * (1 if is_power_of_two(n) else 3)
    tables = 50 * (limbs_at(depth, n) + 1)
    rows = 48 * row_count(space.weights)  # in one and two limbs with radii, and as residues
    return (spectra + tables + rows) * stored_points(n)


def check_memory(space: Korobov, n: int) -> None:
    """Refuse a search that would exhaust memory."""
    needed = search_bytes(space, n)
    if needed > MAX_BYTES:
        pod = ", or set the higher order weights to zero" * (row_count(space.weights) > 1)
        raise ValueError(
            f"The search at n = {shown(n)} needs about {needed / 1e9:.0f} GB, past the limit of "
            f"{MAX_BYTES / 1e9:.0f} GB: use fewer points{pod}."
        )


def stored_points(n: int) -> int:
    """About how many points are stored: half of them, unless the sign cannot be left out."""
    return n // 2 if n % 4 == 0 or len(factorize(n).keys() - {2}) < 2 else n
