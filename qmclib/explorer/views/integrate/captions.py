"""The page's sentences: the answer, the choices behind it, and the cost of overriding them."""

import math
from collections.abc import Mapping

import numpy as np

from qmclib._support import digits
from qmclib.automatic import Quadrature
from qmclib.automatic.transforms import TRANSFORMS
from qmclib.automatic.verdicts import CONFIDENCE, SHIFTS
from qmclib.explorer.views.integrate import sparse_grid
from qmclib.explorer.views.integrate.baseline_errors import BASELINES, ErrorBars
from qmclib.explorer.views.integrate.computation import SAFETY_FACTOR, RunStep

# Each field of a plan, and the label of its reason in the caption.
_PLAN_LABELS = {
    "transform": "Transform",
    "order": "Order of the variables",
    "weights": "Weights",
    "alpha": "Smoothness α",
    "lattice": "Generating vector",
}
# The library's warnings name arguments of `quad`, for which the page has controls.
_PAGE_WORDING = {
    "Give atol": "Count the digits after the point",
    "max_evaluations": "the budget of evaluations",
}

# The sparse grid is called cheaper only if it saves this factor, since `quad` spends a part of its
# evaluations on its error bar.
_CLEAR_SAVING = 2

_METHOD = (
    "The method averages $f$ over a rank-1 lattice: the $n$ multiples of a *generating vector*, "
    "divided by $n$ and taken modulo 1. Lattices suit periodic functions, so a *transform* may "
    "first remove the jump of $f$ between opposite faces of the domain. The tent transform maps "
    "each coordinate $x$ of the unit cube to $1-|2x-1|$, symmetrization averages over the "
    "reflections $x \\to 1-x$, and periodization is a smooth change of variables. The vector can "
    "be built for given *weights*, which say how much each variable matters, and for a "
    "*smoothness* $\\alpha$, which says how fast the Fourier coefficients decay. A small *pilot "
    "sample* of $f$ guides the automatic choices. This run used the following."
)
_PANELS = (
    "**The integral.** Each row is the best approximation after that many evaluations of $f$. A "
    f"digit is bold, and counts as certain, if it holds on an interval {SAFETY_FACTOR} times as "
    "wide as the error bar and no check has found the error bar unreliable. Near a round number, "
    "a row shows the rounded value, with dots for the uncertain digits. No sampling method can "
    "rule out a feature of $f$ that lies between all its points.\n\n"
    f"**Error bars.** An error bar is half the width of a {CONFIDENCE:.0%} confidence interval, "
    f"computed from {SHIFTS} random shifts of the lattice. A *random shift* adds the same random "
    "vector to every point, modulo 1. For comparison, Monte Carlo uses "
    "independent random points, Sobol' points fill the cube evenly in another way, and the plain "
    f"rule is a lattice without a transform. Each of their error bars comes from {SHIFTS} "
    "independent runs. A *sparse grid* combines many small product grids, and adds nodes in the "
    "variables that change its result most. It is not random and has no error bar, so its curve is "
    "its distance from the final value in the first panel. That distance includes the error of "
    "both methods, and someone who ran only the sparse grid would not know it. It works on the "
    "unit cube, so on an infinite domain a sparse grid of Gauss–Hermite rules, which are made for "
    "the normal density, may do much better.\n\n"
    "**Which variables matter.** The markers are rough estimates of the total Sobol' indices, "
    "scaled to add up to 1. The index of a variable is the fraction of the variance of $f$ that "
    "involves it. A hollow marker is a variable that had no effect in the pilot sample, or almost "
    "none."
)


def warning(result: Quadrature) -> str:
    """Return the result's warning in the terms of the page. It never quotes the visitor's text."""
    text = result.doubt or ""
    for library_phrase, page_phrase in _PAGE_WORDING.items():
        text = text.replace(library_phrase, page_phrase)
    return text


def answer(last: RunStep, digits_wanted: int) -> str:
    """State the integral, with only its certain digits."""
    value, error = last.value, last.safe_error
    cost = f"after {last.evaluations:,} evaluations"
    if error == 0:
        return f"The integral is **{value:g}**, {cost}."
    if abs(value) <= error < math.inf:
        return f"The integral is **0 to within {_rounded_up(abs(value) + error)}**, {cost}."
    if error == math.inf or not digits.count_certain_digits(value, error):
        return f"**No digit is certain** {cost}."
    return f"The integral is **{digits.typeset_number(value, error, digits_wanted + 1)}**, {cost}."


def _rounded_up(bound: float) -> str:
    return digits.typeset_number(float(digits.format_upper_bound(bound, 1)), max_digits=1)


def comparison(last: RunStep, baseline_bars: Mapping[str, ErrorBars]) -> str:
    """Compare the error bar with those of the baselines, or return "" if that has no meaning."""
    if not baseline_bars or last.safe_error == math.inf or not last.error_bar:
        return ""
    most_evaluations = max(max(bars) for bars in baseline_bars.values())
    phrases = []
    for name, bars in baseline_bars.items():
        evaluations = max(bars)
        phrase = f"{_rounded_up(bars[evaluations])} for {BASELINES[name]}"
        if evaluations < most_evaluations:
            phrase += f" (with {evaluations:,})"
        phrases.append(phrase)
    return (
        f"Its error bar is {_rounded_up(last.error_bar)}. With {most_evaluations:,} evaluations "
        f"it would be {', '.join(phrases[:-1])} and {phrases[-1]}."
    )


def sparse_grid_comparison(
    last: RunStep, distances: sparse_grid.Distances, allowed_error: float = 0.0
) -> str:
    """Say how soon the sparse grid reaches the value, or return "" if the value is uncertain.

    The last step may be far more accurate than the `allowed_error` of the digits that are wanted.
    The sparse grid is not held to that surplus.
    """
    if not distances or last.safe_error == math.inf or not last.safe_error:
        return ""
    tolerance = max(last.safe_error, allowed_error)
    count = sparse_grid.agrees_from(distances, tolerance)
    if count is None:
        count = max(distances)
        if distances[count] <= tolerance:
            return (
                f"A sparse grid is within {_rounded_up(tolerance)} of this value after "
                f"{count:,} evaluations."
            )
        distance = digits.typeset_number(distances[count], max_digits=1)
        return f"A sparse grid still differs by about {distance} after {count:,} evaluations."
    evaluations = "1 evaluation" if count == 1 else f"{count:,} evaluations"
    agreement = f"comes within {_rounded_up(tolerance)} of this value after {evaluations}"
    if _CLEAR_SAVING * count <= last.evaluations:
        return f"**A sparse grid is cheaper here**: it {agreement}."
    return f"A sparse grid {agreement}."


def automatic_choices(result: Quadrature) -> str:
    plan = result.plan
    assert plan.transform and plan.order
    first_variables = [f"x{digits.to_subscript(j + 1)}" for j in plan.order[:3]]
    if len(plan.order) > len(first_variables):
        first_variables.append("…")
    lattice = "a lattice built for this $f$" if plan.alpha else "a published lattice"
    return (
        f"The method chose {TRANSFORMS[plan.transform].phrase}, {lattice} and the order "
        f"{', '.join(first_variables)}; the reasons are below."
    )


def cost_of_own_choices(own: Quadrature, automatic: Quadrature) -> str:
    """Compare the result under the visitor's choices with that under the automatic choices."""
    if own.converged and automatic.converged:
        ratio = digits.typeset_number(own.evaluations / automatic.evaluations, max_digits=2)
        return (
            f"**Your choices take {ratio} times the evaluations** of the automatic choices, which "
            f"need {automatic.evaluations:,}."
        )
    error_bar = _rounded_up(float(np.max(automatic.error))) if automatic.error else "0"
    verb = "meet" if automatic.converged else "do not meet"
    return (
        f"**The automatic choices {verb} the tolerance**, with an error bar of {error_bar} after "
        f"{automatic.evaluations:,} evaluations."
    )


def explanation(result: Quadrature) -> str:
    """Return the paragraphs on the method, the reason for each choice, and the three panels."""
    reasons = "\n".join(
        f"- **{label}.** {result.reasons[field]}" for field, label in _PLAN_LABELS.items()
    )
    return f"{_METHOD}\n\n{reasons}\n\n{_PANELS}"
