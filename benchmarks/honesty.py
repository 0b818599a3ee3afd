"""How often `quad` is within its tolerance when it says so. This counts, and times nothing."""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from benchmarks.integrals import FAMILIES

SEEDS = int(sys.argv[1]) if sys.argv[1:] else 200


def row(place: int) -> str:
    converged = within = covered = evaluations = 0
    for seed in range(SEEDS):
        random = np.random.default_rng([place, seed])
        case = FAMILIES[place](random)
        # One fixed tolerance could happen to leave every run the slack of a doubling.
        tolerance = case.tolerance * 2 ** random.uniform(-1, 1)
        with warnings.catch_warnings(action="ignore"):
            found = case.solved(seed, tolerance, max_evaluations=2**21)
        miss = abs(found.value - case.exact)
        converged += found.converged
        within += found.converged and miss <= tolerance
        covered += miss <= found.error
        evaluations += found.evaluations
    verdict = "met" if within >= 0.95 * converged > 0 else "MISSED"
    counts = f"{evaluations // SEEDS:,} | {converged} | {within} | {covered}"
    return f"| {case.name} | {case.dim} | {case.tolerance:.0e} | {counts} | {verdict}"


if __name__ == "__main__":
    print(
        "| Family | s | Tolerance | Evaluations | Converged | Of those, within it | Within `error` "
        "|"
    )
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(row, range(len(FAMILIES))):
            print(line, flush=True)
