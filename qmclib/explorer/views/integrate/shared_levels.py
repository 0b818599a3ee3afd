"""Sharing the first levels of a study among all the accuracies that a visitor may ask for.

A *level* is the result after one more doubling of the work. The methods that `quad` is compared
with know nothing of the tolerance, so a short study is the start of a longer one.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any, Generic, TypeVar

from qmclib.automatic.cube import CubeIntegrand
from qmclib.explorer.cache import STORE, key_of

Item = TypeVar("Item")

# The largest budget of the page is 2²⁶ evaluations, so no study has more levels than this.
_MAX_LEVELS = 27


class SharedLevels(Generic[Item]):
    """The cached levels of the study that `function` makes of f with these further arguments."""

    def __init__(self, function: Callable[..., Any], f: CubeIntegrand, *arguments: object) -> None:
        self._function = function
        # A fresh copy has no cached properties, which would make the key depend on earlier calls.
        self._study_key = key_of(function, replace(f), arguments)

    def longest(self) -> list[Item]:
        """Return the most levels that have been kept, which may be none."""
        for count in range(_MAX_LEVELS, 0, -1):
            with suppress(KeyError):
                return list(STORE[self._key(count)])
        return []

    def keep(self, levels: list[Item]) -> None:
        STORE.keep(self._key(len(levels)), levels)

    def _key(self, count: int) -> bytes:
        return key_of(self._function, self._study_key, count)
