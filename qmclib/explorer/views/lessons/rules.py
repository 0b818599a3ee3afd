"""The first five steps: from lattices to the tent and to symmetrizing."""

import numpy as np

from qmclib import baselines
from qmclib._support.digits import count, pretty
from qmclib.data.catalog import published
from qmclib.experiments import coefficients as examples
from qmclib.experiments import convergence as experiments
from qmclib.experiments import point_sets
from qmclib.experiments.kernels import grid
from qmclib.experiments.lessons import PERIODIC, periodic_error, random_points_needed
from qmclib.experiments.point_sets import Sample
from qmclib.explorer import controls, lattices
from qmclib.explorer.views.convergence.curves import columns
from qmclib.explorer.views.lessons.step import Answer, Content, Lesson, Question, in_ranges, nearest
from qmclib.explorer.views.point_sets.choice import Projection
from qmclib.explorer.views.point_sets.plane import fold_panels, fold_progress
from qmclib.explorer.work import compute
from qmclib.formulas import formula
from qmclib.integrands import g
from qmclib.integration.levels import Level, convergence, fit_rate
from qmclib.lattice import Lattice
from qmclib.plots import theme
from qmclib.plots.coefficients import partial_sums
from qmclib.plots.convergence import convergence_figure
from qmclib.plots.point_sets import nodes_figure
from qmclib.plots.texts import error_in_words
from qmclib.rules import PlainRule, SymmetrizedRule, TentRule

_HEIGHT = 400
_BUDGET = 2**20


def _fibonacci_slider() -> int:
    sizes = {index: str(Lattice.fibonacci(index).n) for index in range(6, 14)}
    return controls.stops("fibonacci", "Points n", sizes, 9)


def _rounded_count(number: float) -> str:
    return count(round(float(f"{number:.2g}"))) if number < 1e6 else pretty(number, most=2)


def _why(index: int) -> Content:
    lattice = Lattice.fibonacci(index)
    n, nodes = lattice.n, point_sets.sample(PlainRule(lattice), lattice.n)
    random = Sample(baselines.points("monte-carlo", dim=2, n=n), np.full(n, 1 / n), n)
    return Content(
        [
            nodes_figure(random, theme.BASELINES["monte-carlo"], height=_HEIGHT),
            nodes_figure(nodes, theme.RULES["plain"], height=_HEIGHT),
        ],
        f"Left, {n} random points, with their clumps and holes. Right, the lattice with $n={n}$ "
        f"and $g={lattice.vector}$. Add points: the lattice stays even at every size.",
        ("point_sets", "Open this lattice", {"lattice": lattices.as_link(lattice)}),
        {"x1": nodes.points[:, 0], "x2": nodes.points[:, 1]},
        f"x1, x2 = q.Lattice.fibonacci({index}).points().T",
    )


def _why_answer(index: int) -> Answer:
    lattice = Lattice.fibonacci(index)
    error = periodic_error(lattice)
    needed = random_points_needed(error)
    return Answer(
        in_ranges(_WHY.options, [1e3, 1e6], needed),
        f"For $f={formula(PERIODIC, 2).latex}$, these {lattice.n} lattice points are off by "
        f"{pretty(error, most=2)}, rounding aside. A random average is typically off by the spread "
        f"of $f$ divided by $\\sqrt n$, so it needs about **{_rounded_count(needed)}** points.",
    )


_WHY = Question(
    "On a smooth periodic function, how many random points match this lattice?",
    {
        "100": "Fewer than a thousand",
        "10000": "A thousand to a million",
        "1e+06": "Millions or more",
    },
    _why_answer,
)


def _with_jump(jump: float) -> str:
    return f"{PERIODIC} + {jump:.12g} (x1 - 1/2)"


def _plain_study(text: str, n: int) -> list[Level]:
    return list(convergence(formula(text, 2), PlainRule(published("cbc-a2", dim=2, n=n)), exact=1))


def _periodicity(jump: float) -> Content:
    text = _with_jump(jump)
    studies = {
        "Periodic": compute(_plain_study, PERIODIC, 2**10),
        "With the jump": _plain_study(text, 2**10),
    }
    before = studies["With the jump"][-1]
    return Content(
        convergence_figure(studies, against="n", height=_HEIGHT),
        f"At $n={before.n}$ the periodic function is off by "
        f"{error_in_words(studies['Periodic'][-1])}, and with the jump by "
        f"**{error_in_words(before)}**. The jump is the added term ${jump:g}\\cdot(x_1-\\frac12)$, "
        "smooth and with integral 0. Shrink it: the right half of its curve drops, but stays as "
        "steep.\n\nA slope of $-p$ means an error like $n^{-p}$; the legend's is fitted to both "
        "halves.",
        (
            "convergence",
            "Race all rules on it",
            {
                "integrand": "formula",
                "formula": text,
                "dim": "2",
                "exact": "1",
                "lattice": "cbc-a2",
            },
        ),
        columns(studies),
        'rule = q.PlainRule(q.published("cbc-a2", dim=2, n=2**10))\n'
        f"texts = {[PERIODIC, text]}\n"
        "error = [level.error for t in texts for level in q.convergence(q.formula(t, 2), rule, "
        "exact=1)]",
    )


def _periodicity_answer(jump: float) -> Answer:
    study = _plain_study(_with_jump(jump), 2**20)
    before, after = next(level for level in study if level.n == 2**10), study[-1]
    gain = (before.error or before.floor) / (after.error or after.floor)
    return Answer(
        nearest(_PERIODICITY.options, gain),
        f"From $2^{{10}}$ to $2^{{20}}$ points the error goes from "
        f"{error_in_words(before)} to {error_in_words(after)}. However small, this jump holds "
        "the plain rule to slope $-1$ in the end: a digit costs ten times the work.",
    )


_PERIODICITY = Question(
    "Go on to a thousand times as many points. What does the function with the jump gain?",
    {"1000": "3 more digits", "1e+06": "6 more digits", "1e+09": "9 more digits"},
    _periodicity_answer,
)


def _cosines(pairs: int) -> Content:
    x = grid(1000)
    sums = examples.partial_sums(formula("x", 1), x, pairs)
    values = {name: found.values for name, found in sums.items()}
    return Content(
        partial_sums(x, x, values),
        f"The function $f(x)=x$, in grey, built from {2 * pairs + 1} waves of each kind. The "
        "Fourier sum must end where it starts, and rings. The cosine sum is free at both ends.",
        (
            "coefficients",
            "Try your own function",
            {"view": "sums", "function": "x", "pairs": str(pairs)},
        ),
        {"x": x} | values,
        'f, points = q.formula("x", 1), [[i / 1000] for i in range(1001)]\n'
        f"fourier = q.series.fourier_coefficients(f, {pairs}).partial_sum(points)\n"
        f"cosine = q.series.cosine_coefficients(f, {2 * pairs}).partial_sum(points)",
    )


def _cosines_answer(pairs: int) -> Answer:
    f, x = formula("x", 1), grid(1000)
    now, later = (examples.partial_sums(f, x, terms) for terms in (pairs, 4 * pairs))
    fourier, cosine = (
        " to ".join(pretty(sums[name].error, sums[name].uncertainty, 2) for sums in (now, later))
        for name in ("fourier", "cosine")
    )
    return Answer(
        "-".join(name for name in sorted(now) if later[name].error < now[name].error / 2),
        f"Fourier's largest error goes from {fourier}; the cosines' from **{cosine}**. Cosine "
        "coefficients of a smooth function fall at least like $k^{-2}$, periodic or not. Now we "
        "need a rule that is good at cosines.",
    )


_COSINES = Question(
    "Go on to four times the frequency. Whose largest error falls by more than half?",
    {"fourier": "Fourier's", "cosine": "The cosines'", "cosine-fourier": "Both"},
    _cosines_answer,
)


def _tent(setting: tuple[float, int]) -> Content:
    progress, index = setting
    lattice = Lattice.fibonacci(index)
    rule = TentRule(lattice)
    points, weights = rule.nodes()
    return Content(
        fold_panels(Projection(lattice, (1, 2)), progress),
        f"Slide **Fold**, or press ▶. The {lattice.n} lattice points leave {rule.size} nodes: all "
        f"but the origin{' and the centre' * (lattice.n % 2 == 0)} meet in pairs. No randomness "
        "is needed, and the function is not changed at all.",
        (
            "point_sets",
            "Fold other lattices",
            {"view": "fold", "lattice": lattices.as_link(lattice)},
        ),
        {"x1": points[:, 0], "x2": points[:, 1], "weight": weights},
        f"points, weight = q.TentRule(q.Lattice.fibonacci({index})).nodes()\nx1, x2 = points.T",
    )


def _tent_gain() -> float:
    rule = TentRule(published("cbc-a2", dim=2, n=2**16))
    return 2 ** (fit_rate(convergence(formula("3 x1^2 + x2 - 1/2", 2), rule, exact=1)) or 0)


def _tent_answer(_: object) -> Answer:
    gain = compute(_tent_gain)
    return Answer(
        nearest(_TENT.options, gain),
        f"Doubling $n$ divides the tent rule's error by **{gain:.1f}**, measured up to "
        "$n=2^{16}$: twice the digits for half the evaluations. If $f$ is also flat at the edges, "
        "its cosine series falls faster and the tent rule gains more.",
    )


_TENT = Question(
    "For $f=3x_1^2+x_2-\\frac12$, doubling $n$ divides the plain rule's error by about 2. And the "
    "tent rule's?",
    {"2": "By 2", "4": "By 4", "8": "By 8"},
    _tent_answer,
)


def _symmetrizing(dim: int) -> Content:
    f, lattice = g(dim, 0.9), published("hkkn", dim=dim)
    sizes = {name: experiments.largest_n(name, lattice, 2**16) for name in ("tent", "symmetrized")}
    studies = {
        name: list(experiments.Curve(name, f, lattice, n, 0, f.exact).levels())
        for name, n in sizes.items()
    }
    return Content(
        convergence_figure(studies, up_to=2**16, height=_HEIGHT),
        f"In $s={dim}$ dimensions the symmetrized curve starts at "
        f"**{studies['symmetrized'][0].evaluations:,}** evaluations, and the tent's at "
        f"{studies['tent'][0].evaluations}. Raise $s$: each step about doubles the first "
        "number. Both rules integrate the same polynomial.",
        (
            "convergence",
            "Go on in more dimensions",
            {"integrand": "g", "dim": str(dim), "w": "0.9", "m": "16", "lattice": "hkkn"}
            | {"rules": "tent,symmetrized", "baselines": "none"},
        ),
        columns(studies),
        f'tent = q.TentRule(q.published("hkkn", dim={dim}, n={sizes["tent"]}))\n'
        f'mirrored = q.SymmetrizedRule(q.published("hkkn", dim={dim}, n={sizes["symmetrized"]}))\n'
        f"f = q.integrands.{f!r}\n"
        "error = [level.error for rule in (tent, mirrored) for level in q.convergence(f, rule)]",
    )


def _symmetrizing_answer(dim: int) -> Answer:
    affordable = experiments.largest_n("symmetrized", published("cbc-a2", dim=2 * dim), _BUDGET)
    nodes = SymmetrizedRule(published("cbc-a2", dim=2 * dim, n=affordable)).size
    return Answer(
        in_ranges(_SYMMETRIZING.options, [100, 10_000], affordable),
        f"In {2 * dim} dimensions, **{affordable:,}** lattice points already make {count(nodes)} "
        "nodes. Symmetrizing is affordable only in few dimensions; the tent pays no such price.",
    )


_SYMMETRIZING = Question(
    "In twice as many dimensions, how many lattice points can the symmetrized rule afford for "
    "about a million evaluations?",
    {"4": "Fewer than 100", "300": "100 to 10,000", "30000": "More than 10,000"},
    _symmetrizing_answer,
)


STEPS = {
    "why": Lesson(
        "Lattices",
        "Why lattices?",
        "To integrate a function $f$ over the unit square, average it over $n$ points. Random "
        "points are the obvious choice. A **lattice** instead takes the multiples "
        "$k=0,1,\\dots,n-1$ of one stride $g/n$, and wraps them around the edges. The pair of "
        "integers $g$ is its **generating vector**.",
        _fibonacci_slider,
        _why,
        _WHY,
    ),
    "periodic": Lesson(
        "Periodicity",
        "Why periodicity matters",
        "Because it wraps around, a lattice treats opposite edges of the square as one. If $f$ "
        "agrees there, it is **periodic**; if it also joins smoothly, the error plunges. If the "
        "edges differ, the rule sees a jump. We write $x_1$ and $x_2$ for the two coordinates.",
        lambda: controls.real("jump", "Size of the jump", 0.05, 2, 1, 0.05),
        _periodicity,
        _PERIODICITY,
    ),
    "cosines": Lesson(
        "Cosines",
        "Another kind of series",
        "A **Fourier series** builds $f$ from waves that fit the interval a whole number of times, "
        "so it inherits the jump. A **cosine series** uses $\\cos(\\pi kx)$ for the frequencies "
        "$k=0,1,2,\\dots$, which allows half waves too. The amount of each wave is its "
        "**coefficient**.",
        lambda: controls.integer("pairs", "Highest Fourier frequency", 2, 16, 6),
        _cosines,
        _COSINES,
    ),
    "tent": Lesson(
        "The tent",
        "Fold the points",
        "The **tent map** $\\varphi(x)=1-|2x-1|$ runs from 0 up to 1 and back. It turns each half "
        "wave into a whole one: $\\cos(\\pi k\\,\\varphi(x))=\\cos(2\\pi kx)$. So a folded lattice "
        "does for cosine series what a plain one does for Fourier series.",
        lambda: (fold_progress(), _fibonacci_slider()),
        _tent,
        _TENT,
    ),
    "symmetrizing": Lesson(
        "Mirrors",
        "Symmetrize, at a price",
        "Instead of folding, add each point's mirror images $x\\to1-x$. The **symmetrized rule** "
        "integrates every odd half wave exactly, and is good at both kinds of series. But in $s$ "
        "dimensions a point has $2^s$ images, and the lattice holds only two of them already.",
        lambda: controls.integer("dim", "Dimension s", 2, 10, 6),
        _symmetrizing,
        _SYMMETRIZING,
    ),
}
