"""A scene as the frame that the browser draws; `browser/types.d.ts` has its fields.

Titles and legends leave the panels and become HTML, which wraps, and changes without a redraw.
"""

from base64 import b64encode
from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib.explorer import messages, state
from qmclib.explorer.live.text import from_markdown, from_plotly
from qmclib.explorer.scene import Handle, Picks, Scene
from qmclib.plots import theme

Json = dict[str, Any]
View = Callable[[], Scene]


def frame_of(scene: Scene) -> Json:
    notice, _, more = scene.caption.partition("\n\n")
    legend = [_entry(style.curve([], [], size=7).to_plotly_json()) for style in scene.legend]
    panels = [_panel(scene, index, figure, legend) for index, figure in enumerate(scene.panels)]
    notes = dict.fromkeys([*scene.notes, *state.remarks()])
    return {
        "name": scene.name,
        "values": state.in_link(),
        "heading": from_markdown(scene.heading),
        "notice": from_markdown(notice),
        "more": from_markdown(more),
        "notes": [messages.as_html("note", note) for note in notes],
        "problem": "",
        "seconds": 0,
        "legend": list({entry["name"]: entry for entry in legend}.values()),
        "panels": panels,
        "low": scene.is_low,
        "across": scene.across or len(panels),
    }


def dead_end(error: ValueError | MemoryError) -> Json:
    return frame_of(Scene([], name="", caption="")) | {"problem": messages.worded(error)}


def _panel(scene: Scene, index: int, figure: go.Figure, legend: list[Json]) -> Json:
    """The panel, whose legend's entries go to `legend`."""
    content = theme.content(figure)
    traces, layout = content["data"], dict(content["layout"])
    named = [t for t in traces if t.get("showlegend", t["type"] != "heatmap") and t.get("name")]
    has_legend = layout.get("showlegend", len(traces) > 1)
    if has_legend:
        legend += map(_entry, sorted(named, key=lambda trace: trace.get("legendrank", 1000)))
    title = layout.pop("title", {}).get("text", "")
    if title or (has_legend and named):
        layout["margin"] = layout.get("margin", {}) | theme.bare_margins(layout)
    for key in "template", "legend":
        layout.pop(key, None)
    gestures = [gesture for gesture in scene.gestures if gesture.panel == index]
    return {
        "title": from_plotly(title),
        "height": layout.pop("height"),
        "share": scene.shares[index % len(scene.shares)] if scene.shares else 1,
        "data": list(map(_packed, traces)),
        "layout": layout | {"showlegend": False},
        "handles": [_handle(gesture) for gesture in gestures if isinstance(gesture, Handle)],
        "picks": [_picks(gesture) for gesture in gestures if isinstance(gesture, Picks)],
    }


def _packed(value: Any) -> Any:
    """With its arrays of numbers in base 64, which `browser/traces.js` reads."""
    if isinstance(value, dict):
        return {key: _packed(part) for key, part in value.items()}
    is_numbers = isinstance(value, np.ndarray) and value.dtype.kind in "fiu"
    if not (is_numbers and value.size and value.ndim in (1, 2)):
        return value
    kind = "f4" if value.dtype == np.float32 else "f8"
    text = b64encode(value.astype(f"<{kind}", copy=False).tobytes()).decode()
    return {"dtype": kind, "bdata": text, "shape": ",".join(map(str, value.shape))}


def _handle(handle: Handle) -> Json:
    slots = {"across": handle.across, "up": handle.up}
    return vars(handle) | {name: slot and vars(slot) for name, slot in slots.items()}


def _picks(picks: Picks) -> Json:
    return vars(picks) | {"x": list(map(float, picks.x)), "y": list(map(float, picks.y))}


def _entry(trace: Json) -> Json:
    line, marker = trace.get("line", {}), trace.get("marker", {})
    mode = "markers" if trace["type"] == "bar" else trace.get("mode", "lines")
    symbol = marker.get("symbol", "square" if trace["type"] == "bar" else "circle")
    if not isinstance(symbol, str):  # Some markers are hollow: the usual one stands for them all.
        symbol = min(symbol, key=lambda name: name.endswith("-open"), default="circle")
    color = (line if "lines" in mode else marker).get("color")
    return {
        "name": from_plotly(trace["name"]),
        "color": color if isinstance(color, str) else theme.MUTED,
        "symbol": symbol if "markers" in mode else None,
        "dash": line.get("dash", "solid") if "lines" in mode else None,
        "width": line.get("width", 2),
    }
