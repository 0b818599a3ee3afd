"""Piecewise Legendre expansions of a function of one to three variables on the unit cube.

Each axis is divided into subintervals, called *panels*, and f is approximated by a tensor-product
Legendre series on each *cell*, which is a product of panels. Fourier and cosine coefficients are
then integrals of polynomials against modes, which need no further samples of f.
"""

import math
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from qmclib._support.checks import Floats
from qmclib.approximation import sampling
from qmclib.approximation.panels import (
    CostlySamplesError,
    Panels,
    PiecewiseLegendre,
    resolve,
    truncation_error,
)
from qmclib.formulas import Formula
from qmclib.formulas.budget import Budget
from qmclib.integrands.calls import Function
from qmclib.smoothness.factors import analyze_univariate
from qmclib.smoothness.pieces import may_be_singular

# The numbers of panels and cells below are heuristics. More of them resolve finer features, but the
# number of samples of f is proportional to the number of cells. The keys are dimensions.
_INITIAL_PANELS = {2: 8, 3: 2}
_MAX_CELLS = {2: 64**2, 3: 10**3}
# These limits on the panels of one axis are tried in turn, until the cells are few enough.
_PANEL_BUDGETS = (64, 32, 16, 10)
# The panels of an axis are chosen from samples on lines parallel to it, the *probe lines*. They
# pass through the nodes of this many equal panels. The number is not a power of 2, so that these
# nodes differ from those along the line. Otherwise a feature at x1 = x2 would always be hit.
_PROBE_PANELS = 5
# In three dimensions the lines form a grid, which is thinned to keep probing cheap. The two axes
# of that grid take different nodes, again to stay off the diagonal.
_PROBE_SUBSETS = (slice(0, None, 11), slice(5, None, 11))
# The truncation error on the whole grid is only estimated, so it gets a heuristic margin.
_SAFETY_FACTOR = 2


@dataclass(frozen=True, eq=False)
class TensorExpansion:
    """A piecewise tensor-product Legendre series.

    `axes` holds the panels of each variable. Each axis of the array `series` runs over the panels
    and, within a panel, over the degrees. `error` estimates ∫|f − series|.
    """

    axes: tuple[Panels, ...]
    series: Floats
    error: float


def expand_on_interval(function: Function) -> PiecewiseLegendre:
    """Expand a function of one variable on adaptively chosen panels."""
    # The analysis of a formula locates narrow features, which samples alone could miss.
    if isinstance(function, Formula) and may_be_singular(function.tree):
        return sampling.resolve_univariate(function, analyze_univariate(function).starting_panels())
    return sampling.resolve_univariate(function)


def expand_on_cube(function: Function, dim: int) -> TensorExpansion:
    """Expand a function of one to three variables, choosing the panels of each axis separately."""
    if dim == 1:
        expansion = expand_on_interval(function)
        return TensorExpansion((expansion.panels,), expansion.series.ravel(), expansion.error)
    try:
        return _expand_on_cells(function, dim, _PANEL_BUDGETS)
    except CostlySamplesError:
        # Refinement crowds the samples where a formula fails in float64. Equal panels do not.
        return _expand_on_cells(function, dim, (_INITIAL_PANELS[dim],))


def _expand_on_cells(function: Function, dim: int, budgets: tuple[int, ...]) -> TensorExpansion:
    """Expand f with the first of the limits on an axis's panels that leaves few enough cells."""
    work = sampling.stage_budget()
    for budget in budgets:
        probes = [_probe_axis(function, work, dim, axis, budget) for axis in range(dim)]
        if math.prod(len(probe.panels) for probe in probes) <= _MAX_CELLS[dim]:
            break
    axes = tuple(probe.panels for probe in probes)
    values = sampling.on_grid(function, work, *(panels.nodes() for panels in axes))
    weights = [panels.weights() for panels in axes]
    series = values
    grid_error = 0.0
    for axis, panels in enumerate(axes):
        line_errors = panels.width @ truncation_error(
            panels.legendre_coefficients(np.moveaxis(values, axis, 0))
        )
        grid_error += float(line_errors @ _product_weights(weights[:axis] + weights[axis + 1 :]))
        series = np.moveaxis(panels.legendre_coefficients(series).reshape(series.shape), 0, -1)
    # The probe lines can miss a feature that the whole grid meets, so the larger estimate counts.
    error = max(sum(probe.error for probe in probes), _SAFETY_FACTOR * grid_error)
    l1_norm = weights[0] @ np.abs(values).reshape(len(values), -1) @ _product_weights(weights[1:])
    sampling.require_resolved(error, float(l1_norm))
    return TensorExpansion(axes, series, error)


def _product_weights(weights: list[Floats]) -> Floats:
    """Return the weights of the tensor product of quadrature rules, as a flat array."""
    return np.ravel(reduce(np.multiply.outer, weights))


def _probe_axis(
    function: Function, work: Budget, dim: int, axis: int, budget: int
) -> PiecewiseLegendre:
    """Expand f along all the probe lines of one axis, on panels that they share."""
    sample = partial(_values_on_probe_lines, function, work, dim, axis)
    return resolve(sample, Panels.uniform(_INITIAL_PANELS[dim]), budget=budget)


def _values_on_probe_lines(
    function: Function, work: Budget, dim: int, axis: int, x: Floats
) -> Floats:
    """Return f at the positions x along each probe line, with one column for each line."""
    offsets = Panels.uniform(_PROBE_PANELS).nodes()
    grid = [offsets] if dim == 2 else [offsets[subset] for subset in _PROBE_SUBSETS]
    grid.insert(axis, x)
    return np.moveaxis(sampling.on_grid(function, work, *grid), axis, 0).reshape(len(x), -1)
