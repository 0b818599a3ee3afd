"""Views that compare norms: the best split, Lemma 1 and the embedding constant."""

import math
from typing import Any

import numpy as np

from qmclib._support.digits import pretty
from qmclib.experiments import coefficients as examples
from qmclib.experiments import embeddings
from qmclib.experiments import kernels as grids
from qmclib.explorer import functions
from qmclib.explorer.functions import Shown
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import space_code
from qmclib.explorer.views.embeddings.theorem import DEFAULT_FUNCTION, PRESETS, YOURS, function_view
from qmclib.explorer.views.kernels.sidebar import weight
from qmclib.explorer.views.kernels.values import MAP_STEPS, height, square_columns
from qmclib.formulas import Formula, formula
from qmclib.plots import embeddings as plots
from qmclib.plots import kernels as kernel_plots
from qmclib.plots.texts import norm_text
from qmclib.series import best_split, norm
from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev

_STEPS = 400
_ALPHAS = list(range(1, 9))
_EXAMPLES = {
    "cos(pi x)": "cos πx",
    "cos(2 pi x)": "cos 2πx",
    "1 + cos(pi x)": "1 + cos πx",
    examples.G_FACTOR: "factor of g",
}


def _split(f: Formula, alpha: float, gamma: float) -> Shown:
    space, x = KorobovCosine(alpha, [gamma]), grids.grid(_STEPS)
    split = best_split(f, space)
    exact = examples.finite_values(f, x)
    if split.cosine.noise_floor > 1e-3 * np.nanmax(np.abs(exact)):
        raise ValueError(
            f"At α = {alpha:g} the two parts of this function cannot be resolved well enough to "
            "draw them. Use a smaller α."
        )
    korobov, cosine = (part.partial_sum(x[:, None]) for part in (split.korobov, split.cosine))
    alone = [norm_text(norm(f, kind(alpha, [gamma])), 4) for kind in (Korobov, Cosine)]
    slope = (
        " From α = 3/2 on the cosine part must be flat at both ends, so the Korobov part carries "
        "any slope there."
    )
    caption = (
        f"The Korobov + cosine norm of f is **{norm_text(split.norm)}**, against {alone[0]} in "
        f"Korobov alone and {alone[1]} in cosine alone. It is that of the cheapest split: "
        r"$\|f\|^2 = \min 2\,(\|f_{\mathrm{kor}}\|^2 + \|f_{\cos}\|^2)$. "
        "The Korobov part must finish where it began, so the cosine part carries any difference "
        f"f(1) − f(0).{slope * (alpha >= 1.5)} Both parts are drawn up to frequency 512."
    )
    code = (
        f"split = q.series.best_split(f, {space_code(space)})\n"
        f"points = np.arange({_STEPS + 1})[:, None] / {_STEPS}\n"
        "korobov, cosine = split.korobov.partial_sum(points), split.cosine.partial_sum(points)"
    )
    data = {"x": x, "function": exact, "korobov": korobov, "cosine": cosine}
    return plots.split(x, exact, korobov, cosine), caption, data, code


def split() -> Scene:
    return function_view("split", "best-split", _split)


def _lemma(f: Formula, gamma: float, y: float) -> Shown:
    spaces = {"cosine": Cosine(1, [gamma / math.pi**2]), "sobolev": Sobolev(1, [gamma])}
    sections = {name: grids.section(space, _STEPS, y) for name, space in spaces.items()}
    cosine, sobolev = (grids.on_square(space, MAP_STEPS) for space in spaces.values())
    gap = sobolev - cosine
    panels = [
        kernel_plots.slices(
            sections["cosine"][0],
            {name: values for name, (_, values) in sections.items()},
            y,
            {"cosine": "Cosine, weight γ/π²", "sobolev": "Sobolev, weight γ"},
        ),
        kernel_plots.square_map(
            gap * 1e16, "Their difference, in units of 10⁻¹⁶", axes=("x", "y"), line=y
        ),
    ]
    norms = [norm(f, space) for space in spaces.values()]
    if all(found.value == math.inf for found in norms):
        yours = f"Your f is in neither space: {norms[1].membership.reason}"
    else:
        yours = (
            "For your f, "
            + "; ".join(
                f"{name}: **{norm_text(found, 12)}**"
                for name, found in zip(("cosine", "Sobolev"), norms, strict=True)
            )
            + "."
        )
    caption = (
        r"**Lemma 1:** $K^{\mathrm{sob}}_{1,\gamma} = K^{\cos}_{1,\gamma/\pi^2}$. On this grid the "
        f"two differ by at most **{pretty(float(np.abs(gap).max()), most=2)}**, where float64 "
        f"steps by up to {pretty(float(np.spacing(sobolev.max())), most=2)}. Equal kernels have "
        r"equal norms: $(\int f)^2 + \frac1\gamma\int f'^2 = \tilde f_0^2 + \frac{\pi^2}\gamma"
        r"\sum_k k^2 \tilde f_k^2$, with the cosine coefficients $\tilde f_k$. "
        f"{yours} So at α = 1 the tent rule serves every function with one square-integrable "
        "derivative."
    )
    code = (
        f"spaces = q.Sobolev(1, [{gamma!r}]), q.Cosine(1, [{gamma!r} / np.pi**2])\n"
        f"grid = np.arange({MAP_STEPS + 1})[:, None] / {MAP_STEPS}\n"
        "sobolev, cosine = (space.kernel(grid, grid).ravel() for space in spaces)\n"
        "print([q.series.norm(f, space).value for space in spaces])"
    )
    data = {"sobolev": sobolev.ravel(), "cosine": cosine.ravel(), "difference": gap.ravel()}
    return panels, caption, square_columns("x", "y") | data, code


def lemma() -> Scene:
    return functions.view(
        "lemma-1", _lemma, PRESETS["lemma"], DEFAULT_FUNCTION, lambda: (weight(), height())
    )


def _ratios(f: Formula, gamma: float) -> Any:
    return np.array([embeddings.norm_ratio(f, alpha, gamma) for alpha in _ALPHAS], dtype=float)


def _constant(f: Formula, gamma: float) -> Shown:
    found = {name: _ratios(formula(text, 1), gamma) for text, name in _EXAMPLES.items()}
    found[YOURS] = _ratios(f, gamma)
    constants = np.array([embeddings.embedding_constant(alpha) for alpha in _ALPHAS])
    known = int(np.isfinite(found[YOURS]).sum())
    yours = "Your f has a marker at no α"
    if known:
        share = pretty(100 * float(np.nanmax(found[YOURS] / constants)), most=2)
        yours = f"Your f reaches **{share}%** of C, and has a marker at {known} of the 8 α"
    waves = min(np.nanmin(found[name] / constants) for name in ("cos πx", "cos 2πx"))
    caption = (
        r"No function crosses the dashed line: $\|f\|_{\mathrm{sob}} \le C\,\|f\|_{\cos}$ with "
        r"$C^2 = 1 + \pi^2 + \dots + \pi^{2\alpha}$. "
        f"The two waves stay above {math.floor(100 * waves)}% of it, since each derivative of "
        "cos πkx brings a factor πk, of which the cosine norm counts only k. A constant term costs "
        f"the same in both norms, and pulls the ratio towards 1. {yours}: a marker needs finite, "
        "nonzero and resolved norms."
    )
    code = (
        "constant = [np.sqrt(sum(np.pi ** (2 * t) for t in range(a + 1))) for a in range(1, 9)]\n"
        f"for a in range(1, 9):\n    spaces = q.Sobolev(a, [{gamma!r}]), "
        f"q.Cosine(a, [{gamma!r}])\n"
        "    print(a, [q.series.norm(f, space).value for space in spaces])"
    )
    data = {"alpha": _ALPHAS, "constant": constants} | found
    return plots.ratios(_ALPHAS, constants, found, YOURS), caption, data, code


def constant() -> Scene:
    return functions.view(
        "embedding-constant", _constant, PRESETS["constant"], "exp(cos(pi x))", lambda: (weight(),)
    )
