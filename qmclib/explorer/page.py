"""The frame of every page: navigation, title, columns and links."""

import runpy
from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qmclib.explorer import compiling, controls, messages, state
from qmclib.explorer.launcher import app_folder

TITLES = {
    "overview": "Overview",
    "lessons": "Lessons",
    "point_sets": "Point sets",
    "convergence": "Convergence",
    "kernels": "Kernels",
    "coefficients": "Coefficients",
    "embeddings": "Embeddings",
    "worst_case": "Worst-case error",
    "weights": "Weights",
    "construct": "Construct a vector",
}
_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text(encoding='utf-8')}</style>"
# A Material icon would be fetched from outside.
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
_inside_app = ContextVar("inside_app", default=False)


def run_app(groups: Mapping[str, Sequence[str]]) -> None:
    """Show the navigation, and run the page that the URL names."""
    pages = {
        group: [
            st.Page(_script(name), title=TITLES[name], url_path=name, default=name == "overview")
            for name in names
        ]
        for group, names in groups.items()
    }
    current = st.navigation(pages, position="top")
    st.set_page_config(f"{current.title} · qmclib", _ICON, layout="wide")
    st.html(_STYLE)
    state.begin(current.url_path or "overview")
    notices = st.container(key="notices")
    token = _inside_app.set(True)
    try:
        with compiling.announced(notices.empty()), messages.in_place():
            current.run()
    finally:
        _inside_app.reset(token)
    state.publish()
    with notices:
        for text in state.ignored():
            messages.problem(text)
        for text in state.remarks():
            messages.note(text)


def start(title: str, sentence: str, **views: tuple[str, Callable[[], None]]) -> None:
    """The first call of every page. Each view is a tab's label and what draws it."""
    if not _inside_app.get():
        # A deep link to a cold server runs the page without app.py, which then runs it again.
        runpy.run_path(str(app_folder() / "app.py"))
        st.stop()
    st.title(title, anchor=False)
    st.markdown(sentence)
    if views:
        views[controls.view({name: label for name, (label, _) in views.items()})][1]()


def columns() -> tuple[DeltaGenerator, DeltaGenerator]:
    """Room for a figure, and for its controls beside it. On a phone the figure comes first."""
    main, side = st.container(key="figure-row").columns([3, 1], gap="medium")
    return main, side


def link(name: str, label: str, values: Mapping[str, str] | None = None) -> None:
    """A link to a page, in the state that `values` give."""
    st.page_link(
        _script(name), label=label, icon=":material/arrow_forward:", query_params=dict(values or {})
    )


def _script(name: str) -> str:
    return f"pages/{name}.py"
