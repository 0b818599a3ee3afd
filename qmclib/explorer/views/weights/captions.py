"""What the figures of the weights page show, computed from their data.

Results come in order: the visitor's choice, and then the pinned one if there is one.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.digits import count, decimal, power_of_two, pretty
from qmclib.experiments.weights import Growth, Origins
from qmclib.explorer.views.ratios import factor, percent
from qmclib.plots.texts import error_text
from qmclib.tuning import ErrorCurve, PointsNeeded

_SHOWN_BELOW_ONE = 0.995  # a cell has two digits


def _each(findings: Iterable[str]) -> str:
    starts = ("With your choice", "With the pinned one")
    return " ".join(f"{start} {finding}." for start, finding in zip(starts, findings, strict=False))


def against_dimension(studies: Sequence[Growth], n: int) -> str:
    bound = " A vector built component by component (CBC) stays under its dashed bound."
    return (
        f"{_each(map(_growth, studies))} Here e is the worst-case error of n = {count(n)} lattice "
        "points in the Korobov space. For product weights it stays bounded as s → ∞ exactly when "
        r"$\sum_j \gamma_j$ is finite: the problem is then *strongly tractable*."
        + bound
        * any(study.bounds for study in studies)
    )


def _growth(study: Growth) -> str:
    dim, last = len(study.errors), study.errors[-1]
    text = f"e is **{error_text(last)}** at s = {dim}"
    half = study.errors[dim // 2 - 1]
    if dim == 1 or not (half.resolved and last.resolved and half.squared):
        return text
    return f"{text}, **{factor(last.value / half.value)} times** that at s = {dim // 2}"


def projections(found: Sequence[Origins]) -> str:
    return (
        rf"{_each(map(_origin, found))} The squared error is a sum over sets u of coordinates, "
        r"$e^2 = \sum_u \gamma_u e_u^2$. A bar is the part that would go if coordinate j were "
        "switched off. A cell is the part from exactly one pair, or on the diagonal from one "
        "coordinate."
    )


def _origin(origins: Origins) -> str:
    if not origins.total.squared:
        return "e is 0, so there is nothing to share out"
    if len(origins.pairs) == 1:
        return f"e is {error_text(origins.total)}, all from the one coordinate"
    cells = np.nan_to_num(origins.pairs)
    singles = float(cells.trace())
    shares = singles, float(np.tril(cells, -1).sum()), origins.larger_sets
    names = "single coordinates", "pairs", "larger sets"
    parts = [f"{name} make **{percent(share)}**" for name, share in zip(names, shares, strict=True)]
    return f"e is {error_text(origins.total)}; of e², {', '.join(parts[: len(cells)])}"


def points_needed(
    curves: Sequence[ErrorCurve], needs: Sequence[PointsNeeded], target: float
) -> str:
    return (
        f"**For the worst function of norm 1** in the Korobov space, the target is an error of "
        f"{pretty(target, most=2)}. {_each(map(_need, needs, curves))} **Your own integrand may "
        "need far fewer points, or far more**: its error is at most e times its norm, if it is in "
        f"the space at all. Each marker is a vector built for its n, in s = {curves[0].space.dim}."
    )


def _need(need: PointsNeeded, curve: ErrorCurve) -> str:
    if need.n is None:
        text = f"{power_of_two(curve.n[-1])} points miss it by too much to extrapolate"
    elif need.basis == "measured":
        text = f"**n = {count(need.n)}** is the first power of two to reach it"
    else:
        text = f"it takes **roughly n = {power_of_two(need.n)}**, if the dotted line holds"
    if need.guaranteed is not None:
        text += f" (the CBC bound proves it at {power_of_two(need.guaranteed)})"
    if curve.rate is None:
        return text
    slope = f"{-curve.rate:.1f}".replace("-", "−")
    return f"{text}; the slope is {slope}, and nears −{decimal(curve.space.alpha)} in the long run"


def mismatch(loss: Floats, labels: Sequence[str], n: int, dim: int) -> str:
    """The last row and column are the visitor's; `labels` name the others."""
    names = [*labels, "your choice"]
    worst = np.nanmax(loss, axis=1, initial=1)
    text = f"Across these spaces, your choice loses up to a factor **{factor(worst[-1])}**. "
    if worst.max() < 1.1:
        text += "No guess here loses as much as 10%. "
    else:
        built, used = np.unravel_index(np.nanargmax(loss), loss.shape)
        text += (
            f"The safest row loses up to {factor(worst.min())}; the largest loss, "
            f"**{factor(worst.max())}**, is of the vector for {names[built]} used with "
            f"{names[used]}. "
        )
    text += (
        f"A cell is the worst-case error of the row's vector (n = {count(n)}, s = {dim}) in the "
        "column's space, divided by that of the vector built for that space."
    )
    if (loss < _SHOWN_BELOW_ONE).any():
        text += " Factors below 1 occur because the search is greedy."
    return text + " A dash marks an error below resolution." * bool(np.isnan(loss).any())


def trial_verdict(gain: float | None) -> str:
    if gain is None:
        return "At every n an error is not resolved, so the two cannot be compared."
    start = "Over the last levels above rounding, the"
    if 1 / 1.5 < gain < 1.5:
        return f"{start} two do **about equally well**."
    larger = max(gain, 1 / gain)
    rounded = float(f"{larger:.1g}") if larger >= 1.75 else 1.5
    direction = "smaller" if gain > 1 else "larger"
    return f"{start} suggestion's error is **about {rounded:,.12g} times {direction}**."
