"""The colours, markers, axes and margins that all figures share.

Each rule and each space has one colour and one marker, which are legible on light and on dark
backgrounds. The hues follow the colour-blind safe palette of Okabe and Ito [1]_. Text takes its
colour from the page.

References
----------
.. [1] M. Okabe and K. Ito, Color Universal Design (CUD): How to make figures and presentations that
   are friendly to colorblind people (2008).
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib.plots.deferred import figure_dicts as figure_dicts
from qmclib.plots.deferred import figure_from_dicts as figure_from_dicts

MUTED = "#8A8F98"  # This grey is for baselines, theoretical curves and frames.
FAINT = "rgba(138, 143, 152, 0.18)"
ACCENT = "#2478C8"
HIGHLIGHT = "#D55E00"
# These colours are for series that are neither rules nor spaces.
SERIES = ("#2478C8", "#D55E00", "#009E73", "#CC79A7", "#D99400", "#7A66DD")
# Heat maps use the first scale for magnitudes, and the second for values on both sides of a centre.
SEQUENTIAL = "Viridis"
DIVERGING = [[0, "#1B5FA8"], [0.25, "#7FB2DF"], [0.5, "#F2F0EC"], [0.75, "#F0A868"], [1, "#B34700"]]

# More steps than this between the ticks of an axis would crowd their labels in a narrow panel.
_MAX_TICK_STEPS = 8
# A horizontal colour bar with its title and its labels is this many pixels high.
_COLOR_BAR_HEIGHT = 56


@dataclass(frozen=True)
class Style:
    """The label, colour, marker symbol and dash pattern of one series of data."""

    label: str
    color: str
    symbol: str = "circle"
    dash: str = "solid"

    def marker(self, size: Any = 7, **options: Any) -> dict[str, Any]:
        return {"color": self.color, "symbol": self.symbol, "size": size, **options}

    def line(self, width: float = 2, **options: Any) -> dict[str, Any]:
        return {"color": self.color, "dash": self.dash, "width": width, **options}

    def dots(self, x: Any, y: Any, size: Any = 7, **options: Any) -> go.Scatter:
        """Return a trace of markers. Further `options` go to Plotly and override the style."""
        defaults = {"mode": "markers", "name": self.label, "marker": self.marker(size)}
        return go.Scatter(x=x, y=y, **defaults | options)

    def curve(self, x: Any, y: Any, width: float = 2, size: Any = 0, **options: Any) -> go.Scatter:
        """Return a trace that is a line. It also has markers if their `size` is not zero."""
        defaults = {"mode": "lines", "name": self.label, "line": self.line(width)}
        if np.any(size):
            defaults |= {"mode": "lines+markers", "marker": self.marker(size)}
        return go.Scatter(x=x, y=y, **defaults | options)


# The keys of these three tables are the names that links and the command line use.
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
    "sparse-grid": Style("Sparse grid", "#B5489A", "cross-open", "longdash"),
}


def muted_line(dash: str, width: float = 1.5) -> dict[str, Any]:
    """Return the settings of a grey line, such as a bound or a guide."""
    return {"color": MUTED, "dash": dash, "width": width}


def horizontal_line(height: float, line: Mapping[str, Any]) -> dict[str, Any]:
    """Return a Plotly shape that is a horizontal line across the whole plot."""
    position = {"xref": "paper", "x0": 0, "x1": 1, "y0": height, "y1": height}
    return {"type": "line", "line": line, **position}


def translucent(color: str, opacity: float) -> str:
    """Add an opacity to a colour of the form "#RRGGBB"."""
    red, green, blue = (int(color[i : i + 2], 16) for i in (1, 3, 5))
    return f"rgba({red}, {green}, {blue}, {opacity})"


def figure(traces: Any = (), *, title: str = "", height: int = 440, **layout: Any) -> go.Figure:
    """Return a figure with the shared fonts and margins, which `layout` may override.

    The legend is above the plot, or below it if the figure has a title.
    """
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
    trace_dicts = [trace if isinstance(trace, dict) else trace.to_plotly_json() for trace in traces]
    data = [{"type": "scatter"} | trace for trace in trace_dicts]
    return figure_from_dicts({"data": data, "layout": defaults | layout})


def _has_visible_x_axis(layout: Mapping[str, Any]) -> bool:
    x_axis = layout.get("xaxis", {})
    return bool(x_axis.get("visible", bool(x_axis)))


def _has_title(axis_settings: Mapping[str, Any]) -> bool:
    return bool(axis_settings.get("title", {}).get("text"))


def bare_margins(layout: Mapping[str, Any]) -> dict[str, int]:
    """Return the top and bottom margins of a figure whose title and legend are shown elsewhere."""
    if not _has_visible_x_axis(layout):
        return {"t": 6, "b": 6}
    x_axis = layout["xaxis"]
    axis_height = 48 if _has_title(x_axis) else 28
    if x_axis.get("side") == "top":
        return {"t": axis_height, "b": 10}
    return {"t": 10, "b": axis_height}


def color_bar_room(owners: Iterable[Mapping[str, Any]]) -> int:
    """Return the pixels to add to the bottom margin if a trace or colour axis has its bar there.

    Plotly itself makes room for either the bar or the tick labels, so the two would overlap.
    """
    has_bar = any(owner.get("colorbar", {}).get("yref") == "container" for owner in owners)
    return _COLOR_BAR_HEIGHT if has_bar else 0


def _margins(title: str, has_legend: bool, layout: dict[str, Any]) -> dict[str, int]:
    """Return margins that are wide enough for the usual labels.

    Plotly widens a margin that is too narrow, but it then draws the whole figure twice.
    """
    if not _has_visible_x_axis(layout):
        return {"l": 10, "r": 10, "t": 36 if title else 12, "b": 16}
    left = 78 if _has_title(layout.get("yaxis", {})) else 54
    if title:
        top = 36 + 18 * title.count("<br>")
        return {"l": left, "r": 20, "t": top, "b": 96 if has_legend else 62}
    return {"l": left, "r": 20, "t": 52 if has_legend else 12, "b": 62}


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "font": {"size": 14}, "standoff": 8},
        "tickfont": {"size": 14},
        "automargin": True,
        "zeroline": False,
        **options,
    }


def log_axis(title: str, low: float | None = None, high: float | None = None) -> dict[str, Any]:
    """Return a logarithmic axis marked in powers of ten. If both limits are given, it is fixed."""
    settings = axis(title, type="log", exponentformat="power", minorloglabels="none")
    if low is not None and high is not None:
        settings["range"] = [math.log10(low), math.log10(high)]
    return settings


def power_of_two_axis(title: str, low: float, high: float) -> dict[str, Any]:
    """Return a logarithmic axis that covers `low` to `high` and is marked in powers of two."""
    first, last = math.floor(math.log2(low)), math.ceil(math.log2(high))
    step = max(1, math.ceil((last - first) / _MAX_TICK_STEPS))
    exponents = [m for m in range(first, last + 1) if m % step == 0]
    return log_axis(title, low / 1.3, high * 1.3) | {
        "tickvals": [2.0**m for m in exponents],
        "ticktext": [f"2<sup>{m}</sup>" for m in exponents],
        "tickangle": 0,
    }


def square_outline(left: float, bottom: float, side: float = 1) -> dict[str, Any]:
    """Return a Plotly shape that is the outline of a square."""
    box = {"x0": left, "x1": left + side, "y0": bottom, "y1": bottom + side}
    return {"type": "rect", "line": {"color": MUTED, "width": 1}, "layer": "below"} | box


def unit_square(x_title: str = "x₁", y_title: str = "x₂") -> dict[str, Any]:
    """Return the layout for a plot of [0, 1]² that stays square when it is resized."""
    both_axes: dict[str, Any] = {
        "range": [-0.05, 1.05],
        "tickvals": [0, 0.5, 1],
        "showgrid": False,
        "constrain": "domain",
    }
    return {
        # An axis has its title in place of the middle tick, to leave more room for the square.
        "xaxis": axis(ticktext=["0", x_title, "1"], **both_axes),
        "yaxis": axis(
            ticktext=["0", y_title, "1"], scaleanchor="x", constraintoward="top", **both_axes
        ),
        "shapes": [square_outline(0, 0)],
    }
