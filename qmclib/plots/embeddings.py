"""Figures of how the four spaces lie in each other. Mappings use the names in `theme.SPACES`."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib.plots import theme
from qmclib.plots.coefficients import COSINE, FOURIER, function_curve
from qmclib.plots.texts import norm_text
from qmclib.series import Norm

Box = tuple[float, float, float, float]

# Left, bottom, right and top of each space, and the centre of each region, on a 100 × 100 canvas.
_APART: dict[str, Box] = {
    "sobolev": (1, 11, 99, 99),
    "korobov-cosine": (4, 25, 96, 90),
    "korobov": (7, 40, 64, 81),
    "cosine": (36, 37, 93, 78),
}
_APART_CENTRES = {
    "both": (50, 58),
    "korobov": (21.5, 58),
    "cosine": (78.5, 55),
    "korobov-cosine": (50, 31),
    "sobolev": (50, 18),
    "outside": (50, 5),
}
_NESTED: dict[str, Box] = {
    "sobolev": (1, 11, 99, 99),
    "korobov-cosine": (2.2, 12.2, 97.8, 97.8),
    "cosine": (3.4, 13.4, 96.6, 96.6),
    "korobov": (9, 24, 55, 76),
}
_NESTED_CENTRES = {"both": (32, 47), "cosine": (76, 50), "outside": (50, 5)}
_STRIPS = ("korobov-cosine", "sobolev", "outside")  # too flat to stack names in


def diagram(
    alpha: float,
    placed: Mapping[str, Sequence[str]],
    *,
    marked: str = "",
    stressed: Collection[str] = (),
) -> go.Figure:
    """The spaces as nested boxes.

    `placed` gives each function's name and the regions it may be in; `marked` is one of the names.
    """
    boxes, centres = (_NESTED, _NESTED_CENTRES) if alpha == 1 else (_APART, _APART_CENTRES)
    boxes = {name: box for name, box in boxes.items() if name != "sobolev" or alpha == int(alpha)}
    shapes = [_rounded(box, name, name in stressed, alpha == 1) for name, box in boxes.items()]
    if alpha == 1:
        equal = " = ".join(_tinted(name) for name in ("sobolev", "cosine", "korobov-cosine"))
        notes = [_note(equal, 50, 90), _note(_tinted("korobov"), 11, 71.5, "left")]
    else:
        notes = [
            _note(_tinted(name), right - 2, top - 4.5, "right")
            if name == "cosine"
            else _note(_tinted(name), left + 2, top - 4.5, "left")
            for name, (left, _, right, top) in boxes.items()
        ]
        if "sobolev" not in boxes:
            centres = centres | {"outside": centres["sobolev"]}
            notes.append(_note("Sobolev: for whole α only", 6, 95, "left", theme.MUTED))
    for region, (x, y) in centres.items():
        names = [
            _entry(name, name == marked, len(regions) > 1)
            for name, regions in placed.items()
            if region in regions
        ]
        if names:
            names = ["<i>In none:</i>"] * (region == "outside") + names
            notes.append(
                _note((" &nbsp; &nbsp; " if region in _STRIPS else "<br>").join(names), x, y)
            )
        elif alpha < 1.5 and alpha != 1 and region in ("korobov", "korobov-cosine"):
            gap = " " if region in _STRIPS else "<br>"
            notes.append(_note(f"<i>Empty?{gap}Not settled</i>", x, y, color=theme.MUTED))
    hidden = {"range": [0, 100], "visible": False, "fixedrange": True}
    return theme.figure(
        title=f"The spaces at α = {alpha:g}",
        shapes=shapes,
        annotations=notes,
        xaxis=hidden,
        yaxis=hidden,
    )


def partial_norms(
    title: str, curves: Mapping[str, tuple[Floats, Floats]], norms: Mapping[str, Norm]
) -> go.Figure:
    """Norms summed up to each cut-off, with a dotted line at each finite norm."""
    traces, heights = [], []
    for name, found in norms.items():
        style, text = theme.SPACES[name], norm_text(found, 4)
        legend: dict[str, Any] = {
            "name": f"{style.label}: {text}",
            "legendgroup": name,
            "hoverinfo": "skip",
        }
        if name in curves:
            k, values = curves[name]
            sizes = np.where(np.log2(k) % 1 == 0, 8, 0)
            marker = style.marker(sizes, opacity=1, line={"width": 0})
            traces.append(style.curve(k, values, size=sizes, marker=marker, **legend))
            heights += [values[0], values[-1]]
        known = found.value is not None and 20 * found.uncertainty < found.value < math.inf
        level = [found.value if known else None] * 2
        line = style.line(2, dash="dot")
        traces.append(theme.guide([2, 512], level, line, showlegend=name not in curves, **legend))
        heights += level[:known]
    high = max(heights, default=1) or 1
    low = max(min(heights, default=1), high / 1e30)
    yaxis = theme.log_axis("norm so far", low / 1.5, high * 1.5)
    if high < 30 * low:
        yaxis = theme.axis("norm so far", range=[0, 1.1 * high], exponentformat="power")
    xaxis = theme.axis("terms up to frequency k", type="log", tickvals=[2, 8, 32, 128, 512])
    return theme.figure(traces, title=title, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def split(x: Floats, exact: Floats, korobov: Floats, cosine: Floats) -> go.Figure:
    """A function and its two parts."""
    both = theme.Style("Their sum", theme.SPACES["korobov-cosine"].color, dash="dash")
    traces = [
        function_curve(x, exact),
        FOURIER.curve(x, korobov, name="Korobov part", hoverinfo="skip"),
        COSINE.curve(x, cosine, name="Cosine part", hoverinfo="skip"),
        both.curve(x, korobov + cosine, hoverinfo="skip"),
    ]
    return theme.figure(traces, xaxis=theme.axis("x", range=[0, 1]), yaxis=theme.axis(""))


def ratios(
    alphas: Sequence[int], constants: Floats, found: Mapping[str, Floats], marked: str
) -> list[go.Figure]:
    """Norm ratios under the embedding constant, and as shares of it. NaN leaves a gap."""
    panels = []
    symbols = ("circle", "square", "diamond", "triangle-up", "cross")
    for title, unit, yaxis in (
        ("Sobolev norm / cosine norm", np.ones(len(alphas)), theme.log_axis("ratio")),
        ("As a share of the constant", constants, theme.axis("ratio / C", range=[0, 1.05])),
    ):
        lines = [("the constant C", constants, {"mode": "lines", "line": theme.muted("dash", 2)})]
        colors = (color for color in theme.SERIES if color != theme.HIGHLIGHT)
        for (name, values), color, symbol in zip(found.items(), colors, symbols, strict=False):
            own = name == marked
            style = theme.Style(name, *((theme.HIGHLIGHT, "star") if own else (color, symbol)))
            looks = {"line": style.line(1.5), "marker": style.marker(13 if own else 7)}
            lines.append((name, values, {"mode": "lines+markers", **looks}))
        traces = [
            go.Scatter(x=alphas, y=values / unit, name=name, hovertemplate="%{y:.3~g}", **looks)
            for name, values, looks in lines
        ]
        xaxis = theme.axis("α", dtick=1)
        panels.append(theme.figure(traces, title=title, height=480, xaxis=xaxis, yaxis=yaxis))
    return panels


def _rounded(box: Box, name: str, stressed: bool, nested: bool) -> dict[str, Any]:
    left, bottom, right, top = box
    r, color = 4, theme.SPACES[name].color
    path = (
        f"M{left + r},{bottom} L{right - r},{bottom} Q{right},{bottom} {right},{bottom + r} "
        f"L{right},{top - r} Q{right},{top} {right - r},{top} L{left + r},{top} "
        f"Q{left},{top} {left},{top - r} L{left},{bottom + r} "
        f"Q{left},{bottom} {left + r},{bottom} Z"
    )
    opacity = 0.16 if name == "korobov" or (name == "cosine" and not nested) else 0.05
    line = {"color": color, "width": 3.5 if stressed else 1.3}
    return {
        "type": "path",
        "path": path,
        "line": line,
        "fillcolor": theme.translucent(color, opacity),
    }


def _tinted(name: str) -> str:
    style = theme.SPACES[name]
    return f'<span style="color:{style.color}"><b>{style.label}</b></span>'


def _entry(name: str, marked: bool, doubtful: bool) -> str:
    if not marked:
        return f"• {name}"
    text = f"☆ {name}?" if doubtful else f"★ {name}"
    return f'<span style="color:{theme.HIGHLIGHT}"><b>{text}</b></span>'


def _note(
    text: str, x: float, y: float, anchor: str = "center", color: str | None = None
) -> dict[str, Any]:
    font = {"size": 15, "color": color}
    return {"text": text, "x": x, "y": y, "xanchor": anchor, "showarrow": False, "font": font}
