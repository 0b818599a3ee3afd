"""Lines and words as plain scatter traces, which are quick to build and quick to move."""

from collections.abc import Mapping
from typing import Any

Trace = dict[str, Any]
NOWHERE = (None,)  # The coordinates of a trace that keeps its place while it shows nothing.


def stroke(x: Any, y: Any, line: Mapping[str, Any], name: str = "", **more: Any) -> Trace:
    """A line that ignores the pointer. With a name it is in the legend."""
    look: Trace = {"mode": "lines", "name": name, "showlegend": bool(name)}
    if line:
        look["line"] = line
    return {"x": x, "y": y, "hoverinfo": "skip"} | look | more


def spots(x: Any, y: Any, marker: Mapping[str, Any], **more: Any) -> Trace:
    return stroke(x, y, {}, mode="markers", marker=marker, **more)


def words(x: Any, y: Any, text: Any, position: str = "middle center", **more: Any) -> Trace:
    return stroke(x, y, {}, mode="text", text=text, textposition=position, cliponaxis=False, **more)
