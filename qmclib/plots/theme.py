"""One colour and one marker for each rule and space, legible on light and dark backgrounds.

The hues are Okabe and Ito's colour-blind safe set. Text takes its colour from the page.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

MUTED = "#8A8F98"  # Baselines, theory and frames.
FAINT = "rgba(138, 143, 152, 0.18)"
ACCENT = "#2478C8"
HIGHLIGHT = "#D55E00"
# For series that are neither rules nor spaces.
SERIES = ("#2478C8", "#D55E00", "#009E73", "#CC79A7", "#D99400", "#7A66DD")
SEQUENTIAL = "Viridis"
DIVERGING = [[0, "#1B5FA8"], [0.25, "#7FB2DF"], [0.5, "#F2F0EC"], [0.75, "#F0A868"], [1, "#B34700"]]


@dataclass(frozen=True)
class Style:
    label: str
    color: str
    symbol: str = "circle"
    dash: str = "solid"

    def marker(self, size: Any = 7, **more: Any) -> dict[str, Any]:
        return {"color": self.color, "symbol": self.symbol, "size": size, **more}

    def line(self, width: float = 2, **more: Any) -> dict[str, Any]:
        return {"color": self.color, "dash": self.dash, "width": width, **more}

    def dots(self, x: Any, y: Any, size: Any = 7, **more: Any) -> go.Scatter:
        """Markers, named by the label unless `more` says otherwise."""
        look = {"mode": "markers", "name": self.label, "marker": self.marker(size)}
        return go.Scatter(x=x, y=y, **look | more)

    def curve(self, x: Any, y: Any, width: float = 2, size: Any = 0, **more: Any) -> go.Scatter:
        """A line, with markers if they have a `size`."""
        look = {"mode": "lines", "name": self.label, "line": self.line(width)}
        if np.any(size):
            look |= {"mode": "lines+markers", "marker": self.marker(size)}
        return go.Scatter(x=x, y=y, **look | more)


# By the names that links and the command line use.
RULES = {
    "plain": Style("Plain", "#D55E00", "circle"),
    "tent": Style("Tent", "#2478C8", "triangle-up"),
    "symmetrized": Style("Symmetrized", "#009E73", "diamond"),
    "custom": Style("Your points", "#B5489A", "star"),
}
SPACES = {
    "korobov": Style("Korobov", "#D99400", "square"),
    "cosine": Style("Cosine", "#3FA7DE", "triangle-down"),
    "korobov-cosine": Style("Korobov + cosine", "#CC79A7", "hexagon"),
    "sobolev": Style("Sobolev", "#7A66DD", "cross"),
}
BASELINES = {
    "monte-carlo": Style("Monte Carlo", MUTED, "x-thin-open", "dot"),
    "sobol": Style("Scrambled Sobol'", MUTED, "square-open", "dash"),
    "halton": Style("Halton", "#A39478", "circle-open", "dot"),
    "net2": Style("Order-2 net", "#9A8BB5", "bowtie-open", "dash"),
    "net3": Style("Order-3 net", "#9A8BB5", "hexagram-open", "dashdot"),
    "shifted-tent": Style("Shifted tent", "#7C9DBD", "triangle-up-open", "dash"),
    "median": Style("Median of 11 random vectors", "#6FA58F", "hourglass-open", "dash"),
    "polynomial": Style("Polynomial periodizing", "#B58B8B", "pentagon-open", "dash"),
    "sine": Style("Sine periodizing", "#B58B8B", "star-open", "dashdot"),
}


def muted(dash: str, width: float = 1.5) -> dict[str, Any]:
    return {"color": MUTED, "dash": dash, "width": width}


def level(height: float, line: Mapping[str, Any]) -> dict[str, Any]:
    """A shape: a line across the whole plot."""
    ends = {"xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height}
    return {"type": "line", "line": line, **ends}


def translucent(color: str, opacity: float) -> str:
    red, green, blue = (int(color[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def figure(traces: Any = (), *, title: str = "", height: int = 440, **layout: Any) -> go.Figure:
    """A figure with the shared margins, and its legend above the plot."""
    traces = list(traces)
    defaults: dict[str, Any] = {
        "height": height,
        "margin": _margins(title, layout.get("showlegend", len(traces) > 1), layout),
        "font": {"size": 14},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": {"size": 14},
        },
        "hovermode": "closest",
    }
    if title:
        defaults["title"] = {"text": title, "x": 0.5, "xanchor": "center", "font": {"size": 15}}
        # Below the plot, the legend cannot run into the title when it wraps.
        defaults["legend"] |= {"y": 0, "yref": "container"}
    # Plotly's checks take many times as long as the mathematics; the tests run them instead.
    listed = [
        {"type": "scatter"} | (t if isinstance(t, dict) else t.to_plotly_json()) for t in traces
    ]
    built = go.Figure({"data": listed, "layout": defaults | layout}, _validate=False)
    for part in built, built.layout, *built.data:
        part._validate = True  # A user's later changes are checked as usual.
    return built


def content(built: go.Figure) -> dict[str, Any]:
    """Like `to_dict`, but not a copy, which would take longer than building the figure."""
    return {"data": built._data, "layout": built._layout}


def bare_margins(layout: Mapping[str, Any]) -> dict[str, int]:
    """The top and bottom margins of a figure whose title and legend stand elsewhere."""
    across = layout.get("xaxis", {})
    if not across.get("visible", bool(across)):
        return {"t": 6, "b": 6}
    room = 48 if across.get("title", {}).get("text") else 28
    return {"t": room, "b": 10} if across.get("side") == "top" else {"t": 10, "b": room}


def _margins(title: str, legend: bool, layout: dict[str, Any]) -> dict[str, int]:
    """Room for the usual labels. Plotly makes more if needed, but then draws everything twice."""
    across, up = (layout.get(name, {}) for name in ("xaxis", "yaxis"))
    left = 78 if up.get("title", {}).get("text") else 54
    if not across.get("visible", bool(across)):
        return {"l": 10, "r": 10, "t": 36 if title else 12, "b": 16}
    if title:
        return {"l": left, "r": 20, "t": 36 + 18 * title.count("<br>"), "b": 62 + 34 * legend}
    return {"l": left, "r": 20, "t": 52 if legend else 12, "b": 62}


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 14}, "standoff": 8},
        "tickfont": {"size": 14},
        "automargin": True,
        "zeroline": False,
        **more,
    }


def log_axis(title: str, low: float | None = None, high: float | None = None) -> dict[str, Any]:
    """A logarithmic axis marked in powers of ten; with limits, it holds still."""
    settings = axis(title, type="log", exponentformat="power", minorloglabels="none")
    if low is not None and high is not None:
        settings["range"] = [math.log10(low), math.log10(high)]
    return settings


def power_of_two_axis(title: str, low: float, high: float) -> dict[str, Any]:
    """A logarithmic axis from `low` to `high`, marked in powers of two."""
    first, last = math.floor(math.log2(low)), math.ceil(math.log2(high))
    stride = max(1, math.ceil((last - first) / 8))
    powers = [m for m in range(first, last + 1) if m % stride == 0]
    return log_axis(title, low / 1.3, high * 1.3) | {
        "tickvals": [2.0**m for m in powers],
        "ticktext": [f"2<sup>{m}</sup>" for m in powers],
        "tickangle": 0,
    }


def frame(left: float, bottom: float, side: float = 1) -> dict[str, Any]:
    """A shape: the outline of a square."""
    box = {"x0": left, "x1": left + side, "y0": bottom, "y1": bottom + side}
    return {"type": "rect", "line": {"color": MUTED, "width": 1}, "layer": "below"} | box


def unit_square(x_title: str = "x₁", y_title: str = "x₂") -> dict[str, Any]:
    """Layout for a plot of [0, 1]² that stays square."""
    side: dict[str, Any] = {
        "range": [-0.05, 1.05],
        "tickvals": [0, 0.5, 1],
        "showgrid": False,
        "constrain": "domain",
    }
    return {
        # The name stands in for the middle tick, which leaves more room for the square.
        "xaxis": axis(ticktext=["0", x_title, "1"], **side),
        "yaxis": axis(ticktext=["0", y_title, "1"], scaleanchor="x", constraintoward="top", **side),
        "shapes": [frame(0, 0)],
    }
