"""Previews: frames for the states that a drag has reached or may reach next.

A state is a set of URL parameters. The view reads it as it reads a link, with the same limits but a
smaller time budget. No script runs, so a preview does not wait for the page, redraw it, or change
the URL.

Each request names its *need*: "now" for the frame to draw next, "ahead" for frames that are
prefetched and may never be drawn, and "export" for a frame of a downloaded HTML file.
"""

import secrets
import time
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import streamlit as st

from qmclib.explorer import state, uploads
from qmclib.explorer.cache import STORE
from qmclib.explorer.live.calls import ViewCall
from qmclib.explorer.live.frames import View
from qmclib.explorer.workers.tasks import StoppedError

# A request may name this many states, which bounds its size. browser/frames.js has the same limit.
MAX_STATES = 24
_SESSION_KEY = "previewer"

#: This takes the key of a task and its call, and returns the result.
InWorker = Callable[[bytes, Callable[[], Any]], Awaitable[Any]]


class _TimeLimits(NamedTuple):
    job_seconds: float  # A job with a longer estimate is not started.
    request_seconds: float  # Further frames are added only while the request stays within this.


# These limits are heuristic. Larger ones let more figures follow a drag, and smaller ones answer
# sooner, both this visitor and those who are waiting.
_LIMITS_BY_NEED = {
    "now": _TimeLimits(0.5, 0.025),
    "ahead": _TimeLimits(0.1, 0.06),
    "export": _TimeLimits(1.0, 0.0),
}
# The browser is told to stop prefetching if the frames took longer than this on average.
_MAX_PREFETCH_SECONDS = 0.15
# No further frame is added to a reply of this size, which a browser reads in a few milliseconds.
_MAX_REPLY_BYTES = 2**18


@dataclass
class Previewer:
    """One visitor's view and state, as their last run left them. It lives with the session."""

    #: The secret by which the browser names this session.
    token: str = field(default_factory=secrets.token_urlsafe)
    is_busy: bool = False
    latest: tuple[View, state.Visit] | None = None
    held: Mapping[str, uploads.Upload] = field(default_factory=dict)

    def call_for(self, values: dict[str, str]) -> ViewCall | None:
        """Return the call that draws a state, or None if the state belongs to another view."""
        if self.latest is None or values.get("view") != self.latest[1].chosen.get("view"):
            return None
        view, visit = self.latest
        return ViewCall(view, visit.moved_to(values), uploads.named_in(values.values(), self.held))

    async def frames(
        self,
        states: list[dict[str, str]],
        need: str,
        in_worker: InWorker,
        is_idle: Callable[[], bool],
    ) -> list[str | None]:
        """Return the frames of as many of the first states as time allows, each as JSON.

        A frame that is not needed yet is computed only while the server `is_idle`. None stands for
        a frame that would take too long. At the end of a prefetch, it tells the browser to stop.
        """
        started, request_seconds = time.monotonic(), _LIMITS_BY_NEED[need].request_seconds
        frames: list[str | None] = []
        for values in states:
            is_needed = not frames and need != "ahead"
            if (call := self.call_for(values)) is None:
                return [*frames, None]
            key, frame = call.key("preview"), None
            try:
                frame = STORE[key]
            except KeyError:
                spent = time.monotonic() - started
                is_late = frames and spent + spent / len(frames) > request_seconds
                if not is_needed and (is_late or not is_idle()):
                    break
                # While others wait for frames, a slow one is left until the end of its drag.
                may_be_slow = is_needed and (need == "export" or is_idle())
                seconds = _LIMITS_BY_NEED[need if may_be_slow else "ahead"].job_seconds
                task_key = key + str(seconds).encode()
                with suppress(StoppedError):
                    frame = await in_worker(task_key, partial(call.preview, seconds))
            frames.append(frame)
            if frame is None or sum(len(each or "") for each in frames) > _MAX_REPLY_BYTES:
                break
        is_slow = frames and time.monotonic() - started > _MAX_PREFETCH_SECONDS * len(frames)
        return [*frames, None] if need == "ahead" and is_slow else frames


# The previewers by their tokens. The references are weak, so an entry ends with its session.
PREVIEWERS: WeakValueDictionary[str, Previewer] = WeakValueDictionary()


def previewer() -> Previewer:
    """Return the previewer of the current session."""
    own: Previewer = st.session_state.setdefault(_SESSION_KEY, Previewer())
    PREVIEWERS[own.token] = own
    return own


def is_request(states: object, need: object) -> bool:
    """Return whether the states and the need that a browser sent are well formed."""
    if not (isinstance(states, list) and need in tuple(_LIMITS_BY_NEED)):
        return False
    return 0 < len(states) <= MAX_STATES and all(map(state.is_link, states))
