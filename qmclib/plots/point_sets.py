"""Figures of nodes, of the tent fold and of the dual lattice."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support import checks, digits
from qmclib._support.checks import Floats, Integers
from qmclib._support.digits import lowered
from qmclib.experiments.point_sets import Sample, sample
from qmclib.plots import theme
from qmclib.rules import LATTICE_RULES, Rule, checked_rule

MAX_DRAWN = 2100
# At one nominal size, Plotly's triangle covers less than its circle.
_SYMBOL_SCALE = {"triangle-up": 1.3}
_PAIR_PITCH = 1.14


def _sizes(nodes: Sample, style: theme.Style, side: float, share: float) -> Floats:
    """Diameters for a panel `side` pixels wide. Area is weight, on the scale of `share`."""
    diameter = min(0.3 * side * math.sqrt(share), 0.05 * side)
    relative = np.abs(nodes.weights) * nodes.total / len(nodes.weights) / share
    return diameter * _SYMBOL_SCALE.get(style.symbol, 1) * np.sqrt(relative)


def _marker(style: theme.Style, sizes: Any) -> dict[str, Any]:
    marker = style.marker(sizes, opacity=0.9, line={"width": 0})
    if np.ptp(sizes) == 0:
        marker["size"] = sizes[0]  # One size for all draws faster.
    if style.symbol.endswith("-open"):  # Outlines say little about area.
        marker["symbol"] = "circle"
    return marker


def nodes_text(count: int) -> str:
    return f"{count:,} node{'s' * (count != 1)}"


def _size_note(nodes: Sample) -> str:
    if len(nodes.weights) < nodes.total:
        return f"thinned: {len(nodes.weights):,} of {digits.count(nodes.total)} nodes"
    return nodes_text(nodes.total)


def nodes_figure(
    nodes: Sample,
    style: theme.Style,
    *,
    axes: Sequence[int] = (1, 2),
    share: float | None = None,
    height: int = 360,
) -> go.Figure:
    """Nodes in the plane. Panels with the same `share` give equal weights equal areas."""
    trace = {
        "type": "scatter",
        "mode": "markers",
        "x": nodes.points[:, 0],
        "y": nodes.points[:, 1],
        "customdata": nodes.weights,
        "marker": _marker(
            style, _sizes(nodes, style, height - 130, share or 1 / len(nodes.points))
        ),
        "cliponaxis": False,
        "hovertemplate": "(%{x:.4~f}, %{y:.4~f})<br>weight %{customdata:.4~g}<extra></extra>",
    }
    return theme.figure(
        [trace],
        title=f"{style.label}<br><span style='font-weight:400'>{_size_note(nodes)}</span>",
        height=height,
        showlegend=False,
        margin={"l": 52, "r": 4, "t": 54, "b": 62},
        **theme.unit_square(*(f"x{lowered(j)}" for j in axes)),
    )


def rule_figure(rule: Rule, axes: tuple[int, int] = (1, 2)) -> go.Figure:
    """Draw the nodes of a rule. A marker's area is its weight.

    Parameters
    ----------
    rule : Rule
        Past 2,100 nodes a sample is drawn, and the title says so.
    axes : tuple of int, optional
        The two coordinates, counted from 1.

    Returns
    -------
    plotly.graph_objects.Figure
        A plain figure; a notebook shows it as a cell's last line.

    Notes
    -----
    The point sets of Sections 4.1 and 4.2 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> figure = q.plots.rule_figure(q.TentRule(q.published("hkkn", dim=3, n=256)), axes=(1, 3))
    >>> len(figure.data[0].x)
    129
    """
    dim = checked_rule(rule).dim
    columns = [checks.integer("an axis", j, 1, dim) - 1 for j in axes]
    name = next((name for name, kind in LATTICE_RULES.items() if isinstance(rule, kind)), "custom")
    nodes = sample(rule, MAX_DRAWN)
    flat = Sample(nodes.points[:, columns], nodes.weights, nodes.total)
    return nodes_figure(flat, theme.RULES[name], axes=axes, height=480)


def rules_in_a_row(samples: Mapping[str, Sample], height: int) -> go.Figure:
    """Several rules in one chart, which redraws much faster than a panel for each."""
    traces, frames, names = [], [], []
    share = 1 / len(next(iter(samples.values())).weights)
    for index, (name, nodes) in enumerate(samples.items()):
        style, left = theme.RULES[name], _PAIR_PITCH * index
        sizes = _sizes(nodes, style, 0.55 * height, share)
        traces.append(_placed(nodes, _marker(style, sizes), left, 0) | {"hoverinfo": "skip"})
        frames.append(theme.frame(left, 0))
        names.append(f"<b>{style.label}</b><br>{_size_note(nodes)}")
    square: dict[str, Any] = {"showgrid": False, "constrain": "domain", "fixedrange": True}
    centres = [0.5 + _PAIR_PITCH * index for index in range(len(samples))]
    return theme.figure(
        traces,
        height=height,
        showlegend=False,
        shapes=frames,
        margin={"l": 4, "r": 4, "t": 64, "b": 4},
        xaxis=theme.axis(tickvals=centres, ticktext=names, side="top", tickangle=0, **square)
        | {"range": [-0.05, centres[-1] + 0.55]},
        yaxis={"range": [-0.05, 1.05], "scaleanchor": "x", "visible": False} | square,
    )


def _placed(nodes: Sample, marker: dict[str, Any], left: float, bottom: float) -> dict[str, Any]:
    x, y = (nodes.points + np.array([left, bottom])).T
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker}


def pairs_figure(pairs: Mapping[tuple[int, int], Sample], style: theme.Style) -> go.Figure:
    """A triangular matrix of projections, keyed by coordinates (across, up)."""
    columns, rows = (sorted({pair[side] for pair in pairs}) for side in (0, 1))
    traces, frames = [], []
    for (across, up), nodes in pairs.items():
        left, bottom = _PAIR_PITCH * columns.index(across), -_PAIR_PITCH * rows.index(up)
        sizes = _sizes(nodes, style, 520 / len(rows), 1 / len(nodes.points))
        hover = {"hovertemplate": f"x{across} and x{up}: {_size_note(nodes)}<extra></extra>"}
        traces.append(_placed(nodes, _marker(style, sizes * 1.25), left, bottom) | hover)
        frames.append(theme.frame(left, bottom))

    def labels(coordinates: list[int], sign: int, **more: Any) -> dict[str, Any]:
        return theme.axis(
            tickvals=[0.5 + sign * _PAIR_PITCH * i for i in range(len(coordinates))],
            ticktext=[f"x{lowered(j)}" for j in coordinates],
            showgrid=False,
            constrain="domain",
            **more,
        )

    largest = max(pairs.values(), key=lambda nodes: nodes.total)
    thinned = len(largest.weights) < largest.total
    return theme.figure(
        traces,
        title=f"{style.label}, {_size_note(largest)}" if thinned else style.label,
        height=600,
        showlegend=False,
        shapes=frames,
        xaxis=labels(columns, 1),
        yaxis=labels(rows, -1, scaleanchor="x"),
    )


def cube_figure(nodes: Sample, style: theme.Style, axes: Sequence[int]) -> go.Figure:
    sizes = _sizes(nodes, theme.RULES["plain"], 480, 1 / len(nodes.points))
    trace = {
        "type": "scatter3d",
        "mode": "markers",
        "marker": {
            "color": style.color,
            "size": np.maximum(1.5 * sizes, 2.5),
            "line": {"width": 0},
        },
        "hovertemplate": "(%{x:.4~f}, %{y:.4~f}, %{z:.4~f})<extra></extra>",
    } | dict(zip("xyz", nodes.points.T, strict=True))
    scene: dict[str, Any] = {
        f"{name}axis": {"title": {"text": f"x{lowered(j)}"}, "tickvals": [0, 0.5, 1]}
        for name, j in zip("xyz", axes, strict=True)
    }
    scene |= {
        "aspectmode": "cube",
        "camera": {"eye": {"x": 1.45, "y": -1.3, "z": 0.6}, "center": {"z": -0.15}},
    }
    return theme.figure(
        [trace], title=f"{style.label}, {_size_note(nodes)}", height=560, scene=scene
    )


def fold_figure(stages: Sequence[Sample]) -> go.Figure:
    """An animation through the stages of the fold, coloured by the quarter a point starts in."""
    names = ["lattice", "fold x₁", "fold x₂", "stretch"]
    nodes = stages[0]
    quarters = (nodes.points > 0.5) @ np.array([1, 2])
    thinned = " (thinned)" * (len(nodes.points) < nodes.total)
    states = ["Before the fold", "Folded across", "Folded twice", "The tent rule"]
    titles = [
        f"{state}: {nodes_text(stage.total)}{thinned}"
        for state, stage in zip(states, stages, strict=True)
    ]
    size = float(_sizes(nodes, theme.RULES["plain"], 400, 1 / len(nodes.points))[0])

    def traces(points: Floats) -> list[dict[str, Any]]:
        # Rings of different sizes stay visible when the fold puts them on one another.
        return [
            {
                "type": "scatter",
                "mode": "markers",
                "x": points[quarters == quarter, 0].tolist(),
                "y": points[quarters == quarter, 1].tolist(),
                "marker": {
                    "color": theme.SERIES[quarter],
                    "size": size * (0.7 if quarter < 2 else 1.2),
                    "symbol": "circle" if quarter < 2 else "circle-open",
                    "line": {"width": 0 if quarter < 2 else min(2.5, size / 4)},
                },
                "cliponaxis": False,
                "hoverinfo": "skip",
            }
            for quarter in range(4)
        ]

    def button(label: str, frames: list[str]) -> dict[str, Any]:
        timing = {
            "mode": "immediate",
            "frame": {"duration": 1300, "redraw": True},  # Else the title would stay.
            "transition": {"duration": 1000, "easing": "cubic-in-out"},
        }
        return {"label": label, "method": "animate", "args": [frames, timing]}

    square = theme.unit_square()
    crease = {"type": "line", "line": theme.muted("dot", 1)}
    square["shapes"] += [
        crease | {"x0": 0.5, "x1": 0.5, "y0": 0, "y1": 1},
        crease | {"x0": 0, "x1": 1, "y0": 0.5, "y1": 0.5},
    ]
    menu = {
        "type": "buttons",
        "direction": "right",
        "showactive": False,
        "bgcolor": "#F0F2F6",
        "font": {"color": "#1A1C22", "size": 13},
        "buttons": [button("▶ Play", names)] + [button(name, [name]) for name in names],
    } | {"x": 0.5, "xanchor": "center", "y": 1.01, "yanchor": "bottom"}
    figure = theme.figure(
        traces(nodes.points),
        title=titles[0],
        height=560,
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 100, "b": 10},
        updatemenus=[menu],
        **square,
    )
    figure.layout.title.update(y=0.96, yanchor="top")
    figure.frames = [
        {"name": name, "data": traces(stage.points), "layout": {"title": {"text": title}}}
        for name, stage, title in zip(names, stages, titles, strict=True)
    ]
    return figure


def add_crests(figure: go.Figure, segments: Sequence[Floats]) -> None:
    gap = np.full((1, 2), np.nan)
    x, y = np.vstack([part for segment in segments for part in (segment, gap)]).T
    line = {"color": theme.translucent(theme.ACCENT, 0.6), "width": 1.2}
    figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", zorder=-1)


def dual_figure(dual: Integers, radius: int, harmful: tuple[Integers, int] | None) -> go.Figure:
    """The dual vectors in a box, and the hyperbolic cross that the most harmful one bounds."""
    dots = {
        "type": "scatter",
        "mode": "markers",
        "hovertemplate": "h = (%{x}, %{y})<extra></extra>",
    }
    traces = [
        dots | {"x": dual[:, 0], "y": dual[:, 1], "marker": {"color": theme.MUTED, "size": 7}}
    ]
    note = "only h = 0 in this box"
    if harmful:
        h, product = harmful
        note = "in this box, only h = 0 is inside the cross"
        arm = np.geomspace(1, product, 60)
        x, y = np.r_[0, arm, product], np.r_[product, product / arm, 0]
        cross = {
            "type": "scatter",
            "mode": "lines",
            "x": np.r_[x, x[::-1], -x, -x[::-1]],
            "y": np.r_[y, -y[::-1], -y, y[::-1]],
            "fill": "toself",
            "fillcolor": theme.translucent(theme.ACCENT, 0.13),
            "line": {"color": theme.translucent(theme.ACCENT, 0.6), "width": 1},
            "hoverinfo": "skip",
        }
        marked = {"x": [h[0], -h[0]], "y": [h[1], -h[1]]}
        traces = [cross, *traces, dots | marked | {"marker": {"color": theme.ACCENT, "size": 12}}]
    side = {"range": [-1.06 * radius, 1.06 * radius], "constrain": "domain", "showgrid": False}
    return theme.figure(
        traces,
        title=f"Dual lattice<br><span style='font-weight:400'>{note}</span>",
        height=470,
        showlegend=False,
        xaxis=theme.axis("h₁", **side),
        yaxis=theme.axis("h₂", scaleanchor="x", constraintoward="top", **side),
        shapes=[theme.frame(-radius, -radius, 2 * radius)],
    )
