"""How the terms of an error add up, where nodes fall on a wave, and the error of each stride."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib._support.digits import pretty
from qmclib.experiments.aliasing import Entry
from qmclib.plots import theme
from qmclib.plots.point_sets import marks, strokes
from qmclib.plots.spectra import LIT
from qmclib.plots.strokes import NOWHERE, Trace, spots, stroke, words

ROWS = 9
# Across an account: where the names end, the bars lie, and the numbers end.
_NAMES, _BARS, _NUMBERS = 0.0, (0.32, 0.63), 1.0


def amount(value: float, uncertainty: float) -> str:
    return pretty(value, uncertainty, 2) if abs(value) > 2 * uncertainty else "≈ 0"


def account_scale(entries: Sequence[Entry]) -> tuple[float, float]:
    """Where 0 lies across the account, and how far a unit of error goes."""
    sums = np.cumsum([0, *(entry.value for entry in entries)])
    span = max(np.ptp(sums), 8 * min(entry.uncertainty for entry in entries), 1e-300)
    unit = (_BARS[1] - _BARS[0]) / span
    return _BARS[0] - unit * sums.min(), unit


def account_traces(entries: Sequence[Entry], total: Entry, color: str) -> list[Trace]:
    """Each bar starts where the one above it ended, and the last is their sum.

    The bars are scaled to fill their column, so the axes never move.
    """
    (zero, unit), rows = account_scale(entries), np.arange(len(entries) + 1.0)
    ends = zero + unit * np.cumsum([entry.value for entry in entries] + [0])
    starts = np.array([zero, *ends[:-2], zero])
    bars = np.stack([np.column_stack([x, rows]) for x in (starts, ends)], axis=1)
    bars[:, 1, 0] += 0.003 * (np.abs(ends - starts) < 0.003)  # A hairline, at the least.
    links = np.stack([np.column_stack([ends[:-1], y]) for y in (rows[:-1], rows[1:])], axis=1)
    is_pair = np.array([entry.frequency is not None for entry in [*entries, total]])
    names, numbers = zip(
        *((entry.label, amount(entry.value, entry.uncertainty)) for entry in entries),
        (f"<b>{total.label}</b>", f"<b>{amount(total.value, total.uncertainty)}</b>"),
        strict=True,
    )
    small: Trace = {"textfont": {"size": 13}}
    return [
        strokes(links, theme.muted("solid", 1)),
        strokes(bars[is_pair], {"color": LIT, "width": 14}),
        strokes(bars[:-1][~is_pair[:-1]], theme.muted("solid", 14)),
        strokes(bars[-1:], {"color": color, "width": 14}),
        words(np.full(len(rows), _NAMES), rows, list(names), "middle right", **small),
        words(np.full(len(rows), _NUMBERS), rows, list(numbers), "middle left", **small),
    ]


def account_figure(traces: Sequence[Trace], title: str) -> go.Figure:
    hidden: dict[str, Any] = {"visible": False}
    return theme.figure(
        traces,
        title=title,
        height=300,
        showlegend=False,
        xaxis=hidden | {"range": [0, 1]},
        yaxis=hidden | {"range": [ROWS - 0.5, -0.5]},
    )


def phases_figure(phases: Floats, title: str) -> go.Figure:
    """One period of a wave, with each point at its place on it. Area counts the points there."""
    places, counts = np.unique((phases + 0.5) % 1 - 0.5, return_counts=True)
    t, heights = np.linspace(-0.5, 0.5, 81), np.cos(2 * np.pi * places)
    mean = round(float(heights @ counts / len(phases)))  # It is exactly 0 or 1.
    sizes = np.maximum(44 * np.sqrt(counts / len(phases)), 4)
    marker = theme.RULES["plain"].marker(sizes, opacity=0.9, line={"width": 0})
    ticks: Trace = {
        "tickvals": [-0.5, 0, 0.5],
        "ticktext": ["trough", "crest", "trough"],
        "tickangle": 0,
    }
    return theme.figure(
        [
            stroke(t, np.cos(2 * np.pi * t), {"color": theme.SERIES[5], "width": 2}),
            stroke([-0.55, 0.55], [mean] * 2, theme.muted("dash")),
            marks(np.column_stack([places, heights]), marker=marker),
            words([0], [mean + (0.28 if mean else -0.12)], [f"average {mean}"]),
        ],
        title=title,
        height=300,
        showlegend=False,
        margin={"l": 30, "r": 20, "t": 54, "b": 40},
        xaxis=theme.axis(range=[-0.58, 0.58], **ticks),
        yaxis=theme.axis(range=[-1.15, 1.4], tickvals=[-1, 0, 1]),
    )


def strides_figure(errors: Floats, own: int, style: theme.Style, *, shows_all: bool) -> go.Figure:
    """The visitor's stride against the best, and perhaps against all. Strides are over n."""
    n, low, high = len(errors), float(np.nanmin(errors)), float(np.nanmax(errors))
    x = np.arange(n) / n
    others: Any = (x, errors) if shows_all else (NOWHERE, NOWHERE)
    ticks: Trace = {"tickvals": [0, 0.5, 1], "ticktext": ["0", "n/2", "n"]}
    return theme.figure(
        [
            stroke([-0.04, 1], [low] * 2, theme.muted("dash")),
            words([0.5], [low / 1.6], ["the best possible"], "bottom center"),
            spots(others[0], others[1], {"color": theme.MUTED, "size": 6, "opacity": 0.9}),
            spots([x[own]], [errors[own]], style.marker(18)),
        ],
        title="The size of the error",
        height=340,
        showlegend=False,
        margin={"l": 54, "r": 10, "t": 36, "b": 62},
        xaxis=theme.axis("stride g₂", range=[-0.04, 1], **ticks),
        yaxis=theme.log_axis("", low / 5, 3 * high) | {"dtick": 1 + (high > 1e8 * low)},
    )
