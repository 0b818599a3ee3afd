"""Widgets whose values are kept in the URL.

Each control reads the URL parameter `name`, draws its widget and returns the value. A value from a
link must respect the limits of the widget; otherwise the default is used. The positions of a slider
are called its *stops*.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from qmclib._support.digits import format_setting, to_superscript, typeset_number
from qmclib.explorer import state, ui
from qmclib.explorer.live import sliders

Value = TypeVar("Value")
# The title of each preset, and the URL parameters that it sets.
Presets = Mapping[str, Mapping[str, str]]

# Powers of two up to 1024 are familiar as decimals. Larger ones are labelled by their exponent.
_MAX_DECIMAL_EXPONENT = 10
# A logarithmic slider stops at these multiples of each power of ten, which are about evenly spaced.
_LOGARITHMIC_STOPS = (1, 1.5, 2, 3, 5, 7)
_MAX_SEED = 2**31 - 1  # The largest signed 32-bit integer.
#: The session has this key while its widgets' values may differ from what the browser shows.
OVERWRITE_WIDGETS = "overwrite widgets"


@ui.in_script
def set_widget_value(key: str, value: Any) -> None:
    """Make the widget with this key show `value`."""
    session = ui.session_state
    if key not in session or session[key] != value or OVERWRITE_WIDGETS in session:
        session[key] = value


def bind_to_url(name: str, value: Any, to_text: Callable[[Any], str] = str) -> dict[str, Any]:
    """Return keyword arguments that make a widget show `value` and update its parameter."""
    key = f"control-{name}"
    set_widget_value(key, value)

    def on_change() -> None:
        state.update({name: to_text(ui.session_state[key])})

    return {"key": key, "on_change": on_change}


def _parse_number(text: str, low: float, high: float, *, is_integer: bool) -> float:
    try:
        value = int(text) if is_integer else float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        kind = "whole number" if is_integer else "number"
        raise ValueError(f"Use a {kind} from {low:.12g} to {high:.12g}.")
    return value


def read_integer(name: str, low: int, high: int, default: int) -> int:
    """Read an integer parameter without a widget. The default is clipped to the limits."""
    default = min(max(default, low), high)
    return int(
        state.read(name, lambda text: _parse_number(text, low, high, is_integer=True), str(default))
    )


def read_real(name: str, low: float, high: float, default: float) -> float:
    """Read a real parameter without a widget."""
    return state.read(
        name, lambda text: _parse_number(text, low, high, is_integer=False), format_setting(default)
    )


def integer(
    name: str, label: str, low: int, high: int, default: int, *, help: str | None = None
) -> int:
    """Show a slider over the integers from `low` to `high`, unless there is only one."""
    value = read_integer(name, low, high, default)
    texts = list(map(str, range(low, high + 1)))
    sliders.show(name, label, dict(zip(texts, texts, strict=True)), str(value), help)
    return value


def typed_integer(
    name: str, label: str, low: int, high: int, default: int, *, help: str | None = None
) -> int:
    """Show a box in which an integer is typed."""
    value = read_integer(name, low, high, default)
    help_text = f"{help or ''} Use a whole number from {low:,} to {high:,}."
    ui.number_input(label, low, high, step=1, help=help_text, **bind_to_url(name, value))
    return value


def power_of_two(name: str, label: str, low: int, high: int, default: int) -> int:
    """Show a slider over 2^low, ..., 2^high, and return the power.

    The URL and `default` hold the exponent.
    """
    labels = {
        m: str(2**m) if m <= _MAX_DECIMAL_EXPONENT else f"2{to_superscript(m)}"
        for m in range(low, high + 1)
    }
    return int(2 ** labelled_slider(name, label, labels, default))


def labelled_slider(name: str, label: str, labels: Mapping[int, str], default: int) -> int:
    """Show a slider over consecutive integers, each of which is displayed as its label."""
    value = read_integer(name, min(labels), max(labels), default)
    sliders.show(name, label, {str(stop): text for stop, text in labels.items()}, str(value), None)
    return value


def real(
    name: str,
    label: str,
    low: float,
    high: float,
    default: float,
    step: float,
    *,
    help: str | None = None,
    play: bool = False,
) -> float:
    """Show a slider with equal steps. With `play`, a button moves it through its range."""
    value = read_real(name, low, high, default)
    slider_over(name, label, grid(low, high, step), value, help=help, play=play)
    return value


def grid(low: float, high: float, step: float) -> list[float]:
    """Return the numbers from `low` to `high`, both included, at intervals of `step`."""
    return [low + k * step for k in range(round((high - low) / step) + 1)]


def slider_over(
    name: str,
    label: str,
    values: Sequence[float],
    value: float,
    *,
    template: str = "{}",
    help: str | None = None,
    play: bool = False,
) -> None:
    """Show a slider over `values`, at a `value` that the caller has already read.

    The URL holds the number in place of the {} in `template`. A link may give a number between the
    stops, which then becomes an extra stop.
    """
    texts = map(format_setting, sorted([*values, value]))
    stop_labels = {template.format(text): text for text in texts}
    sliders.show(name, label, stop_labels, template.format(format_setting(value)), help, play)


def logarithmic_slider(
    name: str, label: str, low: int, high: int, value: float, *, help: str | None = None
) -> None:
    """Show a slider from 10^low to 10^high, at a `value` that the caller has already read."""
    stops = [
        float(f"{first}e{power}") for power in range(low, high) for first in _LOGARITHMIC_STOPS
    ]
    labels = {
        format_setting(stop): typeset_number(stop, max_digits=2)
        for stop in sorted([*stops, 10.0**high, value])
    }
    sliders.show(name, label, labels, format_setting(value), help)


def _read_option(name: str, options: Mapping[str, str], default: str | None) -> str:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"Use one of: {', '.join(options)}.")
        return text

    return state.read(name, parse, default or next(iter(options)))


def select(name: str, label: str, options: Mapping[str, str], default: str | None = None) -> str:
    """Show a menu. `options` maps permanent names, used in URLs, to labels, which may change."""
    value = _read_option(name, options, default)
    ui.selectbox(label, list(options), format_func=options.__getitem__, **bind_to_url(name, value))
    return value


def button_row(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    *,
    show_label: bool = True,
) -> str:
    """Show a row of buttons, of which one is selected. `options` maps URL names to labels."""
    value = _read_option(name, options, default)
    ui.segmented_control(
        label,
        list(options),
        required=True,
        format_func=options.__getitem__,
        label_visibility="visible" if show_label else "collapsed",
        wrap=True,
        **bind_to_url(name, value),
    )
    return value


def view(options: Mapping[str, str]) -> str:
    """Show the tabs of a page, and return the name of the chosen view."""
    return button_row("view", "View", options, show_label=False)


def grouped_view(
    options: Mapping[str, str], groups: Mapping[str, Sequence[str]], default: str | None
) -> str:
    """Show a tab for each group of views, and below them the views of the chosen group.

    Return the name of the chosen view. The URL holds only that name, which implies the group.
    """
    chosen = _read_option("view", options, default)
    group = next(label for label, names in groups.items() if chosen in names)
    key = "view-group"
    set_widget_value(key, group)
    with ui.container(key="grouped-views"):
        ui.segmented_control(
            "Question",
            list(groups),
            required=True,
            label_visibility="collapsed",
            wrap=True,
            key=key,
            on_change=lambda: state.update({"view": groups[ui.session_state[key]][0]}),
        )
        members = {name: options[name] for name in groups[group]}
        return button_row("view", "View", members, chosen, show_label=False)


def multiselect(
    name: str, label: str, options: Mapping[str, str], default: Sequence[str]
) -> list[str]:
    """Show a multiple choice, and return the chosen names, possibly none, in the options' order."""

    def parse(text: str) -> list[str]:
        names = [] if text in ("", "none") else text.split(",")
        if not set(names) <= set(options):
            raise ValueError(f"Use any of these, with commas: {', '.join(options)}.")
        return [option for option in options if option in names]

    def to_text(names: Sequence[str]) -> str:
        return ",".join(names) or "none"

    value = state.read(name, parse, to_text(default))
    ui.pills(
        label,
        list(options),
        selection_mode="multi",
        format_func=options.__getitem__,
        wrap=True,
        **bind_to_url(name, value, to_text),
    )
    return list(value)


def toggle(name: str, label: str, default: bool = False, *, help: str | None = None) -> bool:
    value = _read_option(name, {"0": "off", "1": "on"}, str(int(default))) == "1"
    ui.toggle(label, help=help, **bind_to_url(name, value, lambda on: str(int(on))))
    return value


def text(name: str, label: str, default: str, *, help: str | None = None) -> str:
    """Show a text box, and return its text unchecked.

    Parse the text only after all controls are drawn, so that they stay on screen if it is invalid.
    """
    value = state.read(name, str, default)
    ui.text_input(label, max_chars=state.MAX_VALUE_LENGTH, help=help, **bind_to_url(name, value))
    return value


def seed() -> int:
    return typed_integer(
        "seed", "Seed", 0, _MAX_SEED, 0, help="The same seed gives the same random numbers."
    )


def presets(states: Presets) -> None:
    """Show a button for each preset, which is a named state of the current view.

    A preset resets the view's own parameters. Values that follow the visitor from page to page,
    such as α, change only if the preset sets them. Of the presets that match the current state, the
    one with the most parameters is highlighted.
    """
    matching = [
        title
        for title, values in states.items()
        if values and all(state.in_use(name) == text for name, text in values.items())
    ]
    current = max(matching, key=lambda title: len(states[title]), default=None)
    key = "presets"
    set_widget_value(key, current)

    def on_change() -> None:
        # A click on the highlighted preset deselects it, which is taken as applying it again.
        title = ui.session_state[key] or current
        if title is not None and title in states:
            state.apply_preset(states[title])

    ui.pills("Try", list(states), key=key, on_change=on_change, wrap=True)
