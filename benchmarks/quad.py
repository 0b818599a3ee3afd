"""`quad` against QMCPy's two stopping rules and SciPy's `cubature`, and a typed formula's speed."""

import time
import warnings
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
import qmcpy
from scipy.integrate import cubature

import qmclib as q
from benchmarks.harness import best_seconds
from benchmarks.integrals import SUITE, Case, falling, genz

SEEDS = range(3)
# QMCPy's default lattice ends at 2^20 points. Its nets are stopped where they need about 2 GB.
LATTICE_LIMIT, NET_NUMBERS, NET_LIMIT = 2**20, 2**27, 2**24
CUBATURE_LIMIT = 2 * 10**7


class Run(NamedTuple):
    evaluations: float
    seconds: float
    converged: bool

    def __str__(self) -> str:
        return f"{'> ' * (not self.converged)}{self.evaluations:,.0f} | {self.seconds:.2g} s"


def ours(case: Case) -> Run:
    runs = []
    for seed in SEEDS:
        started, found = time.perf_counter(), case.solved(seed)
        is_right = found.converged and abs(found.value - case.exact) <= 2 * case.tolerance
        runs.append((found.evaluations, time.perf_counter() - started, is_right))
    evaluations, seconds, right = zip(*runs, strict=True)
    return Run(geometric_mean(evaluations), geometric_mean(seconds), all(right))


def peer(case: Case, points: type, rule: type, limit: int) -> Run:
    def f(x: np.ndarray) -> np.ndarray:
        return case.f(x.reshape(-1, case.dim)).reshape(x.shape[:-1])

    started, measure = time.perf_counter(), qmcpy.Gaussian if case.is_normal else qmcpy.Uniform
    integrand = qmcpy.CustomFun(measure(points(case.dim, seed=0)), f)
    with warnings.catch_warnings(action="ignore"):
        _, data = rule(integrand, abs_tol=case.tolerance, n_limit=limit).integrate()
    converged = bool(data.comb_bound_diff <= 2 * case.tolerance)
    return Run(float(data.n_total), time.perf_counter() - started, converged)


def better_peer(case: Case) -> Run:
    """Of those that converge, the fewer evaluations and the shorter time; else the longer run."""
    limit = min(NET_LIMIT, 2 ** (NET_NUMBERS // case.dim).bit_length() // 2)
    runs = [
        peer(case, qmcpy.Lattice, qmcpy.CubQMCLatticeG, min(LATTICE_LIMIT, limit)),
        peer(case, qmcpy.DigitalNetB2, qmcpy.CubQMCNetG, limit),
    ]
    if done := [run for run in runs if run.converged]:
        return Run(min(r.evaluations for r in done), min(r.seconds for r in done), True)
    return runs[1]


def against_qmcpy() -> None:
    print("| Integrand | s | Tolerance | Evaluations | Time | QMCPy | Time | Times fewer |")
    ours(SUITE[0]), better_peer(genz("gaussian", falling(2, 1), 1e-3))  # Loading is left out.
    pairs = []
    for case in SUITE:
        pairs.append((mine := ours(case), theirs := better_peer(case)))
        fewer = f"{'> ' * (not theirs.converged)}{theirs.evaluations / mine.evaluations:.1f}"
        print(f"| {case.name} | {case.dim} | {case.tolerance:.0e} | {mine} | {theirs} | {fewer} |")
    for title, some in ("All", pairs), ("Where QMCPy ends", [p for p in pairs if p[1].converged]):
        fewer, faster = (geometric_mean(b[k] / a[k] for a, b in some) for k in (0, 1))
        verdict = "met" if fewer >= 4 and faster >= 1 else "MISSED"
        print(
            f"{title}, {len(some)}: {fewer:.1f} times fewer, {faster:.1f} times faster: {verdict}"
        )


def by_cubature(case: Case) -> Run:
    """The better of its two kinds of rule."""
    runs = []
    for rule in ["gk21"] * (case.dim <= 5) + ["genz-malik"] * (case.dim > 1):
        count, started = 0, time.perf_counter()

        def f(x: np.ndarray, started: float = started) -> np.ndarray:
            nonlocal count
            if (count := count + len(x)) > CUBATURE_LIMIT or time.perf_counter() > started + 3:
                raise TimeoutError
            return case.f(x)

        try:
            ends = np.zeros(case.dim), np.ones(case.dim)
            found = cubature(f, *ends, rule=rule, rtol=0, atol=case.tolerance)
            converged = abs(found.estimate - case.exact) <= case.tolerance
        except TimeoutError:
            converged = False
        runs.append(Run(count, time.perf_counter() - started, bool(converged)))
    return min(runs, key=lambda run: (not run.converged, run.evaluations))


def against_cubature() -> None:
    print("| Integrand | s | Evaluations | Time | `cubature` | Time |")
    for family, tolerance, dims in (
        ("gaussian", 1e-8, (1, 2, 3, 4, 5, 6, 8, 12)),
        ("continuous", 1e-6, (1, 2, 3, 5)),
    ):
        for dim in dims:
            case = genz(family, falling(dim, 1, 2), tolerance)
            print(f"| {case.name}, {tolerance:.0e} | {dim} | {ours(case)} | {by_cubature(case)} |")


def typed_formula() -> None:
    rule, built_in = q.TentRule(q.published("hkkn", dim=8)), q.integrands.g(8, 0.9)
    text = "prod(1 + 0.9^j (-10 + 42 x_j^2 - 42 x_j^5 + 21 x_j^6)/21)"
    fused = best_seconds(lambda: q.integrate(built_in, rule), 20)
    typed = best_seconds(partial(q.integrate, q.formula(text, 8), rule), 20)
    edited = best_seconds(lambda: q.integrate(q.formula(text, 8), rule), 20)
    verdict = "met" if typed <= 4 * fused else "MISSED"
    print(f"A typed g takes {typed / fused:.1f} times the {1e3 * fused:.1f} ms built in: {verdict}")
    print(f"Reading it anew, as after an edit, adds {1e3 * (edited - typed):.1f} ms")


if __name__ == "__main__":
    typed_formula()
    against_qmcpy()
    against_cubature()
