"""Views of the functions behind a kernel: eigenfunctions, and random ones in 1 and 2 dimensions."""

from typing import Any

from qmclib._support.checks import Floats
from qmclib.experiments import kernels as grids
from qmclib.explorer import controls, page, shared
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import IMPORTS, column
from qmclib.explorer.views.kernels import captions, presets, sidebar
from qmclib.explorer.views.kernels.sidebar import FourSpaces
from qmclib.explorer.views.kernels.values import MAP_STEPS, square_columns
from qmclib.explorer.work import compute
from qmclib.kernels import random_functions, spectrum
from qmclib.kernels.eigen import MAX_COUNT
from qmclib.plots import kernels as plots

_STEPS = 256
_DRAWS = 4
_USUAL_REACH = 6.0  # the axis holds still up to here, so that a change of γ is seen as one


def _eigenpairs(setting: FourSpaces, rank: int) -> tuple[Any, dict[str, Any]]:
    x = grids.grid(_STEPS)
    spectra = {name: spectrum(space, x, count=MAX_COUNT) for name, space in setting.spaces.items()}
    curves = {name: found.functions[rank - 1] for name, found in spectra.items()}
    data: dict[str, Any] = {"rank": range(1, MAX_COUNT + 1)}
    for name, found in spectra.items():
        data |= {column(name): found.values, f"{column(name)}_uncertainty": found.uncertainty}
    data |= {"x": x} | {f"{column(name)}_function": curve for name, curve in curves.items()}
    return [
        plots.eigenvalues(spectra, setting.alpha, rank, setting.labels),
        plots.eigenfunctions(x, curves, rank, setting.labels),
    ], data


def eigenpairs() -> Scene:
    setting, rank = sidebar.choose(
        presets.EIGEN, lambda: controls.integer("rank", "Rank k", 1, MAX_COUNT, 3)
    )
    panels, data = compute(_eigenpairs, setting, rank)
    return Scene(
        panels,
        name="kernel-eigenpairs",
        caption=captions.eigenpairs(setting, rank, data["cosine"][rank - 1]),
        data=data,
        code=f"{IMPORTS}from qmclib.kernels import spectrum\n\n"
        + setting.each(f"spectrum({{}}, count={MAX_COUNT}).values")
        + f"\nx = np.linspace(0, 1, {_STEPS + 1})\ncosine_function = "
        f"spectrum({setting.code('cosine')}, x, count={rank}).functions[-1]",
    )


def _draws(setting: FourSpaces, seed: int) -> tuple[Any, dict[str, Floats], float]:
    x, spaces = grids.grid(_STEPS), setting.spaces
    drawn = {
        name: random_functions(space, seed=seed, count=_DRAWS, points=len(x), centred=True)
        for name, space in spaces.items()
    }
    deviations = {name: grids.deviation(space, x) for name, space in spaces.items()}
    reach = max(_USUAL_REACH, *(1.05 * abs(values).max() for values in drawn.values()))
    panels = [
        plots.draws(name, label, x, drawn[name], deviations[name], reach)
        for name, label in setting.labels.items()
    ]
    data = {"x": x} | {
        f"{column(name)}_{index + 1}" if index else column(name): values
        for name in spaces
        for index, values in enumerate(drawn[name])
    }
    return panels, data, float(deviations["korobov"][0])


def random_draws() -> Scene:
    setting, seed = sidebar.choose(presets.RANDOM, controls.seed)
    panels, data, deviation = compute(_draws, setting, seed)
    return Scene(
        panels,
        across=2,
        name="kernel-random-functions",
        caption=captions.draws(setting.alpha, deviation),
        data=data,
        code=f"{IMPORTS}from qmclib.kernels import random_functions\n\n"
        f"options = dict(seed={seed}, count={_DRAWS}, points={_STEPS + 1}, centred=True)\n"
        + setting.each("random_functions({}, **options)[0]"),
    )


def _product(setting: FourSpaces, name: str, y: tuple[float, float], seed: int) -> tuple[Any, Any]:
    space = setting.spaces[name]
    kernel = grids.around(space, MAP_STEPS, y)
    draw = random_functions(space, seed=seed, points=MAP_STEPS + 1, centred=True)[0].T
    return [
        plots.square_map(kernel, f"K(x, y): {setting.labels[name]}", centre=1, mark=y),
        plots.square_map(draw, "A random function"),
    ], {"kernel": kernel.ravel(), "random_function": draw.ravel()}


def product() -> Scene:
    name = controls.select("space", "Space", SPACE_LABELS, "cosine")
    alpha = shared.alpha()
    weights = (sidebar.weight(1, "Weight γ₁"), sidebar.weight(2, "Weight γ₂"))
    with sidebar.more(presets.PRODUCT):
        y = (
            controls.real("y1", "Fixed point y₁", 0, 1, 0.25, 0.05),
            controls.real("y2", "Fixed point y₂", 0, 1, 0.25, 0.05),
        )
        seed = controls.seed()
        setting = FourSpaces(alpha, weights, name == "sobolev" and sidebar.match_toggle())
    panels, data = compute(_product, setting, name, y, seed)
    page.link("weights", "Choose weights for many dimensions")
    return Scene(
        panels,
        name="kernel-product",
        caption=captions.product(
            setting.spaces[name], data["random_function"].reshape(MAP_STEPS + 1, -1)
        ),
        data=square_columns("x1", "x2") | data,
        code=f"{IMPORTS}from qmclib.kernels import random_functions\n\n"
        f"space = {setting.code(name)}\ngrid = np.arange({MAP_STEPS + 1}) / {MAP_STEPS}\n"
        f"kernel = space.kernel([(a, b) for b in grid for a in grid], [{y!r}])[:, 0]\n"
        f"draws = random_functions(space, seed={seed}, points=len(grid), centred=True)\n"
        "random_function = draws[0].T.ravel()",
    )
