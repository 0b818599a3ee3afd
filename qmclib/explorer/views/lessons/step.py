"""What a lesson is made of."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qmclib.explorer.scene import Columns


@dataclass(frozen=True)
class Answer:
    """`key` names the option that the computation bore out."""

    key: str
    explanation: str


@dataclass(frozen=True)
class Question:
    """Its words suit every position of the slider, since they do not follow a drag."""

    text: str
    options: Mapping[str, str]
    answer: Callable[[Any], Answer]


@dataclass(frozen=True)
class Content:
    """A step at one position of its slider. `link` is a page, a label and that page's state."""

    figure: Any
    caption: str
    link: tuple[str, str, Mapping[str, str]]
    data: Columns
    code: str


@dataclass(frozen=True)
class Lesson:
    tab: str
    title: str
    introduction: str
    control: Callable[[], Any]
    content: Callable[[Any], Content]
    question: Question


def nearest(options: Iterable[str], value: float) -> str:
    """For a value that stays close, as a ratio, to the number that one option has as its key."""
    return min(options, key=lambda key: abs(math.log(float(key) / value)))


def in_ranges(options: Iterable[str], ends: Sequence[float], value: float) -> str:
    """For a value that varies widely. Each option but the last has its upper end."""
    return list(options)[bisect_right(ends, value)]
