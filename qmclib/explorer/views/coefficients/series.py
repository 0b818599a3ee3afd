"""Views of a function's cosine and Fourier series."""

import numpy as np

from qmclib._support.checks import Floats
from qmclib._support.digits import pretty
from qmclib._support.threads import Progress
from qmclib.experiments import coefficients as examples
from qmclib.experiments import costs
from qmclib.experiments.kernels import grid
from qmclib.explorer import controls, functions, messages, page, state
from qmclib.explorer.functions import Shown
from qmclib.explorer.work import Job, compute
from qmclib.formulas import Formula
from qmclib.plots import coefficients as plots
from qmclib.plots.texts import slope_text
from qmclib.series import cosine_coefficients, fourier_coefficients

PRESETS = {
    "Gibbs ringing": {"view": "sums", "function": "x", "pairs": "16"},
    "Made for cosines": {"view": "decay", "function": examples.G_FACTOR},
    "Made for Fourier": {"view": "decay", "function": "sin(2 pi x)"},
    "A kink": {"view": "decay", "function": "abs(x - 1/3)"},
    "Folding removes the jump": {"view": "extension", "function": "x^2"},
    "A sum has no interactions": {"view": "map", "surface": "x1^2 + x2^2"},
}
_DEFAULT = "exp(x)"
_STEPS = 1000
_SURFACE_SAMPLES = 7e6  # the most that both kinds of coefficient take together


def _decay(f: Formula) -> Shown:
    cosine, fourier = cosine_coefficients(f), fourier_coefficients(f)
    caption = (
        r"The cosine coefficients are $\sqrt2\int_0^1 f(x)\cos(\pi kx)\,dx$, and the Fourier "
        r"coefficients $\int_0^1 f(x)\,e^{-2\pi ihx}\,dx$. The steeper they fall, the faster a "
        "lattice rule converges: a slope −p puts f in the matching space for α < p − ½. "
        f"Here, Fourier: **{slope_text(fourier.decay())}**; cosine: "
        f"**{slope_text(cosine.decay())}**. If f(0) ≠ f(1), Fourier cannot beat −1, while "
        "the cosines of a smooth f reach −2. Even k describe the part of f that is symmetric "
        "about ½, and odd k the rest, which symmetrizing removes. Dashed lines are fitted. High "
        "frequencies are thinned, and coefficients under the noise floor left out."
    )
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


def decay() -> None:
    with functions.view("decay", _decay, PRESETS, _DEFAULT):
        text = state.read("function", str, _DEFAULT)
        page.link("embeddings", "Which spaces hold it?", {"view": "yours", "function": text})


def _sums(f: Formula, pairs: int) -> Shown:
    x = grid(_STEPS)
    exact, sums = examples.finite_values(f, x), examples.partial_sums(f, x, pairs)
    fourier, cosine = (
        pretty(sums[name].error, sums[name].uncertainty) for name in ("fourier", "cosine")
    )
    ringing = sums["fourier"]
    beyond = ringing.overshoot > 2 * ringing.uncertainty
    caption = (
        f"Both sums have {2 * pairs + 1} terms. On this grid the largest error is **{fourier}** "
        f"for Fourier and **{cosine}** for cosine. A Fourier series takes f to be periodic. If "
        "f(0) ≠ f(1) it sees a jump there, heads for its middle, and rings on both sides"
        + (
            f": here {pretty(ringing.overshoot, ringing.uncertainty)} beyond the range of f"
            * beyond
        )
        + ". Add terms: this **Gibbs ringing** narrows, but keeps a height of about 9% of the "
        "jump. The cosine series mirrors f at the ends instead, so it meets no jump and converges "
        "evenly, even through a kink. For sin 2πx, Fourier wins instead."
    )
    values = {name: found.values for name, found in sums.items()}
    code = (
        f"points = np.arange({_STEPS + 1})[:, None] / {_STEPS}\n"
        f"fourier = q.series.fourier_coefficients(f, {pairs}).partial_sum(points)\n"
        f"cosine = q.series.cosine_coefficients(f, {2 * pairs}).partial_sum(points)"
    )
    return plots.partial_sums(x, exact, values), caption, {"x": x, "function": exact} | values, code


def sums() -> None:
    def pairs() -> tuple[int]:
        meaning = "Fourier keeps |h| up to this, and cosine k up to twice this: equally many terms."
        return (controls.integer("pairs", "Highest frequency h", 1, 64, 8, help=meaning),)

    functions.view("partial-sums", _sums, PRESETS, _DEFAULT, pairs)


def _extension(f: Formula) -> Shown:
    x = grid(400)
    plain, folded = (examples.finite_values(f, at) for at in (x, examples.tent(x)))
    fourier, cosine, floor = examples.folding_identity(f)
    both = [
        pretty(value, floor, 8) if abs(value) > 2 * floor else "0" for value in (fourier, cosine)
    ]
    caption = (
        "A lattice rule sees its integrand repeated. Repeating f itself leaves a jump "
        "wherever f(0) ≠ f(1), and a jump allows only first-order convergence. The tent "
        "$\\varphi(x) = 1 - |2x - 1|$ runs through f forwards and then backwards: the "
        "integral is the same, and the ends always meet. Since "
        r"$\cos(\pi k\varphi(x)) = \cos(2\pi kx)$, the Fourier coefficients of f∘φ *are* the "
        f"cosine coefficients of f, over √2: for k = 1, computed apart, **{both[0]}** and "
        f"**{both[1]}**. That is why the tent works. Corners remain unless f is flat at its ends, "
        "as cos πx is."
    )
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


def extension() -> None:
    functions.view("extensions", _extension, PRESETS, _DEFAULT)


def _map(f: Formula, pairs: int, progress: Progress) -> Shown:
    samples = 0

    def watched(points: Floats) -> Floats:
        nonlocal samples
        samples += len(points)
        progress(samples / _SURFACE_SAMPLES)
        return f(points)

    cosine = cosine_coefficients(watched, 2 * pairs, dim=2)
    fourier = fourier_coefficients(watched, pairs, dim=2)
    caption = (
        f"Each square is one of {cosine.values.size:,} coefficients: bright is large, and blank is "
        f"under the noise floor of {pretty(cosine.noise_floor, most=1)}. The axes hold the parts "
        "of f that depend on one variable, and the rest their interaction. For a nonperiodic f "
        "the sizes follow a power of the *product* of the frequencies, so equal colours lie on "
        "hyperbolas. A lattice rule's error is the sum of the Fourier coefficients on its dual "
        "lattice, so a good lattice keeps its dual away from the bright cross. After the tent, "
        "the cosine map counts instead. Try “x₂ hardly matters”: a small weight γ₂ says that."
    )
    first, second = (axis.ravel() for axis in np.indices(cosine.values.shape))
    h = fourier.frequencies
    data = {"k1": first, "k2": second, "cosine": cosine.values.ravel()}
    data |= {"h1": h[first], "h2": h[second], "fourier_size": np.abs(fourier.values).ravel()}
    code = (
        f"cosine = q.series.cosine_coefficients(f, {2 * pairs}).values.ravel()\n"
        f"fourier_size = abs(q.series.fourier_coefficients(f, {pairs}).values).ravel()"
    )
    return plots.maps(cosine, fourier), caption, data, code


def coefficient_map() -> None:
    main, side = page.columns()
    with side:
        hint = "A function of `x1` and `x2` on the unit square."
        text = functions.choose("exp(x1 x2)", "surface", "f(x₁, x₂) =", examples.SURFACES, hint)
        pairs = controls.integer("reach", "Highest frequency h", 4, 48, 16)
        controls.presets(PRESETS)
    with main, messages.in_place():
        f = functions.read(text, 2)
        seconds = costs.evaluations(f, 2, 2 * _SURFACE_SAMPLES)
        job = Job("Computing the coefficients", seconds, "the length of the formula")
        functions.show("coefficient-map", f, compute(_map, f, pairs, job=job))
