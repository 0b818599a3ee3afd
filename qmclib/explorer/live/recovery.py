"""Carrying a visitor over to a new session, after a long sleep or a restart of the server.

The URL holds the state of the page. The rest is in a *backup*, which `browser/backup.js` keeps and
hands in when the connection returns: the visitor's own subjects and uploads.

A new session has no widgets yet, so Streamlit skips the callback of the visitor's first action. The
first run registers the widgets, and a second run is then given the browser's widget values again.
"""

import json
import secrets
from contextlib import suppress

import streamlit as st
from streamlit.proto.WidgetStates_pb2 import WidgetStates
from streamlit.runtime.scriptrunner import RerunData, get_script_run_ctx

from qmclib.explorer import controls, lattices, state, uploads
from qmclib.explorer.live import previews
from qmclib.explorer.live.component import mount

_COMPONENT_KEY = "live-backup"
_UNANSWERED = "unanswered widget values"
# The first run sets every widget to the old state, which may undo what the visitor has just typed.
_HAS_RESET_WIDGETS = "has reset widgets"
# A visitor uses at most a set of points, their own vector and an example's. The size is that of
# `maxUploadSize` in .streamlit/config.toml.
_MAX_UPLOADS, _MAX_UPLOAD_BYTES = 3, 2**23


def restore() -> None:
    """At the start of a run, take over the backup if the browser comes from another session."""
    if state.SESSION_KEY in st.session_state:
        if state.is_changed_by_control():  # Callbacks work again, and this action is newer.
            st.session_state.pop(_UNANSWERED, None)
            if st.session_state.pop(_HAS_RESET_WIDGETS, False):
                st.session_state[controls.OVERWRITE_WIDGETS] = True
        return
    context = get_script_run_ctx()
    assert context
    widgets = context.session_state.get_widget_states()
    for widget in widgets:
        if widget.id.endswith(_COMPONENT_KEY):
            read_backup(widget.json_value)
    if widgets:
        st.session_state[_UNANSWERED] = WidgetStates(widgets=widgets)
        st.session_state[_HAS_RESET_WIDGETS] = True


def read_backup(text: str) -> None:
    """Adopt what is well formed in a backup. Its values are checked later, like those of a link."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        backup = json.loads(text)["backup"]
        if state.is_link(backup["own"]):
            state.adopt_own_values(backup["own"])
        restored = [uploads.Upload.from_json(each) for each in backup["uploads"][-_MAX_UPLOADS:]]
        st.session_state[uploads.SESSION_KEY] = {
            each.fingerprint: each for each in restored if len(each.content) <= _MAX_UPLOAD_BYTES
        }
        lattices.restore_own_vector(uploads.held()[backup["vector"]])


def offer_backup() -> None:
    """Send the backup. It names the uploads, which the browser then fetches if it lacks them."""
    in_use = uploads.named_in(state.all_values(), uploads.held())
    if own_vector := lattices.own_vector_as_upload():
        in_use[own_vector.fingerprint] = own_vector
    previewer = previews.previewer()
    previewer.held = in_use
    content = {
        "token": previewer.token,
        "own": state.own_values(),
        "uploads": list(in_use),
        "vector": own_vector and own_vector.fingerprint,
        "run": secrets.token_hex(4),  # This makes the content differ, so the browser hears of it.
    }
    with st.container(key="backup"):
        mount("backup", _COMPONENT_KEY, content, on_backup_change=lambda: None)


def repeat_the_first_action() -> None:
    """Once a session's first run has drawn its controls, start the second.

    In any other run, the controls now show the state, so they need no more overwriting.
    """
    if (widgets := st.session_state.pop(_UNANSWERED, None)) is None:
        st.session_state.pop(controls.OVERWRITE_WIDGETS, None)
        return
    context = get_script_run_ctx()
    assert context and context.script_requests
    context.script_requests.request_rerun(
        RerunData(context.query_string, widgets, context.page_script_hash)
    )
