"""Widgets whose values live in the URL, under `name`, with the same limits there."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from qmclib._support.digits import decimal, raised
from qmclib.explorer import state, ui
from qmclib.explorer.live import sliders

Value = TypeVar("Value")
Presets = Mapping[str, Mapping[str, str]]


def hold(key: str, value: Any) -> None:
    """Make the widget with this key show `value`."""
    if key not in ui.session_state or ui.session_state[key] != value:
        ui.session_state[key] = value


def bound(name: str, value: Any, to_text: Callable[[Any], str] = str) -> dict[str, Any]:
    """Keyword arguments that make a widget show `value`, and write its changes to the state."""
    hold(key := f"control-{name}", value)

    def changed() -> None:
        state.update({name: to_text(ui.session_state[key])})

    return {"key": key, "on_change": changed}


def _number(text: str, low: float, high: float, *, whole: bool) -> float:
    try:
        value = int(text) if whole else float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        kind = "whole number" if whole else "number"
        raise ValueError(f"Use a {kind} from {low:.12g} to {high:.12g}.")
    return value


def read_integer(name: str, low: int, high: int, default: int) -> int:
    """An integer parameter without a widget. The default is moved into the limits."""
    default = min(max(default, low), high)
    return int(state.read(name, lambda text: _number(text, low, high, whole=True), str(default)))


def read_real(name: str, low: float, high: float, default: float) -> float:
    return state.read(name, lambda text: _number(text, low, high, whole=False), decimal(default))


def integer(
    name: str, label: str, low: int, high: int, default: int, *, help: str | None = None
) -> int:
    """A slider over whole numbers; nothing is shown if there is only one."""
    value = read_integer(name, low, high, default)
    texts = list(map(str, range(low, high + 1)))
    sliders.show(name, label, dict(zip(texts, texts, strict=True)), str(value), help)
    return value


def typed_integer(
    name: str, label: str, low: int, high: int, default: int, *, help: str | None = None
) -> int:
    value = read_integer(name, low, high, default)
    limits = f"{help or ''} From {low:,} to {high:,}."
    ui.number_input(label, low, high, step=1, help=limits, **bound(name, value))
    return value


def power_of_two(name: str, label: str, low: int, high: int, default: int) -> int:
    """A slider over 2^low, ..., 2^high. The URL holds the exponent; the result is the power."""
    labels = {m: str(2**m) if m <= 10 else f"2{raised(m)}" for m in range(low, high + 1)}
    return int(2 ** stops(name, label, labels, default))


def stops(name: str, label: str, labels: Mapping[int, str], default: int) -> int:
    """A slider over consecutive whole numbers, each shown as its label."""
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
    value = read_real(name, low, high, default)
    among(name, label, grid(low, high, step), value, help=help, play=play)
    return value


def grid(low: float, high: float, step: float) -> list[float]:
    return [low + k * step for k in range(round((high - low) / step) + 1)]


def among(
    name: str,
    label: str,
    values: Sequence[float],
    value: float,
    *,
    template: str = "{}",
    help: str | None = None,
    play: bool = False,
) -> None:
    """A slider over numbers, which the URL holds inside `template`. A link may lie between them."""
    texts = map(decimal, sorted([*values, value]))
    stops = {template.format(text): text for text in texts}
    sliders.show(name, label, stops, template.format(decimal(value)), help, play)


def _option(name: str, options: Mapping[str, str], default: str | None) -> str:
    def parse(text: str) -> str:
        if text not in options:
            raise ValueError(f"Use one of: {', '.join(options)}.")
        return text

    return state.read(name, parse, default or next(iter(options)))


def select(name: str, label: str, options: Mapping[str, str], default: str | None = None) -> str:
    """A menu. `options` maps the lasting names in URLs to labels, which may change."""
    value = _option(name, options, default)
    ui.selectbox(label, list(options), format_func=options.__getitem__, **bound(name, value))
    return value


def switch(
    name: str,
    label: str,
    options: Mapping[str, str],
    default: str | None = None,
    *,
    show_label: bool = True,
) -> str:
    """Like `select`, as a row of buttons."""
    value = _option(name, options, default)
    ui.segmented_control(
        label,
        list(options),
        required=True,
        format_func=options.__getitem__,
        label_visibility="visible" if show_label else "collapsed",
        wrap=True,
        **bound(name, value),
    )
    return value


def view(options: Mapping[str, str]) -> str:
    """The tabs of a page. Only the chosen view is computed."""
    return switch("view", "View", options, show_label=False)


def several(name: str, label: str, options: Mapping[str, str], default: Sequence[str]) -> list[str]:
    """Any of the options, in their order; perhaps none."""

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
        **bound(name, value, to_text),
    )
    return list(value)


def prediction(name: str, options: Mapping[str, str]) -> str | None:
    """A choice that starts with nothing chosen."""
    chosen = _option(name, {"none": "", **options}, "none")
    value = None if chosen == "none" else chosen
    binding = bound(name, value, lambda option: option or "none")
    ui.radio(
        "Your prediction",
        list(options),
        index=None,
        format_func=options.__getitem__,
        label_visibility="collapsed",
        **binding,
    )
    return value


def toggle(name: str, label: str, default: bool = False, *, help: str | None = None) -> bool:
    value = _option(name, {"0": "off", "1": "on"}, str(int(default))) == "1"
    ui.toggle(label, help=help, **bound(name, value, lambda on: str(int(on))))
    return value


def text(name: str, label: str, default: str, *, help: str | None = None) -> str:
    """Typed text. It is kept even when wrong, so parse it after all controls."""
    value = state.read(name, str, default)
    ui.text_input(label, max_chars=state.MAX_VALUE_LENGTH, help=help, **bound(name, value))
    return value


def seed() -> int:
    return typed_integer("seed", "Seed", 0, 2**31 - 1, 0, help="Fixes every random choice.")


def presets(states: Presets) -> None:
    """Named states of the current view. One resets it, but no shared value that it leaves out."""
    matching = [
        title
        for title, values in states.items()
        if values and all(state.in_use(name) == text for name, text in values.items())
    ]
    current = max(matching, key=lambda title: len(states[title]), default=None)
    hold(key := "presets", current)

    def changed() -> None:
        title = ui.session_state[key] or current
        if title is not None and title in states:
            state.apply_preset(states[title])

    ui.pills("Try", list(states), key=key, on_change=changed, wrap=True)
