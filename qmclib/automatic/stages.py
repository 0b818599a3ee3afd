"""The control flow of `quad` and `expect`: map, pilot, choose, integrate and check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic import ends
from qmclib.automatic.competition import Competition
from qmclib.automatic.components import Tolerance
from qmclib.automatic.mapping import scores
from qmclib.automatic.mapping.axis_scales import fit_infinite_axes
from qmclib.automatic.mapping.importance_sampling import choose_map
from qmclib.automatic.mapping.peak_search import PeakSearch
from qmclib.automatic.pilot import MIN_SPREAD, Pilot, run_pilot
from qmclib.automatic.results import Plan
from qmclib.automatic.runs import Run
from qmclib.automatic.sampling import Sampler
from qmclib.automatic.verdicts import SHIFTS, Evidence
from qmclib.domains.domain import Axis, Domain
from qmclib.integration.estimates import FIRST_N

# A rule has met a peak if one of its values is this many times the mean size. A smooth function of
# moderate variation stays well below that.
_PEAK_CONCENTRATION = 20
# Another search is made only for a value this many times as concentrated as the last that started
# one, and there are at most so many searches.
_NEW_PEAK_FACTOR, _MAX_SEARCHES = 8, 4


class Integration:
    """One call of `quad` or `expect`. Creating it maps the domain and runs the pilot."""

    def __init__(self, domain: Domain, tolerance: Tolerance, given: Plan, sampler: Sampler) -> None:
        self.tolerance, self.given, self.sampler = tolerance, given, sampler
        sampler.report()
        self._domain = fit_infinite_axes(domain, sampler)
        self.evidence = Evidence(run_pilot(self._domain, None, tolerance, sampler))
        self._peak_search = PeakSearch(self._domain, _usable_scores(self.pilot), sampler)
        self._searches = 0
        self._searched_concentration = 0.0
        corners = ends.corner_peaks(self.pilot.cube, self.pilot.negligible, sampler)
        self.competition = self._new_competition()
        if domain.has_infinite_axis or len(corners):
            self._look_for_peaks(corners)

    @property
    def pilot(self) -> Pilot:
        return self.evidence.pilot

    def steps(self) -> Iterator[Run]:
        """After each level, yield the run with the best value so far. The last is the answer."""
        while (run := self.competition.advance()) and not run.verdict.is_settled:
            yield self.competition.best()
            if self._has_met_a_peak(run):
                node = run.most_extreme_node()[None]
                self._look_for_peaks(run.method.cube.untransformed_point(node))
            if run in self.competition.runs and run.verdict.magnitudes[self.pilot.is_unseen].any():
                self._repeat_pilot(run.verdict.magnitudes)
        if run is None:
            run = self.competition.best()
            run.final_check()
        self.sampler.report_end()
        yield run

    def _new_competition(self) -> Competition:
        return Competition(self.evidence, self.tolerance, self.given, self.sampler)

    def _repeat_pilot(self, magnitudes: Floats) -> None:
        """Start again, now that the size of a component is known. The walks need that size."""
        cube = self.pilot.cube
        if self._can_start_again() and (magnitudes[self.pilot.is_unseen] > MIN_SPREAD).any():
            self.evidence.extreme_points += list(self.pilot.extreme_points)
            self.evidence.pilot = run_pilot(
                self._domain, cube.mixture_map, self.tolerance, self.sampler, magnitudes
            )
            self.competition = self._new_competition()

    def _can_start_again(self) -> bool:
        return self.sampler.can_spare(SHIFTS * FIRST_N * self.pilot.cube.images)

    def _has_met_a_peak(self, run: Run) -> bool:
        """Return whether the latest level calls for a search for peaks, and note that it did."""
        if not run.verdict.magnitudes.any():  # All values may have underflowed, far from a peak.
            return not self._searches
        # Periodizing alone concentrates an integrand by its largest derivative.
        concentration = float(run.concentrations().max()) / run.method.cube.largest_derivative()
        if concentration < max(
            _PEAK_CONCENTRATION, _NEW_PEAK_FACTOR * self._searched_concentration
        ):
            return False
        self._searched_concentration = concentration
        return True

    def _look_for_peaks(self, points: Floats) -> None:
        """Search for peaks, also above these points of the cube and all earlier extremes.

        If that leads to a better map, the pilot and the competition start again with it.
        """
        self._searches += 1
        # A step function of the scores has no peak to climb.
        is_discrete = any(axis.map.is_discrete for axis in self._domain.axes)
        if self._searches > _MAX_SEARCHES or is_discrete or not self._can_start_again():
            return
        starts = self.pilot.cube.scores(np.vstack([points, self.evidence.notable_points()]))
        self._peak_search.search(starts.reshape(-1, self._domain.dim))
        if not self._peak_search.peaks:
            return
        old = self.evidence
        mixture, features = choose_map(
            old.pilot.cube, self._peak_search, self.tolerance, self.sampler
        )
        if mixture is None:
            old.features = features + [feature for feature in old.features if feature.is_hole]
            return
        left_out = old.earlier_left_out if old.pilot.cube.mixture_map else _cut_off(old.pilot)
        pilot = run_pilot(self._domain, mixture, self.tolerance, self.sampler)
        self.evidence = Evidence(pilot, features, left_out)
        self.competition = self._new_competition()
        self._searched_concentration = 0.0


def _limits_every_map(walk: ends.Walk, axis: Axis, is_upper: bool) -> bool:
    """Return whether a mixture must stop where this walk had to stop.

    That is not so after an overflow on an infinite interval, which a mixture notices by itself.
    """
    is_finite_end = not axis.is_infinite or axis.has_limit_at(is_upper)
    return walk.is_cut_short and (is_finite_end or walk.ends_in_noise)


def _usable_scores(pilot: Pilot) -> Floats:
    """Return the range of scores within which a search or a mixture may evaluate f."""
    cube = pilot.cube
    min_tails = np.empty((2, cube.dim))
    for side, j in np.ndindex(min_tails.shape):
        walk = pilot.walks.get((j, bool(side)))
        is_limited = walk and _limits_every_map(walk, cube.domain.axes[j], bool(side))
        walk_limit = walk.min_tail if walk and is_limited else 0.0
        min_tails[side, j] = max(ends.min_tail_of(cube, j, bool(side)), walk_limit)
    return scores.limits(cube.domain, min_tails)


def _cut_off(pilot: Pilot) -> Floats:
    """Return what lies beyond the usable scores, which a mixture cannot reach either."""
    axes = pilot.cube.domain.axes
    total = sum(
        walk.left_out
        for (j, is_upper), walk in pilot.walks.items()
        if _limits_every_map(walk, axes[j], is_upper) or not walk.is_cut_short
    )
    return total * pilot.cube.components.spreads
