"""Figures of the reproducing kernels. Mappings are keyed by the names in `theme.SPACES`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib.kernels import Spectrum
from qmclib.plots import theme

Labels = Mapping[str, str] | None

_DASHES = {"korobov": "solid", "cosine": "solid", "korobov-cosine": "dash", "sobolev": "dot"}
_TICKS = {"tickvals": [0, 0.5, 1], "showgrid": False}


def kernels_figure(
    matrices: Mapping[str, np.ndarray], labels: Mapping[str, str] | None = None
) -> go.Figure:
    """Draw up to four kernels as heat maps, two to a row, on one colour scale about 1.

    Parameters
    ----------
    matrices : mapping from str to ndarray
        Values on an even grid of the unit square, under "korobov", "cosine", "korobov-cosine" or
        "sobolev".
    labels : mapping from str to str, optional
        Other titles for them.

    Returns
    -------
    plotly.graph_objects.Figure
        A plain figure; a notebook shows it as a cell's last line.

    Notes
    -----
    The kernels of Section 2 of the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> x = [[i / 64] for i in range(65)]
    >>> figure = q.plots.kernels_figure({"cosine": q.Cosine(1, [1]).kernel(x, x)})
    >>> figure.data[0].z.shape
    (65, 65)
    """
    traces, titles = [], []
    layout: dict[str, Any] = {}
    for index, (name, matrix) in enumerate(matrices.items()):
        row, column = divmod(index, 2)
        number = str(index + 1) if index else ""
        x, y = f"x{number}", f"y{number}"
        traces.append(_heat(matrix, "K(%{x:.4~f}, %{y:.4~f}) = %{z:.4~f}", xaxis=x, yaxis=y))
        side = {"range": [0, 1], "constrain": "domain", **_TICKS}
        layout[f"xaxis{number}"] = theme.axis(
            "x" if row else "",
            domain=[0.53, 1] if column else [0, 0.47],
            constraintoward="left" if column else "right",
            anchor=y,
            showticklabels=bool(row),
            **side,
        )
        layout[f"yaxis{number}"] = theme.axis(
            "" if column else "y",
            domain=[0, 0.46] if row else [0.54, 1],
            constraintoward="top" if row else "bottom",
            anchor=x,
            scaleanchor=x,
            showticklabels=not column,
            **side,
        )
        titles.append(
            {"text": _label(name, labels), "xref": x, "yref": y, "x": 0.5, "y": 1}
            | {"yanchor": "bottom", "showarrow": False, "font": {"size": 14}}
        )
    # Near α = 1/2 the diagonal is a spike, which would leave the rest without colour.
    reach = float(np.quantile(np.abs(np.stack(list(matrices.values())) - 1), 0.98))
    return theme.figure(
        traces,
        height=620,
        margin={"l": 60, "r": 20, "t": 28, "b": 124},
        annotations=titles,
        coloraxis=_colours(1, reach, "K(x, y)\u00a0\u00a0\u00a0", length=260),
        **layout,
    )


def square_map(
    values: Floats,
    title: str,
    *,
    centre: float = 0,
    axes: tuple[str, str] = ("x₁", "x₂"),
    mark: tuple[float, float] | None = None,
    line: float | None = None,
) -> go.Figure:
    """Values on the unit square, a row for each height; perhaps with a point or a height marked."""
    square = theme.unit_square(*axes)
    if line is not None:
        dashes = {"color": "#444", "width": 1.5, "dash": "dash"}
        square["shapes"].append(
            {"type": "line", "x0": 0, "x1": 1, "y0": line, "y1": line, "line": dashes}
        )
    traces = [_heat(values, "%{z:.4~g} at (%{x:.4~f}, %{y:.4~f})")]
    if mark is not None:
        dot = {"color": "white", "size": 9, "line": {"color": "black", "width": 1.5}}
        traces.append(go.Scatter(x=mark[:1], y=mark[1:], marker=dot, name="y", showlegend=False))
    reach = float(np.abs(values - centre).max()) or 1.0
    colours = _colours(centre, reach, "")
    return theme.figure(traces, title=title, height=460, coloraxis=colours, **square)


def slices(x: Floats, curves: Mapping[str, Floats], y: float, labels: Labels = None) -> go.Figure:
    """x ↦ K(x, y) for several kernels."""
    rule, heights = theme.muted("dot", 1), np.concatenate(list(curves.values()))
    guides = [
        theme.guide([0, 1], [1, 1], rule),
        theme.guide([y, y], [heights.min(), heights.max()], rule),
    ]
    return theme.figure(
        _curves(x, curves, labels, "%{y:.4~f}") + guides,
        xaxis=theme.axis("x", range=[0, 1]),
        yaxis=theme.axis("K(x, y), whose mean is 1"),
        hovermode="x unified",
    )


def gap_slice(x: Floats, gap: Floats, y: float) -> go.Figure:
    """The difference of two kernels along one height."""
    trace = go.Scatter(x=x, y=gap, line={"color": theme.ACCENT}, hovertemplate="%{y:.4~g}", name="")
    return theme.figure(
        [trace],
        title=f"Along the dashed line, y = {y:g}",
        xaxis=theme.axis("x", range=[0, 1]),
        yaxis=theme.axis("difference", zeroline=True, exponentformat="power"),
    )


def eigenvalues(
    spectra: Mapping[str, Spectrum], alpha: float, chosen: int, labels: Labels = None
) -> go.Figure:
    """Eigenvalues by rank on log axes, with the slope -2α and the `chosen` rank enlarged."""
    ranks = np.arange(1, 1 + len(next(iter(spectra.values())).values))
    traces, sizes = [], np.where(ranks == chosen, 14, 7)
    for name, found in spectra.items():
        more = {"name": _label(name, labels), "hovertemplate": "λ<sub>%{x}</sub> ≈ %{y:.3~g}"}
        traces.append(
            theme.SPACES[name].curve(ranks, found.values, 1, sizes, marker_opacity=1, **more)
        )
    ends = np.array([ranks[-1] / 2.5, ranks[-1]])
    lift = 3 * max(found.values[-2] for found in spectra.values()) * 2**alpha
    guide = theme.guide(ends, lift * (ends / ends[1]) ** (-2 * alpha), theme.muted("dash"))
    label = {"text": [f"  slope −{2 * alpha:g}", ""], "textfont": {"color": theme.MUTED}}
    guide.update(label, mode="lines+text", textposition="top right")
    return theme.figure(
        [*traces, guide],
        title="Eigenvalues",
        height=470,
        xaxis=theme.axis("rank k", type="log", tickvals=[1, 2, 4, 8, 16]),
        yaxis=theme.log_axis("λ<sub>k</sub>"),
    )


def eigenfunctions(
    x: Floats, curves: Mapping[str, Floats], rank: int, labels: Labels = None
) -> go.Figure:
    return theme.figure(
        _curves(x, curves, labels, "≈ %{y:.1f}"),
        title=f"Eigenfunction of rank {rank}",
        height=470,
        xaxis=theme.axis("x", range=[0, 1]),
        yaxis=theme.axis(f"φ<sub>{rank}</sub>(x)", zeroline=True),
    )


def draws(
    name: str, title: str, x: Floats, functions: Floats, deviation: Floats, reach: float
) -> go.Figure:
    """Random functions of one space in a band of two standard deviations, on the axis ±reach."""
    band = go.Scatter(
        x=np.concatenate([x, x[::-1]]).astype(np.float32),
        y=np.concatenate([2 * deviation, -2 * deviation[::-1]]).astype(np.float32),
        fill="toself",
        fillcolor=theme.FAINT,
        mode="none",
        hoverinfo="skip",
    )
    lines = [
        go.Scatter(
            x=x,
            y=values,
            line=theme.SPACES[name].line(1.3 if index else 2.6),
            opacity=0.65 if index else 1,
            hovertemplate="%{y:.3~f}<extra></extra>",
        )
        for index, values in enumerate(functions)
    ]
    return theme.figure(
        [band, *lines],
        title=title,
        height=270,
        showlegend=False,
        xaxis=theme.axis("x", range=[0, 1], **_TICKS),
        yaxis=theme.axis("f(x)", range=[-reach, reach]),
    )


def _label(name: str, labels: Labels) -> str:
    return (labels or {}).get(name, theme.SPACES[name].label)


def _curves(x: Floats, curves: Mapping[str, Floats], labels: Labels, hover: str) -> list[Any]:
    # Curves can coincide exactly, so the later ones are dashed.
    styles = (
        theme.Style(_label(n, labels), theme.SPACES[n].color, dash=_DASHES[n]) for n in curves
    )
    pairs = zip(styles, curves.values(), strict=True)
    return [style.curve(x, values, 2.5, hovertemplate=hover) for style, values in pairs]


def _heat(values: Floats, hover: str, **more: Any) -> go.Heatmap:
    step = 1 / (len(values) - 1)
    return go.Heatmap(
        z=values.astype(np.float32),
        x0=0,
        y0=0,
        dx=step,
        dy=step,
        zsmooth="fast",
        coloraxis="coloraxis",
        hovertemplate=f"{hover}<extra></extra>",
        **more,
    )


def _colours(centre: float, reach: float, title: str, length: int = 220) -> dict[str, Any]:
    bar = {"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom", "thickness": 10}
    bar |= {"len": length, "lenmode": "pixels", "exponentformat": "power", "nticks": 5}
    return {
        "colorscale": theme.DIVERGING,
        "cmin": centre - reach,
        "cmax": centre + reach,
        "colorbar": bar | {"title": {"text": title, "side": "right"}, "tickangle": 0},
    }
