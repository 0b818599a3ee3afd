"""Time point generation and integration, and compare them with QMCPy.

The script also measures memory at large n, and counts the vector instructions in the inner loops.
"""

import re
import warnings

import numba
import numpy as np
import qmcpy

import qmclib as q
from benchmarks.harness import best_seconds, peak_megabytes, report_ratio
from qmclib._compiled import nodes, sums
from qmclib._compiled.linking import LoopCompiler

N = 2**20


def qmcpy_points(dim: int, order: str) -> np.ndarray:
    vector = np.array(q.published("hkkn", dim=dim).vector, dtype=np.uint64)
    with warnings.catch_warnings(action="ignore"):
        baseline = qmcpy.Lattice(
            dim, randomize=False, generating_vector=vector, m_max=20, order=order
        )
        return baseline.gen_samples(N, warn=False)


def numpy_tent_rule(order: str) -> float:
    """Integrate the test function g in NumPy, on QMCPy's points after the tent transform."""
    x = 1 - np.abs(2 * qmcpy_points(8, order) - 1)
    square = x * x
    polynomial = -10 + square * (42 + square * x * (21 * x - 42))
    return float(np.prod(1 + 0.9 ** np.arange(1, 9) / 21 * polynomial, axis=1).mean())


def count_vector_instructions(loop: numba.core.dispatcher.Dispatcher) -> int:
    """Count a loop's vector instructions. It is recompiled, since a cache hides the code."""
    fresh = numba.njit(error_model="numpy", pipeline_class=LoopCompiler)(loop.py_func)
    fresh.compile(loop.signatures[0])
    code = fresh.inspect_asm(fresh.signatures[0])
    return len(
        re.findall(r"(?:fn?madd\d+|mul|add|div)pd\s.*[yz]mm|\bf(?:mla|mul|add)\S*\s.*\.2d", code)
    )


def main() -> None:
    orders = ("LINEAR", "RADICAL INVERSE", "GRAY")
    qmcpy_seconds = {
        order: best_seconds(lambda order=order: qmcpy_points(10, order), 3) for order in orders
    }
    fastest = min(qmcpy_seconds, key=qmcpy_seconds.get)
    lattice = q.published("hkkn")
    assert np.array_equal(lattice.points("gray"), qmcpy_points(10, "GRAY"))
    print(f"QMCPy {qmcpy.__version__} is fastest in {fastest} order")
    for order in ("linear", "radical-inverse", "gray"):
        seconds = best_seconds(lambda order=order: lattice.points(order), 15)
        report_ratio(f"2^20 × 10 points, {order}", seconds, qmcpy_seconds[fastest])
    print(f"np.ones of that size: {best_seconds(lambda: np.ones((N, 10)), 15) * 1e3:.3g} ms")

    def tent_rule() -> float:
        return q.integrate(q.integrands.g(8, 0.9), q.TentRule(q.published("hkkn", dim=8))).value

    assert abs(tent_rule() - numpy_tent_rule(fastest)) < 1e-14
    baseline = best_seconds(lambda: numpy_tent_rule(fastest), 3)
    report_ratio("g, s = 8, tent rule, n = 2^20", best_seconds(tent_rule, 30), baseline)

    for name, f in [("g", "q.integrands.g(8)"), ("a NumPy function", "lambda x: x.sum(axis=1)")]:
        rule = "q.TentRule(q.Lattice.korobov(1571, dim=8, n=%d))"
        code = f"import qmclib as q\nq.integrate({f}, {rule})"
        peak_megabytes(code % 2**16)  # Compiling would raise the baseline.
        small, large = peak_megabytes(code % 2**16), peak_megabytes(code % 2**28)
        print(f"Memory for {name}: {large - small:+.1f} MB from n = 2^16 to 2^28")

    # Call each loop once, so that it has a compiled signature.
    q.integrate(lambda x: q.integrands.g(10)(x), q.PlainRule(q.published("hkkn", n=4)))
    for loop in (nodes.fill_nodes, sums.multiply_factor, sums.weighted_sum):
        print(f"{loop.__name__}: {count_vector_instructions(loop)} vector instructions")


if __name__ == "__main__":
    main()
