"""Messages in place. They are plain text, since they may quote what a visitor typed."""

import html
import shlex
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from qmclib._support import shells
from qmclib._support.errors import Remedy, as_refusal

_NAMES = {"alpha": "α", "dim": "The dimension s", "max_n": "n"}
# Where no control does what a remedy says, it is left out.
REMEDIES: dict[str, str] = {
    Remedy.GIVE_N: "fill in “Points n”",
    Remedy.LEAVE_OUT_N: "",
    Remedy.SHIFT_RULE: "shift the rule at random",
    Remedy.NO_SHIFTS: "",
    Remedy.TENT_RULE: "use the tent rule",
    Remedy.LINEAR_ORDER: "",
    Remedy.BUILD_VECTOR: "build one on the page “Construct a vector”",
    Remedy.SINGLE_N: "build a vector for a single n",
    Remedy.SEARCH_IN_KOROBOV: "search in the Korobov space, and use the tent rule",
    Remedy.MORE_SECONDS: "",
    Remedy.KOROBOV_BOUND: "",
    Remedy.EXACT_ERROR: "",
}


def worded(error: ValueError) -> str:
    """The message of an error, in the terms of the pages."""
    refusal = as_refusal(error)
    return refusal.sentence(_NAMES, REMEDIES) + refusal.pointer()


class DeadEnd(ValueError):
    """A refusal, with the command that would do the work outside the browser, quoted for POSIX."""

    def __init__(self, message: str, command: str = "") -> None:
        super().__init__(message)
        self.command = command


def _box(kind: str, role: str, text: str) -> None:
    # Further lines quote the input and point at a place in it, so they must line up.
    first, _, rest = text.partition("\n")
    quoted = f"<pre>{html.escape(rest)}</pre>" if rest else ""
    st.html(f'<div class="qmc-box qmc-{kind}" role="{role}">{html.escape(first)}{quoted}</div>')


def note(text: str) -> None:
    _box("note", "note", text)


def problem(text: str) -> None:
    _box("problem", "alert", text)


@contextmanager
def in_place() -> Iterator[None]:
    """Show a ValueError here as a message, and go on after the block."""
    try:
        yield
    except ValueError as error:
        problem(worded(error))
        if isinstance(error, DeadEnd) and error.command:
            _show_command(error.command)
    except MemoryError:
        problem("The server ran out of memory. Reduce the points or the dimension.")


def _show_command(command: str) -> None:
    """One line that suits every shell, or else a tab for each."""
    lines = shells.spellings(shlex.split(command))
    places = st.tabs(list(lines)) if len(lines) > 1 else [st.container()]
    for place, line in zip(places, lines.values(), strict=True):
        place.code(line, language=None, wrap_lines=True)
