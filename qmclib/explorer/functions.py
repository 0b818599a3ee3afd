"""The control that chooses a function, from a gallery or typed, and scenes about that function."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from qmclib.explorer import controls, state, ui
from qmclib.explorer.controls import Value
from qmclib.explorer.gallery import GALLERY
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import IMPORTS
from qmclib.formulas import Formula, formula

SceneContent = tuple[Any, str, dict[str, Any], str]
"""The content of a scene: a figure or its panels, the caption, the data and the code."""

_HINT = "Type a function on [0, 1], such as `x^3 - x`, `exp(-x) sin(5x)` or `abs(x - 0.5)^1.5`."
# The cache only has to hold the formulas that the current visitors are looking at.
_CACHED_FORMULAS = 64


def choose(
    default: str,
    name: str = "function",
    label: str = "f(x) =",
    gallery: Mapping[str, str] = GALLERY,
    hint: str = _HINT,
) -> str:
    """Show the gallery and the text box, and return the text of the function.

    The gallery only fills in the box, so the URL holds nothing but the text.
    """
    key = f"gallery-{name}"
    menu = ui.container()  # This reserves the place above the text box.
    text = controls.text(name, label, default, help=hint)
    controls.set_widget_value(key, text if text in gallery else None)

    def copy_to_text_box() -> None:
        if ui.session_state[key] in gallery:
            state.update({name: ui.session_state[key]})

    menu.selectbox(
        "Gallery",
        list(gallery),
        format_func=gallery.__getitem__,
        key=key,
        on_change=copy_to_text_box,
        placeholder="Your own, below",
    )
    return text


def scene(name: str, function: Formula, content: SceneContent, **scene_options: Any) -> Scene:
    """Return a scene whose heading shows the function as it was parsed.

    Its code is preceded by lines that define `np`, `q` and `f`.
    """
    figure, caption, data, code = content
    heading = rf"$f({'x' if function.dim == 1 else 'x_1, x_2'}) = {function.latex}$"
    code = f"{IMPORTS}\nf = q.formula({function.text!r}, dim={function.dim})\n{code}"
    return Scene(
        figure, name=name, heading=heading, caption=caption, data=data, code=code, **scene_options
    )


def choose_with_controls(
    presets: controls.Presets, default: str, view_controls: Callable[[], Value]
) -> tuple[Formula, Value]:
    """Show the function control, the view's own controls and the presets, in that order.

    Return the parsed function and the value of `view_controls()`.
    """
    text = choose(default)
    settings = view_controls()
    controls.presets(presets)
    return parse_cached(text), settings


@lru_cache(maxsize=_CACHED_FORMULAS)
def parse_cached(text: str, dim: int = 1) -> Formula:
    """Parse a formula. The result is cached, since every frame of a drag needs the same one."""
    return formula(text, dim)
