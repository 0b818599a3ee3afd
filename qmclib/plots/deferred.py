"""Plotly figures whose objects are built only when somebody uses them.

The explorer reads nothing but a figure's dictionaries, and Plotly's objects for the traces and the
layout would take about half the time of a simple frame.
"""

from typing import Any

import numpy as np
import plotly.graph_objects as go


class _DeferredFigure(go.Figure):  # type: ignore[misc]
    """Holds only dictionaries, and turns into an ordinary figure when an attribute is used."""

    def __init__(self, content: dict[str, Any]) -> None:
        self.__dict__["content"] = content

    def __getattr__(self, name: str) -> Any:
        _build(self)
        return getattr(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        _build(self)
        setattr(self, name, value)


def _build(figure: _DeferredFigure) -> None:
    content = figure.__dict__.pop("content")
    object.__setattr__(figure, "__class__", go.Figure)
    # Plotly's validation takes many times as long as the mathematics, so only the tests run it.
    go.Figure.__init__(figure, content, _validate=False)
    for part in figure, figure.layout, *figure.data:
        part._validate = True  # A user's later changes are validated as usual.


def figure_from_dicts(content: dict[str, Any]) -> go.Figure:
    """Return the figure with this "data" and "layout", which are copied but not validated."""
    return _DeferredFigure(_copied(content))


def _copied(value: Any) -> Any:
    """Copy the containers and arrays. Like Plotly, leave out the settings that are None."""
    if isinstance(value, dict):
        return {key: _copied(part) for key, part in value.items() if part is not None}
    if isinstance(value, list):
        return [_copied(part) if isinstance(part, dict | list) else part for part in value]
    return value.copy() if isinstance(value, np.ndarray) else value


def figure_dicts(source: go.Figure) -> dict[str, Any]:
    """Return the dictionaries that a figure holds, without copying them.

    Plotly's `to_dict` makes a copy, which would take longer than building the figure.
    """
    if isinstance(source, _DeferredFigure):
        return dict(source.__dict__["content"])
    return {"data": source._data, "layout": source._layout}
