"""Sliders that update the figure during a drag.

Each position of a slider, called a *stop*, is a text for the slider's URL parameter.
"""

import html
from collections.abc import Mapping
from typing import Any

from qmclib.explorer import ui
from qmclib.explorer.live.component import mount


@ui.in_script
def show(
    name: str, label: str, stops: Mapping[str, str], text: str, help: str | None, play: bool = False
) -> None:
    """Show a slider at the stop `text`, unless there is only one stop.

    `stops` maps the text of each stop to its label.
    """
    if len(stops) < 2:
        return
    content: dict[str, Any] = {
        "name": name,
        "label": label,
        "help": help or "",
        "text": text,
        "play": play,
        "texts": list(stops),
        "labels": [html.escape(stop_label) for stop_label in stops.values()],
    }
    in_this_run()[name] = content
    mount("slider", f"control-{name}", content)


def in_this_run() -> dict[str, dict[str, Any]]:
    """Return the sliders that this run has shown so far, in order, by their parameters."""
    return ui.session_state.setdefault("sliders", {})
