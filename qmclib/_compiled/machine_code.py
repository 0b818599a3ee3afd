"""The files that keep the machine code of a loop, which several processes may write at once.

Numba's own cache numbers its files, and lists them in an index. Two processes that compile at the
same time, or one that is killed, can leave an index that points to the wrong machine code. Here
there is no index. Each file is named after what it holds, and appears complete or not at all.
"""

import hashlib
import os
import pickle
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.serialize import dumps

# Numba's key of a piece of machine code is a tuple. It holds the *signature*, that is, the types of
# the arguments, and then descriptions of the processor and of the loop's bytecode.
Key = tuple[Any, ...]

# A digest in a file name has this many hexadecimal digits. That makes a collision negligible, and
# keeps paths short enough for Windows.
_DIGEST_DIGITS = 16
_SUFFIX = ".nbc"
# Reading a file raises one of these if it has been removed, or cut short by a power failure.
_UNREADABLE = (OSError, EOFError, pickle.UnpicklingError)


def short_digest(*parts: object) -> str:
    """Return a hash of the printed forms of the parts, for use in a file name."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:_DIGEST_DIGITS]


class MachineCodeFiles:
    """The files of one loop, one for each key. Numba calls the methods `save`, `load` and `flush`.

    The names of the files contain a digest of the source and of Numba's version. Outdated files
    may name types that no longer exist, and are thus never even opened.
    """

    def __init__(self, folder: Path, loop_name: str, source_digest: str) -> None:
        self.folder = folder
        self._loop_prefix = f"{loop_name}.{sys.implementation.cache_tag}."
        self.prefix = f"{self._loop_prefix}{short_digest(source_digest, numba.__version__)}."

    def save(self, key: Key, machine_code: Any) -> None:
        """Write the file for a key, and remove the loop's outdated files."""
        unfinished = self.folder / f"{self.prefix}{uuid.uuid4().hex[:_DIGEST_DIGITS]}.tmp"
        try:
            unfinished.write_bytes(dumps(key) + dumps(machine_code))
            os.replace(unfinished, self._path(key))
        except OSError:  # The disk may be full, which only means that the next start compiles too.
            _remove(unfinished)
        for path in self.folder.glob(f"{self._loop_prefix}*"):
            if not path.name.startswith(self.prefix):
                _remove(path)

    def load(self, key: Key) -> Any:
        """Return the machine code that was saved for a key, or None."""
        with suppress(*_UNREADABLE), self._path(key).open("rb") as file:
            if pickle.load(file) == key:
                return pickle.load(file)
        return None

    def flush(self) -> None:
        """Remove all files of the loop."""
        for path in self.folder.glob(f"{self._loop_prefix}*"):
            _remove(path)

    def key_of(self, file_name: str) -> Key | None:
        """Return the key in a file of the folder, or None if it is no current file of this loop."""
        if file_name.startswith(self.prefix) and file_name.endswith(_SUFFIX):
            with suppress(*_UNREADABLE), (self.folder / file_name).open("rb") as file:
                return tuple(pickle.load(file))
        return None

    def _path(self, key: Key) -> Path:
        signature, *machine = key
        return self.folder / f"{self.prefix}{short_digest(*map(str, signature), machine)}{_SUFFIX}"


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
