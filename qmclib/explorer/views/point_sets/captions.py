"""What to notice in each view of the point sets page, computed from what it draws."""

import itertools
import math
from collections.abc import Mapping, Sequence

from qmclib import baselines
from qmclib._support import digits
from qmclib._support.checks import Integers
from qmclib.experiments import point_sets
from qmclib.experiments.point_sets import Sample
from qmclib.explorer.labels import BASELINE_LABELS
from qmclib.lattice import Lattice, projected
from qmclib.plots.point_sets import nodes_text
from qmclib.rules import LATTICE_RULES, PlainRule, TentRule


def rules(lattice: Lattice) -> str:
    plain, tent, symmetrized = (rule(lattice).size for rule in LATTICE_RULES.values())
    return (
        f"The **plain** rule has {nodes_text(plain)} here, the **tent** rule {tent:,} and the "
        f"**symmetrized** rule {symmetrized:,}. The first takes the points $\\{{kg/n\\}}$: "
        "multiples of the generating vector $g$, wrapped into the cube. The second folds each "
        "coordinate by $1-|2x-1|$, so that points $k$ and $n-k$ land together. The third adds "
        "every mirror image $x\\to1-x$. A marker's area is its weight."
    )


def counts(lattice: Lattice) -> str:
    """A Markdown table of the true node counts beside the paper's."""
    sizes = [digits.count(rule(lattice).size) for rule in LATTICE_RULES.values()]
    lemma = "2^{s-1}(n+1)" if lattice.n % 2 else "2^{s-1}n+1"
    predicted = digits.count(point_sets.lemma_2_count(lattice))
    table = (
        f"| Nodes for $s={lattice.dim}$ | Plain | Tent | Symmetrized |\n|---|---|---|---|\n"
        f"| Counted | {' | '.join(sizes)} |\n"
        f"| Formula | $n$ = {lattice.n:,} | $\\lfloor n/2\\rfloor+1$ = {lattice.n // 2 + 1:,} "
        f"| Lemma 2: ${lemma}$ = {predicted} |"
    )
    if shared := point_sets.shared_factors(lattice):
        table += (
            f"\n\nThe formulas assume that no component shares a factor with $n$, but "
            f"$g_{{{shared[0]}}}$ does. More nodes can then coincide, and their weights add."
        )
    return table


def fold(lattice: Lattice) -> str:
    before, after = PlainRule(lattice).size, TentRule(lattice).size
    outcome = (
        f"**{before:,}** points become **{after:,}** nodes. A lattice is symmetric about the "
        "centre, so points land on one another, and their weights add"
        if after < before
        else f"no points meet in so small a lattice, which keeps its {nodes_text(after)}"
    )
    return (
        f"Press **Play**: {outcome}. The tent map $1-|2x-1|$ folds the square like paper, across "
        "and down, and stretches the last quarter to full size. Colours show the quarter in which "
        "a point starts. In effect the function is mirrored at each edge, so it has no jump there."
    )


def dual(vectors: Integers, *, can_grow: bool) -> str:
    found = f"This box holds no dual vector but 0{': enlarge it' * can_grow}."
    if harmful := point_sets.harmful_dual_vector(vectors):
        (h1, h2), product = harmful
        found = (
            f"Every point lies on a crest of the wave $h=({h1},{h2})$, in blue. Its "
            f"$\\prod\\max(1,|h_j|)={product}$ is the least of any $h\\ne0$ in this box."
        )
    return (
        f"{found} A lattice rule integrates every wave $e^{{2\\pi i\\,h\\cdot x}}$ exactly, except "
        "those with $h\\cdot g\\equiv0 \\pmod n$, which it mistakes for a constant. These $h$ are "
        "the **dual lattice**. Smooth periodic functions have little of the high frequencies, so "
        "a good lattice keeps that product large. Compare *Fibonacci* with *A bad lattice*."
    )


def _gap(h: Integers) -> str:
    """The distance between the lines or planes on which h·x is whole."""
    return digits.pretty(1 / math.hypot(*h), most=2)


def _lattice_of(rule: str) -> str:
    before = {"tent": "Before folding, the", "symmetrized": "Before mirroring, the"}
    return f"{before.get(rule, 'The')} lattice"


def pairs(lattice: Lattice, first: int, rule: str) -> str:
    shortest = {
        (first + i, first + j): h
        for i, j in itertools.combinations(range(lattice.dim), 2)
        if (h := point_sets.shortest_dual_vector(projected(lattice, (i, j)))) is not None
    }
    worst, *_, best = sorted(shortest, key=lambda pair: shortest[pair] @ shortest[pair])
    return (
        f"{_lattice_of(rule)} leaves empty stripes **{_gap(shortest[worst])}** wide in the square "
        f"of $x_{{{worst[0]}}}$ and $x_{{{worst[1]}}}$; no square has wider ones, and in the best "
        f"they are {_gap(shortest[best])} wide. Each square shows the rule with $n={lattice.n}$ "
        "from another side. With many dimensions and few points some pairs must be poor, and "
        "weights tell a construction which matter most."
    )


def cube(lattice: Lattice, axes: Sequence[int], rule: str) -> str:
    found = ""
    if (h := point_sets.shortest_dual_vector(lattice)) is not None:
        terms = (
            f"{'-' if c < 0 else '+'}{abs(c) if abs(c) > 1 else ''}x_{{{j}}}"
            for c, j in zip(h, axes, strict=True)
            if c
        )
        found = (
            f"{_lattice_of(rule)} lies on planes **{_gap(h)}** apart: "
            f"${''.join(terms).removeprefix('+')}$ is an integer at each of its points. "
        )
    return (
        f"{found}Drag to turn the cube. Each dual vector gives a family of parallel planes, and in "
        "a good lattice even the widest gaps are narrow. *Hidden planes* looks even from every "
        "face: turn it until you see the gaps."
    )


def others(samples: Mapping[str, Sample], n: int) -> str:
    side = math.isqrt(n)
    empty = ", ".join(
        f"{BASELINE_LABELS[name]} **{point_sets.empty_cells(nodes.points, side):,}**"
        for name, nodes in samples.items()
    )
    text = f"Cells left empty, in a grid of {side} × {side} with $n={n}$: {empty}."
    if set(samples) & {"net2", "net3"}:
        text += (
            " Higher-order nets interlace the digits of Sobol' points, to converge faster on "
            "smooth functions."
        )
    if set(samples) & set(baselines.TRANSFORMS):
        text += (
            " Periodizing pushes lattice points to the edges and their weight to the middle, which "
            "wastes almost every point once there are many dimensions."
        )
    return text
