"""The views of the point sets page."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from qmclib import baselines
from qmclib.experiments import point_sets
from qmclib.experiments.point_sets import Sample
from qmclib.explorer import controls, lattices, ui
from qmclib.explorer.labels import BASELINE_LABELS, RULE_LABELS
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import column, rule_code
from qmclib.explorer.views.point_sets import captions
from qmclib.explorer.work import compute
from qmclib.lattice import Lattice, projected
from qmclib.plots import point_sets as plots
from qmclib.plots import theme
from qmclib.rules import LATTICE_RULES, PlainRule, TentRule

_FIBONACCI = {"Fibonacci": {"lattice": "55:1,34"}}
_BAD = {"A bad lattice": {"lattice": "55:1,26"}}
_SHARED_FACTOR = {"A shared factor": {"lattice": "48:1,18"}}
_MILLION = {"A million points": {"lattice": "hkkn", "m": "20"}}
PRESETS = {
    "rules": _FIBONACCI | _BAD | _SHARED_FACTOR | _MILLION,
    "fold": _FIBONACCI | {"Eight points": {"lattice": "8:1,5"}} | _BAD | _SHARED_FACTOR,
    "dual": _FIBONACCI | _BAD | _SHARED_FACTOR | _MILLION,
    "pairs": {
        "First coordinates": {"lattice": "cbc-a1", "m": "7", "first": "1"},
        "Late coordinates": {"lattice": "cbc-a1", "m": "7", "first": "96"},
        "Korobov form": {"lattice": "251:1,44,179,95,164"},
    },
    "cube": {
        "Hidden planes": {"lattice": "1024:1,635,245"},
        "A good lattice": {"lattice": "1024:1,35,201"},
        "Mirrored": {"lattice": "cbc-a1", "m": "5", "rule": "symmetrized"},
    },
    "others": {
        "Random or even": {"sets": "monte-carlo,sobol,halton", "lattice": "cbc-a1", "m": "8"},
        "Higher-order nets": {"sets": "sobol,net2,net3", "lattice": "cbc-a1", "m": "8"},
        "Periodizing": {"sets": "shifted-tent,polynomial,sine", "lattice": "144:1,89"},
    },
}
_MAX_PAIR_COORDINATES = 5
_MAX_CRESTS = 120


@dataclass(frozen=True)
class _Projection:
    """The visitor's lattice, and the coordinates on show, counted from 1."""

    whole: Lattice
    axes: tuple[int, ...]

    @property
    def lattice(self) -> Lattice:
        return projected(self.whole, [j - 1 for j in self.axes])

    def code(self) -> str:
        return f"import qmclib as q\n\nlattice = q.{self.lattice!r}"


def _choose(view: str, count: int, default: str = "55:1,34", highest: int = 32) -> _Projection:
    controls.presets(PRESETS[view])
    choice = lattices.choose(count, default)
    whole = choice.at(choice.full.dim, lattices.level(choice, 7, highest))
    axes = tuple(range(1, count + 1))
    if whole.dim > count:
        with ui.container(horizontal=True):
            axes = tuple(
                controls.typed_integer(name, label, 1, whole.dim, j)
                for j, name, label in zip(axes, "xyz", ["Across", "Up", "Deep"], strict=False)
            )
    return _Projection(whole, axes)


def _sample(name: str, lattice: Lattice, limit: int = plots.MAX_DRAWN) -> Sample:
    return compute(point_sets.sample, LATTICE_RULES[name](lattice), limit)


def _columns(samples: Mapping[str, Sample]) -> dict[str, np.ndarray]:
    """The nodes as CSV columns, named so that one rule's file reads back as a point set."""
    data: dict[str, np.ndarray] = {}
    for name, nodes in samples.items():
        prefix = f"{name}_" if len(samples) > 1 else ""
        data |= {f"{prefix}x{j}": x for j, x in enumerate(nodes.points.T, 1)}
        data[f"{prefix}weight"] = nodes.weights
    return data


def _scene(
    figure: go.Figure | Sequence[go.Figure], shown: _Projection, rules: Sequence[str], caption: str
) -> Scene:
    samples = {name: _sample(name, shown.lattice) for name in rules}
    data, lines = _columns(samples), [shown.code()]
    for name, nodes in samples.items():
        prefix, rule = f"{name}_" * (len(rules) > 1), rule_code(name, "lattice")
        if len(nodes.weights) < nodes.total:
            data[f"{prefix}size"] = np.array([nodes.total])
            lines.append(f"{prefix}size = [{rule}.size]  # .nodes() gives them all")
        else:
            names = ", ".join(f"{prefix}x{j}" for j in range(1, len(shown.axes) + 1))
            lines += [f"points, {prefix}weight = {rule}.nodes()", f"{names} = points.T"]
    return Scene(figure, name="nodes", caption=caption, data=data, code="\n".join(lines))


def _rule_panels(lattice: Lattice, axes: tuple[int, ...]) -> list[go.Figure]:
    samples = {name: _sample(name, lattice) for name in LATTICE_RULES}
    share = 1 / len(samples["plain"].weights)
    return [
        plots.nodes_figure(nodes, theme.RULES[name], axes=axes, share=share)
        for name, nodes in samples.items()
    ]


def three_rules() -> Scene:
    shown = _choose("rules", 2)
    return _scene(
        compute(_rule_panels, shown.lattice, shown.axes),
        shown,
        list(LATTICE_RULES),
        f"{compute(captions.rules, shown.lattice)}\n\n{compute(captions.counts, shown.whole)}",
    )


def fold_animation(lattice: Lattice) -> go.Figure:
    return plots.fold_figure(point_sets.fold_stages(lattice, 610))


def fold() -> Scene:
    shown = _choose("fold", 2)
    return _scene(
        compute(fold_animation, shown.lattice),
        shown,
        ["plain", "tent"],
        captions.fold(shown.lattice),
    )


def _dual_panels(lattice: Lattice, axes: tuple[int, ...], radius: int) -> list[go.Figure]:
    vectors = lattice.dual(radius)
    harmful = point_sets.harmful_dual_vector(vectors)
    nodes = plots.nodes_figure(
        _sample("plain", lattice), theme.RULES["plain"], axes=axes, height=470
    )
    if harmful and np.abs(harmful[0]).sum() <= _MAX_CRESTS:
        plots.add_crests(nodes, point_sets.wave_crests(harmful[0]))
    return [nodes, plots.dual_figure(vectors, radius, harmful)]


def dual() -> Scene:
    shown = _choose("dual", 2)
    spacing = math.isqrt(PlainRule(shown.lattice).size)
    widest = min(20 * spacing, 5000)
    radius = controls.integer("radius", "Box radius", 1, widest, 4 * spacing)
    vectors = shown.lattice.dual(radius)
    return Scene(
        compute(_dual_panels, shown.lattice, shown.axes, radius),
        name="dual",
        caption=captions.dual(vectors, can_grow=radius < widest),
        data={"h1": vectors[:, 0], "h2": vectors[:, 1]},
        code=f"{shown.code()}\nh1, h2 = lattice.dual({radius}).T",
    )


def _pairs_figure(rule: str, lattice: Lattice, first: int) -> go.Figure:
    samples = {
        (first + i, first + j): _sample(rule, projected(lattice, (i, j)), 520)
        for i, j in itertools.combinations(range(lattice.dim), 2)
    }
    return plots.pairs_figure(samples, theme.RULES[rule])


def pairs() -> Scene:
    controls.presets(PRESETS["pairs"])
    choice = lattices.choose(3, "cbc-a1")
    whole = choice.at(choice.full.dim, lattices.level(choice, 7))
    count = min(whole.dim, _MAX_PAIR_COORDINATES)
    rule = controls.select("rule", "Rule", RULE_LABELS)
    first = controls.integer("first", "First coordinate", 1, whole.dim - count + 1, 1)
    shown = _Projection(whole, tuple(range(first, first + count)))
    return _scene(
        compute(_pairs_figure, rule, shown.lattice, first),
        shown,
        [rule],
        compute(captions.pairs, shown.lattice, first, rule),
    )


def cube() -> Scene:
    shown = _choose("cube", 3, "cbc-a1")
    rule = controls.select("rule", "Rule", RULE_LABELS)
    return _scene(
        compute(plots.cube_figure, _sample(rule, shown.lattice), theme.RULES[rule], shown.axes),
        shown,
        [rule],
        compute(captions.cube, shown.lattice, shown.axes, rule),
    )


def _baseline_sample(name: str, lattice: Lattice, axes: tuple[int, ...], seed: int) -> Sample:
    if name in baselines.TRANSFORMS:
        return point_sets.sample(baselines.periodized_rule(PlainRule(lattice), name), lattice.n)
    if name == "shifted-tent":
        shift = np.random.default_rng(seed).random(2)
        return point_sets.sample(TentRule(lattice, shift), lattice.n)
    points = baselines.points(name, dim=max(axes), n=lattice.n, seed=seed)
    return Sample(points[:, [j - 1 for j in axes]], np.full(lattice.n, 1 / lattice.n), lattice.n)


def _baseline_code(name: str, axes: tuple[int, ...], seed: int) -> str:
    if name in baselines.TRANSFORMS:
        return f'q.baselines.periodized_rule(q.PlainRule(lattice), "{name}").nodes()[0].T'
    if name == "shifted-tent":
        return f"q.TentRule(lattice, np.random.default_rng({seed}).random(2)).nodes()[0].T"
    points = f'q.baselines.points("{name}", dim={max(axes)}, n=lattice.n, seed={seed})'
    return f"{points}.T[{[j - 1 for j in axes]}]"


def others() -> Scene:
    default = ["monte-carlo", "sobol", "halton", "net2", "shifted-tent", "sine"]
    names = controls.several("sets", "Point sets", BASELINE_LABELS, default)
    shown = _choose("others", 2, "cbc-a1", 12)
    seed = controls.seed()
    if not names:
        raise ValueError("Choose at least one point set.")
    if shown.whole.n > 4096 or max(shown.axes) > 200:
        raise ValueError("This view draws up to 4,096 points, in the first 200 coordinates.")
    samples = {n: compute(_baseline_sample, n, shown.lattice, shown.axes, seed) for n in names}
    variables = {name: column(name) for name in names}
    lines = [
        f"{variable}_x1, {variable}_x2 = {_baseline_code(name, shown.axes, seed)}"
        for name, variable in variables.items()
    ]
    return Scene(
        [
            compute(plots.nodes_figure, nodes, theme.BASELINES[name], axes=shown.axes, height=340)
            for name, nodes in samples.items()
        ],
        name="others",
        caption=captions.others(samples, shown.whole.n),
        data={
            f"{variables[name]}_{heading}": values
            for name, nodes in samples.items()
            for heading, values in _columns({name: nodes}).items()
        },
        code="\n".join(["import numpy as np", shown.code(), *lines]),
        across=3,
    )
