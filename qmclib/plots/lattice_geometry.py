"""Figures of a lattice's geometry: the tent fold, the dual lattice, and the cube from any side."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats, Integers
from qmclib._support.digits import lowered
from qmclib.experiments.point_sets import Sample, folded, seen_from
from qmclib.plots import theme
from qmclib.plots.point_sets import (
    diameters,
    marks,
    nodes_text,
    size_note,
    square_figure,
    strokes,
)
from qmclib.plots.strokes import Trace

CUBE_SIDE = 200  # on the axes of `cube_figure`
_HEIGHT = 470
_OUTLINE = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
_QUARTERS = np.array([(_OUTLINE + corner) / 2 for corner in ([0, 0], [1, 0], [0, 1], [1, 1])])
_AT_REST = ("Before the fold", "Folded across", "Folded twice", "The tent rule")
_UNDER_WAY = ("Folding across", "Folding down", "Stretching")
_EDGES = np.array(
    [
        ends
        for ends in itertools.combinations(itertools.product([0.0, 1.0], repeat=3), 2)
        if np.abs(np.subtract(*ends)).sum() == 1
    ]
)


def fold_figure(
    stages: Sequence[Sample],
    progress: float,
    axes: Sequence[int] = (1, 2),
    over: Sequence[Trace] = (),
    side: float = 380,
) -> go.Figure:
    """The sheet part of the way through `stages`, coloured by the quarter a point starts in."""
    nodes, stage = stages[0], int(progress)
    points, quarters = folded(nodes.points, progress), (nodes.points > 0.5) @ np.array([1, 2])
    size = float(diameters(nodes, side)[0])
    paper, dots = [], []
    for quarter, outline in enumerate(folded(_QUARTERS, progress)):
        color, is_ring = theme.SERIES[quarter], quarter >= 2
        fill = {"fill": "toself", "fillcolor": theme.translucent(color, 0.035)}
        paper.append(strokes(outline[None], theme.muted("dot", 1), **fill))
        # Rings stay visible when the fold puts them on dots.
        marker = {"color": color, "size": size * (1.2 if is_ring else 0.7)}
        marker |= {"symbol": "circle" + "-open" * is_ring, "line": {"width": 1.8 * is_ring}}
        dots.append(marks(points[quarters == quarter], marker=marker))
    if progress == stage:
        name, note = _AT_REST[stage], nodes_text(stages[stage].total)
    else:  # On the way, points may pass over one another: no count is claimed.
        name, note = _UNDER_WAY[stage], f"{progress - stage:.0%}"
    note += ", thinned" * (len(points) < nodes.total)
    return square_figure([*paper, *dots, *over], name, note, axes, _HEIGHT)


def crests(segments: Floats) -> Trace:
    return strokes(segments, {"color": theme.translucent(theme.ACCENT, 0.6), "width": 1.2})


def dual_figure(dual: Integers, radius: int, harmful: tuple[Integers, int] | None) -> go.Figure:
    """The dual vectors in a box, and the hyperbolic cross that the most harmful one bounds."""
    note, outline, marked = "only h = 0 in this box", np.empty((0, 1, 2)), np.empty((0, 2))
    if harmful:
        h, product = harmful
        note, marked = "in this box, only h = 0 is inside the cross", np.array([h, -h])
        arm = product ** np.linspace(0, 1, 60)
        quarter = np.column_stack([[0, *arm, product], [product, *(product / arm), 0]])
        half = np.vstack([quarter, quarter[::-1] * [1, -1]])
        outline = np.vstack([half, -half])[None]
    line = {"color": theme.translucent(theme.ACCENT, 0.6), "width": 1}
    hover: Trace = {"hoverinfo": None, "hovertemplate": "h = (%{x}, %{y})<extra></extra>"}
    hover["cliponaxis"] = True  # Under the hand the axes hold still, while the box may grow.
    traces = [
        strokes(outline, line, fill="toself", fillcolor=theme.translucent(theme.ACCENT, 0.13)),
        strokes(radius * (2 * _OUTLINE[None] - 1), theme.muted("solid", 1)),
        marks(dual.astype(float), marker={"color": theme.MUTED, "size": 7}, **hover),
        marks(marked, marker={"color": theme.ACCENT, "size": 12}, **hover),
    ]
    side = {"range": [-1.1 * radius, 1.1 * radius], "constrain": "domain", "showgrid": False}
    return theme.figure(
        traces,
        title=f"Dual lattice<br><span style='font-weight:400'>{note}</span>",
        height=_HEIGHT,
        showlegend=False,
        xaxis=theme.axis("h₁", **side),
        yaxis=theme.axis("h₂", scaleanchor="x", constraintoward="top", **side),
    )


def cube_figure(
    nodes: Sample, style: theme.Style, axes: Sequence[int], turn: float, tilt: float
) -> go.Figure:
    """A parallel projection, in which planes seen edge-on are lines. Far edges are dotted."""

    def seen(points: Floats) -> Floats:
        return CUBE_SIDE * seen_from(points.reshape(-1, 3), turn, tilt).reshape(points.shape)

    edges = seen(_EDGES)
    depths = edges[..., 2].ravel()
    is_far = (_EDGES.reshape(-1, 3)[depths.argmax()] == _EDGES).all(axis=2).any(axis=1)
    sizes = np.maximum(diameters(nodes, 440), 2.5)
    marker = {"color": style.color, "size": sizes, "opacity": 0.9, "line": {"width": 0}}
    if style == theme.RULES["plain"]:
        marker["size"] = sizes[0]  # One size for all draws faster.
    names = ["0", *(f"x{lowered(j)}" for j in axes)]
    beyond_corners = 1.1 * np.vstack([np.zeros(3), np.eye(3)]) - 0.05
    traces = [
        strokes(edges[is_far, :, :2], theme.muted("dot", 1)),
        marks(seen(nodes.points)[:, :2], marker=marker),
        strokes(edges[~is_far, :, :2], theme.muted("solid", 1.2)),
        marks(seen(beyond_corners)[:, :2], mode="text", text=names),
    ]
    side: dict[str, Any] = {"range": [-0.97 * CUBE_SIDE, 0.97 * CUBE_SIDE], "visible": False}
    return theme.figure(
        traces,
        title=f"{style.label}<br><span style='font-weight:400'>{size_note(nodes)}</span>",
        height=_HEIGHT,
        showlegend=False,
        xaxis=side | {"constrain": "domain"},
        yaxis=side | {"constrain": "domain", "scaleanchor": "x"},
    )


def viewpoints_figure(edge_on: Floats, turn: float, tilt: float) -> go.Figure:
    """All the ways to look at the cube: this one, and those that show planes edge-on."""
    note = "<br><span style='font-weight:400'>blue: the planes are edge-on</span>"
    degrees: dict[str, Any] = {"ticksuffix": "°", "showgrid": True, "tickangle": 0}
    return theme.figure(
        [
            marks(edge_on, marker={"color": theme.ACCENT, "size": 4}),
            marks(np.array([[turn, tilt]]), marker={"color": theme.HIGHLIGHT, "size": 9}),
        ],
        title="Viewpoint" + note * bool(len(edge_on)),
        height=260,
        showlegend=False,
        xaxis=theme.axis("turn", range=[-185, 185], dtick=90, **degrees),
        yaxis=theme.axis("tilt", range=[-95, 95], dtick=45, **degrees),
    )
