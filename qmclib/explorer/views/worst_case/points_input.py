"""The controls for pasting or uploading points.

Short text is stored in the URL parameter `points`. Longer text and uploaded files are kept among
the visitor's `uploads`.
"""

from qmclib.explorer import controls, state, ui, uploads
from qmclib.explorer.views.worst_case import presets

# This limits the text that a visitor can make the server hold and parse.
_MAX_PASTED_CHARACTERS = 1_000_000


def choose_points() -> tuple[str | bytes, str]:
    """Show the controls. Return the unparsed points, and their file's name if they have one."""
    content, file_name = state.read("points", _load, presets.HAMMERSLEY)
    controls.set_widget_value("points-text", content if isinstance(content, str) else "")
    ui.text_area(
        "Points in the unit cube, one a row",
        height=100,
        max_chars=_MAX_PASTED_CHARACTERS,
        placeholder="The uploaded file is in use.",
        help="Each row holds the coordinates of one point, between 0 and 1. The points have equal "
        "weights, unless you add a column with the header `weight`.",
        key="points-text",
        on_change=_store_pasted_text,
    )
    with ui.popover("Upload CSV", icon=":material/upload:", type="tertiary"):
        uploads.show_uploader("Points file", "points-upload", _store_uploaded_file)
    return content, file_name


def points_are_in_link() -> bool:
    return not uploads.is_fingerprint(state.chosen("points"))


def _store_pasted_text() -> None:
    text = ui.session_state["points-text"]
    if len(text) > state.MAX_VALUE_LENGTH:
        text = uploads.keep(uploads.Upload(text))
    state.update({"points": text})


def _store_uploaded_file() -> None:
    if upload := uploads.from_widget("points-upload"):
        state.update({"points": uploads.keep(upload)})


def _load(parameter: str) -> tuple[str | bytes, str]:
    """Return the content and the file name for which a value of the parameter stands."""
    if not uploads.is_fingerprint(parameter):
        return parameter, ""
    if upload := uploads.held().get(parameter):
        return upload.content, upload.file_name
    raise uploads.missing("list of points", "and upload it again")
