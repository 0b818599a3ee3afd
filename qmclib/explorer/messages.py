"""Notes and error messages, shown where they apply.

They are plain text and never Markdown, since they may quote what a visitor typed.
"""

import html
import shlex

from qmclib._support import shells
from qmclib._support.errors import Remedy, as_input_error
from qmclib.explorer import ui

_PARAMETER_NAMES = {"alpha": "α", "dim": "The dimension s", "max_n": "n"}
# How the pages word each way out of an error. An empty text omits a remedy that no control offers.
REMEDIES: dict[str, str] = {
    Remedy.GIVE_N: "fill in “Points n”",
    Remedy.LEAVE_OUT_N: "",
    Remedy.SHIFT_RULE: "shift the rule at random",
    Remedy.INTEGRATE_WITHOUT_SHIFTS: "",
    Remedy.USE_TENT_RULE: "use the tent rule",
    Remedy.USE_LINEAR_ORDER: "",
    Remedy.BUILD_VECTOR: "build one on the page “Construct a vector”",
    Remedy.SEARCH_FOR_SINGLE_N: "build a vector for a single n",
    Remedy.SEARCH_IN_KOROBOV: "search in the Korobov space, and use the tent rule",
    Remedy.SEARCH_FOR_TENT: "search for the tent rule",
    Remedy.SEARCH_SHIFTED: "choose a randomly shifted rule",
    Remedy.USE_ERROR_BRACKET: "",
    Remedy.RAISE_MAX_SECONDS: "",
    Remedy.USE_KOROBOV_BOUND: "",
    Remedy.USE_EXACT_ERROR: "",
}


def error_text(error: ValueError | MemoryError) -> str:
    """Return the message of an error, with parameters and remedies named as on the pages."""
    if isinstance(error, MemoryError):
        return "The server ran out of memory. Reduce the number of points or the dimension."
    parts = as_input_error(error)
    return parts.sentence(_PARAMETER_NAMES, REMEDIES) + parts.pointer()


class ViewError(ValueError):
    """An error that says why a view shows no figure.

    `command`, if not empty, would do the work outside the browser. It is quoted for a POSIX shell.
    """

    def __init__(self, message: str, command: str = "") -> None:
        super().__init__(message)
        self.command = command


def as_html(kind: str, text: str) -> str:
    """Return the text, escaped, in a box whose kind is "note" or "problem"."""
    # Further lines quote the input and point at a place in it, so they must line up.
    first, _, rest = text.partition("\n")
    quoted = f"<pre>{html.escape(rest)}</pre>" if rest else ""
    role = "alert" if kind == "problem" else "note"
    return f'<div class="qmc-box qmc-{kind}" role="{role}">{html.escape(first)}{quoted}</div>'


def note(text: str) -> None:
    ui.html(as_html("note", text))


def problem(text: str) -> None:
    ui.html(as_html("problem", text))


def show_error(error: ValueError | MemoryError) -> None:
    """Show why there is no figure, and the command that would do the work."""
    problem(error_text(error))
    if isinstance(error, ViewError) and error.command:
        _show_command(error.command)


def _show_command(command: str) -> None:
    """Show the command once if all shells accept one spelling, or else in a tab for each."""
    lines = shells.quote_for_shells(shlex.split(command))
    places = ui.tabs(list(lines)) if len(lines) > 1 else [ui.container()]
    for place, line in zip(places, lines.values(), strict=True):
        place.code(line, language=None, wrap_lines=True)
