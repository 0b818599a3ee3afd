"""Streamlit, as controls and views use it: `ui.button` is `st.button`.

To follow a drag, a view is run again for its scene alone, outside any script run.
In such a preview every call here does nothing, and `session_state` is a copy.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Self

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

Place = DeltaGenerator


@dataclass(frozen=True)
class Preview:
    session_state: dict[str, Any]
    seconds: float  # the longest job that is worth starting


class TooSlowError(Exception):
    """A preview would not keep up with the hand. It is no ValueError: the state itself is fine."""


class _Nothing:
    def __call__(self, *_: Any, **__: Any) -> Self:
        return self

    def __getattr__(self, _: str) -> Self:
        return self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        return None


_preview: ContextVar[Preview | None] = ContextVar("preview", default=None)


def current_preview() -> Preview | None:
    return _preview.get()


@contextmanager
def previewing(preview: Preview) -> Iterator[None]:
    token = _preview.set(preview)
    try:
        yield
    finally:
        _preview.reset(token)


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    if (preview := _preview.get()) is None:
        return getattr(st, name)
    return preview.session_state if name == "session_state" else _Nothing()
