"""Stage 4: sharing the evaluations among the methods.

The *leader* is the run that is predicted to finish first, and it gets the next level. Before that,
each other run gets a *trial* on a larger lattice, if that costs only a small share of the leader's
predicted work. The numbers here are heuristics, which affect only the cost.
"""

from __future__ import annotations

import math

import numpy as np

from qmclib.automatic.components import Tolerance
from qmclib.automatic.lattice_choice import LatticeChooser, power_of_two_below
from qmclib.automatic.results import Plan
from qmclib.automatic.runs import Run
from qmclib.automatic.sampling import Sampler
from qmclib.automatic.transforms import choose_methods
from qmclib.automatic.verdicts import SHIFTS, Evidence

# The first lattice is small, since it serves only for a first forecast.
_OPENING_N = 64
# A forecast from few points is unreliable, so a trial costs at most this many times as much as the
# leader's latest level.
_MAX_TRIAL_FACTOR = 16
# A trial has this many times the points of the run's last one. The first trial has this number to
# the power dim + 1, which is about where a high order begins to show.
_TRIAL_GROWTH = 4
# A smaller trial says nothing. A first trial also waits until it can have twice as many points.
_MIN_TRIAL_N = 16
# With its final check, a trial may cost twice its allowance and this share of the budget left.
_TRIAL_CHECK_SHARE = 1 / 4
# A few points can agree by luck, so a run is not the best if another has this many times its work.
_MAX_WORK_RATIO = 32
# Forecasts tend to be low, so the progress assumes this many times the predicted work.
_PROGRESS_MARGIN = 1.5


class Competition:
    def __init__(
        self, evidence: Evidence, tolerance: Tolerance, given: Plan, sampler: Sampler
    ) -> None:
        self._given, self._sampler = given, sampler
        self._chooser = LatticeChooser(evidence, given, sampler)
        self._spreads = evidence.pilot.cube.components.spreads
        self.runs = [
            Run(method, evidence, tolerance, sampler, given)
            for method in choose_methods(evidence.pilot, given)
        ]

    @property
    def started_runs(self) -> list[Run]:
        return [run for run in self.runs if run.n]

    def advance(self) -> Run | None:
        """Compute one more level and return its run, or None if the budget allows no more."""
        run = self._next_run() if self.started_runs else self._opening_run()
        if run:
            run.advance(self._report)
        return run

    def best(self) -> Run:
        """Return the run with the smallest error bar, preferring those that can be trusted."""

        def rank(run: Run) -> tuple[bool, float]:
            assessments = run.verdict.assessments
            half_widths = np.array([each.half_width for each in assessments]) / self._spreads
            return any(each.distrust_reason for each in assessments), float(half_widths.max())

        most = max(run.evaluations for run in self.started_runs)
        return min(
            (r for r in self.started_runs if _MAX_WORK_RATIO * r.evaluations > most), key=rank
        )

    def _opening_run(self) -> Run:
        run = self.runs[0]
        self._chooser.open(run, _OPENING_N)
        if run.cost_of_next_level() > self._sampler.remaining:
            raise ValueError(
                f"max_evaluations = {self._sampler.budget:,} is too small for the smallest rule "
                f"of this plan with {SHIFTS} random shifts. Raise it, or leave more of the plan's "
                "choices automatic."
            )
        return run

    def _next_run(self) -> Run | None:
        leader = min(self.started_runs, key=Run.remaining_cost)
        predicted = leader.evaluations_per_point * leader.points_needed()
        predicted = min(predicted, self._sampler.remaining)
        for rival in self.runs:
            share = rival.method.transform.trial_share
            allowance = min(share * predicted, _MAX_TRIAL_FACTOR * leader.evaluations)
            if rival is not leader and self._prepare_trial(rival, allowance):
                return rival
        if not self._given.lattice:
            self._chooser.renew(leader)
        return leader if leader.cost_of_next_level() <= self._sampler.remaining else None

    def _prepare_trial(self, run: Run, allowance: float) -> bool:
        """Give the run a larger lattice if the allowance covers one, and return whether it does."""
        allowed_n = allowance / run.evaluations_per_point
        wanted_n = _TRIAL_GROWTH * (run.n or _TRIAL_GROWTH**run.method.cube.dim)
        n = power_of_two_below(min(allowed_n, wanted_n, self._chooser.affordable_n(run)))
        if n < max(2 * run.n, _MIN_TRIAL_N) or (not run.n and allowed_n < 2 * _MIN_TRIAL_N):
            return False
        if not self._given.lattice:
            self._chooser.search(run, n, n)
        elif not run.n:
            self._chooser.open(run, n)
        remaining = self._sampler.remaining
        limit = min(remaining, 2 * allowance + _TRIAL_CHECK_SHARE * remaining)
        return run.cost_of_next_level() <= limit

    def _report(self, evaluations_of_level: float) -> None:
        sampler = self._sampler
        if sampler.has_listener:
            costs = (
                run.evaluations_per_point * (run.points_needed() - run.n)
                for run in self.started_runs
            )
            total = sampler.spent + _PROGRESS_MARGIN * min(costs, default=math.inf)
            sampler.report((sampler.spent + evaluations_of_level) / min(total, sampler.budget))
