"""Figures of the component-by-component search."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats, Integers
from qmclib._support.digits import lowered
from qmclib.construction import CandidateErrors, RivalErrors
from qmclib.experiments.construct import LevelErrors, root_mean_square
from qmclib.plots import theme
from qmclib.plots.texts import error_label

_CHOSEN = theme.Style("CBC", theme.HIGHLIGHT, "star")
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
    drawn, name = _drawn(found.errors), f"g{lowered(j)}"
    best = float(found.errors[np.searchsorted(found.candidates, chosen)])
    total, average = len(found.errors), root_mean_square(found.errors)
    label = f"All {total:,} candidates" if total > 1 else "The only candidate"
    if len(drawn) < total:
        label = f"{len(drawn):,} of {total:,}: the {_EXTREMES} best and worst, and a sample"
    style, size = theme.Style(label, theme.translucent(theme.ACCENT, 0.65)), 7 if total < 600 else 4
    hover = "z = %{x:d}<br>e = %{y:.2e}<extra></extra>"
    ends = [0, int(found.candidates[-1]) + 1]
    traces = [
        style.dots(found.candidates[drawn], found.errors[drawn], size, hovertemplate=hover),
        theme.guide(
            ends,
            [average] * 2,
            theme.muted("dash"),
            name="Average (root mean square)",
            showlegend=True,
        ),
        _star([chosen], [best], f"Chosen: {name} = {chosen}", f"e = {error_label(best)}"),
    ]
    return theme.figure(
        traces,
        xaxis=theme.axis(f"candidate z for {name}", tickformat=",d", showgrid=False),
        yaxis=_error_axis(f"{_ERROR} up to coordinate {j}", found.errors),
    )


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
    line = theme.guide([0, len(rivals.random)], [error] * 2, _CHOSEN.line())
    traces += [line, _star([0], [error], f"CBC: e = {error_label(error)}", "the CBC vector")]
    return theme.figure(
        traces,
        xaxis=theme.axis("rank, from best to worst", showgrid=False),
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
    return theme.figure(
        traces,
        xaxis=theme.power_of_two_axis("points n", found.levels[0], found.levels[-1]),
        yaxis=_error_axis(_ERROR, np.concatenate(list(curves.values()))),
    )


def _star(x: list[int], y: list[float], name: str, hover: str) -> go.Scatter:
    return _CHOSEN.dots(x, y, 17, name=name, hovertext=hover, hoverinfo="text")


def _error_axis(title: str, errors: Floats) -> dict[str, Any]:
    """Marked in powers of ten, and between them where the errors span too few."""
    decades = math.log10(errors.max()) - math.log10(errors.min())
    if decades > 2:
        return theme.log_axis(title) | {"dtick": math.ceil(decades / 8)}
    return theme.log_axis(title) | {"minorloglabels": "complete", "nticks": 6}
