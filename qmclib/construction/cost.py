"""What a search will cost, known before it starts."""

import math

from qmclib._checks import shown
from qmclib._integers import factorize, is_power_of_two
from qmclib._omega_balls import omega_operations
from qmclib.construction.recurrence import row_count
from qmclib.construction.scores import first_depth, limbs_at
from qmclib.pod_weights import product_part
from qmclib.spaces import Korobov

MAX_BYTES = 20e9


def search_seconds(space: Korobov, n: int, *, embedded: bool = False) -> float:
    """A rough estimate of the time on one core, without compilation."""
    blocks = math.prod(exponent + 1 for exponent in factorize(n).values())
    correlation = 1e-9 * _entries(n) * math.log2(n + 1) * (1 + embedded) + 5e-5 * blocks
    depth = first_depth(space.alpha, n)
    limbs = max(2, limbs_at(depth, n))
    tables = 4e-10 * n * limbs**2.4 * omega_operations(space.alpha, limbs)
    # The digits that the second component needs fall off about as 1/j over the later ones.
    correlations = space.dim + 3 * depth * math.log(space.dim)
    # Weights that span many powers of ten leave near-ties, which are rescored in more limbs.
    sizes = [math.log2(weight) for weight in product_part(space.weights) if weight] or [0]
    correlations += space.dim * min(4, (max(sizes) - min(sizes)) / 50)
    row_updates = space.dim * max(1, row_count(space.weights) / 2)
    return tables + correlations * correlation + row_updates * (5e-9 * _entries(n) + 6e-5)


def search_bytes(space: Korobov, n: int) -> float:
    """About the peak memory."""
    depth = first_depth(space.alpha, n)
    spectra = 2 * (depth + 2) * 8 * (1 if is_power_of_two(n) else 3)
    tables = 50 * (limbs_at(depth, n) + 1)
    rows = 48 * row_count(space.weights)  # in one and two limbs with radii, and as residues
    return (spectra + tables + rows) * _entries(n)


def check_memory(space: Korobov, n: int) -> None:
    """Refuse a search that would exhaust memory."""
    needed = search_bytes(space, n)
    if needed > MAX_BYTES:
        pod = ", or set the higher order weights to zero" * (row_count(space.weights) > 1)
        raise ValueError(
            f"The search at n = {shown(n)} needs about {needed / 1e9:.0f} GB, past the limit of "
            f"{MAX_BYTES / 1e9:.0f} GB: use fewer points{pod}."
        )


def _entries(n: int) -> int:
    """About how many points are stored: half of them, unless the sign cannot be left out."""
    return n // 2 if n % 4 == 0 or len(factorize(n).keys() - {2}) < 2 else n
