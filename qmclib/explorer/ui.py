"""A proxy for Streamlit, which controls and views use instead of it: `ui.button` is `st.button`.

A view runs in a worker process, where there is no Streamlit session. For a run, its calls through
this module are *recorded*, and the script then *replays* them. In a *preview*, which needs only the
view's scene, they do nothing. So a view cannot use what a widget returns, and its `session_state`
holds only the visitor's state and uploads. Callbacks run in the script, with the whole session.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any, ParamSpec, Self

import cloudpickle
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qmclib.explorer.workers.reporting import report

Container = DeltaGenerator
Parameters = ParamSpec("Parameters")

#: The report with the calls that have been recorded so far.
CALLS = "ui calls"
# A recorded call is made on an *element*: on Streamlit itself, or on the result of the k-th call.
_STREAMLIT = 0


class TooSlowError(Exception):
    """A preview would not keep up with the drag.

    This is not a ValueError, because the state itself is valid.
    """


@dataclass
class Recorder:
    session_state: dict[str, Any]
    after_each_call: Callable[[], None]
    calls: tuple[bytes, ...] = ()

    def record(
        self, element: int, method: str | Callable[..., None], /, *arguments: Any, **options: Any
    ) -> "_Element":
        """Record a call of a method of an element, or of a function, and return its result."""
        # Unlike pickle, cloudpickle can store the closures that serve as callbacks.
        self.calls += (cloudpickle.dumps((element, method, arguments, options)),)
        self.after_each_call()
        report(CALLS, self.calls)
        return _Element(self, len(self.calls))


@dataclass
class Preview:
    session_state: dict[str, Any]
    seconds: float  # A job that is estimated to take longer is not started.

    def record(self, *_: Any, **__: Any) -> "_Element":
        return _Element(self, _STREAMLIT)


@dataclass(frozen=True)
class _Element:
    """A stand-in for a container or another result of Streamlit."""

    _target: Recorder | Preview
    _number: int

    def __getattr__(self, name: str) -> Callable[..., "_Element"]:
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._target.record, self._number, name)

    def __enter__(self) -> Self:
        self._target.record(self._number, "__enter__")
        return self

    def __exit__(self, *_: object) -> None:
        self._target.record(self._number, "__exit__")


class Replay(ExitStack):
    """Makes recorded calls as they arrive. Leaving it closes the containers that are still open."""

    def __init__(self) -> None:
        super().__init__()
        self._elements: list[Any] = [st]
        self._open_blocks: list[ExitStack] = []

    def catch_up(self, calls: Sequence[bytes]) -> None:
        """Make those of a view's calls that have not been made yet."""
        for call in calls[len(self._elements) - 1 :]:
            number, method, arguments, options = pickle.loads(call)
            element, result = self._elements[number], None
            if method == "__enter__":
                self._open_blocks.append(self.enter_context(ExitStack()))
                self._open_blocks[-1].enter_context(element)
            elif method == "__exit__":
                self._open_blocks.pop().close()
            else:
                function = getattr(element, method) if isinstance(method, str) else method
                result = function(*arguments, **options)
            self._elements.append(result)


_target: ContextVar[Recorder | Preview | None] = ContextVar("target", default=None)


def current_preview() -> Preview | None:
    target = _target.get()
    return target if isinstance(target, Preview) else None


@contextmanager
def redirected(target: Recorder | Preview) -> Iterator[None]:
    token = _target.set(target)
    try:
        yield
    finally:
        _target.reset(token)


def in_script(function: Callable[Parameters, None]) -> Callable[Parameters, None]:
    """Decorate a function that needs the whole session, so that a view's call of it is recorded."""

    @wraps(function)
    def recorded(*arguments: Parameters.args, **options: Parameters.kwargs) -> None:
        if (target := _target.get()) is None:
            function(*arguments, **options)
        else:
            target.record(_STREAMLIT, recorded, *arguments, **options)

    return recorded


def __getattr__(name: str) -> Any:
    if name.startswith("__"):
        raise AttributeError(name)
    if (target := _target.get()) is None:
        return getattr(st, name)
    if name == "session_state":
        return target.session_state
    return getattr(_Element(target, _STREAMLIT), name)
