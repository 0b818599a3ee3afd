"""What a visitor has uploaded or pasted that is too long for a URL.

The session holds the content, and the URL holds its *fingerprint*, which is a short hash.
"""

import hashlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from qmclib.explorer import state, ui

SESSION_KEY = "uploads"
FINGERPRINT_PREFIX = "file-"
# Twelve hexadecimal digits are ample to tell apart the few uploads that one session holds.
_FINGERPRINT_DIGITS = 12
# A session keeps some earlier uploads, so that the Back button works. These bound their memory.
_MAX_UNUSED, _MAX_UNUSED_BYTES = 4, 2**22


@dataclass(frozen=True)
class Upload:
    content: str | bytes
    file_name: str = ""

    @cached_property
    def _hash(self) -> str:
        data = self.content.encode() if isinstance(self.content, str) else self.content
        return hashlib.sha256(data).hexdigest()

    @property
    def fingerprint(self) -> str:
        return FINGERPRINT_PREFIX + self._hash[:_FINGERPRINT_DIGITS]

    @property
    def digest(self) -> tuple[str, str, bool]:
        """All that tells this upload from that of any other visitor."""
        return self._hash, self.file_name, isinstance(self.content, str)

    def as_json(self) -> dict[str, str]:
        if isinstance(self.content, str):
            return {"text": self.content}
        return {"base64": b64encode(self.content).decode(), "name": self.file_name}

    @classmethod
    def from_json(cls, sent: Mapping[str, str]) -> Self:
        if "text" in sent:
            return cls(str(sent["text"]))
        return cls(b64decode(sent["base64"]), str(sent["name"]))


def is_fingerprint(text: str | None) -> bool:
    return (text or "").startswith(FINGERPRINT_PREFIX)


def held() -> Mapping[str, Upload]:
    """Return the visitor's uploads by their fingerprints, the oldest first."""
    return ui.session_state.get(SESSION_KEY, {})


def named_in(values: Iterable[str], uploads: Mapping[str, Upload]) -> dict[str, Upload]:
    return {text: uploads[text] for text in values if text in uploads}


def keep(upload: Upload) -> str:
    """Keep an upload, and return its fingerprint. Call this from a widget's callback."""
    uploads = {name: each for name, each in held().items() if name != upload.fingerprint}
    unused = [name for name in uploads if name not in state.all_values()]
    while (
        len(unused) > _MAX_UNUSED
        or sum(len(uploads[name].content) for name in unused) > _MAX_UNUSED_BYTES
    ):
        del uploads[unused.pop(0)]
    ui.session_state[SESSION_KEY] = uploads | {upload.fingerprint: upload}
    return upload.fingerprint


def show_uploader(label: str, key: str, on_change: Callable[[], None]) -> None:
    ui.file_uploader(label, key=key, on_change=on_change)
    # The style sheet shows this only if the explorer is embedded in another page.
    ui.container(key=f"embedded-hint-{key}").caption(
        "Inside another site's page, your browser may block the upload. If it does, paste the "
        "file's text into the box, or open the explorer in a tab of its own."
    )


def from_widget(key: str) -> Upload | None:
    """Return the file in an uploader, or None if it has none, or one of an earlier session."""
    file = ui.session_state[key]
    return Upload(file.getvalue(), file.name) if hasattr(file, "getvalue") else None


def missing(what: str, way_out: str) -> ValueError:
    """Return the error for a fingerprint whose content this visitor does not have."""
    return ValueError(
        f"The {what} was too long for a link, so it is gone once the link is shared or the tab is "
        "reloaded. The figure shows an example instead. Ask the sender for the file if you do not "
        f"have it, {way_out}."
    )
