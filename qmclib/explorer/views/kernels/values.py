"""Views of the kernels' values: heat maps, slices and differences."""

from typing import Any

import numpy as np

from qmclib._support.checks import Floats
from qmclib.experiments import kernels as grids
from qmclib.explorer import controls, shared
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.scene import Handle, Scene, Slot
from qmclib.explorer.snippets import IMPORTS, column
from qmclib.explorer.views.kernels import captions, presets, sidebar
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


def height() -> float:
    return controls.real("y", "Fixed point y", 0, 1, 0.25, 0.01)


def _maps(setting: FourSpaces) -> tuple[Any, dict[str, Floats]]:
    matrices = {name: grids.on_square(space, MAP_STEPS) for name, space in setting.spaces.items()}
    data = {column(name): matrix.ravel() for name, matrix in matrices.items()}
    return plots.kernels_figure(matrices, setting.labels), data


def maps() -> Scene:
    setting, _ = sidebar.choose(presets.MAPS, lambda: None)
    figure, data = compute(_maps, setting)
    return Scene(
        figure,
        name="kernel-maps",
        caption=captions.maps(setting, data["korobov"], data["cosine"][: MAP_STEPS + 1]),
        data=square_columns("x", "y") | data,
        code=_MAP_GRID + setting.each("{}.kernel(grid, grid).ravel()"),
    )


def _slices(setting: FourSpaces, y: float) -> tuple[Any, dict[str, Floats]]:
    curves = {}
    for name, space in setting.spaces.items():
        x, curves[name] = grids.section(space, _SLICE_STEPS, y)
    data = {"x": x} | {column(name): values for name, values in curves.items()}
    return plots.slices(x, curves, y, setting.labels), data


def slices() -> Scene:
    setting, y = sidebar.choose(presets.SLICES, height)
    figure, data = compute(_slices, setting, y)
    return Scene(
        figure,
        name="kernel-slices",
        gestures=[
            Handle("The fixed point y", y, 1, {"y": "{x}"}, across=Slot(0, 1, 0.01), anywhere=True)
        ],
        slider="y",
        caption=captions.slices(setting.alpha, data),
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


def difference() -> Scene:
    first = controls.select("first", "Kernel", SPACE_LABELS, "korobov")
    second = controls.select("second", "Minus", SPACE_LABELS, "cosine")
    alpha, gamma = shared.alpha(), sidebar.weight()
    with sidebar.more(presets.DIFFERENCE):
        y = height()
        matched = "sobolev" in (first, second) and sidebar.match_toggle()
    setting = FourSpaces(alpha, (gamma,), matched)
    panels, gap, data = compute(_difference, setting, (first, second), y)
    data = square_columns("x", "y") | data | {"difference": gap.ravel()}
    return Scene(
        panels,
        name="kernel-difference",
        caption=captions.difference(setting, (first, second), data),
        data=data,
        code=f"{_MAP_GRID}first = {setting.code(first)}.kernel(grid, grid).ravel()\n"
        f"second = {setting.code(second)}.kernel(grid, grid).ravel()\n"
        "print(abs(first - second).max())",
    )
