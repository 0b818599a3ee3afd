"""Presentation mode: large type, no navigation, and the keys that a clicker sends."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from qmclib.explorer import state

# By these parameters a key asks for another page, at its first or its last view.
TURN, TURN_BACK = "turn", "turn_back"
_STYLE = Path(__file__).with_name("presentation.css").read_text(encoding="utf-8")


def is_on() -> bool:
    return state.chosen("present") == "1"


def style() -> str:
    return _STYLE if is_on() else ""


def button() -> None:
    st.button(
        "Leave" if is_on() else "Present",
        key="present",
        icon=":material/close:" if is_on() else ":material/slideshow:",
        help="Page Up and Page Down step through the views, and Escape leaves.",
        type="tertiary",
        on_click=state.update,
        args=({"present": "0" if is_on() else "1"},),
    )


def keys(views: Sequence[str], view: str, pages: Sequence[str]) -> dict[str, dict[str, str]]:
    """What each key sets. Past the first or the last view lies the page before or after."""
    if not is_on():
        return {}
    found = {"Escape": {"present": "0"}}
    for key, step, turn in ("PageUp", -1, TURN_BACK), ("PageDown", 1, TURN):
        if 0 <= (place := views.index(view) + step) < len(views):
            found[key] = {"view": views[place]}
        elif 0 <= (place := pages.index(state.page()) + step) < len(pages):
            found[key] = {turn: pages[place]}
    return found
