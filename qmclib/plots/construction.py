"""Figures of the component-by-component search."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from qmclib._checks import Floats
from qmclib.construction import CandidateErrors, RivalErrors
from qmclib.construction.comparisons import ACCURACY, LevelErrors, root_mean_square
from qmclib.digits import pretty
from qmclib.plots import theme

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


def error_label(error: float) -> str:
    """An error of this module's results, in its certain digits."""
    return pretty(error, error * ACCURACY) if error else "0"


def candidates_figure(found: CandidateErrors, chosen: int, j: int) -> go.Figure:
    """The error of every candidate for g_j, with the chosen one starred."""
    drawn, name = _drawn(found.errors), f"g{theme.subscript(j)}"
    best = float(found.errors[np.searchsorted(found.candidates, chosen)])
    total, average = len(found.errors), root_mean_square(found.errors)
    label = f"All {total:,} candidates"
    if len(drawn) < total:
        label = f"{len(drawn):,} of {total:,}: the {_EXTREMES} best and worst, and a sample"
    ends = [0, int(found.candidates[-1]) + 1]
    traces = [
        go.Scatter(
            x=found.candidates[drawn],
            y=found.errors[drawn],
            mode="markers",
            name=label,
            marker={
                "color": theme.translucent(theme.ACCENT, 0.65),
                "size": 7 if total < 600 else 4,
            },
            hovertemplate="z = %{x:d}<br>e = %{y:.2e}<extra></extra>",
        ),
        go.Scatter(
            x=ends,
            y=[average] * 2,
            mode="lines",
            name="Average of e²",
            line={"color": theme.MUTED, "width": 1.5, "dash": "dash"},
            hoverinfo="skip",
        ),
        _star([chosen], [best], f"Chosen: {name} = {chosen}", f"e = {error_label(best)}"),
    ]
    return theme.figure(
        traces,
        xaxis=theme.axis(f"candidate z for {name}", tickformat=",d", showgrid=False),
        yaxis=_error_axis(f"{_ERROR} in {j} dimensions", found.errors),
    )


def _drawn(errors: Floats) -> NDArray[np.int64]:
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
        traces.append(
            go.Scatter(
                x=np.arange(1, len(order) + 1),
                y=errors[order],
                text=[names[index] for index in order],
                mode="markers",
                name=style.label,
                marker=style.marker(7),
                hovertemplate="%{text}<br>e = %{y:.2e}<extra></extra>",
            )
        )
    ends = {"x": [0, len(rivals.random)], "y": [error] * 2}
    line = go.Scatter(**ends, mode="lines", line=_CHOSEN.line(), showlegend=False, hoverinfo="skip")
    traces += [line, _star([0], [error], f"CBC: e = {error_label(error)}", "the CBC vector")]
    return theme.figure(
        traces,
        xaxis=theme.axis("rank, from best to worst", showgrid=False),
        yaxis=_error_axis(_ERROR, np.concatenate([rivals.random, rivals.korobov_form, [error]])),
    )


def levels_figure(found: LevelErrors) -> go.Figure:
    """The error against n of an embedded vector and of its two alternatives."""
    curves = {style: getattr(found, name) for name, style in _LEVEL_STYLES.items()}
    traces = [
        go.Scatter(
            x=found.levels,
            y=errors,
            name=style.label,
            line=style.line(),
            marker=style.marker(9),
            mode="lines+markers",
            hovertemplate="n = %{x:,d}<br>e = %{y:.2e}<extra></extra>",
        )
        for style, errors in curves.items()
    ]
    return theme.figure(
        traces,
        xaxis=theme.power_of_two_axis("points n", found.levels[0], found.levels[-1]),
        yaxis=_error_axis(_ERROR, np.concatenate(list(curves.values()))),
    )


def _star(x: list[int], y: list[float], name: str, hover: str) -> go.Scatter:
    marker = _CHOSEN.marker(17)
    return go.Scatter(
        x=x, y=y, mode="markers", name=name, marker=marker, hovertext=hover, hoverinfo="text"
    )


def _error_axis(title: str, errors: Floats) -> dict[str, Any]:
    """Marked in powers of ten, and between them where the errors span too few."""
    decades = math.log10(errors.max()) - math.log10(errors.min())
    if decades > 2:
        return theme.log_axis(title) | {"dtick": math.ceil(decades / 8)}
    return theme.log_axis(title) | {"minorloglabels": "complete", "nticks": 6}
