"""Views of a function's cosine and Fourier series."""

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.threads import Progress
from qmclib.experiments import coefficients as examples
from qmclib.experiments import costs
from qmclib.experiments.kernels import grid
from qmclib.explorer import controls, functions, page, state
from qmclib.explorer.functions import Shown
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.coefficients import captions
from qmclib.explorer.work import Job, compute
from qmclib.formulas import Formula, formula
from qmclib.plots import coefficients as plots
from qmclib.series import cosine_coefficients, fourier_coefficients

PRESETS = {
    "decay": {
        "Made for cosines": {"function": examples.G_FACTOR},
        "Made for Fourier": {"function": "sin(2 pi x)"},
        "A kink": {"function": "abs(x - 1/3)"},
    },
    "sums": {
        "Gibbs ringing": {"function": "x", "pairs": "16"},
        "Fourier wins": {"function": "sin(2 pi x)", "pairs": "4"},
        "A jump inside": {"function": "sign(x - 1/3)", "pairs": "16"},
    },
    "extension": {
        "Folding removes the jump": {"function": "x^2"},
        "No corners left": {"function": "cos(pi x)"},
        "Folding does harm": {"function": "sin(2 pi x)"},
    },
    "map": {
        "A sum has no interactions": {"surface": "x1^2 + x2^2"},
        "Hyperbolas": {"surface": "x1 x2"},
        "x₂ hardly matters": {"surface": "exp(x1 + 0.01 x2)"},
    },
}
_DEFAULT = "exp(x)"
_STEPS = 1000
_SURFACE_SAMPLES = 7e6  # the most that both kinds of coefficient take together


def _decay(f: Formula) -> Shown:
    cosine, fourier = cosine_coefficients(f), fourier_coefficients(f)
    caption = captions.decay(f, {"fourier": fourier.decay(), "cosine": cosine.decay()})
    k = cosine.frequencies
    data = {"frequency": k, "cosine": cosine.values, "fourier_size": np.abs(fourier.values[k])}
    code = (
        "series = q.series.cosine_coefficients(f, 1000)\ncosine = series.values\n"
        "fourier_size = abs(q.series.fourier_coefficients(f, 1000).values[:1001])\n"
        'print(series.decay("even"), series.decay("odd"))'
    )
    return (
        plots.decay_figure(cosine, fourier),
        caption,
        data | {"noise_floor": [cosine.noise_floor]},
        code,
    )


def decay() -> Scene:
    scene = functions.view("decay", _decay, PRESETS["decay"], _DEFAULT)
    text = state.read("function", str, _DEFAULT)
    page.link("embeddings", "Which spaces hold it?", {"view": "yours", "function": text})
    return scene


def _sums(f: Formula, pairs: int) -> Shown:
    x = grid(_STEPS)
    exact, sums = examples.finite_values(f, x), examples.partial_sums(f, x, pairs)
    caption = captions.sums(f, pairs, sums)
    values = {name: found.values for name, found in sums.items()}
    code = (
        f"points = np.arange({_STEPS + 1})[:, None] / {_STEPS}\n"
        f"fourier = q.series.fourier_coefficients(f, {pairs}).partial_sum(points)\n"
        f"cosine = q.series.cosine_coefficients(f, {2 * pairs}).partial_sum(points)"
    )
    return plots.partial_sums(x, exact, values), caption, {"x": x, "function": exact} | values, code


def sums() -> Scene:
    def pairs() -> tuple[int]:
        meaning = "Fourier keeps |h| up to this, and cosine k up to twice this: equally many terms."
        return (controls.integer("pairs", "Highest frequency h", 1, 64, 8, help=meaning),)

    return functions.view("partial-sums", _sums, PRESETS["sums"], _DEFAULT, pairs)


def _extension(f: Formula) -> Shown:
    x = grid(400)
    plain, folded = (examples.finite_values(f, at) for at in (x, examples.tent(x)))
    caption = captions.extension(f)
    code = (
        "points = np.arange(401)[:, None] / 400\n"
        "plain, folded = f(points), f(1 - abs(2 * points - 1))"
    )
    return (
        plots.extensions(x, plain, folded),
        caption,
        {"x": x, "plain": plain, "folded": folded},
        code,
    )


def extension() -> Scene:
    return functions.view("extensions", _extension, PRESETS["extension"], _DEFAULT)


def _map(f: Formula, pairs: int, progress: Progress) -> Shown:
    samples = 0

    def watched(points: Floats) -> Floats:
        nonlocal samples
        samples += len(points)
        progress(samples / _SURFACE_SAMPLES)
        return f(points)

    cosine = cosine_coefficients(watched, 2 * pairs, dim=2)
    fourier = fourier_coefficients(watched, pairs, dim=2)
    caption = captions.coefficient_map(f, fourier, cosine.noise_floor)
    first, second = (axis.ravel() for axis in np.indices(cosine.values.shape))
    h = fourier.frequencies
    data = {"k1": first, "k2": second, "cosine": cosine.values.ravel()}
    data |= {"h1": h[first], "h2": h[second], "fourier_size": np.abs(fourier.values).ravel()}
    code = (
        f"cosine = q.series.cosine_coefficients(f, {2 * pairs}).values.ravel()\n"
        f"fourier_size = abs(q.series.fourier_coefficients(f, {pairs}).values).ravel()"
    )
    return plots.maps(cosine, fourier), caption, data, code


def coefficient_map() -> Scene:
    hint = "A function of `x1` and `x2` on the unit square."
    text = functions.choose("exp(x1 x2)", "surface", "f(x₁, x₂) =", examples.SURFACES, hint)
    pairs = controls.integer("reach", "Highest frequency h", 4, 48, 16)
    controls.presets(PRESETS["map"])
    f = formula(text, 2)
    seconds = costs.evaluations(f, 2, 2 * _SURFACE_SAMPLES)
    job = Job("Computing the coefficients", seconds, "the length of the formula")
    return functions.scene("coefficient-map", f, compute(_map, f, pairs, job=job))
