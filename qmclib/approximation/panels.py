"""Adaptive approximation of a function on [0, 1] by piecewise Legendre series.

A panel is a subinterval of [0, 1]. On each panel the function is interpolated at `ORDER`
Gauss–Legendre nodes, and panels are bisected until the interpolant is accurate to rounding level.
The function is then said to be resolved. Several functions can share one set of panels; the last
axis of every array of values or coefficients runs over these functions.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qmclib._numerics.quadrature import gauss_legendre
from qmclib._support.checks import Floats

Sampler = Callable[[Floats], Floats]
"""A sampler maps m abscissas to an (m, r) array, which holds the values of r functions."""

# The number of nodes, and of Legendre coefficients, on a panel. A higher order needs fewer panels
# where f is smooth, but wastes more evaluations around a kink.
ORDER = 24
EPS = float(np.finfo(np.float64).eps)

# Floats are dense near x = 0, so bisection towards a singularity there needs a limit of its own.
_MIN_WIDTH = 2.0**-200
# If left/width were larger, the nodes of a panel would come close to rounding onto each other.
_MAX_PANEL_INDEX = 2**42
# By default, this many rounds of bisection leave ample room to reach `_MIN_WIDTH`.
MAX_ROUNDS = 400

# The remaining constants are heuristics of the error estimate and of the refinement.
# The truncation error is read from several coefficients, since symmetry can make some vanish.
_TRAILING_COEFFICIENTS = 4
# A difference between f and its interpolant at the edge of a panel affects only the gap up to the
# nearest node, so it is divided by this.
_EDGE_DISCOUNT = 32
# Narrower panels occur only near x = 0. A large value at their edge comes from a pole, and its
# height says nothing about the area under it.
_MIN_WIDTH_FOR_EDGE_CHECK = 2.0**-60
# A panel is left alone if it adds less than this fraction of ∫|f| to the error.
_NEGLIGIBLE_ERROR = EPS / 64
# A round bisects only the panels whose error is within this factor of the largest one.
_REFINEMENT_RANGE = 64
# A rounding error is taken to be this many times the level that is expected or observed.
_NOISE_MARGIN = 8
# Noise in f shows as a plateau, on which the Legendre coefficients stop decaying. It is recognized
# by comparing the last coefficients with those this many degrees earlier.
_PLATEAU_LENGTH = 6
# A plateau above this fraction of ∫|f| is taken for unresolved detail instead of noise.
_MAX_RELATIVE_NOISE = 1e-6


class UnresolvedError(ValueError):
    """Samples in float64 cannot determine the coefficients or the norm of the function."""


class CostlySamplesError(UnresolvedError):
    """A sampler has used up the work that it is allowed."""


@dataclass(frozen=True, eq=False)
class Panels:
    """The intervals [left, left + width], in no particular order."""

    left: Floats
    width: Floats

    @classmethod
    def uniform(cls, count: int) -> "Panels":
        return cls(np.arange(count) / count, np.full(count, 1 / count))

    def __len__(self) -> int:
        return len(self.left)

    def __getitem__(self, mask: NDArray[np.bool_]) -> "Panels":
        return Panels(self.left[mask], self.width[mask])

    def bisected(self) -> "Panels":
        half = self.width / 2
        return Panels(np.concatenate([self.left, self.left + half]), np.tile(half, 2))

    def followed_by(self, other: "Panels") -> "Panels":
        return Panels(np.append(self.left, other.left), np.append(self.width, other.width))

    def nodes(self) -> Floats:
        """Return the Gauss–Legendre nodes of all panels, one panel after the other."""
        return (self.left[:, None] + self.width[:, None] * gauss_legendre(ORDER)[0]).ravel()

    def weights(self) -> Floats:
        """Return the quadrature weights that belong to `nodes`."""
        return np.outer(self.width, gauss_legendre(ORDER)[1]).ravel()

    def legendre_coefficients(self, values: Floats) -> Floats:
        """Convert values (node, function) to Legendre coefficients (panel, degree, function)."""
        values = values.reshape(len(self), ORDER, -1)
        # A large constant in f would leak into every degree through the rounding of the matrix.
        offset = values[:, ORDER // 2]
        series = gauss_legendre(ORDER)[2] @ (values - offset[:, None])
        series[:, 0] += offset
        return series


@dataclass(frozen=True, eq=False)
class PiecewiseLegendre:
    """A piecewise Legendre series.

    `series` holds the coefficients, with the axes (panel, degree, function). `errors` holds an
    estimate of the pointwise error on each panel, averaged over the functions.
    """

    panels: Panels
    series: Floats
    errors: Floats

    @property
    def size(self) -> float:
        """A rough estimate of the integral of |f|."""
        return float(self.panels.width @ np.abs(self.series).max(axis=1).mean(axis=1))

    @property
    def error(self) -> float:
        """A cautious estimate of the integral of |f - series|, rounding included."""
        return float(2 * self.panels.width @ self.errors + 2 * EPS * self.size)


def truncation_error(series: Floats) -> Floats:
    """Estimate the truncation error, for each panel and function, from the last coefficients."""
    return np.asarray(np.abs(series[:, -_TRAILING_COEFFICIENTS:]).max(axis=1))


def interpolate(sample: Sampler, panels: Panels) -> PiecewiseLegendre:
    """Interpolate the sampled functions on the given panels, and estimate the error."""
    left_edges = np.nextafter(np.maximum(panels.left, panels.width * EPS), 1)
    right_edges = np.nextafter(panels.left + panels.width, 0)
    values = sample(np.concatenate([panels.nodes(), left_edges, right_edges]))
    at_nodes, at_left, at_right = np.split(values, [ORDER * len(panels), (ORDER + 1) * len(panels)])
    series = panels.legendre_coefficients(at_nodes)
    # A kink between the outermost node and the edge shows only in the value at the edge.
    signs = (-1.0) ** np.arange(ORDER)
    mismatch = np.abs(series.sum(axis=1) - at_right) + np.abs(signs @ series - at_left)
    mismatch[panels.width < _MIN_WIDTH_FOR_EDGE_CHECK] = 0
    errors = np.maximum(truncation_error(series), mismatch / _EDGE_DISCOUNT).mean(axis=1)
    return PiecewiseLegendre(panels, series, errors)


def resolve(
    sample: Sampler, start: Panels, budget: int, rounds: int = MAX_ROUNDS
) -> PiecewiseLegendre:
    """Bisect the panels `start` until the error on each is at rounding level.

    The refinement also stops at `budget` panels, after `rounds` rounds, or when the sampler can
    afford no more values, so the caller must check the error of the result.
    """
    approximation = interpolate(sample, start)
    noise = evaluation_noise(approximation)
    for _ in range(rounds):
        panels = approximation.panels
        contributions = panels.width * approximation.errors
        refine = (
            (contributions > _NEGLIGIBLE_ERROR * approximation.size)
            & (approximation.errors > np.maximum(noise, rounding_level(approximation)))
            & (panels.left < _MAX_PANEL_INDEX * panels.width)
            & (panels.width > _MIN_WIDTH)
        )
        if not refine.any() or len(panels) >= budget:
            break
        # The worst panels go first, so that a small budget is spent where it helps most.
        refine &= contributions >= contributions[refine].max() / _REFINEMENT_RANGE
        refine[np.argsort(-contributions * refine)[budget - len(panels) :]] = False
        try:
            halves = interpolate(sample, panels[refine].bisected())
        except CostlySamplesError:
            break
        unchanged = ~refine
        approximation = PiecewiseLegendre(
            panels[unchanged].followed_by(halves.panels),
            np.concatenate([approximation.series[unchanged], halves.series]),
            np.concatenate([approximation.errors[unchanged], halves.errors]),
        )
    return approximation


def rounding_level(approximation: PiecewiseLegendre) -> Floats:
    """Return the error on each panel from rounding f and x, which no bisection can remove."""
    panels = approximation.panels
    height, rise = np.abs(approximation.series[:, :2]).mean(axis=2).T
    return np.asarray(_NOISE_MARGIN * EPS * (height + 2 * rise * (1 + panels.left / panels.width)))


def evaluation_noise(approximation: PiecewiseLegendre) -> float:
    """Return the level of the noise that cancellation inside the function causes, or else 0.

    Such noise shows as a low plateau at the end of the Legendre series on most panels.
    """
    noise = _NOISE_MARGIN * float(np.median(approximation.errors))
    shortened = approximation.series[:, :-_PLATEAU_LENGTH]
    earlier_level = float(np.median(truncation_error(shortened).mean(axis=1)))
    return noise if earlier_level < noise < _MAX_RELATIVE_NOISE * approximation.size else 0.0
