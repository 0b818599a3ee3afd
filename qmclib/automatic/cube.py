"""The integral of f over its domain, as the integral of a function on the unit cube.

A point of the cube passes through up to five steps on its way to f. It is reflected, if the
transform is symmetrization. Some of its coordinates are periodized. It is kept away from the ends
at which f is unusable. It is mapped to the domain's axes, directly or through a mixture. Last comes
the domain's own substitution. Reflection, a mixture and a substitution can each turn one point into
several *images*, which all cost an evaluation of f.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qmclib._support.checks import Floats
from qmclib.automatic.components import Components
from qmclib.automatic.mapping import scores
from qmclib.automatic.mapping.mixture import Mixture
from qmclib.domains.axis_maps import MIN_TAIL
from qmclib.domains.domain import Domain, Tails
from qmclib.domains.periodizing import normal_scaling
from qmclib.integrands.calls import Function, evaluate_checked
from qmclib.integration.pieces import Composite
from qmclib.rules import RULE_KINDS

# Floats just below 1 are this far apart. A smaller limit matters only after periodizing.
_COORDINATE_SPACING = 2.0**-53
# A Jacobian is limited to this. Where it would overflow, an integrable f has long been 0.
_MAX_LOG_JACOBIAN = 700.0


class Transformed(NamedTuple):
    """Points after reflection, periodizing and the limits, ready for the map to the domain."""

    points: Floats
    #: The periodized coordinates, which replace those in `points`.
    tails: Tails
    #: The derivative of the periodizing transformation, or None for 1.
    derivative: Floats | None
    #: The factor by which poles grow between the limits and the true points, or None for 1.
    growth: Floats | None


class _Factors(NamedTuple):
    """What the values of f are multiplied by. None stands for 1."""

    of_rows: Floats | None
    #: The derivative of the periodizing transformation, for each point and reflection.
    of_periodizing: Floats | None


@dataclass(frozen=True, eq=False)
class CubeIntegrand(Composite):
    """Its results are the components of the integrand, and then the *unusable indicator*.

    A value that is not finite counts as 0. The integral of the indicator is the fraction of the
    untransformed cube on which that happens.
    """

    original: Function
    domain: Domain
    components: Components
    mixture_map: Mixture | None = None
    #: No point comes closer to the lower or the upper end of each axis than these tails, of shape
    #: (2, dim). A point beyond takes the value at that limit.
    min_tails: Floats | None = None
    #: For some ends (axis, is upper), the a with which the value beyond that limit grows like
    #: distance^−a instead.
    pole_strengths: Mapping[tuple[int, bool], float] = field(default_factory=dict)
    #: The power of the periodizing transformation, for each axis that has one.
    powers: Mapping[int, float] = field(default_factory=dict)
    is_symmetrized: bool = False

    def __post_init__(self) -> None:
        # These are the attributes of a `Composite`. The extremes of every result are recorded.
        vars(self).update(
            dim=self.domain.dim,
            width=self.components.count + 1,
            surveyed=self.components.count + 1,
            images=self.reflections * self.images_of_map,
        )

    @property
    def reflections(self) -> int:
        return 2**self.domain.dim if self.is_symmetrized else 1

    @property
    def images_of_map(self) -> int:
        """The evaluations of f for one point, apart from its reflections."""
        return self.domain.images * (len(self.mixture_map.peaks) if self.mixture_map else 1)

    @cached_property
    def _coordinate_range(self) -> tuple[Floats, Floats] | None:
        if self.min_tails is None or self.min_tails.max() <= _COORDINATE_SPACING:
            return None
        return self.min_tails[0], 1 - self.min_tails[1]

    def transformed(self, points: Floats) -> Transformed:
        if self.is_symmetrized:
            points = RULE_KINDS["symmetrized"].images(points).swapaxes(0, 1).reshape(-1, self.dim)
        tails = {}
        log_derivative, growth = np.zeros(len(points)), np.ones(len(points))
        with np.errstate(all="ignore"):
            for j, power in self.powers.items():
                tail, is_upper, axis_log_derivative = normal_scaling(points[:, j], power)
                lower, upper = (MIN_TAIL,) * 2 if self.min_tails is None else self.min_tails[:, j]
                limited = np.maximum(tail, np.where(is_upper, upper, lower))
                tails[j] = limited, is_upper
                log_derivative += axis_log_derivative
                for side in False, True:
                    if strength := self.pole_strengths.get((j, side)):
                        # This also undoes the rounding of x, which matters so near to a pole.
                        sampled = limited * self.domain.axes[j].rounding_ratios(limited, side)
                        ratios = sampled / np.maximum(tail, MIN_TAIL)
                        growth *= np.where(is_upper == side, ratios**strength, 1)
        if self._coordinate_range is not None:
            points = np.clip(points, *self._coordinate_range)
        derivative = np.exp(log_derivative) if tails else None
        return Transformed(points, tails, derivative, growth if self.pole_strengths else None)

    def untransformed_point(self, node: Floats) -> Floats:
        """Return the point of the untransformed cube to which periodizing moves a node."""
        return self._with_powers(node, self.powers)

    def node_of(self, point: Floats) -> Floats:
        """Undo `untransformed_point`."""
        return self._with_powers(point, {j: 1 / power for j, power in self.powers.items()})

    @staticmethod
    def _with_powers(points: Floats, powers: Mapping[int, float]) -> Floats:
        moved = points.copy()
        with np.errstate(all="ignore"):
            for j, power in powers.items():
                tail, is_upper, _ = normal_scaling(points[..., j], power)
                moved[..., j] = np.where(is_upper, 1 - tail, tail)
        return moved

    def place(self, points: Floats, tails: Tails) -> tuple[Floats, Floats | None]:
        """Return the arguments of f for untransformed points, and the factor of each row."""
        with np.errstate(all="ignore"):
            x, log_jacobian = (self.mixture_map or self.domain).variables(points, tails)
            rows, factors = self.domain.arguments(x)
            if log_jacobian is not None:
                jacobian = np.exp(np.minimum(log_jacobian, _MAX_LOG_JACOBIAN))
                factors = jacobian.repeat(self.domain.images) * (1 if factors is None else factors)
        return rows, factors

    def scores(self, points: Floats) -> Floats:
        """Return the `mapping.scores` of each point's images, with the shape (points, peaks, dim).

        The reflections count as further points.
        """
        points, tails, *_ = self.transformed(points)
        with np.errstate(all="ignore"):
            if self.mixture_map:
                return self.mixture_map.scores(points, tails)
            return scores.of_points(self.domain, points, tails)[:, None]

    def sum_images(self, returned: np.ndarray, factors: Floats | None) -> Floats:
        """Return the components of the integrand at the points that `place` was given."""
        values = self.components.split(returned)
        with np.errstate(all="ignore"):
            if factors is not None:
                values = np.where((values == 0) | (factors == 0), 0.0, values * factors)
            values *= self.domain.volume
            if self.images_of_map > 1:
                values = values.reshape(len(values), -1, self.images_of_map).sum(axis=2)
        return values

    def arguments(self, points: Floats) -> tuple[Floats, _Factors]:
        points, tails, derivative, growth = self.transformed(points)
        rows, factors = self.place(points, tails)
        if growth is not None:
            factors = growth.repeat(self.images_of_map) * (1 if factors is None else factors)
        return rows, _Factors(factors, derivative)

    def inner(self, x: Floats) -> np.ndarray:
        return evaluate_checked(self.original, x, array_valued=True)

    def results(self, returned: np.ndarray, context: _Factors) -> Floats:
        components = self.sum_images(returned, context.of_rows)
        values = np.zeros((self.width, components.shape[1]))
        values[:-1] = components
        if not (is_usable := np.isfinite(components)).all():
            values[:-1][~is_usable] = 0
            values[-1] = ~is_usable.all(axis=0)
        if context.of_periodizing is not None:
            values -= self._baseline
            values *= context.of_periodizing
            values += self._baseline
        if self.is_symmetrized:
            values = values.reshape(self.width, -1, self.reflections).mean(axis=2)
        return values

    def mixture(self, results: Floats) -> Floats:
        return self.components.combine(results)

    @cached_property
    def _baseline(self) -> Floats:
        """The constant that is taken out before periodizing, since a constant is periodic already.

        An integrand that dies out towards the faces is nearly periodic too, and keeps its level.
        """
        dies_out = self.domain.has_infinite_axis or self.mixture_map is not None
        centres = np.zeros(self.components.count) if dies_out else self.components.centres
        return np.append(centres, 0.0)[:, None]

    def tail_at(self, j: int, coordinate: float) -> float:
        """Return the tail to which periodizing moves a small coordinate of axis j."""
        return float(normal_scaling(np.array(coordinate), self.powers.get(j, 1.0))[0])

    def largest_derivative(self) -> float:
        """Return the derivative of the periodizing transformation at the centre of the cube."""
        return math.sqrt(math.prod(self.powers.values()))

    def total_power(self) -> float:
        return math.fsum(self.powers.values())
