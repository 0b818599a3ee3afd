"""Telling the visitors who are waiting that Numba is compiling."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import event
from streamlit.delta_generator import DeltaGenerator
from streamlit.runtime.scriptrunner import add_script_run_ctx

MESSAGE = "Compiling the fast loops for this machine. This happens once; later starts are quick."


class _Announcer(event.Listener):  # Loading from the disk cache raises no such event.
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.depth = 0
        self.unannounced: set[threading.Thread] = set()

    def on_start(self, _: Any) -> None:
        with self.lock:
            self.depth += 1
            while self.unannounced:
                self.unannounced.pop().start()

    def on_end(self, _: Any) -> None:
        with self.lock:
            self.depth -= 1


_announcer = _Announcer()
event.register("numba:compile", _announcer)


@contextmanager
def announced(place: DeltaGenerator) -> Iterator[None]:
    """Show a message in `place` if anything is compiled while the block runs."""

    def announce() -> None:
        with suppress(BaseException):  # The visitor may have moved on.
            place.info(MESSAGE, icon="spinner")

    # Compilation may start on any thread, so the message has a thread of its own.
    messenger = add_script_run_ctx(threading.Thread(target=announce, daemon=True))
    with _announcer.lock:
        if _announcer.depth:
            messenger.start()
        else:
            _announcer.unannounced.add(messenger)
    try:
        yield
    finally:
        with _announcer.lock:
            _announcer.unannounced.discard(messenger)
        if messenger.ident is not None:
            messenger.join()
            place.empty()
