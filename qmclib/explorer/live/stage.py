"""Running a view beside its live figure."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import streamlit as st

from qmclib.explorer import downloads, messages, state, ui
from qmclib.explorer.live import previews, sliders
from qmclib.explorer.live.component import mount
from qmclib.explorer.live.frames import Json, View, dead_end, frame_of
from qmclib.explorer.scene import Scene

_runs = count(1)


def show(page: str, view: View, keys: Mapping[str, Mapping[str, str]]) -> None:
    """The view's controls go to the side, and its scene to the stage. A key sets its values.

    Everything keeps its place from run to run, or Streamlit would mount it anew.
    """
    main, side = st.container(key="figure-row").columns([7, 2], gap="medium")
    status, refusal, stage = (main.container(key=key) for key in ("status", "dead-end", "stage"))
    below, wires = main.container(key="below"), main.container(key="wires")
    key, session = f"live-{page}", st.session_state
    run = {"run": next(_runs), "acknowledged": read_commit(session.get(key))[0]}
    with stage:
        mount("stage", key, run | {"keys": keys}, on_commit_change=lambda: _take_commit(key))
    with wires:
        finished, growing = st.container(), st.container()
    session["sliders"], session["status"], session["growing"] = {}, status, (growing, run, count())
    try:
        with side.container(key="controls"):
            scene = view()
        frame, slider = frame_of(scene), scene.slider
    except (ValueError, MemoryError) as error:
        scene, frame, slider = None, dead_end(error), ""
        with refusal:
            messages.refusal(error)
    with finished:
        _deliver("live-scene", run | {"token": previews.offer(view)}, frame, slider, partial=False)
    if scene is not None:
        with below:
            if scene.panels:
                downloads.offer(scene.name, scene.data, scene.code)
            mount("more", "live-more", {})


def show_growing(scene: Scene) -> None:
    """Draw a scene that is not finished, while its view goes on working."""
    if ui.current_preview():
        return
    place, run, steps = st.session_state["growing"]
    with place:
        _deliver(f"live-step-{next(steps)}", run, frame_of(scene), scene.slider, partial=True)


def _deliver(key: str, run: Json, frame: Json, slider: str, *, partial: bool) -> None:
    shown = sliders.shown()
    main = shown.get(slider) or next(iter(shown.values()), None)
    content = {"state": state.in_link(defaults=False), "frame": frame, "slider": main}
    mount("delivery", key, run | content | {"partial": partial})


def read_commit(sent: Any) -> tuple[int, dict[str, str]]:
    """The number and the values of the browser's last commit, if it has the form of one."""
    match sent:
        case {"commit": {"serial": int(serial), "values": values}} if state.is_link(values):
            return serial, values
    return 0, {}


def _take_commit(key: str) -> None:
    state.update_from_browser(read_commit(st.session_state.get(key))[1])
