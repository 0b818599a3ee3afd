"""The last three steps: spaces, weights and construction."""

import numpy as np
import plotly.graph_objects as go

from qmclib._support.digits import pretty
from qmclib.construction import candidate_errors, cbc
from qmclib.experiments.weights import Growth
from qmclib.explorer import controls, shared
from qmclib.explorer.views.embeddings.theorem import landmarks
from qmclib.explorer.views.lessons.step import Answer, Content, Lesson, Question, in_ranges, nearest
from qmclib.explorer.work import compute
from qmclib.formulas import formula
from qmclib.formulas.weights import parse_weights
from qmclib.plots import theme
from qmclib.plots.construct import candidates_figure
from qmclib.plots.embeddings import diagram
from qmclib.plots.texts import error_text
from qmclib.plots.weights import against_dimension
from qmclib.rules import PlainRule
from qmclib.series import Membership, membership
from qmclib.spaces import Cosine, Korobov
from qmclib.worst_case import WorstCaseError, error_by_dimension, worst_case_error

_MYSTERY = "3 x^2 - 2 x^3"
_DRAWN_DIM, _ASKED_DIM, _POINTS = 10, 60, 1024
_PLANE = Korobov(2, [1, 0.25])


def _holding(space: str, found: Membership) -> str:
    if (found.critical_alpha or 0) <= 0.5:  # Every space has a larger α.
        return f"No {space} space holds it: {found.reason}"
    return f"The {space} space holds it for $\\alpha<{found.critical_alpha:g}$: {found.reason}"


def _memberships(alpha: float) -> list[Membership]:
    return [membership(formula(_MYSTERY, 1), kind(alpha, [1])) for kind in (Korobov, Cosine)]


def _spaces(alpha: float) -> Content:
    korobov, cosine = compute(_memberships, 1)  # Their critical α is the same at every α.
    return Content(
        diagram(alpha, landmarks(alpha)),
        "A function stands in the smallest box that holds it. The plain rule is made for the "
        "Korobov space, the tent rule for the cosine space, and the symmetrized rule for their "
        "sum. Move $\\alpha$ through 1.5, and watch $x$ leave the cosine space.",
        (
            "embeddings",
            "Place it in the diagram",
            {"view": "yours", "function": _MYSTERY, "alpha": f"{alpha:.12g}"},
        ),
        {
            "space": ["Korobov", "Cosine"],
            "critical_alpha": [korobov.critical_alpha, cosine.critical_alpha],
        },
        f"f = q.formula({_MYSTERY!r}, 1)\nspaces = q.Korobov({alpha}, [1]), q.Cosine({alpha}, "
        "[1])\ncritical_alpha = [q.series.membership(f, space).critical_alpha for space in spaces]",
    )


def _spaces_answer(alpha: float) -> Answer:
    korobov, cosine = _memberships(alpha)
    holders = [name for name, found in (("korobov", korobov), ("cosine", cosine)) if found.inside]
    return Answer(
        "-".join(holders) or "neither",
        f"{_holding('Korobov', korobov)} {_holding('cosine', cosine)} "
        "For an infinitely smooth function, the end points decide everything.",
    )


_SPACES = Question(
    "The smooth step $f=3x^2-2x^3$ rises from 0 to 1, and is flat at both ends. Which spaces hold "
    "it at this $\\alpha$?",
    {"korobov": "Korobov", "cosine": "Cosine", "korobov-cosine": "Both", "neither": "Neither"},
    _spaces_answer,
)


def _falling(power: float) -> str:
    return f"j^-{power:.12g}"


def _errors(power: float, dim: int) -> tuple[WorstCaseError, ...]:
    space = Korobov(1, parse_weights(_falling(power), dim))
    return error_by_dimension(space, PlainRule(cbc(space, _POINTS)))


def _holding_still(figure: go.Figure, xaxis: object, low: float, high: float) -> go.Figure:
    """The figure on axes that suit the whole sweep of its slider."""
    yaxis = theme.log_axis("worst-case error e", low, high) | {"dtick": 1}
    return figure.update_layout(xaxis=xaxis, yaxis=yaxis, overwrite=True)


def _weights(power: float) -> Content:
    text, drawn = _falling(power), _errors(power, _DRAWN_DIM)
    growth = drawn[-1].value / drawn[-2].value - 1
    figure = against_dimension({f"p = {power:g}": Growth(drawn, {})})
    dimensions = theme.axis("dimension s", range=[0.7, _DRAWN_DIM + 0.3], dtick=1)
    return Content(
        _holding_still(figure, dimensions, 1e-3, 100),
        f"Coordinate {_DRAWN_DIM} adds **{pretty(100 * growth, most=2 + (growth >= 0.995))}%** to "
        f"the worst-case error of {_POINTS:,} lattice points, with $\\alpha=1$ and "
        f"$\\gamma_j=j^{{{-power + 0:g}}}$. At $p=0$ all coordinates count alike: that is the "
        "curse of dimension. Raise $p$, and the curve bends over.",
        (
            "weights",
            "Compare other weights",
            {
                "view": "dimension",
                "alpha": "1",
                "weights": text,
                "order_weights": "",
                "dim": str(_ASKED_DIM),
            },
        ),
        {"dim": range(1, _DRAWN_DIM + 1), "error": [error.value for error in drawn]},
        f"space = q.Korobov(1, [j**-{power} for j in range(1, {_DRAWN_DIM + 1})])\n"
        f"rule = q.PlainRule(q.cbc(space, {_POINTS}))\n"
        "error = [e.value for e in q.worst_case.error_by_dimension(space, rule)]",
    )


def _weights_answer(power: float) -> Answer:
    errors = _errors(power, _ASKED_DIM)
    drawn, last = errors[_DRAWN_DIM - 1], errors[-1]
    return Answer(
        in_ranges(_WEIGHTS.options, [2, 10], last.value / drawn.value),
        f"The error goes from {error_text(drawn)} to **{error_text(last)}**. Weights with a "
        "finite sum keep it bounded however many dimensions follow: the problem is strongly "
        f"**tractable**. That takes $p>1$, {'as' if power > 1 else 'unlike'} here.",
    )


_WEIGHTS = Question(
    f"From {_DRAWN_DIM} to {_ASKED_DIM} dimensions, how much does this error grow?",
    {"1.2": "Less than twofold", "3.33": "Two- to tenfold", "30": "Tenfold or more"},
    _weights_answer,
)


def _building(n: int) -> Content:
    lattice = cbc(_PLANE, n)
    found = candidate_errors(_PLANE, lattice, 2)
    figure = candidates_figure(found, lattice.vector[1], 2)
    for trace in figure.data:  # As a share of n, the candidates of every n fit one axis.
        trace.update(x=np.divide(trace.x, n), hovertemplate=None, hoverinfo="skip")
    return Content(
        _holding_still(figure, theme.axis("candidate for g₂, over n", range=[0, 0.51]), 5e-7, 3),
        f"With $g_1=1$ fixed, each dot is the worst-case error of one choice of $g_2$, for $n={n}$ "
        f"and $\\alpha=2$. The search keeps the lowest, {lattice.vector[1]}, and would go on to "
        f"$g_3$.",
        (
            "construct",
            "Build a vector of your own",
            {"alpha": "2", "weights": "j^-2", "order_weights": "", "m": str(n.bit_length() - 1)},
        ),
        {"candidate": found.candidates, "error": found.errors},
        f"space = q.Korobov(2, [1, 0.25])\n"
        f"found = q.construction.candidate_errors(space, q.cbc(space, {n}), 2)\n"
        "candidate, error = found.candidates, found.errors",
    )


def _building_answer(n: int) -> Answer:
    before, after = (worst_case_error(_PLANE, PlainRule(cbc(_PLANE, size))) for size in (n, 16 * n))
    gain = before.value / after.value
    return Answer(
        nearest(_BUILDING.options, gain),
        f"The best error goes from {error_text(before)} to {error_text(after)}: **{pretty(gain)}** "
        "times smaller, against $16^\\alpha=256$. No rule keeps up a faster rate.\n\nThe paper's "
        "Theorem 4 says that in the cosine space any $n$ nodes, with any weights, leave an "
        "error of at least a constant times $(\\log n)^{(s-1)/2}\\,n^{-\\alpha}$. A folded "
        "lattice comes within any small power of $n$ of that.",
    )


_BUILDING = Question(
    "With 16 times as many points, how much smaller is the best error?",
    {"16": "About 16 times", "200": "About 200 times", "4000": "About 4,000 times"},
    _building_answer,
)


STEPS = {
    "spaces": Lesson(
        "Spaces",
        "Which space holds what?",
        "A **space** is a family of functions with a measure of their size, the **norm**. Its "
        "**smoothness** $\\alpha$ says how fast coefficients must fall, and a good rule's error "
        "then falls almost like $n^{-\\alpha}$. The **Korobov** space asks this of Fourier "
        "coefficients and the **cosine** space of cosine coefficients; the **Sobolev** space asks "
        "for $\\alpha$ derivatives.",
        shared.alpha,
        _spaces,
        _SPACES,
    ),
    "weights": Lesson(
        "Weights",
        "Weights and dimension",
        "The **worst-case error** $e$ is a rule's largest error on a function of norm 1. In many "
        "dimensions it stays small only if most coordinates matter little. The "
        "**weight** $\\gamma_j$ says how much coordinate $j$ matters; here it falls like a power "
        "$p$ of $j$.",
        lambda: controls.real("p", "Power p", 0, 4, 2, 0.25),
        _weights,
        _WEIGHTS,
    ),
    "building": Lesson(
        "Building",
        "Build a vector, and meet the limit",
        "There are too many generating vectors $g=(g_1,\\dots,g_s)$ to try. The "
        "**component-by-component** search fixes one integer at a time, always the one with the "
        "least worst-case error, and that is provably good enough.",
        lambda: controls.power_of_two("m", "Points n", 5, 12, 9),
        _building,
        _BUILDING,
    ),
}
