"""A visitor's choices, as text, kept equal to the URL."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import streamlit as st

from qmclib._support.checks import shown
from qmclib.explorer.messages import worded

Value = TypeVar("Value")

# These follow the visitor from page to page.
SHARED = frozenset({"alpha", "weights", "order_weights", "lattice", "function"})
MAX_VALUE_LENGTH = 2000
LONG = "file-"
_MAX_VALUES = 60


@dataclass
class _Visit:
    page: str = ""
    chosen: dict[str, str] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)
    from_link: set[str] = field(default_factory=set)
    ignored: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    changed_by_control: bool = False


def _visit() -> _Visit:
    return st.session_state.setdefault("visit", _Visit())


def begin(page: str) -> None:
    """Take the URL as the state, unless a control has just changed: the URL lags behind those."""
    visit, link = _visit(), st.query_params.to_dict()
    visit.ignored, visit.defaults, visit.remarks = {}, {}, []
    if page != visit.page or (not visit.changed_by_control and link != visit.published):
        link = dict(list(link.items())[:_MAX_VALUES])
        carried = {name: text for name, text in visit.chosen.items() if name in SHARED}
        visit.chosen, visit.from_link = carried | link, set(link)
    visit.page, visit.changed_by_control = page, False


def read(name: str, parse: Callable[[str], Value], default: str) -> Value:
    """The value of a parameter. One that `parse` refuses gives way to the default."""
    visit = _visit()
    if name in visit.chosen:
        text = visit.chosen[name]
        try:
            if len(text) > MAX_VALUE_LENGTH:
                raise ValueError(f"It is longer than {MAX_VALUE_LENGTH} characters.")
            return parse(text)
        except ValueError as error:
            if name in visit.from_link:
                visit.ignored[name] = (
                    f"Ignored {name} = {shown(text)} in this link. {worded(error)}"
                )
            # A shared value that does not suit this page may still suit the next.
            if name in visit.from_link or name not in SHARED:
                del visit.chosen[name]
        finally:
            visit.from_link.discard(name)
    visit.defaults[name] = default
    return parse(default)


def chosen(name: str) -> str | None:
    """The text of a parameter, if the visitor or their link has set it."""
    return _visit().chosen.get(name)


def update(values: Mapping[str, str], *, reset: bool = False) -> None:
    """Change the state from a widget's callback; `reset` first clears the view's own values."""
    visit = _visit()
    if reset:
        kept = SHARED | {"view"}
        visit.chosen = {name: text for name, text in visit.chosen.items() if name in kept}
    visit.chosen |= values
    visit.from_link -= set(values)
    visit.changed_by_control = True


def remark(text: str) -> None:
    """Say at the top of the page how a choice was adapted; its control may be out of sight."""
    _visit().remarks.append(text)


def remarks() -> list[str]:
    return list(dict.fromkeys(_visit().remarks))


def ignored() -> list[str]:
    return list(_visit().ignored.values())


def publish() -> None:
    """Write the state to the URL, defaults included, so that a link outlives their change."""
    visit = _visit()
    visit.published = visit.chosen | visit.defaults
    if st.query_params.to_dict() != visit.published:
        st.query_params.from_dict(visit.published)


def fingerprint(data: str | bytes) -> str:
    """What stands in a link for data that is too long for it, and stays in the session."""
    return LONG + hashlib.sha256(data.encode() if isinstance(data, str) else data).hexdigest()[:12]
