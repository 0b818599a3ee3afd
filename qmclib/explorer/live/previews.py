"""Frames for states that the hand is at, or may reach next. They leave the URL as it is.

A state is a set of URL parameters, and the view reads it as it reads a link: with the same limits,
and a smaller budget. No script runs, so a preview neither waits for a page nor redraws one.
"""

import secrets
import threading
import time
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from qmclib.explorer import state, ui
from qmclib.explorer.live.frames import Json, View, dead_end, frame_of

MAX_STATES = 24
_KEY = "previewer"
# By what frames are needed for: the longest job to start, and the time to spend on one request.
_SECONDS = {"now": (0.5, 0.025), "ahead": (0.1, 0.06), "export": (1.0, 0.0)}
_TOO_SLOW_AHEAD = 0.15
# One visitor at a time gets frames that they may never see, so those starve nobody.
_spare_time = threading.Lock()


@dataclass
class Previewer:
    """One visitor's view as their last run left it. It lives as long as their session."""

    token: str = field(default_factory=secrets.token_urlsafe)
    is_busy: bool = False
    latest: tuple[View, dict[str, Any]] | None = None

    def frames(self, states: list[dict[str, str]], need: str) -> list[Json | None]:
        """Those of the first few states. None stands for a frame that would take too long."""
        longest, allowed = _SECONDS[need]
        started = time.monotonic()
        frames = [] if need == "ahead" else [self.frame(states[0], longest)]
        if not _spare_time.acquire(blocking=False):
            return frames
        try:
            for values in states[len(frames) :]:
                spent = time.monotonic() - started
                if frames and (frames[-1] is None or spent + spent / len(frames) > allowed):
                    break
                frames.append(self.frame(values, _SECONDS["ahead"][0]))
        finally:
            _spare_time.release()
        is_slow = time.monotonic() - started > _TOO_SLOW_AHEAD * len(frames)
        return [*frames, None] if need == "ahead" and is_slow else frames

    def frame(self, values: dict[str, str], seconds: float) -> Json | None:
        if self.latest is None:
            return None
        (view, session), started = self.latest, time.monotonic()
        with ui.previewing(ui.Preview(dict(session), seconds)):
            if values.get("view") != state.chosen("view"):
                return None  # The visitor has just moved on to another.
            state.replace(values)
            try:
                scene = view()
                if refused := state.ignored():
                    raise ValueError(" ".join(refused))
                return frame_of(scene) | {"seconds": time.monotonic() - started}
            except ui.TooSlowError:
                return None
            except (ValueError, MemoryError) as error:
                return dead_end(error)


PREVIEWERS: WeakValueDictionary[str, Previewer] = WeakValueDictionary()


def offer(view: View) -> str:
    """Let this visitor's browser preview the view. It shows the token that is returned."""
    previewer = st.session_state.setdefault(_KEY, Previewer())
    session = {str(key): value for key, value in st.session_state.to_dict().items() if key != _KEY}
    previewer.latest = view, session | {"visit": deepcopy(session["visit"])}
    PREVIEWERS[previewer.token] = previewer
    return str(previewer.token)


def is_request(states: object, need: object) -> bool:
    if not (isinstance(states, list) and need in tuple(_SECONDS)):
        return False
    return 0 < len(states) <= MAX_STATES and all(map(state.is_link, states))
