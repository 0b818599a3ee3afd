"""Stage 4: one method at work, with its random shifts on ever larger lattices."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from qmclib.automatic import verdicts
from qmclib.automatic.components import Tolerance
from qmclib.automatic.forecast import Forecast
from qmclib.automatic.results import Plan
from qmclib.automatic.sampling import Sampler
from qmclib.automatic.transforms import Method
from qmclib.automatic.verdicts import SHIFTS, Evidence, Sums, Verdict
from qmclib.integration.estimates import FIRST_N
from qmclib.integration.levels import sums_by_level
from qmclib.lattice import Lattice, level_sizes
from qmclib.rules import LatticeRule

# Reflections count towards the `FIRST_N` points that a result needs, but the lattice itself must
# have at least this many.
_MIN_REFLECTED_N = 32
# Evaluations are set aside for the final check if it takes less than this share of the budget. With
# a smaller budget no result can converge, and the best value is worth more than the check.
_MAX_CHECK_SHARE_OF_BUDGET = 1 / 4
# A result that cannot be trusted counts as at least this far from the tolerance, and no result as
# farther than the second number.
_DISTRUSTED_EXCESS, _MAX_EXCESS = 4, 1e30


class Run:
    """A *level* is one lattice. The levels of one generating vector reuse each other's values."""

    def __init__(
        self,
        method: Method,
        evidence: Evidence,
        tolerance: Tolerance,
        sampler: Sampler,
        given: Plan,
    ) -> None:
        self.method, self._evidence, self._tolerance = method, evidence, tolerance
        self._sampler = sampler
        #: The choices behind the present vector. Its lattice is the last level of that vector.
        self.plan = Plan()
        #: The plan behind the latest level. It differs once a new vector has been started.
        self.used_plan = Plan()
        #: The number of points of the latest level, which is 0 before the first.
        self.n = 0
        self.verdict: Verdict
        #: With fewer points than this, a rule could meet the tolerance by missing a feature.
        self.min_n = min(
            max(FIRST_N // method.cube.reflections, _MIN_REFLECTED_N),
            given.lattice.n if given.lattice else FIRST_N,
        )
        self._forecast = Forecast(method.orders)
        self._coming_sizes: list[int] = []
        self._levels: Iterator[Sums] = iter(())
        self._spent_on_vector = 0
        # What the last final check found beyond the shifts, times its n. It should fall like 1/n.
        self._found_by_check = np.zeros(method.cube.components.count)
        self._report: Callable[[float], None] = lambda _: None

    @property
    def evaluations_per_point(self) -> int:
        return SHIFTS * self.method.cube.images

    @property
    def evaluations(self) -> int:
        """The evaluations behind the latest result."""
        return self.n * self.evaluations_per_point

    @property
    def max_n(self) -> int:
        """The number of points up to which the present vector serves."""
        return self.plan.lattice.n if self.plan.lattice else FIRST_N

    @property
    def next_n(self) -> int | None:
        return self._coming_sizes[0] if self._coming_sizes else None

    def points_needed(self, extra_order: float = 0.0) -> float:
        return max(self._forecast.points_needed(extra_order), self.min_n)

    def remaining_cost(self) -> float:
        """Return the predicted evaluations until the end, multiplied by the method's handicap."""
        needed = self.points_needed()
        reused = self.n if needed <= self.max_n else 0
        return self.evaluations_per_point * (needed - reused) * self.method.handicap

    def cost_of_next_level(self) -> float:
        """Return the evaluations of the next level, and of the check that would let it end."""
        if self.next_n is None:
            return math.inf
        check = verdicts.final_check_cost(self.method.cube, self.next_n)
        reserved = check if check <= _MAX_CHECK_SHARE_OF_BUDGET * self._sampler.budget else 0
        return self.next_n * self.evaluations_per_point - self._spent_on_vector + reserved

    def start_vector(self, plan: Plan, first_n: int) -> None:
        """Drop the sums so far, and continue with this plan's vector under new shifts."""
        assert plan.lattice and plan.order
        vector = np.empty(plan.lattice.dim, dtype=np.int64)
        vector[list(plan.order)] = plan.lattice.vector
        sizes = level_sizes(plan.lattice.n)
        self.plan, self._spent_on_vector = plan, 0
        self._coming_sizes = [n for n in sizes if n >= first_n] or sizes[-1:]
        self._vector = vector.tolist()
        self._shifts = self._sampler.random.random((SHIFTS, len(vector)))
        lattices = [Lattice(self._vector, n) for n in self._coming_sizes]

        def report(fraction: float) -> None:
            self._report(fraction * self.max_n * self.evaluations_per_point - self._spent_on_vector)

        self._levels = sums_by_level(
            self.method.cube,
            self._rules_on(lattices[-1]),
            lattices,
            self._sampler.executor,
            report,
            survey=True,
        )

    def _rules_on(self, lattice: Lattice) -> list[LatticeRule]:
        return [self.method.transform.rule(lattice, shift) for shift in self._shifts]

    def advance(self, report: Callable[[float], None]) -> None:
        """Compute the next level. `report` receives the evaluations of that level so far."""
        self._report, self.used_plan = report, self.plan
        self._sums, self.n = next(self._levels), self._coming_sizes.pop(0)
        self._rules = self._rules_on(Lattice(self._vector, self.n))
        spent = sum(total.evaluations for total, _ in self._sums)
        self._sampler.spent += spent - self._spent_on_vector
        self._spent_on_vector = spent
        self._judge(wants_final_check=False)
        verdicts.remember_outliers(
            self.method.cube, self._rules, self._sums, self.verdict, self._evidence, self._sampler
        )
        if self.n >= self.min_n and self._excess() <= 1:
            self.final_check()
        self._forecast.record(self.n, self._excess())

    def final_check(self) -> None:
        """Look for what all the shifts could have missed alike, if the budget allows it."""
        if not self.verdict.is_final:
            self._judge(wants_final_check=True)
            hidden = [each.hidden_error for each in self.verdict.assessments]
            self._found_by_check = self.n * np.maximum(hidden, self.verdict.unreached)

    def _judge(self, *, wants_final_check: bool) -> None:
        context = self._evidence, self._tolerance, self._sampler
        self.verdict = verdicts.judge(
            self.method.cube, self._rules, self._sums, *context, wants_final_check=wants_final_check
        )

    def _excess(self) -> float:
        """Return the largest ratio of an error to the one at which the work would end."""
        verdict, ratios = self.verdict, [0.0]
        for i, each in enumerate(verdict.assessments):
            if not (verdict.is_idle(i) or verdict.left_out[i] == math.inf):
                error = max(each.half_width, float(self._found_by_check[i]) / self.n)
                goal = max(float(verdict.tolerances[i]), each.floor)
                ratio = min(error / goal, _MAX_EXCESS) if goal else _MAX_EXCESS * bool(error)
                ratios.append(max(ratio, _DISTRUSTED_EXCESS) if each.distrust_reason else ratio)
        return max(ratios)

    def most_extreme_node(self) -> np.ndarray:
        """Return the node whose value is largest compared with the mean size of its component."""
        survey = self.verdict.surveys[int(self.concentrations().argmax())]
        return survey.most_extreme_node(0.0)

    def concentrations(self) -> np.ndarray:
        """Return the largest absolute value of each component, divided by the mean one."""
        largest = np.array([np.abs(survey.extremes).max() for survey in self.verdict.surveys])
        magnitudes = self.verdict.magnitudes
        return np.divide(largest, magnitudes, out=np.zeros(len(largest)), where=magnitudes > 0)
