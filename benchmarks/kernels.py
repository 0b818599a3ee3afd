"""A 256 × 256 heat map of each kernel: non-integer α against α = 2."""

from functools import partial

import numpy as np

from benchmarks.harness import best_seconds
from qmclib import Cosine, Korobov, KorobovCosine
from qmclib._numerics.omega import expansion

LIMIT = 5
ALPHAS = (0.51, 1.5, 1.500001, 2.3, 7.5)
GRID = np.linspace(0, 1, 256)[:, None]


def heat_map(kind, alpha):
    expansion.cache_clear()  # A visitor who moves α pays for its coefficients too.
    return kind(alpha, [1.0]).kernel(GRID, GRID)


def main():
    for kind in (Korobov, Cosine, KorobovCosine):
        for label, work in [
            ("α seen before", lambda alpha, kind=kind: kind(alpha, [1.0]).kernel(GRID, GRID)),
            ("new α", partial(heat_map, kind)),
        ]:
            base = best_seconds(partial(work, 2), repeats=200)
            slowest = max(best_seconds(partial(work, alpha), repeats=200) for alpha in ALPHAS)
            verdict = "met" if slowest <= LIMIT * base else "MISSED"
            print(
                f"{kind.__name__} heat map, {label}: {slowest * 1e3:.2f} ms at the slowest "
                f"non-integer α against {base * 1e3:.2f} ms at α = 2, {slowest / base:.1f} times "
                f"the cost (limit {LIMIT}: {verdict})"
            )


if __name__ == "__main__":
    main()
