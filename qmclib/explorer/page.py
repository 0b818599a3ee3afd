"""What surrounds the view on every page: navigation, title, tabs and links to other pages."""

import importlib.util
import runpy
from collections.abc import Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import streamlit as st

from qmclib.explorer import controls, messages, presentation, state, ui
from qmclib.explorer.launcher import app_folder
from qmclib.explorer.live import recovery, stage
from qmclib.explorer.live.component import mount
from qmclib.explorer.live.frames import Json, View

TITLES = {
    "overview": "Overview",
    "lessons": "Lessons",
    "integrate": "Integrate",
    "point_sets": "Point sets",
    "aliasing": "Aliasing",
    "convergence": "Convergence",
    "kernels": "Kernels",
    "coefficients": "Coefficients",
    "embeddings": "Embeddings",
    "worst_case": "Worst-case error",
    "weights": "Weights",
    "construct": "Construct a vector",
}
# On this page the reader in the browser keeps the URL up to date.
_COURSE_PAGE = "lessons"
_STYLE = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
# The icon is our own file, because a Material icon would be fetched from an outside server.
_ICON = Path(__file__).with_name("icon.svg").read_text(encoding="utf-8")
_inside_app = ContextVar("inside_app", default=False)
_reading_declaration = ContextVar("reading_declaration", default=False)
# Streamlit marks the current page in the top bar only if that page is not inside a menu.
_CURRENT_MENU_STYLE = """
.rc-overflow-item:nth-child({position} of :has([data-testid="stTopNavSection"])) button {{
  background: rgba(151, 166, 195, 0.25);
  font-weight: 600;
}}"""


@dataclass(frozen=True)
class Tabs:
    """The tabs of a page that has too many views to give each a tab of its own."""

    # The label of each tab, and the names of its views. A second row chooses among those.
    groups: Mapping[str, Sequence[str]]
    # The view that opens if a link has settings but names no view. Set this when a page gets a new
    # first view, so that existing links still open their figure.
    former_default: str | None = None


@dataclass(frozen=True)
class Declaration:
    """What a page's script passes to `start`."""

    sentence: str
    # The label of each view, by its name in the URL.
    labels: Mapping[str, str]
    # The names of the views under each tab. A page without `Tabs` has one group, labelled "".
    groups: Mapping[str, Sequence[str]]
    # The functions of the views. The chapters of the lessons have none.
    views: Sequence[View] = ()


class _PageDeclared(Exception):
    """Ends a script that is run only for its declaration, which is the exception's argument."""


@cache
def declaration(name: str) -> Declaration:
    """Return a page's declaration, by running its script as far as its call of `start`."""
    spec = importlib.util.spec_from_file_location(name, app_folder() / _script(name))
    assert spec and spec.loader
    token = _reading_declaration.set(True)
    try:
        spec.loader.exec_module(importlib.util.module_from_spec(spec))
    except _PageDeclared as declared:
        return declared.args[0]
    finally:
        _reading_declaration.reset(token)
    raise RuntimeError(f"The script {_script(name)} must begin with a call of page.start.")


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
    is_course = current.url_path == _COURSE_PAGE
    recovery.restore()
    (state.begin_without_url if is_course else state.begin)(current.url_path or "overview")
    if (requested_page := state.pop_request(presentation.TURN)) in TITLES:
        st.switch_page(_script(requested_page))
    if (requested_page := state.pop_request(presentation.TURN_BACK)) in TITLES:
        st.session_state[presentation.TURN_BACK] = True
        st.switch_page(_script(requested_page))
    st.html(f"<style>{_STYLE}{_current_menu_style(groups)}{presentation.style()}</style>")
    notices = st.container(key="notices")
    recovery.offer_backup()
    token = _inside_app.set(True)
    try:
        current.run()
    finally:
        _inside_app.reset(token)
    if not is_course:
        state.publish()
    with notices:
        for text in state.rejection_messages():
            messages.problem(text)
    recovery.repeat_the_first_action()


def _current_menu_style(groups: Mapping[str, Sequence[str]]) -> str:
    """Return the CSS that marks the menu of the current page, or nothing if it is in no menu."""
    menus = [names for group, names in groups.items() if group]
    for position, names in enumerate(menus, 1):
        if state.page() in names:
            return _CURRENT_MENU_STYLE.format(position=position)
    return ""


def start(
    title: str, sentence: str, tabs: Tabs | None = None, /, **views: tuple[str, View]
) -> None:
    """Show a page. Each keyword names a view, and gives its label and its function.

    Each view has its own tab, unless `tabs` groups the views.
    """
    labels = {name: label for name, (label, _) in views.items()}
    groups = tabs.groups if tabs else {"": list(views)}
    _enter(Declaration(sentence, labels, groups, [view for _, view in views.values()]))
    presenting = presentation.is_on()
    if st.session_state.pop(presentation.TURN_BACK, False) and len(views) > 1:
        state.update({"view": list(views)[-1]})

    title_row = st.container(key="title-row", horizontal=True, vertical_alignment="center")
    if tabs:
        default = tabs.former_default if opened_with_settings() else None
        view = controls.grouped_view(labels, tabs.groups, default)
    else:
        view = controls.view(labels) if len(views) > 1 else next(iter(views))
    with title_row:
        heading = f"{title}: {labels[view]}" if presenting and len(views) > 1 else title
        st.title(heading, anchor=False, width="content")
        st.container(key="subtitle").markdown(sentence)
        presentation.button()
    stage.show(state.page(), views[view][1], presentation.keys(list(views), view, list(TITLES)))


def start_course(sentence: str, titles: Mapping[str, str], outline: Json) -> None:
    """Show the page of the lessons, whose views are chapters with these titles."""
    _enter(Declaration(sentence, titles, {"": list(titles)}))
    link = dict(state.opened_with())
    if st.session_state.pop(presentation.TURN_BACK, False):
        last = [chapter for chapter in outline["chapters"] if chapter["slides"]][-1]
        link |= {"view": last["name"], "slide": str(len(last["slides"]))}
    # A presentation that passes either end of the course turns to the page on that side.
    paths = ["./" if name == "overview" else name for name in TITLES]
    position = paths.index(_COURSE_PAGE)
    content = {
        "outline": outline,
        "link": link,
        "neighbours": [paths[position - 1], paths[position + 1]],
    }
    # The number makes the content differ, so that the browser hears of every run.
    mount("reader", "live-reader", content | {"run": next(stage.run_numbers)})


def _enter(declared: Declaration) -> None:
    """Return only if the page's script is being run by app.py, in order to be shown."""
    if _reading_declaration.get():
        raise _PageDeclared(declared)
    if not _inside_app.get():
        # On a newly started server, a direct link runs the page's script without app.py. Run
        # app.py, which sets up the navigation and then runs this page again.
        runpy.run_path(str(app_folder() / "app.py"))
        st.stop()


def opened_with_settings() -> bool:
    """Return whether the link that led here set more than the view and presentation mode."""
    return not state.opened_with().keys() <= {"view", "present"}


def link(
    name: str, label: str, values: Mapping[str, str] | None = None, *, arrow: bool = True
) -> None:
    """Show a link that opens a page with the URL parameters `values`."""
    icon = ":material/arrow_forward:" if arrow else None
    ui.page_link(_script(name), label=label, icon=icon, query_params=dict(values or {}))


def _script(name: str) -> str:
    return f"pages/{name}.py"
