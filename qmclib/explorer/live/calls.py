"""Calling a view in a worker, for a run or for a preview, and sharing the results among visitors.

A view depends only on the visitor's state and uploads, so visitors who agree in those get the same
result. The worker puts it into the cache, where the server finds it without asking a worker.
"""

import pickle
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from plotly.io.json import to_json_plotly

from qmclib.explorer import messages, state, ui, uploads
from qmclib.explorer.cache import STORE, key_of
from qmclib.explorer.live.frames import View, error_frame, frame_of
from qmclib.explorer.scene import Scene
from qmclib.explorer.workers.reporting import report

#: The report with the latest unfinished frame and its main slider.
PARTIAL_FRAME = "partial frame"


@dataclass(frozen=True)
class Outcome:
    """What a run needs of its view."""

    #: The frame as JSON, and the parameter of its main slider.
    frame: str
    slider: str = ""
    #: The recorded calls that draw the controls.
    ui_calls: tuple[bytes, ...] = ()
    #: The state as the view has left it, or None if the view was stopped.
    visit: state.Visit | None = None
    #: The reason why there is no scene.
    error: messages.ViewError | None = None
    #: The name, the pickled data and the code of the scene, if it has a figure.
    downloads: tuple[str, bytes, str] | None = None


def failure(error: ValueError | MemoryError) -> Outcome:
    shown = messages.ViewError(messages.error_text(error), getattr(error, "command", ""))
    return Outcome(to_json_plotly(error_frame(error)), error=shown)


@dataclass(frozen=True)
class ViewCall:
    """A view with all that it may read. The call changes `visit`, which must be a copy."""

    view: View
    visit: state.Visit
    held: Mapping[str, uploads.Upload] = field(repr=False)

    def key(self, purpose: str) -> bytes:
        digests = sorted(upload.digest for upload in self.held.values())
        return key_of(self.view, purpose, self.visit.as_text(), digests)

    def run(self) -> Outcome:
        recorder = ui.Recorder(self._session(), state.report_to_script)
        with ui.redirected(recorder):
            try:
                scene = self.view()
                outcome = Outcome(to_json_plotly(frame_of(scene)), scene.slider)
                if scene.panels:
                    downloads = scene.name, pickle.dumps(scene.data), scene.code
                    outcome = replace(outcome, downloads=downloads)
            except (ValueError, MemoryError) as error:
                outcome = failure(error)
        return replace(outcome, ui_calls=recorder.calls, visit=self.visit)

    def run_and_share(self) -> Outcome:
        key, outcome = self.key("run"), self.run()
        if not outcome.error:  # An error may pass, as a lack of memory does.
            STORE.put(key, outcome)
        return outcome

    def preview(self, seconds: float) -> str | None:
        """Return the frame as JSON, or None if a job is estimated to take over so many seconds."""
        key, started = self.key("preview"), time.monotonic()
        with ui.redirected(ui.Preview(self._session(), seconds)):
            try:
                scene = self.view()
                if rejections := state.rejection_messages():
                    raise ValueError(" ".join(rejections))
                content = frame_of(scene) | {"seconds": time.monotonic() - started}
            except ui.TooSlowError:
                return None
            except (ValueError, MemoryError) as error:
                return failure(error).frame
        frame: str = to_json_plotly(content)
        STORE.put(key, frame)
        return frame

    def _session(self) -> dict[str, object]:
        return {state.SESSION_KEY: self.visit, uploads.SESSION_KEY: self.held}


def show_partial(scene: Scene) -> None:
    """Draw a partial scene while its view goes on computing."""
    if not ui.current_preview():
        report(PARTIAL_FRAME, (to_json_plotly(frame_of(scene)), scene.slider))
