"""Figures of the component-by-component search."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats, Integers
from qmclib._support.digits import lowered
from qmclib.construction import CandidateErrors, RivalErrors
from qmclib.experiments.construct import LevelErrors, root_mean_square
from qmclib.plots import bands, theme
from qmclib.plots.strokes import stroke
from qmclib.plots.texts import error_label, error_text
from qmclib.worst_case import WorstCaseError

_CHOSEN = theme.Style("CBC", theme.HIGHLIGHT, "star")
_OWN = theme.Style("Yours", theme.SERIES[2], "diamond")
_RANDOM = theme.Style("Random", theme.MUTED, "circle")
_KOROBOV_FORM = theme.Style("Korobov form", theme.SERIES[5], "square")
_LEVEL_STYLES = {
    "each_level": theme.Style("A new vector for each n", theme.MUTED, "circle-open", "dot"),
    "last_level": theme.Style("Built for the last n alone", theme.SERIES[5], "square"),
    "embedded": theme.Style("Embedded", theme.HIGHLIGHT, "star"),
}
_ERROR = "worst-case error e"
_MAX_DRAWN = 2100
_EXTREMES = 200


def candidates_figure(found: CandidateErrors, chosen: int, j: int) -> go.Figure:
    """Draw the error of every candidate for one component.

    Parameters
    ----------
    found : CandidateErrors
        From `construction.candidate_errors`.
    chosen : int
        The candidate to mark with a star.
    j : int
        The component, counted from 1.

    Returns
    -------
    plotly.graph_objects.Figure
        A plain figure; a notebook shows it as a cell's last line.

    Notes
    -----
    One step of the construction in Corollaries 1 to 3 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.construction.candidate_errors(q.Korobov(1, [1, 1]), q.Lattice([1], n=13), j=2)
    >>> figure = q.plots.candidates_figure(found, chosen=5, j=2)
    >>> figure.data[-1].name
    'Chosen: g₂ = 5'
    """
    return _candidates(found, chosen, j, [])


def step_figure(found: CandidateErrors, best: int, j: int, own: int | None) -> go.Figure:
    """`candidates_figure` beside other panels, with the visitor's own candidate if any."""
    mark = _OWN.dots([None], [None], 14, showlegend=False, hoverinfo="skip")
    name = f"Yours: g{lowered(j)} = {own}"
    if own is not None:
        mark = _OWN.dots([own], [_error_at(found, own)], 14, name=name, hoverinfo="skip")
    title = f"The candidates for g{lowered(j)}, with e up to coordinate {j}"
    word = "Chosen" if own is None else "The search's"
    return _candidates(found, best, j, [mark], word, title)


def _error_at(found: CandidateErrors, candidate: int) -> float:
    return float(found.errors[np.searchsorted(found.candidates, candidate)])


def _candidates(
    found: CandidateErrors,
    chosen: int,
    j: int,
    marks: list[go.Scatter],
    word: str = "Chosen",
    title: str = "",
) -> go.Figure:
    drawn, best = _drawn(found.errors), _error_at(found, chosen)
    total, average = len(found.errors), root_mean_square(found.errors)
    label = f"All {total:,} candidates" if total > 1 else "The only candidate"
    if len(drawn) < total:
        label = f"{len(drawn):,} of {total:,}: the {_EXTREMES} best and worst, and a sample"
    style, size = theme.Style(label, theme.translucent(theme.ACCENT, 0.65)), 7 if total < 600 else 4
    hover = "z = %{x:d}<br>e = %{y:.2e}<extra></extra>"
    end = int(found.candidates[-1]) + 1
    traces = [
        style.dots(found.candidates[drawn], found.errors[drawn], size, hovertemplate=hover),
        stroke(
            [0, end],
            [average] * 2,
            theme.muted("dash"),
            name="Average (root mean square)",
        ),
        _star([chosen], [best], f"{word}: g{lowered(j)} = {chosen}", f"e = {error_label(best)}"),
    ]
    return theme.figure(
        traces + marks,
        title=title,
        xaxis=_count_axis("candidate z", end),
        yaxis=_error_axis(_ERROR, found.errors),
    )


def progress_figure(
    greedy: Sequence[WorstCaseError], own: Sequence[WorstCaseError], j: int
) -> go.Figure:
    """The error up to each coordinate, of the greedy vector and of any other, with a ring at j."""
    traces, drawn = [], []
    for style, name, errors in (_CHOSEN, "Greedy vector", greedy), (_OWN, "Your vector", own):
        heights = np.array([e.value if e.resolved and e.squared else np.nan for e in errors])
        # Coordinate 1 lies far below the rest, and no choice changes it.
        drawn += list(heights[len(heights) > 1 :])
        if errors:
            more: dict[str, Any] = {"name": name, "text": list(map(error_text, errors))}
            hover = "up to %{x}: e = %{text}<extra></extra>"
            dims = np.arange(1, len(errors) + 1)
            traces.append(style.curve(dims, heights, hovertemplate=hover, **more))
    ring = {"color": theme.MUTED, "symbol": "circle-open", "size": 14, "line": {"width": 2}}
    traces.append(stroke([j], [(own or greedy)[j - 1].value], {}, mode="markers", marker=ring))
    return theme.figure(
        traces,
        title="The error as the search goes on",
        height=300,
        xaxis=_count_axis("up to coordinate", len(greedy)),
        yaxis=_error_axis("", np.array([height for height in drawn if height > 0] or [1.0])),
    )


def drawn_candidates(found: CandidateErrors) -> tuple[list[int], list[float]]:
    """The candidates that get a dot, and their errors."""
    drawn = _drawn(found.errors)
    return found.candidates[drawn].tolist(), found.errors[drawn].tolist()


def _drawn(errors: Floats) -> Integers:
    """All positions, or the extremes and an even sample of the rest."""
    order = np.argsort(errors, kind="stable")
    if len(order) <= _MAX_DRAWN:
        return np.sort(order)
    sample = np.linspace(0, len(order) - 1, _MAX_DRAWN - 2 * _EXTREMES).astype(np.int64)
    return np.unique(np.concatenate([order[:_EXTREMES], order[-_EXTREMES:], sample]))


def rivals_figure(rivals: RivalErrors, error: float) -> go.Figure:
    """Each kind of rival ranked by its error, above the level of the CBC vector."""
    traces = []
    for style, errors, names in (
        (_RANDOM, rivals.random, ["random"] * len(rivals.random)),
        (_KOROBOV_FORM, rivals.korobov_form, [f"a = {a}" for a in rivals.multipliers]),
    ):
        order = np.argsort(errors, kind="stable")
        ranks, text = np.arange(1, len(order) + 1), [names[index] for index in order]
        hover = "%{text}<br>e = %{y:.2e}<extra></extra>"
        traces.append(style.dots(ranks, errors[order], text=text, hovertemplate=hover))
    line = stroke([0, len(rivals.random)], [error] * 2, _CHOSEN.line())
    traces += [line, _star([0], [error], f"CBC: e = {error_label(error)}", "the CBC vector")]
    return theme.figure(
        traces,
        xaxis=_count_axis("rank, from best to worst", len(rivals.random)),
        yaxis=_error_axis(_ERROR, np.concatenate([rivals.random, rivals.korobov_form, [error]])),
    )


def levels_figure(found: LevelErrors) -> go.Figure:
    """The error against n of an embedded vector and of its two alternatives."""
    hover = "n = %{x:,d}<br>e = %{y:.2e}<extra></extra>"
    curves = {style: getattr(found, name) for name, style in _LEVEL_STYLES.items()}
    traces = [
        style.curve(found.levels, errors, size=9, hovertemplate=hover)
        for style, errors in curves.items()
    ]
    marked = [
        bands.stretch(dict(zip(found.levels, getattr(found, name), strict=True)), stall)
        for name, stalls in found.stalls.items()
        for stall in stalls
    ]
    return theme.figure(
        [*traces, bands.stall_marks(marked)],
        xaxis=theme.power_of_two_axis("points n", found.levels[0], found.levels[-1]),
        yaxis=_error_axis(_ERROR, np.concatenate(list(curves.values()))),
    )


def _star(x: list[int], y: list[float], name: str, hover: str) -> go.Scatter:
    return _CHOSEN.dots(x, y, 17, name=name, hovertext=hover, hoverinfo="text")


def _count_axis(title: str, last: int) -> dict[str, Any]:
    ticks = {"tickformat": ",d", "showgrid": False} | ({"dtick": 1} if last < 8 else {})
    return theme.axis(title, range=[-0.03 * last, 1.04 * last], **ticks)


def _error_axis(title: str, errors: Floats) -> dict[str, Any]:
    """Marked in powers of ten, and between them where the errors span too few."""
    positive = errors[errors > 0]
    low, high = math.log10(positive.min()), math.log10(positive.max())
    room = 0.06 * (high - low) if high - low > 1e-5 else 0.1
    axis = theme.log_axis(title) | {"minorloglabels": "complete", "nticks": 6}
    axis["range"] = [low - room, high + room]
    return axis | ({"dtick": math.ceil((high - low) / 8)} if high - low > 2 else {})
