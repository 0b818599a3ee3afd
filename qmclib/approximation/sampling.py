"""Checked evaluation of a user's function, and the refusal of one that cannot be resolved."""

import math
from functools import lru_cache

import numpy as np

from qmclib._support.checks import Floats
from qmclib.approximation.panels import (
    CostlySamplesError,
    Panels,
    PiecewiseLegendre,
    Sampler,
    resolve,
)
from qmclib.approximation.panels import UnresolvedError as UnresolvedError
from qmclib.formulas import Formula
from qmclib.formulas.budget import MAX_STEPS, Budget, CostlyFormulaError
from qmclib.integrands.calls import Function, evaluate_as_float64

# These panels leave no gap wider than about 5e-4 between nodes. A narrower spike can be missed.
INITIAL_PANELS = Panels.uniform(128)

# This limits the time and memory that a function of one variable can take.
_MAX_PANELS = 4096
# Norms square the values. This limit keeps the squares finite, with room for further factors.
_MAX_MAGNITUDE = 1e140
# An approximation with a larger relative error in L1 has too few correct digits to be of use.
_MAX_RELATIVE_ERROR = 0.02
# A tensor grid is evaluated in blocks of about this many points, which limits the memory.
_POINTS_PER_BLOCK = 2**17
# A norm samples its function in several stages, so each gets only a part of a formula's budget.
_STEPS_PER_STAGE = MAX_STEPS // 2


def stage_budget() -> Budget:
    """Return a new budget of work in multiple precision, for one stage of sampling."""
    return Budget(_STEPS_PER_STAGE)


def evaluate(function: Function, points: Floats, budget: Budget) -> Floats:
    """Return the values at the (m, dim) points, and refuse any that is huge or not finite.

    If the function evaluates a formula, its work in multiple precision is charged to `budget`.
    """
    try:
        with budget.shared():
            values = evaluate_as_float64(function, points)
    except CostlyFormulaError as error:
        raise CostlySamplesError(str(error)) from None
    usable = np.abs(values) < _MAX_MAGNITUDE
    if not usable.all():
        first = int(np.argmin(usable))
        coordinates = ", ".join(f"{x:.6g}" for x in points[first])
        raise UnresolvedError(
            f"The function is {values[first]:.3g} at x = ({coordinates}). It must be real and "
            "below 1e140 in size inside the unit cube. Move the singularity out of the cube, or "
            "rescale the function."
        )
    return values


def univariate_sampler(function: Function) -> Sampler:
    """Wrap a function of one variable as a `Sampler` that checks its values, within a budget."""
    budget = stage_budget()
    return lambda x: evaluate(function, x[:, None], budget)[:, None]


def on_grid(function: Function, budget: Budget, *axes: Floats) -> Floats:
    """Return the values on a tensor grid, with one array axis for each variable."""
    shape = tuple(map(len, axes))
    block_count = min(1 + math.prod(shape) // _POINTS_PER_BLOCK, shape[0])
    blocks = []
    for rows in np.array_split(axes[0], block_count):
        grid = np.meshgrid(rows, *axes[1:], indexing="ij", copy=False)
        blocks.append(evaluate(function, np.stack(grid, axis=-1).reshape(-1, len(axes)), budget))
    return np.concatenate(blocks).reshape(shape)


def require_resolved(error: float, size: float) -> None:
    """Raise `UnresolvedError` unless the L1 `error` is small against `size`, which is ∫|f|."""
    if error > _MAX_RELATIVE_ERROR * size:
        comparison = f"still {error / size:.0%} of" if error < size else "larger than"
        raise UnresolvedError(
            f"The function could not be resolved: the error of its approximation is {comparison} "
            "its size. It has a pole or a narrow spike, oscillates too fast or is only rounding "
            "noise. Try a smoother function."
        )


def resolve_univariate(function: Function, start: Panels = INITIAL_PANELS) -> PiecewiseLegendre:
    """Approximate a function of one variable, to rounding level if that is possible."""
    if isinstance(function, Formula):
        return _resolve_formula(function, start)
    return _resolve(function, start)


def _resolve(function: Function, start: Panels) -> PiecewiseLegendre:
    approximation = resolve(univariate_sampler(function), start, budget=_MAX_PANELS)
    require_resolved(approximation.error, approximation.size)
    return approximation


# The two series of a formula and its norms are usually wanted one after the other.
_resolve_formula = lru_cache(maxsize=1)(_resolve)
