"""Messages in place. They are plain text, since they may quote what a visitor typed."""

import html
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st


class DeadEnd(ValueError):
    """A refusal, with the command that would do the work outside the browser."""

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
        problem(str(error))
        if isinstance(error, DeadEnd) and error.command:
            st.code(error.command, language="bash", wrap_lines=True)
