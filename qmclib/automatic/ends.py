"""How the integrand behaves towards the two ends of an axis, and how near to them it is usable.

A *walk* moves one coordinate of a point of the unit cube towards an end. At the *depth* k, its
distance from the end, which is also called its *tail*, is 4⁻ᵏ. The *change* at a depth is the
difference from the value at the next one. Its *mass* is that change times its distance, which
estimates what the change adds to the integral.

A walk looks at one linear combination of the components of f, in units of the *spread*, which is
how far the first few values of f lay from their median (see `components`). For a smooth function
the changes shrink, and five depths are enough to see it. At any other end, and always in up to
three variables, the walk visits every depth: down to 1e-20, and farther if the rest still matters.
The masses then fall steadily at an integrable pole. If they rise, there is a boundary layer, or
rounding errors take over.

A walk ends with a limit that no node may pass. The masses beyond it are extrapolated and counted in
the error. Where that would cost digits, `poles` may continue f by a power law. If f turns into 0 on
the way, `cancellation` tells whether it really ends there.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic import cancellation
from qmclib.automatic.cube import CubeIntegrand
from qmclib.automatic.poles import PowerLaw, fit_power_law
from qmclib.automatic.sampling import Sampler
from qmclib.domains.axis_maps import WholeLine

DISTANCE_RATIO = 4.0
# A walk starts at the distance 1/16. A part of size 1e-20 matters only if f is huge in it.
_FIRST_DEPTH, _FULL_DEPTH = 2, 33
# These few depths are tried first. Their distances are 0.016, 6e-5, 6e-8, 6e-11 and 1e-20.
_PROBED_DEPTHS = np.array([3, 7, 12, 17, _FULL_DEPTH])
# The changes of a smooth function shrink by 256 or more from one probe to the next, and those of
# √x by 16 or more. An end is regular if they shrink by at least this factor.
_MIN_SHRINKING = 10
# With so few variables, every depth is cheap enough to visit even if the probes look regular.
_MAX_FULLY_WALKED_DIM = 3
# The far tail of a distribution is probed at every so many depths, which are a factor of 4e9 apart.
_FAR_PROBE_STEP = 16
# The less important axes are screened at just these two tails. One is walked only if f changes
# between them by more than a slope of so many spreads explains.
_SCREENING_TAILS, _MAX_SCREENED_SLOPE = (2.0**-12, 2.0**-50), 10
# The diagonals to the corners are sampled at these depths, from 1/4 to 4e-9, and only up to this
# dimension. In more variables a corner is too small a part of the cube to be a likely place.
_CORNER_DEPTHS, _MAX_CORNER_DIM = np.arange(1, 15), 6
# Up to this dimension all corners are sampled, and beyond it only two opposite ones.
_MAX_ALL_CORNERS_DIM = 3
# A change below this fraction of the value, which is 64 machine epsilons, may be mere rounding.
ROUNDING = 2.0**-46
# Cancellation, as in x/(eˣ − 1), leaves a mass of a few machine epsilons at every depth. Masses up
# to this sum are not extrapolated, although they do not fall.
_ROUNDING_MASS = 2.0**-50
# With each step a smooth function's change falls to a quarter, and that of √x to a half. A
# change that keeps more than this fraction belongs to something that the nodes have not seen.
_SMOOTH_RATIO = 0.6
# Noise is measured by a fourth difference with this relative step, in which a smooth function
# leaves about 1e-9 of its value. The step has no short binary form, since such numbers are often
# free of rounding. The stencil is scaled so that it returns the size of the noise.
_NOISE_STEP = math.pi / 1000
_NOISE_STENCIL = np.array([1, -4, 6, -4, 1]) / math.sqrt(70)
# Noise spoils a value if it exceeds this fraction of the change.
_MAX_NOISE_FRACTION = 1 / 32
# The masses are extrapolated from the largest in each of two windows of so many depths, so that one
# small change of an oscillating function does not count.
_WINDOW = 3
# A power law replaces the constant only if its error is this many times smaller. In several
# variables, its strength is checked along so many other lines.
_MIN_GAIN_OF_A_LAW, _OTHER_LINES = 20, 2
# Those lines are only a sample, so the error that they show is counted twice.
_LAW_SAFETY_FACTOR = 2
# A breakdown nearer to the end than this is always avoided. One that is farther away is avoided
# only if f still matters there, since along other lines the function may go on much farther.
_ALWAYS_AVOIDED = 1e-12
# Such a breakdown is then located to a factor of 4^(1/16), or 9%.
_STEPS_BETWEEN_DEPTHS = 16


@dataclass(frozen=True, eq=False)
class Walk:
    """The combined components of the integrand at the usable depths towards one end."""

    depths: np.ndarray
    values: Floats
    #: The same values before they were combined, with one row for each component.
    components: Floats
    #: No node may come nearer to the end than this.
    min_tail: float
    #: Whether f itself sets that limit, by noise or by a breakdown.
    is_cut_short: bool = False
    #: Whether it is noise. The values beyond are then finite, but mean nothing.
    ends_in_noise: bool = False
    #: A bound on what is lost by holding the integrand constant beyond the last depth.
    left_out: float = 0.0
    #: The distance of the deepest boundary layer, if there is one.
    layer: float | None = None
    #: A law that continues the integrand far better than a constant does, if there is one.
    power_law: PowerLaw | None = None

    @cached_property
    def distances(self) -> Floats:
        return np.asarray(DISTANCE_RATIO**-self.depths)

    @cached_property
    def changes(self) -> Floats:
        """The sizes of the changes, with 0 in place of those that may be mere rounding."""
        changes = np.abs(np.diff(self.values))
        return np.where(changes > ROUNDING * np.maximum(np.abs(self.values[1:]), 1), changes, 0.0)

    @property
    def masses(self) -> Floats:
        return self.changes * self.distances[:-1]

    def mass_beyond(self, distance: float) -> float:
        """Return the mass nearer to the end than `distance`, unless f only continues smoothly."""
        first = next((k for k in self._rough_changes if self.distances[k] <= distance), None)
        return 0.0 if first is None else float(self.masses[first:].sum())

    @cached_property
    def _rough_changes(self) -> list[int]:
        """The positions of the changes that do not shrink as those of a smooth function would."""
        return (np.flatnonzero(self.changes[1:] > _SMOOTH_RATIO * self.changes[:-1]) + 1).tolist()

    @property
    def error(self) -> float:
        """The error that comes from not evaluating f beyond `limit`."""
        return self.power_law.error if self.power_law else self.left_out

    @property
    def limit(self) -> float:
        """The tail beyond which f is continued, by its power law or else by a constant."""
        return self.power_law.distance if self.power_law else self.min_tail

    def first(self, count: int) -> Walk:
        """Return the walk as it would be if f were unusable after so many depths."""
        depths = self.depths[:count]
        values = self.values[:count], self.components[:, :count]
        return Walk(depths, *values, float(DISTANCE_RATIO ** -depths[-1]), is_cut_short=True)


def min_tail_of(cube: CubeIntegrand, j: int, is_upper: bool) -> float:
    """Return the smallest tail at which the map itself works."""
    return (WholeLine(1) if cube.mixture_map else cube.domain.axes[j]).min_tail(is_upper)


def unwalked_min_tail(cube: CubeIntegrand, j: int, is_upper: bool) -> float:
    return max(min_tail_of(cube, j, is_upper), DISTANCE_RATIO**-_FULL_DEPTH)


class Walker:
    """Walks from one interior point. A mass below `negligible` does not matter."""

    def __init__(self, cube: CubeIntegrand, start: Floats, negligible: float, sampler: Sampler):
        self._cube, self._start, self._negligible, self._sampler = cube, start, negligible, sampler

    def walk(self, j: int, is_upper: bool) -> Walk | None:
        """Return the walk to one end of axis j, or None if the budget or f does not allow one."""
        self._axis, self._is_upper = j, is_upper
        last_depth = math.floor(-math.log(min_tail_of(self._cube, j, is_upper), DISTANCE_RATIO))
        probes = self._visit(np.unique(np.minimum(_PROBED_DEPTHS, last_depth)))
        if probes is None:
            return None
        if self._cube.domain.axes[j].map.is_discrete:
            return self._discrete_walk(last_depth) or probes
        if not probes.is_cut_short and self._cube.dim > _MAX_FULLY_WALKED_DIM:
            changes = probes.changes
            if np.all(_MIN_SHRINKING * changes[1:] <= changes[:-1]):
                return self._with_cancelled_mass(probes)
        walk = self._full_walk(min(_FULL_DEPTH, last_depth))
        can_go_on = last_depth > _FULL_DEPTH and walk and not walk.is_cut_short
        if (
            walk
            and can_go_on
            and (walk.left_out > self._negligible or self._has_far_mass(last_depth))
        ):
            walk = self._full_walk(last_depth) or walk
        walk = walk and self._with_cancelled_mass(walk)
        if walk and walk.left_out > self._negligible:
            walk = replace(walk, power_law=self._power_law(walk))
        return walk or probes

    def _has_far_mass(self, last_depth: int) -> bool:
        """Return whether f outgrows a distribution's tail, as eˣ does that of a log-normal one.

        The sampler also notices here if f is not real that far out.
        """
        cube, axis = self._cube, self._cube.domain.axes[self._axis]
        if cube.mixture_map or axis.is_infinite or axis.has_limit_at(self._is_upper):
            return False
        depths = np.arange(last_depth, _FULL_DEPTH, -_FAR_PROBE_STEP)
        tails = np.asarray(DISTANCE_RATIO**-depths)
        if not self._sampler.can_spare(len(tails) * cube.images_of_map):
            return False
        masses = np.abs(self._values(tails)) * tails
        return bool((masses[np.isfinite(masses)] > self._negligible).any())

    def _with_cancelled_mass(self, walk: Walk) -> Walk:
        """Count it as left out if some components turn into 0 although they should go on."""
        cube = self._cube
        cost = (cancellation.MAX_EVALUATIONS + 1) * cube.images_of_map
        is_vanishing = walk.components[:, -1] == 0
        if not (is_vanishing.any() and self._sampler.can_spare(cost)):
            return walk

        def sizes(components: Floats) -> Floats:
            return cube.components.combine(np.abs(components) * is_vanishing[:, None])

        distances = np.append(1 / 2, walk.distances)
        middle = self._components(distances[:1])[0]
        for k in np.flatnonzero(sizes(np.hstack([middle, walk.components])) > 0)[-1:]:
            mass = cancellation.cancelled_mass(
                lambda tails: sizes(self._components(tails)[0]),
                float(distances[k]),
                float(distances[k + 1]),
                self._negligible,
            )
            return replace(walk, left_out=walk.left_out + mass)
        return walk

    def _power_law(self, walk: Walk) -> PowerLaw | None:
        """Return the law of a pole, if it holds along two other lines too and gains enough."""
        cube = self._cube
        # Each component, and each image of a mixture, could have a law of its own.
        axis = cube.domain.axes[self._axis]
        if cube.components.count > 1 or cube.mixture_map or not axis.has_limit_at(self._is_upper):
            return None
        if cube.domain.substitution:  # It rounds the arguments again, by an unknown amount.
            return None
        ratios = axis.rounding_ratios(walk.distances, self._is_upper)
        law = fit_power_law(walk.distances * ratios, walk.values)
        if law and cube.dim > 1:
            starts = self._sampler.random.random((_OTHER_LINES, cube.dim))
            tails = law.distance * np.array([DISTANCE_RATIO, 1])
            if not self._sampler.can_spare(len(starts) * len(tails) * cube.images_of_map):
                return None
            outer, inner = np.array([self._values(tails, start) for start in starts]).T
            with np.errstate(all="ignore"):
                far, near = tails * axis.rounding_ratios(tails, self._is_upper)
                misfits = np.abs(np.log(inner / outer) / math.log(far / near) - law.strength)
            # A wrong strength changes the mass beyond the law's distance by this much.
            error = np.max(misfits * np.abs(inner)) * law.distance / (1 - law.strength) ** 2
            law = replace(law, error=law.error + _LAW_SAFETY_FACTOR * float(error))
        return law if law and _MIN_GAIN_OF_A_LAW * law.error < walk.left_out < math.inf else None

    def is_conspicuous(self, axes: list[int]) -> np.ndarray:
        """Return, for each axis, whether two values near each of its ends differ by much."""
        cube, shape = self._cube, (len(axes), 2, 2)
        if not (axes and self._sampler.can_spare(math.prod(shape) * cube.images_of_map)):
            return np.zeros(len(axes), bool)
        points = np.tile(self._start, (*shape, 1))
        for i, j in enumerate(axes):
            for side in 0, 1:
                deep = max(min_tail_of(cube, j, bool(side)), _SCREENING_TAILS[1])
                points[i, side, :, j] = np.abs(side - np.array([_SCREENING_TAILS[0], deep]))
        values = cube.components.combine(
            self._sampler.values(cube, points.reshape(-1, cube.dim))[0]
        )
        with np.errstate(invalid="ignore"):
            changes = np.abs(np.diff(values.reshape(shape))).max(axis=(1, 2))
        return np.asarray(~(changes <= _MAX_SCREENED_SLOPE * _SCREENING_TAILS[0]))

    def _discrete_walk(self, last_depth: int) -> Walk | None:
        """The steps of a discrete variable would pass for noise or layers, so none are sought."""
        walk = None
        for last in sorted({min(_FULL_DEPTH, last_depth), last_depth}):
            if visited := self._visit(np.arange(min(_FIRST_DEPTH, last), last + 1)):
                walk = replace(visited, left_out=_extrapolated_mass(visited))
                if walk.left_out <= self._negligible:
                    break
        return walk

    def _components(self, tails: Floats, start: Floats | None = None) -> tuple[Floats, Floats]:
        """Return the components at these tails, and the rows of arguments for each tail."""
        points = np.tile(self._start if start is None else start, (len(tails), 1))
        axis_tails = {self._axis: (tails, np.full(len(tails), self._is_upper))}
        components, rows = self._sampler.values(self._cube, points, axis_tails)
        return components, rows.reshape(len(tails), -1, rows.shape[1])

    def _values(self, tails: Floats, start: Floats | None = None) -> Floats:
        return self._cube.components.combine(self._components(tails, start)[0])

    def _visit(self, depths: np.ndarray) -> Walk | None:
        """Return the walk over these depths, up to the first at which f is unusable."""
        if not self._sampler.can_spare(len(depths) * self._cube.images_of_map):
            return None
        components, rows = self._components(DISTANCE_RATIO**-depths)
        values = self._cube.components.combine(components)
        walk = Walk(depths, values, components, float(DISTANCE_RATIO ** -depths[-1]))
        is_unusable = ~np.isfinite(values)
        if not (self._cube.mixture_map or self._cube.domain.axes[self._axis].map.is_discrete):
            # Once two depths give f the same argument, the first has been rounded onto the end too.
            is_unusable[:-1] |= (rows[1:] == rows[:-1]).all(axis=(1, 2))
        # An overflow in a denominator turns f into 0 without any sign in its value.
        drops_to_zero = (values[1:] == 0) & (
            np.abs(values * walk.distances)[:-1] > self._negligible
        )
        for k in np.flatnonzero(drops_to_zero)[-1:] + 1:
            is_unusable[k] |= self._sampler.float_errors(rows[k, 0]).has_overflow
        if not is_unusable.any():
            return walk
        return walk.first(int(is_unusable.argmax())) if not is_unusable[0] else None

    def _full_walk(self, last_depth: int) -> Walk | None:
        walk = self._visit(np.arange(min(_FIRST_DEPTH, last_depth), last_depth + 1))
        if walk is None:
            return None
        noise_mass = 0.0
        if self._rising(walk).any() or _extrapolated_mass(walk) > self._negligible:
            walk, noise_mass = self._before_noise(walk)
        if walk.is_cut_short and not noise_mass and walk.min_tail > _ALWAYS_AVOIDED:
            has_died_out = abs(walk.values[-1]) * walk.min_tail < self._negligible
            if has_died_out and self._cube.domain.axes[self._axis].is_infinite:
                return replace(walk, min_tail=DISTANCE_RATIO**-last_depth, is_cut_short=False)
            walk = self._up_to_breakdown(walk)
        rising = np.flatnonzero(self._rising(walk))
        layer = float(walk.distances[rising[-1] + 1]) if len(rising) else None
        left_out = walk.left_out + _extrapolated_mass(walk) + noise_mass
        return replace(walk, left_out=left_out, layer=layer)

    def _up_to_breakdown(self, walk: Walk) -> Walk:
        """Move the walk's limit closer to a breakdown that lies before the next depth."""
        tails = walk.min_tail * DISTANCE_RATIO ** -np.linspace(0, 1, _STEPS_BETWEEN_DEPTHS + 1)
        if not self._sampler.can_spare(len(tails) * self._cube.images_of_map):
            return walk
        values = self._values(tails)
        count = int((np.isfinite(values) & (values != 0)).argmin())
        if count < 2:
            return walk
        # If the mass still grows where f overflows, as for exp(1/x), nothing bounds the rest.
        before, last = np.abs(values * tails)[count - 2 : count]
        left_out = math.inf if last > max(before, self._negligible) else 0.0
        return replace(walk, min_tail=float(tails[count - 1]), left_out=left_out)

    def _rising(self, walk: Walk) -> np.ndarray:
        masses = walk.masses
        return np.append(False, (masses[1:] > masses[:-1]) & (masses[1:] > self._negligible))

    def _before_noise(self, walk: Walk) -> tuple[Walk, float]:
        """Cut the walk where rounding errors take over, and return the mass of the noise there.

        That is done only if the mass of the noise grows towards the end, or if a breakdown follows.
        Other noise averages out, and may be a fast oscillation that belongs to f.
        """
        distances = walk.distances[:-1]
        tails = np.outer(distances, 1 + _NOISE_STEP * np.arange(len(_NOISE_STENCIL)))
        if not self._sampler.can_spare(tails.size * self._cube.images_of_map):
            return walk, 0.0
        with np.errstate(all="ignore"):
            noise = np.abs(self._values(tails.ravel()).reshape(tails.shape) @ _NOISE_STENCIL)
        noise_masses = np.nan_to_num(noise, posinf=0) * distances
        rounding = ROUNDING * np.maximum(np.abs(walk.values[:-1]), 1)
        is_spoiled = np.nan_to_num(noise) > np.maximum(_MAX_NOISE_FRACTION * walk.changes, rounding)
        for k in np.flatnonzero(is_spoiled)[:1]:
            present = noise_masses[k : k + 2].max()
            grows = noise_masses[k:].max() > max(DISTANCE_RATIO * present, self._negligible)
            if grows or (walk.is_cut_short and walk.min_tail < _ALWAYS_AVOIDED):
                return replace(walk.first(k + 1), ends_in_noise=bool(grows)), float(present)
        return walk, 0.0


def _extrapolated_mass(walk: Walk) -> float:
    """Return the sum of the masses beyond the last depth, or infinity if they do not fall."""
    masses = walk.masses
    if (last_masses := float(masses[-_WINDOW:].sum())) <= _ROUNDING_MASS:
        return last_masses
    ratio = _ratio_at_end(masses)
    if ratio >= 1:
        return math.inf
    window = masses[-_WINDOW:][::-1]
    total = float((window * ratio ** np.arange(len(window))).max()) * ratio / (1 - ratio)
    # Masses like k^−a, as for 1/(x log²x), fall ever more slowly: 1/(1 − ratio) grows by 1/a with
    # each depth. Their sum is then 1/(1 − 1/a) times the geometric one.
    half = len(masses) // 2
    if half >= 2 * _WINDOW and (earlier := _ratio_at_end(masses[:half])) < ratio:
        slowing = (1 / (1 - ratio) - 1 / (1 - earlier)) / (len(masses) - half)
        return total / (1 - slowing) if slowing < 1 else math.inf
    return total


def _ratio_at_end(masses: Floats) -> float:
    """Return the factor by which the last masses fall from depth to depth."""
    window = min(_WINDOW, len(masses) // 2)
    if not window or not (earlier := masses[-2 * window : -window].max()):
        # A lone change is a jump. The function is taken to be bounded beyond it.
        return 1 / DISTANCE_RATIO
    return float(masses[-window:].max() / earlier) ** (1 / window)


def corner_peaks(cube: CubeIntegrand, negligible: float, sampler: Sampler) -> Floats:
    """Return points beside corners of the cube where mass gathers, which no walk would meet."""
    dim = cube.dim
    if dim <= _MAX_ALL_CORNERS_DIM:
        corners = np.array(list(itertools.product([0, 1], repeat=dim)))
    else:
        corners = np.outer([0, 1], np.ones(dim))
    distances = DISTANCE_RATIO**-_CORNER_DEPTHS
    distances = distances[distances > (0 if cube.min_tails is None else cube.min_tails.max())]
    points = np.abs(corners[:, None] - distances[:, None])
    cost = len(corners) * len(distances) * cube.images_of_map
    if not (1 < dim <= _MAX_CORNER_DIM and len(distances) > 1 and sampler.can_spare(cost)):
        return np.empty((0, dim))
    values = cube.components.combine(sampler.values(cube, points.reshape(-1, dim))[0])
    with np.errstate(all="ignore"):
        changes = np.abs(np.diff(values.reshape(len(corners), -1)))
        masses = np.nan_to_num(changes * distances[:-1] ** dim, posinf=0)
    is_rising = (masses[:, 1:] > masses[:, :-1]) & (masses[:, 1:] > negligible)
    return np.asarray(points[:, 2:][is_rising])
