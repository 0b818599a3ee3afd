"""Choosing a function, from a gallery or typed, and showing figures about it."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from qmclib.experiments.coefficients import GALLERY
from qmclib.explorer import controls, figures, messages, page, state
from qmclib.explorer.snippets import IMPORTS
from qmclib.explorer.work import compute
from qmclib.formulas import Formula, formula

Shown = tuple[Any, str, dict[str, Any], str]
"""A figure or its panels, with the caption, the data and the code."""

_HINT = "For example `x^3 - x`, `exp(-x) sin(5x)` or `abs(x - 0.5)^1.5`, on [0, 1]."


def choose(
    default: str,
    name: str = "function",
    label: str = "f(x) =",
    gallery: Mapping[str, str] = GALLERY,
    hint: str = _HINT,
) -> str:
    """The text of the function. The gallery only fills it in, so a link holds nothing else."""
    key, menu = f"gallery-{name}", st.container()
    text = controls.text(name, label, default, help=hint)
    st.session_state[key] = text if text in gallery else None

    def picked() -> None:
        if st.session_state[key] in gallery:
            state.update({name: st.session_state[key]})

    menu.selectbox(
        "Gallery",
        list(gallery),
        format_func=gallery.__getitem__,
        key=key,
        on_change=picked,
        placeholder="Your own, below",
    )
    return text


def read(text: str, dim: int = 1) -> Formula:
    """Read the text, and show how it was understood."""
    function = formula(text, dim)
    st.latex(rf"\textstyle f({'x' if dim == 1 else 'x_1, x_2'}) = {function.latex}")
    return function


def show(name: str, function: Formula, content: Shown) -> None:
    """Show a figure about the function; its snippet can use `np`, `q` and `f`."""
    figure, caption, data, code = content
    start = f"f = q.formula({function.text!r}, dim={function.dim})"
    figures.show(figure, name=name, caption=caption, data=data, code=f"{IMPORTS}\n{start}\n{code}")


def view(
    name: str,
    build: Callable[..., Shown],
    presets: controls.Presets,
    default: str,
    more: Callable[[], tuple[Any, ...]] = tuple,
) -> DeltaGenerator:
    """Show `build(f, *more())` for the visitor's f, and return the column of its controls."""
    main, side = page.columns()
    with side:
        text, settings = choose(default), more()
        controls.presets(presets)
    with main, messages.in_place():
        f = read(text)
        show(name, f, compute(build, f, *settings))
    return side
