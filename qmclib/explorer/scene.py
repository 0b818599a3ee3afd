"""What a view returns: its figure, the words about it, and what the hand can do to it."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import plotly.graph_objects as go

from qmclib.plots.theme import Style

Columns = Mapping[str, Any]


@dataclass(frozen=True)
class Slot:
    """Where a handle may go along one axis: from `low` to `high`, on multiples of `step`.

    A link gets the coordinate over `unit`. On a `log` axis it has two digits instead, and `step`
    is the decades that an arrow key moves.
    """

    low: float
    high: float
    step: float
    unit: float = 1.0
    log: bool = False


@dataclass(frozen=True)
class Handle:
    """A point to drag, or to move by the arrow keys. It sets `values`, with {x} and {y} filled in.

    With `anywhere`, pressing anywhere in the plot takes it there; without a place it is unseen
    until then, which suits adding a point. A double click or Delete sets `remove`.
    """

    label: str
    x: float | None
    y: float | None
    values: Mapping[str, str]
    _: KW_ONLY
    across: Slot | None = None
    up: Slot | None = None
    anywhere: bool = False
    remove: Mapping[str, str] | None = None
    panel: int = 0
    subplot: str = ""  # "2" for the axes x2 and y2


@dataclass(frozen=True)
class Picks:
    """Points to click, from up to `reach` pixels away. Point i sets each name to `values[name][i]`.

    With `hover`, pointing at one shows its state too, and only a click keeps it. Give the same
    parameters a control, for the keyboard.
    """

    x: Sequence[float]
    y: Sequence[float]
    values: Mapping[str, Sequence[str]]
    _: KW_ONLY
    hover: bool = False
    reach: float = 16
    panel: int = 0
    subplot: str = ""


@dataclass(frozen=True)
class Scene:
    """All that changes under the hand.

    `heading` and `caption` are Markdown with $TeX$: keep visitors' text out of them. The caption's
    first paragraph says what to notice, and shares the screen with the figure; the rest follows
    below. `notes` are plain text.

    `code` must leave at least one variable that is named after a column of `data` and equals it; a
    test runs every snippet and compares. Quote a visitor's text in it with `!r`.
    """

    figures: go.Figure | Sequence[go.Figure]
    _: KW_ONLY
    name: str
    caption: str
    data: Columns = field(default_factory=dict)
    code: str = ""
    heading: str = ""
    notes: Sequence[str] = ()
    across: int | None = None  # panels to a row; by default all
    shares: Sequence[float] = ()  # of the width, for each column
    is_low: bool = False  # No higher than a row of squares needs; a row of squares always is.
    legend: Sequence[Style] = ()  # entries that no panel's own legend has
    gestures: Sequence[Handle | Picks] = ()
    slider: str = ""  # the parameter of the main slider; by default the first

    @property
    def panels(self) -> Sequence[go.Figure]:
        return [self.figures] if isinstance(self.figures, go.Figure) else self.figures
