"""Stage 5: the error of a rule's result, given everything that has been seen of f.

The starting point is the confidence interval of `integration.stopping`. Its *floor* is the part of
the error that more points cannot reduce. The error is also at least each of three further parts,
which all the random shifts could have in common.

- The *left-out* part lies where f is unusable. No number of points can reduce it.
- The *unreached* part was seen by the pilot or by an earlier lattice, but lies where this rule has
  too few nodes: near an end, in a narrow peak, at a pole, or at an isolated extreme value.
- The *hidden* part comes from jumps. Searching for them costs evaluations, so that is done only in
  the *final check*, when the run would otherwise end. So is the search for the unreached peaks.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic.components import Tolerance
from qmclib.automatic.cube import CubeIntegrand
from qmclib.automatic.mapping.importance_sampling import Feature
from qmclib.automatic.pilot import Pilot
from qmclib.automatic.sampling import Sampler
from qmclib.automatic.unusable import unusable_mass
from qmclib.integration import stopping
from qmclib.integration.estimates import MIN_RELIABLE_SHIFTS
from qmclib.integration.spikes import max_retrace_evaluations, spike_under_shift
from qmclib.integration.stopping import ALL_EQUAL, HEAVY_TAILS, Assessment
from qmclib.integration.sums import NodeSum
from qmclib.integration.surveys import Survey
from qmclib.lattice import Lattice
from qmclib.rules import LatticeRule, kind_of, node_source

SHIFTS = MIN_RELIABLE_SHIFTS
# With few shifts, and a stop at the first size that passes, 95% intervals miss too often.
CONFIDENCE = 0.98
# At a peak or a pole, the results of the shifts are skewed, so Student's interval misses often.
_CONFIDENCE_WITH_PEAKS = 0.998
# With many components, the intervals are widened until all hold together with this confidence.
_JOINT_CONFIDENCE = 0.95
# On cells of width 1/√n, the curvature of f contributes about 1/n, so any jump that matters shows.
# The search for jumps therefore takes √n evaluations, times this factor.
_JUMP_SEARCH_FACTOR = 32
# Periodizing raises a coordinate to a power, and multiplies its rounding error by that power.
_COORDINATE_ROUNDING = 2.0**-54
# The combination of all components is trusted to this fraction of its size, or 256 epsilons.
_COMBINED_ROUNDING = 2.0**-44
# A feature counts in full unless the shifts together put at least so many nodes into it. Their
# spread then shows the error. The nodes are counted in blocks, until there are enough.
_MIN_NODES_IN_FEATURE, _COORDINATES_PER_BLOCK = SHIFTS, 2**16
# A region that none of N nodes has hit has a volume of less than this over N, with 95% confidence.
_RULE_OF_THREE = 3
# A logarithmic pole has a tail index of about 0.15, and a smooth function mostly one below this.
_MIN_POLE_TAIL_INDEX = 0.1
# If the shifts agree to this fraction of the mass at the top of a peak, the peak is smooth and has
# been resolved. At a pole, chance seldom brings them closer than a twentieth.
_RESOLVED_FRACTION = 1 / 50
# Only so many extreme points are evaluated again: the pilot's two, and the latest of the others.
_MAX_EXTREME_POINTS = 8
# If more than this fraction of the integral of |f| is left out, the integral may not exist.
_DIVERGENT_FRACTION = 0.1

#: The weighted sum under each shift, with its denominator.
Sums = list[tuple[NodeSum, int]]


@dataclass
class Evidence:
    """What is known about f apart from the sums of the present rule."""

    pilot: Pilot
    features: list[Feature] = field(default_factory=list)
    #: What an earlier map found to be unusable, for each component.
    earlier_left_out: Floats | float = 0.0
    #: Points of the untransformed cube at which earlier lattices had their extreme values.
    extreme_points: list[Floats] = field(default_factory=list)
    #: A point of the untransformed cube on a spike. Every later search for jumps starts there.
    witness: Floats | None = None

    def notable_points(self) -> Floats:
        """Return all the points of the untransformed cube that are remembered."""
        witnesses = [] if self.witness is None else [self.witness]
        return np.vstack([self.pilot.extreme_points, *self.extreme_points, *witnesses])


@dataclass(frozen=True, eq=False)
class Verdict:
    """The result of one lattice. Each list and each array has one entry for each component."""

    assessments: list[Assessment]
    tolerances: Floats
    #: The integrals of the absolute values.
    magnitudes: Floats
    left_out: Floats
    unreached: Floats
    surveys: list[Survey]
    #: Whether the final check has been made.
    is_final: bool

    @property
    def may_diverge(self) -> np.ndarray:
        return self.left_out > _DIVERGENT_FRACTION * self.magnitudes

    def is_idle(self, i: int) -> bool:
        """Return whether a component is 0 while another varies. More points seldom change that."""
        is_flat = [each.distrust_reason == ALL_EQUAL for each in self.assessments]
        return is_flat[i] and not all(is_flat)

    @property
    def is_settled(self) -> bool:
        """Whether more points would not help, since the tolerance is met or cannot be met."""
        return self.is_final and all(
            each.is_settled or self.is_idle(i) or self.left_out[i] == math.inf
            for i, each in enumerate(self.assessments)
        )


def final_check_cost(cube: CubeIntegrand, n: int) -> int:
    """Return a bound on the evaluations of the final check on a lattice of n points."""
    jump_search = stopping.max_search_evaluations(n, cube.dim, _jump_search_budget(n))
    # One more evaluation may be needed to find out why a value is NaN.
    return jump_search * cube.images_of_map + _MAX_EXTREME_POINTS * cube.images + 1


def _jump_search_budget(n: int) -> int:
    return min(n, _JUMP_SEARCH_FACTOR * math.isqrt(n))


def judge(
    cube: CubeIntegrand,
    rules: list[LatticeRule],
    sums: Sums,
    evidence: Evidence,
    tolerance: Tolerance,
    sampler: Sampler,
    *,
    wants_final_check: bool,
) -> Verdict:
    """Assess the sums of the shifted `rules`, with the final check if wanted and affordable."""
    components, lattice = cube.components, rules[0].lattice
    *by_component, unusable = (
        [((total, *total.other_results)[i], denominator) for total, denominator in sums]
        for i in range(cube.width)
    )
    means = np.array([_mean(each) for each in by_component])
    magnitudes = np.array([_magnitude(each) for each in by_component])
    surveys = [_survey(each) for each in by_component]
    tolerances = tolerance.of_components(means, components.is_complex)

    left_out = evidence.pilot.left_out + evidence.earlier_left_out
    if fraction := _mean(unusable):
        node = _survey(unusable).node_of_maximum
        left_out = left_out + unusable_mass(cube, node, fraction, magnitudes, sampler)
    unreached = _mass_near_ends(cube, lattice.n, evidence.pilot) * components.spreads
    is_final = wants_final_check and final_check_cost(cube, lattice.n) <= sampler.remaining
    if is_final:
        unreached = unreached + _mass_of_missed_features(cube, rules, evidence.features)
        unreached += _mass_of_missed_extremes(cube, lattice.n, surveys, evidence, sampler)
    rounding = evidence.pilot.rounding + _COORDINATE_ROUNDING * cube.total_power() * magnitudes
    rounding += _rounding_in_layers(evidence.pilot) * magnitudes
    rounding += sum(axis.map.error_bound(magnitudes, sampler.largest) for axis in cube.domain.axes)
    search = _JumpSearch(cube, lattice, evidence, sampler)
    # A small lattice often suggests a pole by mistake, which would spoil the forecasts.
    at_poles = np.zeros(components.count)
    if is_final:
        at_poles += list(map(_mass_at_a_pole, surveys, means.tolist(), rounding.tolist()))
    confidence = _CONFIDENCE_WITH_PEAKS if evidence.features or at_poles.any() else CONFIDENCE
    assessments = [
        stopping.assess(
            cube,
            lattice,
            by_component[i],
            float(tolerances[i]),
            confidence=max(confidence, 1 - (1 - _JOINT_CONFIDENCE) / components.count),
            least_floor=float(rounding[i] + left_out[i]),
            search=search.of_component(i) if is_final else lambda *_: (0.0, 0),
        )
        for i in range(components.count)
    ]
    is_resolved = [each.half_width for each in assessments] <= _RESOLVED_FRACTION * at_poles
    unreached = np.maximum(unreached, np.where(is_resolved, 0, at_poles))
    is_any_varying = any(each.distrust_reason != ALL_EQUAL for each in assessments)
    assessments = [
        _amended(each, float(unreached[i]), float(tolerances[i]), is_any_varying)
        for i, each in enumerate(assessments)
    ]
    return Verdict(assessments, tolerances, magnitudes, left_out, unreached, surveys, is_final)


def _mean(sums: Sums) -> float:
    return sum(total.mean(denominator) / len(sums) for total, denominator in sums)


def _magnitude(sums: Sums) -> float:
    return sum(float(total.magnitude / denominator) / len(sums) for total, denominator in sums)


def _survey(sums: Sums) -> Survey:
    first, *others = (total.survey for total, _ in sums if total.survey)
    return sum(others, first)


def _amended(
    assessment: Assessment, unreached: float, tolerance: float, is_any_varying: bool
) -> Assessment:
    """Add the unreached mass, and accept a constant component of a function that varies.

    Such a component is usually the moment of order zero. One that is always 0 stays in doubt,
    since that is how the indicator of a rare event looks.
    """
    reason = assessment.distrust_reason
    if reason == ALL_EQUAL and is_any_varying and assessment.value:
        reason = None
    half_width = max(assessment.half_width, unreached)
    is_met = reason is None and half_width <= tolerance
    return replace(
        assessment,
        half_width=half_width,
        distrust_reason=reason,
        is_settled=reason is None and half_width <= max(tolerance, assessment.floor),
        warning=None if is_met else assessment.warning or "The tolerance was not met.",
    )


class _JumpSearch:
    """One search for jumps in the combination of all components, which serves each of them."""

    def __init__(
        self, cube: CubeIntegrand, lattice: Lattice, evidence: Evidence, sampler: Sampler
    ) -> None:
        self._cube, self._lattice, self._evidence, self._sampler = cube, lattice, evidence, sampler
        self._hidden: float | None = None

    def of_component(self, i: int) -> stopping.Search:
        components = self._cube.components
        spread = float(components.spreads[i])

        def search(node: Floats, noise: float) -> tuple[float, int]:
            if self._hidden is None:
                combined_size = float(np.sum(np.abs(components.centres) / components.spreads + 1))
                # `Components.combine` multiplies a component by at most 2 / spread.
                combined_noise = 2 * noise / spread + _COMBINED_ROUNDING * combined_size
                self._hidden = self._run(node, combined_noise)
            return self._hidden * spread, 0

        return search

    def _run(self, node: Floats, noise: float) -> float:
        f = replace(self._cube, is_symmetrized=False)
        budget = _jump_search_budget(self._lattice.n)
        if self._evidence.witness is not None:
            node = f.node_of(self._evidence.witness)
        hidden, points, witness = stopping.search_for_hidden_error(
            f, self._lattice, SHIFTS, budget, node, noise, self._sampler.executor
        )
        self._sampler.spent += points * f.images
        if witness is not None:
            self._evidence.witness = f.untransformed_point(witness)
        return hidden


def remember_outliers(
    cube: CubeIntegrand,
    rules: list[LatticeRule],
    sums: Sums,
    verdict: Verdict,
    evidence: Evidence,
    sampler: Sampler,
) -> None:
    """Record what only a few nodes have touched, since their lattice may be dropped."""
    if cube.is_symmetrized:  # A value is then a mean over reflections, not that of one point.
        return
    for survey, assessment in zip(verdict.surveys, verdict.assessments, strict=True):
        if assessment.distrust_reason == HEAVY_TAILS:
            node = survey.most_extreme_node(assessment.value)
            evidence.extreme_points.append(cube.untransformed_point(node))
            break
    # One shift that stands out from the others may have touched the foot of a far higher spike.
    means = np.array(
        [[each.mean(d) for each in (total, *total.other_results)] for total, d in sums]
    )
    noise = float(cube.components.combine(np.array([[a.noise] for a in verdict.assessments]))[0])
    outlier = stopping.outlying_shift(cube.components.combine(means.T).tolist(), noise)
    n = rules[0].lattice.n
    if outlier is not None and sampler.can_spare(
        max_retrace_evaluations(n, cube.dim) * cube.images
    ):
        rule = rules[outlier]
        spike, points = spike_under_shift(
            cube, np.array(rule.shift), kind_of(rule).applies_tent, n, noise, sampler.executor
        )
        sampler.spent += points * cube.images
        if spike is not None:
            evidence.witness = cube.untransformed_point(spike)


def _rounding_in_layers(pilot: Pilot) -> float:
    """Return the relative rounding error of periodized nodes in the deepest boundary layer.

    A node at the distance d is Φ(z) with z² ≈ 2 log(1/d), and Φ multiplies the error of z by z².
    """
    deepest = min((walk.layer for walk in pilot.walks.values() if walk.layer), default=1.0)
    return -2 * math.log(deepest) * math.ulp(1)


def _mass_at_a_pole(survey: Survey, mean: float, noise: float) -> float:
    """Return the mass nearer to a pole than any node, or 0 if the extreme values suggest no pole.

    At a pole, the results of the shifts are so skewed that they often agree on a wrong value.
    """
    index, largest_deviation = survey.fit_tail(mean, noise)
    if not _MIN_POLE_TAIL_INDEX < index < 1:
        return 0.0
    return stopping.tail_integral(index, largest_deviation, survey.count)


def _mass_near_ends(cube: CubeIntegrand, n: int, pilot: Pilot) -> float:
    """Return the largest mass that a walk has seen beyond the outermost nodes."""
    outermost = cache(lambda j: cube.tail_at(j, 1 / (SHIFTS * n)))
    return max(
        (walk.mass_beyond(outermost(j)) for (j, _), walk in pilot.walks.items()), default=0.0
    )


def _mass_of_missed_features(
    cube: CubeIntegrand, rules: list[LatticeRule], features: list[Feature]
) -> Floats | float:
    """Return the mass of the features into which the rules put too few nodes."""
    missing = dict.fromkeys(features, _MIN_NODES_IN_FEATURE)
    block = max(_COORDINATES_PER_BLOCK // (cube.dim * cube.images), 1)
    for source in map(node_source, rules):
        for start in range(0, source.index_count, block):
            if not missing:
                return 0.0
            scores = cube.scores(source.block(start, min(start + block, source.index_count))[0])
            counts = {
                feature: needed - feature.count(scores) for feature, needed in missing.items()
            }
            missing = {feature: needed for feature, needed in counts.items() if needed > 0}
    return sum(feature.masses for feature in missing)


def _mass_of_missed_extremes(
    cube: CubeIntegrand, n: int, surveys: list[Survey], evidence: Evidence, sampler: Sampler
) -> Floats:
    """Return what may hide at earlier points whose values lie far outside those of this rule."""
    nodes = SHIFTS * n
    room = _MAX_EXTREME_POINTS - len(evidence.pilot.extreme_points)
    latest = evidence.extreme_points[-room:]
    points = cube.node_of(np.vstack([evidence.pilot.extreme_points, *latest]))
    # What lies beyond the outermost nodes is the business of the walks.
    points = points[(np.minimum(points, 1 - points) > 1 / nodes).all(axis=1)]
    if not len(points):
        return np.zeros(len(surveys))
    rows, factors = cube.arguments(points)
    values = cube.results(sampler.evaluate(rows), factors)[: len(surveys)]
    lowest, highest = np.array([survey.extremes[[0, -1]] for survey in surveys]).T
    excess = np.maximum(values.max(axis=1) - highest, lowest - values.min(axis=1))
    return np.where(excess > highest - lowest, _RULE_OF_THREE * excess / nodes, 0.0)
