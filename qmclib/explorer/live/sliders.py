"""Sliders that move the figure while they are held. Each stop is a text for the URL."""

import html
from collections.abc import Mapping
from typing import Any

from qmclib.explorer import ui
from qmclib.explorer.live.component import mount


def show(
    name: str, label: str, stops: Mapping[str, str], text: str, help: str | None, play: bool = False
) -> None:
    """A slider at `text`, over `stops` with their labels. A single stop needs none."""
    if len(stops) < 2 or ui.current_preview():
        return
    content: dict[str, Any] = {
        "name": name,
        "label": label,
        "help": help or "",
        "text": text,
        "play": play,
    }
    content |= {"texts": list(stops), "labels": [html.escape(stop) for stop in stops.values()]}
    shown()[name] = content
    mount("slider", f"control-{name}", content)


def shown() -> dict[str, dict[str, Any]]:
    """The sliders of this run, in order."""
    return ui.session_state.setdefault("sliders", {})
