"""What a lesson is made of."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from qmclib.explorer.scene import Columns


@dataclass(frozen=True)
class Question:
    """`answer` is the key of the option that the computation bore out."""

    text: str
    options: Mapping[str, str]
    answer: str
    explanation: str


@dataclass(frozen=True)
class Content:
    """A step at one position of its slider. `link` is a page, a label and that page's state."""

    figure: Any
    caption: str
    question: Question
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


def nearest(text: str, options: Mapping[float, str], value: float, explanation: str) -> Question:
    """A question about a value that stays close to one option, as a ratio."""
    best = min(options, key=lambda option: abs(math.log(option / value)))
    labels = {f"{option:g}": label for option, label in options.items()}
    return Question(text, labels, f"{best:g}", explanation)


def in_ranges(
    text: str, options: Mapping[str, tuple[float, str]], value: float, explanation: str
) -> Question:
    """A question about a value that varies widely. Each option has its upper end and its label."""
    answer = next(key for key, (end, _) in options.items() if value < end)
    return Question(text, {key: label for key, (_, label) in options.items()}, answer, explanation)
