"""One store of results for all visitors, bounded in bytes.

It holds pickles, so sizes are exact and no visitor can alter what another is given.
"""

import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any

from plotly.graph_objects import Figure

from qmclib.plots import theme

_ENTRY_OVERHEAD = 200


def _rebuild_figure(content: dict[str, Any]) -> Figure:
    return Figure(content, _validate=False)  # It was validated when it was first built.


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, Figure):
            return _rebuild_figure, (theme.content(value),)
        return NotImplemented


def _pickled(value: object, *, by_value: bool = False) -> bytes:
    stream = io.BytesIO()
    pickler = _Pickler(stream, pickle.HIGHEST_PROTOCOL)
    pickler.fast = by_value  # Equal keys then give equal bytes, whichever objects they share.
    pickler.dump(value)
    return stream.getvalue()


def key_of(function: Callable[..., Any], *arguments: object) -> bytes:
    name = (function.__code__.co_filename, function.__qualname__)
    return hashlib.sha256(_pickled((name, arguments), by_value=True)).digest()


class Store:
    """Least recently used results go first."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.bytes = max_bytes, 0
        self._entries: OrderedDict[bytes, bytes] = OrderedDict()
        self._lock = threading.Lock()

    def __getitem__(self, key: bytes) -> Any:
        with self._lock:
            self._entries.move_to_end(key)
            entry = self._entries[key]
        return pickle.loads(entry)

    def keep(self, key: bytes, value: Any) -> Any:
        """Store a result, and return it as later callers will get it.

        A copy orders a figure's keys differently, and a chart whose text changes is drawn anew.
        """
        entry = _pickled(value)
        if len(entry) > self.max_bytes // 8:  # One result must not push out everyone else's.
            return value
        with self._lock:
            if key not in self._entries:
                self._entries[key] = entry
                self.bytes += len(entry) + _ENTRY_OVERHEAD
            while self.bytes > self.max_bytes:
                self.bytes -= len(self._entries.popitem(last=False)[1]) + _ENTRY_OVERHEAD
        return pickle.loads(entry)


STORE = Store(128 * 2**20)
