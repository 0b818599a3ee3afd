"""Views of Theorem 1: its relations with their witnesses, and the visitor's own function."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import permutations
from typing import Any

from qmclib.experiments import embeddings
from qmclib.experiments.coefficients import G_FACTOR, GALLERY
from qmclib.explorer import controls, functions, shared
from qmclib.explorer.functions import Shown
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import column, space_code
from qmclib.explorer.views.kernels.sidebar import weight
from qmclib.explorer.work import compute
from qmclib.formulas import Formula, formula
from qmclib.plots import embeddings as plots
from qmclib.plots.texts import critical_text, norm_text
from qmclib.series import Norm, membership, norm, partial_norms
from qmclib.series.sampling import UnresolvedError
from qmclib.spaces import Space

PRESETS = {
    "theorem": {
        "The open question": {"alpha": "2", "relation": "sobolev-in-korobov-cosine"},
        "Three spaces coincide": {"alpha": "1", "relation": "sobolev-in-cosine"},
        "Not settled": {"alpha": "1.25", "relation": "korobov-in-cosine"},
    },
    "yours": {
        "Why the tent suits g": {"alpha": "5", "function": G_FACTOR},
        "A faint kink": {"alpha": "2", "function": "x + 1e-5 abs(x - 0.3)"},
        "Too close to call": {"alpha": "1.5", "function": "gamma(1 + x)"},
    },
    "split": {
        "x needs both halves": {"alpha": "2", "function": "x"},
        "Mostly Korobov": {"alpha": "3", "function": "sin(2 pi x)"},
    },
    "lemma": {
        "A kink is allowed": {"function": "abs(x - 1/3)"},
        "√x is too steep": {"function": "sqrt(x)"},
    },
    "constant": {
        "A fast wave": {"function": "cos(5 pi x)"},
        "Only at α = 1": {"function": "x"},
    },
}
DEFAULT_FUNCTION = "x + sin(2 pi x)/3"
YOURS = "your f"

_BASES = {
    "derived": "**Derived** means from one-sided derivatives, at the ends and at any break.",
    "estimated": "**Estimated** means from samples, which can miss a faint or narrow feature.",
    "cannot tell": "Where we **cannot tell**, hollow stars mark the places where f may be.",
}
_PAIRS = {f"{inner}-in-{outer}": (inner, outer) for inner, outer in permutations(SPACE_LABELS, 2)}
_QUESTIONS = {
    key: f"{SPACE_LABELS[inner]} ⊂ {SPACE_LABELS[outer]}?" for key, (inner, outer) in _PAIRS.items()
}
_SHORT = dict(zip(SPACE_LABELS, ("Kor", "Cos", "Kor+cos", "Sob"), strict=True))
_LANDMARKS = {text: GALLERY[text] for text in ("x", "x^2", "cos(pi x)", "sin(2 pi x)")} | {
    "cos(2 pi x)": "cos 2πx"
}


def _regions(f: Formula, alpha: float) -> list[str]:
    spaces = embeddings.spaces_at(alpha)
    return embeddings.regions({name: membership(f, spaces[name]).inside for name in spaces}, alpha)


def landmarks(alpha: float) -> dict[str, list[str]]:
    return {name: _regions(formula(text, 1), alpha) for text, name in _LANDMARKS.items()}


def _norms(
    f: Formula, spaces: dict[str, Space], title: str
) -> tuple[Any, dict[str, Norm], Any, str]:
    """The figure of partial norms, the norms, and the data and code that go with it."""
    norms, curves, code = {}, {}, ""
    data: dict[str, Any] = {}
    for name, space in spaces.items():
        try:
            norms[name] = norm(f, space)
            if name != "sobolev":
                curves[name] = partial_norms(f, space)
        except UnresolvedError:  # The verdict stands, even where the number is out of reach.
            verdict = membership(f, space)
            norms[name] = Norm(0.0 if verdict.inside else None, math.inf, verdict)
            continue
        code += f"space = {space_code(space)}\n"
        if name in curves:
            data[f"k_{column(name)}"], data[column(name)] = curves[name]
            code += f"k, {column(name)} = q.series.partial_norms(f, space)\n"
        data[f"norm_{column(name)}"] = [norms[name].value]
        data[f"uncertainty_{column(name)}"] = [norms[name].uncertainty]
        code += f"norm_{column(name)} = q.series.norm(f, space).value\n"
    return plots.partial_norms(title, curves, norms), norms, data, code


def _theorem(alpha: float, inner: str, outer: str) -> Shown:
    found, spaces = embeddings.relation(inner, outer, alpha), embeddings.spaces_at(alpha)
    name, first, second = GALLERY[found.function], SPACE_LABELS[inner], SPACE_LABELS[outer]
    pair = {key: spaces[key] for key in (inner, outer) if key in spaces}
    role = "The witness" if found.status == "fails" else "An example:"
    curves, norms, data, code = _norms(formula(found.function, 1), pair, f"{role} {name}")
    sizes = " and ".join(f"{norm_text(norms[key], 4)} in {SPACE_LABELS[key]}" for key in pair)
    reason = norms[outer].membership.reason if found.status == "fails" else ""
    lesson = {
        "holds": f"**Yes: {first} ⊂ {second}.** {found.source} The norms of {name} are {sizes}.",
        "fails": f"**No: {first} ⊄ {second}.** {found.source} The witness {name} has norm {sizes}, "
        f"where its partial norms never stop growing: {reason}",
        "unsettled": f"**Not settled by our sources.** {found.source} Its witness {name} stays in "
        f"both spaces here, with norms {sizes}, and one example proves nothing.",
        "undefined": f"**No answer at α = {alpha:g}.** {found.source} "
        f"Move α to {math.ceil(alpha)}.",
    }[found.status]
    caption = (
        f"{lesson} A curve adds up a norm term by term, with γ = 1, and a dotted line is a whole "
        f"finite norm{'; the Sobolev norm has no curve' * ('sobolev' in pair)}. Move α through "
        "1, 3/2 and 2, and watch the functions change places."
    )
    diagram = plots.diagram(alpha, landmarks(alpha), marked=name, stressed=pair)
    return [diagram, curves], caption, data, code


def _relations_table(alpha: float) -> str:
    def cell(inner: str, outer: str) -> str:
        if inner == outer:
            return ""
        found = embeddings.relation(inner, outer, alpha)
        words = {"holds": "yes", "unsettled": "*not settled*", "undefined": "–"}
        return words.get(found.status, f"no: {GALLERY[found.function]}")

    rows = [
        ["⊂", *_SHORT.values()],
        ["---"] * 5,
        *(
            [f"**{_SHORT[inner]}**", *(cell(inner, outer) for outer in SPACE_LABELS)]
            for inner in SPACE_LABELS
        ),
    ]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return f"Does the row's space lie in the column's at α = {alpha:g}?\n\n{table}"


def theorem() -> Scene:
    alpha = shared.alpha()
    pair = _PAIRS[controls.select("relation", "Relation", _QUESTIONS, "korobov-in-cosine")]
    controls.presets(PRESETS["theorem"])
    witness = formula(embeddings.relation(*pair, alpha).function, 1)
    scene = functions.scene("theorem-1", witness, compute(_theorem, alpha, *pair))
    return replace(scene, heading="", caption=f"{scene.caption}\n\n{_relations_table(alpha)}")


def _verdict_line(name: str, found: Norm) -> str:
    verdict = found.membership
    if verdict.inside is None:
        answer = "cannot tell**"
    else:
        answer = f"{'yes' if verdict.inside else 'no'}** ({verdict.basis})"
        answer += f", norm {norm_text(found)}"
    critical = critical_text(verdict)
    return f"- **{SPACE_LABELS[name]}: {answer}. Critical α: {critical}. {verdict.reason}"


def _yours(f: Formula, alpha: float, gamma: float) -> Shown:
    regions = _regions(f, alpha)
    curves, norms, data, code = _norms(f, embeddings.spaces_at(alpha, gamma), "Norms of your f")
    verdicts = "\n".join(_verdict_line(name, found) for name, found in norms.items())
    bases = {found.membership.basis for found in norms.values()}
    meanings = " ".join(text for basis, text in _BASES.items() if basis in bases)
    caption = (
        f"{verdicts}\n\nA space holds f for every α below the critical one. {meanings} "
        "The curves are partial norms, and always finite; the norms above include the tail."
    )
    diagram = plots.diagram(alpha, landmarks(alpha) | {YOURS: regions}, marked=YOURS)
    return [diagram, curves], caption, data, code


def function_view(view: str, name: str, build: Callable[[Formula, float, float], Shown]) -> Scene:
    """A view of the visitor's function at their α and γ."""
    return functions.view(
        name, build, PRESETS[view], DEFAULT_FUNCTION, lambda: (shared.alpha(), weight())
    )


def yours() -> Scene:
    return function_view("yours", "your-function", _yours)
