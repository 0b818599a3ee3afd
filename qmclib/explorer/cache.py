"""A cache of results that all visitors and all processes of a server share, with a size limit.

Each result is a pickle in a file of a private temporary folder. So no visitor can modify an object
that another receives, and a worker that is killed can neither lose nor damage the cache.
"""

import hashlib
import io
import os
import pickle
import random
import tempfile
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from plotly.graph_objects import Figure

from qmclib.plots import theme

# The size is a compromise between the rate of cache hits and the room on a small server.
_MAX_BYTES = 256 * 2**20
# One result may take at most a sixteenth of the cache, so that it cannot evict all the others.
# The cache is trimmed about once for each sixteenth that is written.
_ENTRY_SIZE_DIVISOR = 16
# A file counts as at least this large, which bounds the number of files and the time of trimming.
_MIN_ENTRY_BYTES = 2**15


class _Pickler(pickle.Pickler):
    """A pickler that saves a Plotly figure as its content, to skip validation on loading."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Figure):
            return theme.figure_from_dicts, (theme.figure_dicts(value),)
        return NotImplemented


def _pickled(value: object, *, by_value: bool = False) -> bytes:
    stream = io.BytesIO()
    pickler = _Pickler(stream, pickle.HIGHEST_PROTOCOL)
    # The fast mode keeps no memo, so the bytes do not depend on which objects are shared.
    pickler.fast = by_value
    pickler.dump(value)
    return stream.getvalue()


def key_of(function: Callable[..., Any], *arguments: object) -> bytes:
    """Return the cache key of a call: a digest of the function's name and its arguments."""
    name = (function.__code__.co_filename, function.__qualname__)
    return hashlib.sha256(_pickled((name, arguments), by_value=True)).digest()


class Store:
    """A cache that evicts the least recently used (LRU) results first."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes = max_bytes

    @cached_property
    def folder(self) -> Path:
        """A new folder, which is removed when this process ends. Workers use the server's."""
        self._own_folder = tempfile.TemporaryDirectory(prefix="qmclib-", ignore_cleanup_errors=True)
        return Path(self._own_folder.name)

    def __getitem__(self, key: bytes) -> Any:
        path = self.folder / key.hex()
        try:
            with path.open("rb") as file:
                # Another user could make a folder of this name if the system had cleared ours away.
                if hasattr(os, "getuid") and os.fstat(file.fileno()).st_uid != os.geteuid():
                    raise KeyError(key)
                entry = file.read()
            os.utime(path)
        except OSError:
            raise KeyError(key) from None
        return pickle.loads(entry)

    def put(self, key: bytes, value: Any) -> bytes:
        """Store a result unless it is too large or the disk is full, and return its pickle."""
        entry, max_entry_bytes = _pickled(value), self.max_bytes // _ENTRY_SIZE_DIVISOR
        if len(entry) <= max_entry_bytes:
            with suppress(OSError):
                self.folder.mkdir(0o700, exist_ok=True)
                # Renaming is atomic, so a reader never sees a part of an entry.
                unfinished = self.folder / uuid.uuid4().hex
                with unfinished.open("xb") as file:
                    file.write(entry)
                unfinished.replace(self.folder / key.hex())
            # Trimming at random avoids a count of bytes that the processes would have to share.
            if random.random() * max_entry_bytes < max(len(entry), _MIN_ENTRY_BYTES):
                self._trim()
        return entry

    def keep(self, key: bytes, value: Any) -> Any:
        """Store a result, and return it as later callers will receive it.

        The first caller gets an unpickled copy too, because a copy orders a figure's keys
        differently, and the browser redraws a chart whenever its JSON text changes.
        """
        return pickle.loads(self.put(key, value))

    def _trim(self) -> None:
        entries = []
        with suppress(OSError), os.scandir(self.folder) as files:
            for file in files:
                with suppress(OSError):  # Another process may be trimming too.
                    status = file.stat()
                    entries.append((status.st_mtime_ns, status.st_size, file.path))
        total = 0
        for _, size, path in sorted(entries, reverse=True):
            total += max(size, _MIN_ENTRY_BYTES)
            if total > self.max_bytes:
                with suppress(OSError):
                    os.remove(path)


STORE = Store(_MAX_BYTES)
