"""Running a view, laying out its controls and figure, and sending its frames to the browser."""

import pickle
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from qmclib.explorer import downloads, jobs, messages, state, ui, uploads
from qmclib.explorer.cache import STORE
from qmclib.explorer.live import calls, previews, recovery, sliders
from qmclib.explorer.live.component import mount
from qmclib.explorer.live.frames import Json, View
from qmclib.explorer.workers import tasks
from qmclib.explorer.workers.reporting import COMPILING, TICK_SECONDS

COMPILING_MESSAGE = "Compiling the numerical loops for this machine. This happens only once."
WAITING_MESSAGE = "Waiting for a turn on the server"
# A bar appears only after this time, so that it does not flash during quick work.
_BAR_DELAY_SECONDS = 0.3
_ACKNOWLEDGED = "last commit"

# A session's runs are numbered so that the browser can discard a frame that arrives after a newer
# one. The numbers of two sessions cannot be compared, since the server may have restarted.
run_numbers = count(1)


def show(page: str, view: View, keys: Mapping[str, Mapping[str, str]]) -> None:
    """Run a view, with its controls in the side column and its scene on the stage.

    `keys` gives the URL parameters that each key sets in presentation mode. Every element must keep
    its position from run to run, or Streamlit would mount it again.
    """
    main, side = st.container(key="figure-row").columns([7, 2], gap="medium")
    status, error_area, stage = (main.container(key=key) for key in ("status", "dead-end", "stage"))
    below = main.container(key="below")
    # This container is hidden. The component's instances in it only carry frames to the stage.
    delivery_area = main.container(key="wires")
    key, previewer = f"live-{page}", previews.previewer()
    run = {
        "token": previewer.token,
        "run": next(run_numbers),
        "acknowledged": st.session_state.get(_ACKNOWLEDGED, 0),
    }
    with stage:
        mount("stage", key, run | {"keys": keys}, on_commit_change=lambda: _apply_commit(key))
    with delivery_area:
        final_delivery, partial_deliveries = st.container(), st.container()
    sliders.in_this_run().clear()

    def deliver_partial(number: int, frame: str, slider: str) -> None:
        with partial_deliveries:
            _deliver(f"live-step-{number}", run, frame, slider, partial=True)

    # The aliases belong to the previous run's controls. The view declares its own.
    visit = replace(state.copy_for_view(), aliases={})
    call = calls.ViewCall(view, visit, uploads.named_in(visit.chosen.values(), uploads.held()))
    with side.container(key="controls"), ui.Replay() as replay:
        outcome = _outcome_of(call, replay, status, deliver_partial)
        if outcome.visit:
            state.continue_from(outcome.visit)
        replay.catch_up(outcome.ui_calls)
    if outcome.error:
        with error_area:
            messages.show_error(outcome.error)
    previewer.latest = view, state.copy_for_view()
    with final_delivery:
        _deliver("live-scene", run, outcome.frame, outcome.slider, partial=False)
    if not outcome.error:
        with below:
            if outcome.downloads:
                name, data, code = outcome.downloads
                downloads.offer(name, partial(pickle.loads, data), code)
            mount("more", "live-more", {})


def _outcome_of(
    call: calls.ViewCall,
    replay: ui.Replay,
    status: ui.Container,
    deliver_partial: Callable[[int, str, str], None],
) -> calls.Outcome:
    """Wait for a worker to run the view, and meanwhile show what it reports."""
    if tasks.scheduler is None:
        return call.run()
    key = call.key("run")
    with suppress(KeyError):
        return STORE[key]
    bar_place = None
    shown: dict[str, Any] = {}
    with tasks.scheduler.following(key, call.run_and_share) as task:
        for tick, seconds in enumerate(_ticks_until_done(task)):
            reports = task.reports
            replay.catch_up(reports.get(ui.CALLS, ()))
            if (visit := reports.get(state.REPORT)) and visit is not shown.get(state.REPORT):
                state.continue_from(visit)
            if reports.get(jobs.IS_LONG) and not shown.get(jobs.IS_LONG):
                state.publish()  # The visitor may copy the address without waiting for the end.
            if ui.CALLS in reports and seconds > _BAR_DELAY_SECONDS:
                recovery.repeat_the_first_action()
            frame = reports.get(calls.PARTIAL_FRAME)
            if frame and frame is not shown.get(calls.PARTIAL_FRAME):
                deliver_partial(tick, *frame)
            bar = _bar_of(task) if seconds > _BAR_DELAY_SECONDS else None
            if bar != shown.get("bar"):
                bar_place = bar_place or status.empty()
                if bar:
                    bar_place.progress(*bar)
                else:
                    bar_place.empty()
            shown = reports | {"bar": bar}
    if bar_place:
        bar_place.empty()
    try:
        return task.result.result()
    except tasks.StoppedError as error:
        replay.catch_up(task.reports.get(ui.CALLS, ()))
        return calls.failure(error)


def _ticks_until_done(task: tasks.WorkerTask) -> Iterator[float]:
    """Yield the seconds waited. Streamlit raises here if the visitor has left or has moved on."""
    started = time.monotonic()
    while True:
        try:
            task.result.exception(TICK_SECONDS)
        except TimeoutError:
            st.session_state.get(_ACKNOWLEDGED)  # Any use of the session lets Streamlit raise.
            yield time.monotonic() - started
        else:
            return


def _bar_of(task: tasks.WorkerTask) -> tuple[float, str] | None:
    """Return the fraction and the text of the progress bar, or None for no bar."""
    if not task.attempt:
        return 0.0, WAITING_MESSAGE
    bar = task.reports.get(jobs.PROGRESS)
    if task.reports.get(COMPILING):
        return bar[0] if bar else 0.0, COMPILING_MESSAGE
    return bar


def _deliver(key: str, run: Json, frame: str, slider: str, *, partial: bool) -> None:
    """Send a frame to the stage, with the current state and the view's main slider."""
    all_sliders = sliders.in_this_run()
    main_slider = all_sliders.get(slider) or next(iter(all_sliders.values()), None)
    content = {
        "state": state.link_parameters(defaults=False),
        "slider": main_slider,
        "partial": partial,
    }
    mount("delivery", key, run | content, frame=frame)


def read_commit(sent: Any, token: str) -> tuple[int, dict[str, str]]:
    """Return the serial number and values of a commit to the session `token`, or else (0, {})."""
    match sent:
        case {"commit": {"serial": int(serial), "values": values, "token": addressee}}:
            if addressee == token and state.is_link(values):
                return serial, values
    return 0, {}


def _apply_commit(key: str) -> None:
    serial, values = read_commit(st.session_state.get(key), previews.previewer().token)
    if serial:
        st.session_state[_ACKNOWLEDGED] = serial
        state.update_from_browser(values)
