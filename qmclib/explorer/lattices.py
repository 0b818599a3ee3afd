"""The control that chooses a lattice: a published sequence, or the visitor's generating vector.

The choice follows the visitor from page to page. In a URL it is the name of a sequence, or
`n:g1,g2,...`. A vector that is too long for a URL is kept among the visitor's `uploads`.
"""

import re
import shlex
from dataclasses import dataclass

from qmclib._numerics.integers import is_power_of_two
from qmclib.data.catalog import DESCRIPTIONS, TENT_SEQUENCE, published
from qmclib.explorer import controls, messages, state, ui, uploads, vector_stalls
from qmclib.explorer.jobs import compute
from qmclib.files import format_lattice, parse_lattice
from qmclib.lattice import MAX_N, Lattice
from qmclib.plots.texts import stall_text

_OWN = "own"
# The editor shows this lattice until the visitor enters another.
_INITIAL_OWN_LATTICE = Lattice([1, 275, 167, 403, 317, 181, 103, 297, 49, 193], 1024)
# This bounds what one visitor can paste, and leaves room for tens of thousands of components.
_MAX_VECTOR_CHARACTERS = 300_000
# Only the longest stalls are reported, so that the note fits in the column of controls.
_MAX_STALLS = 3
# From this dimension on, the sequence that was built for the tent rule is the better default for
# that rule. The comparison is in docs/construction.md.
_TENT_SEQUENCE_MIN_DIM = 5


@dataclass(frozen=True)
class LatticeChoice:
    """A lattice at its largest n and dimension. The name is empty unless it is published."""

    largest: Lattice
    name: str = ""

    def at(self, dim: int, n: int | None = None) -> Lattice:
        """Return the lattice of the first `dim` components, with an n that divides the largest."""
        return Lattice(self.largest.vector[:dim], n or self.largest.n, origin=self.largest.origin)

    def code(self, dim: int, n: int | str | None = None) -> str:
        """Return a Python expression for `at(dim, n)`. `n` may be the name of a variable."""
        if self.name:
            return f'q.published("{self.name}", dim={dim}, n={n or self.largest.n})'
        return f"q.Lattice({list(self.largest.vector[:dim])}, n={n or self.largest.n})"

    def flags(self, dim: int, n: int | None = None) -> str:
        """Return the command-line flags that select `at(dim, n)`."""
        if self.name:
            return f"--lattice {shlex.quote(self.name)} --dim {dim} --n {n or self.largest.n}"
        return f"--vector {','.join(map(str, self.largest.vector[:dim]))} --n {n or self.largest.n}"


def as_link(lattice: Lattice) -> str:
    """Return the lattice in the form `n:g1,g2,...`, however long that is."""
    return f"{lattice.n}:{','.join(map(str, lattice.vector))}"


def is_too_long_for_a_link(lattice: Lattice) -> bool:
    return len(as_link(lattice)) > state.MAX_VALUE_LENGTH


def adopt(lattice: Lattice) -> None:
    """Make this the visitor's lattice on every page. Call it from a widget's callback."""
    ui.session_state["own lattice"] = lattice
    text = as_link(lattice)
    if is_too_long_for_a_link(lattice):
        text = uploads.keep(uploads.Upload(text))
    state.update({"lattice": text})


def own_vector_as_upload() -> uploads.Upload | None:
    """Return the vector to which “Your own vector” leads, even if a sequence is chosen now."""
    lattice = ui.session_state.get("own lattice")
    return uploads.Upload(as_link(lattice)) if lattice else None


def restore_own_vector(upload: uploads.Upload) -> None:
    ui.session_state["own lattice"] = _from_link(str(upload.content))


def _parse_choice(text: str) -> LatticeChoice:
    if text in DESCRIPTIONS:
        return LatticeChoice(published(text), text)
    if not uploads.is_fingerprint(text):
        return LatticeChoice(_from_link(text))
    if (upload := uploads.held().get(text)) and isinstance(upload.content, str):
        return LatticeChoice(compute(_from_link, upload.content))
    raise uploads.missing("vector", "then choose “Your own vector” and upload it")


def _from_link(text: str) -> Lattice:
    if not re.fullmatch(r"[0-9]+:[0-9]+(,[0-9]+)*", text):
        raise ValueError(f"Use one of {', '.join(DESCRIPTIONS)}, or n:vector as in 55:1,34.")
    n, vector = text.split(":")
    return Lattice(map(int, vector.split(",")), int(n))


def current(default: str = "cbc-a2") -> LatticeChoice:
    """Return the visitor's lattice without showing a control."""
    return state.read("lattice", _parse_choice, default)


def choose(dim: int = 1, default: str = "cbc-a2") -> LatticeChoice:
    """Show the control, and return the chosen lattice.

    If that has fewer than `dim` dimensions, a published sequence replaces it and a note says so.
    """
    choice = current(default)
    if not choice.name and state.is_visitors_choice("lattice"):
        _remember_as_own(choice.largest)
    controls.set_widget_value("lattice-source", choice.name or _OWN)
    ui.selectbox(
        "Lattice",
        [*DESCRIPTIONS, _OWN],
        format_func=lambda name: "Your own vector" if name == _OWN else f"Sequence {name}",
        help="  \n".join(f"**{name}**: {text}" for name, text in DESCRIPTIONS.items()),
        key="lattice-source",
        on_change=_source_changed,
    )
    if not choice.name:
        _show_editor(choice.largest)
        _report_stalls(choice.largest)
        _show_file_buttons(choice.largest)
    return _with_dimensions(choice, dim)


def default_for_tent_rule(dim: int, otherwise: str = "cbc-a2") -> str:
    """Return the name of the default sequence for a view that shows the tent rule.

    A link that sets other parameters but no lattice gets `otherwise`, so that the figure behind an
    existing link does not change.
    """
    link = state.opened_with()
    allows_tent_sequence = link.keys() <= {"view"} or link.get("lattice") == TENT_SEQUENCE
    return TENT_SEQUENCE if allows_tent_sequence and dim >= _TENT_SEQUENCE_MIN_DIM else otherwise


def choose_n(choice: LatticeChoice, default: int, high: int = 32) -> int:
    """Return the number of points to use, which a slider chooses among powers of two up to 2^high.

    `default` is an exponent too. There is no slider, and the lattice's own n is returned, if n is
    not a power of two, or if the vector is the visitor's and n is at most 2^high.
    """
    n = choice.largest.n
    if not is_power_of_two(n) or (not choice.name and n <= 2**high):
        return n
    return controls.power_of_two("m", "Points n", 1, min(n.bit_length() - 1, high), default)


def _with_dimensions(choice: LatticeChoice, dim: int) -> LatticeChoice:
    """Return `choice`, or a published sequence if it has fewer than `dim` dimensions."""
    if choice.largest.dim >= dim:
        return choice
    name = "cbc-a3" if choice.name == "hkkn" else "cbc-a2"
    vector = "your vector" if state.is_visitors_choice("lattice") else "the example's vector"
    state.add_note(
        f"This figure needs {dim} dimensions and {choice.name or vector} has "
        f"{choice.largest.dim}, so the sequence {name} stands in for it."
    )
    return LatticeChoice(published(name), name)


def _source_changed() -> None:
    source = ui.session_state["lattice-source"]
    if source == _OWN:
        adopt(ui.session_state.get("own lattice", _INITIAL_OWN_LATTICE))
    else:
        state.update({"lattice": source})


@ui.in_script
def _remember_as_own(lattice: Lattice) -> None:
    if ui.session_state.get("own lattice") != lattice:  # An equal one may know its origin.
        ui.session_state["own lattice"] = lattice


@ui.in_script
def _show_editor(lattice: Lattice) -> None:
    session = ui.session_state
    # What the visitor typed stays as typed, until the lattice changes some other way.
    if "lattice-text" not in session or session.get("lattice shown") != lattice:
        session["lattice-text"] = ", ".join(map(str, lattice.vector))
        session["lattice-n"] = lattice.n
        session["lattice shown"] = lattice
        session["lattice problem"] = session["lattice file"] = None
    # After a reconnection, this sends the values to the browser again. Otherwise it does nothing.
    for key in "lattice-text", "lattice-n":
        controls.set_widget_value(key, session[key])
    ui.text_area(
        "Generating vector g",
        height=68,
        max_chars=_MAX_VECTOR_CHARACTERS,
        help="Type integers, such as `1, 275, 167`, or paste the text of a vector file.",
        key="lattice-text",
        on_change=_text_changed,
    )
    ui.number_input(
        "Points n",
        1,
        MAX_N,
        None,
        1,
        help="Use a whole number from 1 to 2³².",
        key="lattice-n",
        on_change=_n_changed,
    )
    if session["lattice problem"]:
        messages.problem(f"The figure keeps the last valid vector. {session['lattice problem']}")


@ui.in_script
def _show_file_buttons(lattice: Lattice) -> None:
    if ui.session_state.get("own lattice") == lattice:
        lattice = ui.session_state["own lattice"]  # Its origin goes into the saved file.
    too_long = is_too_long_for_a_link(lattice)
    if too_long:
        messages.note("This vector is too long for a link. To share the figure, send its file too.")
    with ui.container(horizontal=True, gap="small"):
        with ui.popover("Upload", icon=":material/upload:", type="tertiary"):
            uploads.show_uploader("Vector file", "lattice-upload", _uploaded)
        download(lattice, "Save", type="secondary" if too_long else "tertiary")


def _report_stalls(lattice: Lattice) -> None:
    leading = Lattice(lattice.vector[: vector_stalls.LEADING_COMPONENTS], lattice.n)
    stalls = compute(vector_stalls.leading_stalls, leading)
    descriptions = [
        f"in {dim} dimensions from n = {stall.first_n:,} to {stall.last_n:,}, on the dual vector "
        + stall_text(stall.vector)
        for dim, stall in stalls[:_MAX_STALLS]
    ]
    if descriptions:
        messages.note(
            "At α = 2 and γⱼ = j⁻², this vector stalls (its error hardly falls as n doubles): "
            f"{'; '.join(descriptions)}."
        )


def download(lattice: Lattice, label: str, **style: str) -> None:
    """Show a button that saves the lattice as a vector file."""
    ui.download_button(
        label,
        lambda: format_lattice(lattice),
        f"lattice-{lattice.n}-{lattice.dim}d.txt",
        "text/plain",
        icon=":material/download:",
        on_click="ignore",
        **style,  # type: ignore[arg-type]
    )


def _try_to_adopt(data: bytes | str, name: str, n: int | None) -> Lattice | None:
    """Parse and adopt a vector. If it is invalid, store the message and return None."""
    try:
        lattice = parse_lattice(data, name=name, n=n)
    except ValueError as error:
        ui.session_state["lattice problem"] = messages.error_text(error)
        state.update({})  # This marks the run as caused by a control, so the URL is not read again.
        return None
    ui.session_state["lattice problem"] = ui.session_state["lattice file"] = None
    ui.session_state["lattice-n"] = lattice.n
    if isinstance(data, str):
        ui.session_state["lattice shown"] = lattice
    adopt(lattice)
    return lattice


def _text_changed() -> None:
    # A pasted file may state its own n, which then replaces the one in the box.
    text = ui.session_state["lattice-text"]
    ui.session_state["lattice file"] = None
    if _try_to_adopt(text, "", None) is None:
        _try_to_adopt(text, "", ui.session_state["lattice-n"])


def _n_changed() -> None:
    data_and_name = ui.session_state["lattice file"] or (ui.session_state["lattice-text"], "")
    _try_to_adopt(*data_and_name, n=ui.session_state["lattice-n"])  # type: ignore[misc]


def _uploaded() -> None:
    upload = uploads.from_widget("lattice-upload")
    if upload and _try_to_adopt(upload.content, upload.file_name, None) is None:
        # The n in the box belongs to the previous vector. Keep the file until its n is typed.
        ui.session_state["lattice file"] = (upload.content, upload.file_name)
        ui.session_state["lattice-n"] = None
