"""CBC against SciPy's, the cost of exactness at α = 3, and how time and memory grow."""

from functools import partial

from scipy.stats._qmvnt import _cbc_lattice

import qmclib as q
from benchmarks.harness import best_seconds, peak_megabytes, report_ratio

PRIME = 1048573
DIM = 100


def seconds(alpha: float, n: int, dim: int = DIM, repeats: int = 5) -> float:
    space = q.Korobov(alpha, [j**-2 for j in range(1, dim + 1)])
    return best_seconds(lambda: q.cbc(space, n), repeats)


def megabytes(n: int, dim: int) -> float:
    return peak_megabytes(
        f"import qmclib as q; q.cbc(q.Korobov(1, [j**-2 for j in range(1, {dim + 1})]), {n})"
    )


def main() -> None:
    peer = best_seconds(lambda: _cbc_lattice(DIM, PRIME), 2)
    for label, n, target in (f"n = {PRIME}", PRIME, 7), ("n = 2^20", 2**20, 7):
        ours = seconds(1, n)
        report_ratio(f"CBC, s = {DIM}, α = 1, {label}, against SciPy", ours, peer, target)
        exact = seconds(3, n, repeats=2)
        print(f"  exact at α = 3: {exact:.2f} s, {exact / ours:.1f} times α = 1")

    cosine = q.Cosine(1, [j**-2 for j in range(1, DIM + 1)])
    without, with_rule = (
        best_seconds(partial(q.cbc, cosine, PRIME, rule=rule)) for rule in (None, q.TentRule)
    )
    print(f"With rule=TentRule: {with_rule:.2f} s, {with_rule / without:.2f} times that without")

    # The smaller n is a tenth of the larger, and both are prime.
    small, idle = 104851, megabytes(1021, 2)
    base_seconds, base_megabytes = seconds(1, small), megabytes(small, DIM) - idle
    print(f"Growth from n = {small}, s = {DIM}: {base_seconds:.2f} s, {base_megabytes:.0f} MB")
    for label, n, dim, method in (
        ("10 n", PRIME, DIM, "n log n: 12; n: 10"),
        ("10 s", small, 10 * DIM, "s: 10; no growth: 1"),
    ):
        time = seconds(1, n, dim, repeats=1) / base_seconds
        memory = (megabytes(n, dim) - idle) / base_megabytes
        print(f"  {label}: time × {time:.1f}, memory × {memory:.1f} (the method says {method})")


if __name__ == "__main__":
    main()
