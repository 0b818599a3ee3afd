"""Views of the kernels' values: heat maps, slices and differences."""

from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.digits import pretty
from qmclib.experiments import kernels as grids
from qmclib.explorer import controls, figures, messages, page, shared
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.snippets import IMPORTS, column
from qmclib.explorer.views.kernels import sidebar
from qmclib.explorer.views.kernels.sidebar import FourSpaces
from qmclib.explorer.work import compute
from qmclib.plots import kernels as plots

MAP_STEPS = 80
_SLICE_STEPS = 400
_MAP_GRID = f"{IMPORTS}\ngrid = np.arange({MAP_STEPS + 1})[:, None] / {MAP_STEPS}\n"


def square_columns(first: str, second: str) -> dict[str, Floats]:
    """The coordinates of a heat map's values, row by row."""
    across, up = np.meshgrid(grids.grid(MAP_STEPS), grids.grid(MAP_STEPS))
    return {first: across.ravel(), second: up.ravel()}


def _value(kernel: float) -> str:
    return pretty(kernel, 1e-12, most=4)


def height() -> float:
    return controls.real("y", "Fixed point y", 0, 1, 0.25, 0.01)


def _maps(setting: FourSpaces) -> tuple[Any, dict[str, Floats]]:
    matrices = {name: grids.on_square(space, MAP_STEPS) for name, space in setting.spaces.items()}
    data = {column(name): matrix.ravel() for name, matrix in matrices.items()}
    return plots.kernels_figure(matrices, setting.labels), data


def maps() -> None:
    main, side = page.columns()
    with side:
        setting, _ = sidebar.choose(lambda: None)
    with main, messages.in_place():
        figure, data = compute(_maps, setting)
        figures.show(
            figure,
            name="kernel-maps",
            caption="Orange pairs (x, y) move together, and blue pairs in opposition. The "
            r"**Korobov** kernel $1 + 2\gamma \sum_k \cos(2\pi k(x-y))/k^{2\alpha}$ depends on "
            "x − y alone and wraps around, since its functions are periodic: "
            f"K(0, 1) = K(0, 0) = {_value(data['korobov'][0])}. The **cosine** kernel "
            r"$1 + 2\gamma \sum_k \cos(\pi kx) \cos(\pi ky)/k^{2\alpha}$ sets the ends free: "
            f"K(0, 1) = {_value(data['cosine'][MAP_STEPS])}. "
            "**Korobov + cosine** is their mean, and "
            "**Sobolev** measures α derivatives. Lower α and the diagonal sharpens to a ridge; "
            "γ only stretches the colour scale, which the most extreme 2% of values exceed.",
            data=square_columns("x", "y") | data,
            code=_MAP_GRID + setting.each("{}.kernel(grid, grid).ravel()"),
        )


def _slices(setting: FourSpaces, y: float) -> tuple[Any, dict[str, Floats]]:
    curves = {}
    for name, space in setting.spaces.items():
        x, curves[name] = grids.section(space, _SLICE_STEPS, y)
    data = {"x": x} | {column(name): values for name, values in curves.items()}
    return plots.slices(x, curves, y, setting.labels), data


def slices() -> None:
    main, side = page.columns()
    with side:
        setting, y = sidebar.choose(height)
    with main, messages.in_place():
        figure, data = compute(_slices, setting, y)
        figures.show(
            figure,
            name="kernel-slices",
            caption="Each curve is the function that reads off the value at y: "
            r"$f(y) = \langle f, K(\cdot, y) \rangle$ for every f in the space. Each has mean 1. "
            "Slide y towards an end. The Korobov curve comes back in from the other side, with "
            f"the same value {_value(data['korobov'][0])} at both ends. The cosine curve is "
            f"reflected there instead, and runs from {_value(data['cosine'][0])} to "
            f"{_value(data['cosine'][-1])}. "
            "At x = y the curves have a cusp for α < 1, a corner at α = 1, and a round top above.",
            data=data,
            code=f"{IMPORTS}\nx = np.union1d(np.arange({_SLICE_STEPS + 1}) / {_SLICE_STEPS}, "
            f"[{y!r}])\n" + setting.each(f"{{}}.kernel(x[:, None], [[{y!r}]])[:, 0]"),
        )


def _difference(setting: FourSpaces, pair: tuple[str, str], y: float) -> tuple[Any, Floats, Any]:
    spaces = [setting.spaces[name] for name in pair]
    matrices = [grids.on_square(space, MAP_STEPS) for space in spaces]
    (x, first), (_, second) = (grids.section(space, _SLICE_STEPS, y) for space in spaces)
    gap = grids.difference(*matrices)
    title = " − ".join(setting.labels[name].replace("Korobov + cosine", "Kor+cos") for name in pair)
    panels = [
        plots.square_map(gap, title, axes=("x", "y"), line=y),
        plots.gap_slice(x, grids.difference(first, second), y),
    ]
    return panels, gap, {"first": matrices[0].ravel(), "second": matrices[1].ravel()}


def difference() -> None:
    main, side = page.columns()
    with side:
        first = controls.select("first", "Kernel", SPACE_LABELS, "korobov")
        second = controls.select("second", "Minus", SPACE_LABELS, "cosine")
        alpha, gamma = shared.alpha(), sidebar.weight()
        with sidebar.more():
            y = height()
            matched = "sobolev" in (first, second) and sidebar.match_toggle()
    setting = FourSpaces(alpha, (gamma,), matched)
    with main, messages.in_place():
        panels, gap, data = compute(_difference, setting, (first, second), y)
        if first == second:
            verdict = "A kernel minus itself is zero: choose two different ones."
        elif gap.any():
            verdict = f"On this grid they differ by up to **{pretty(abs(gap).max())}**."
        else:
            verdict = "**They are equal** to twelve digits; the rest is rounding, drawn as zero."
        figures.show(
            panels,
            name="kernel-difference",
            caption=f"{verdict} Where the map is orange, the first kernel ties f(x) to f(y) more "
            "closely than the second. Korobov and cosine part most in the corners (0, 1) and "
            "(1, 0), because only periodic functions must end where they began. Sobolev with "
            "weight π²γ minus cosine vanishes at α = 1, which is Lemma 1: "
            r"$K^{\mathrm{sob}}_{1,\pi^2\gamma} = K^{\cos}_{1,\gamma}$. "
            "Raise α to 2 and a difference appears.",
            data=square_columns("x", "y") | data | {"difference": gap.ravel()},
            code=f"{_MAP_GRID}first = {setting.code(first)}.kernel(grid, grid).ravel()\n"
            f"second = {setting.code(second)}.kernel(grid, grid).ravel()\n"
            "print(abs(first - second).max())",
        )
