"""Views that set a choice of weights beside a pinned one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from qmclib._support.digits import count, power_of_two, pretty
from qmclib.experiments import costs
from qmclib.experiments import weights as experiments
from qmclib.explorer import controls, figures, lattices, messages, page
from qmclib.explorer import weights as weights_choice
from qmclib.explorer.weights import PRESETS, WeightsChoice
from qmclib.explorer.work import Job, compute
from qmclib.plots import weights as plots
from qmclib.plots.texts import error_text
from qmclib.tuning import PointsNeeded, error_against_points
from qmclib.tuning.sizing import ErrorCurve
from qmclib.worst_case import WorstCaseError

Result = TypeVar("Result")

MAX_DIM = 300
_MAX_PAIR_DIM = 24
_MAX_LEVEL = 20
_REDUCE = "the points or the dimension"


@dataclass(frozen=True)
class _Vectors:
    """Vectors built for each choice, or the visitor's lattice for both."""

    dim: int
    n: int
    lattice: lattices.LatticeChoice | None

    @property
    def source(self) -> experiments.Source:
        return self.lattice.at(self.dim, self.n) if self.lattice else self.n

    def study(
        self,
        choices: Sequence[WeightsChoice],
        run: Callable[..., Result],
        seconds: Callable[..., float],
    ) -> dict[str, Result]:
        """`run(space, source)` for each choice, by its label, under one budget."""
        spaces = {choice: choice.space(self.dim) for choice in choices}
        total = sum(seconds(space, self.source) for space in spaces.values())
        command = "" if self.lattice else choices[0].construct_command(self.dim, self.n)
        job = Job("Computing errors", total, _REDUCE, command)
        return {c.label: compute(run, space, self.source, job=job) for c, space in spaces.items()}

    def code(self, choices: Sequence[WeightsChoice], name: str, results: Sequence[str]) -> str:
        """For each choice its space and rule, then `results` with its prefix for {0}."""
        lattice = self.lattice.code(self.dim, self.n) if self.lattice else f"q.cbc(space, {self.n})"
        blocks = [
            f"space = {choice.code(self.dim)}\nrule = q.PlainRule({lattice})\n"
            + "\n".join(results).format(choice.prefix)
            for choice in choices
        ]
        return "\n\n".join([weights_choice.imports(choices) + name, *blocks])


def _vectors(choices: Sequence[WeightsChoice], high: int, default: int) -> _Vectors:
    controls.presets(PRESETS)
    with st.expander("Dimension, points and vector"):
        dim = weights_choice.dimension(choices, high, default)
        kinds = {"built": "Built for the weights", "own": "Your lattice"}
        if controls.select("vector", "Generating vector", kinds) == "built":
            return _Vectors(dim, controls.power_of_two("m", "Points n", 2, _MAX_LEVEL, 10), None)
        lattice = lattices.choose(dim)
        return _Vectors(dim, lattices.level(lattice, 10, _MAX_LEVEL), lattice)


def _error_columns(prefix: str, errors: Sequence[WorstCaseError]) -> dict[str, Any]:
    return {
        f"{prefix}error": [error.value for error in errors],
        f"{prefix}resolved": [error.resolved for error in errors],
    }


def _each(choices: Sequence[WeightsChoice], findings: Sequence[str]) -> str:
    """What was found for the visitor's choice, and for the pinned one."""
    starts = ("With your choice", "With the pinned one")
    return " ".join(
        f"{starts[choice.pinned]} {finding}."
        for choice, finding in zip(choices, findings, strict=True)
    )


def _growth_text(study: experiments.Growth) -> str:
    dim = len(study.errors)
    text = f"e is **{error_text(study.errors[-1])}** at s = {dim}"
    if dim < 4:
        return text
    return f"{text}, from {error_text(study.errors[dim // 2 - 1])} at s = {dim // 2}"


def against_dimension() -> None:
    main, side = page.columns()
    with side:
        choices = weights_choice.with_pinned()
        vectors = _vectors(choices, MAX_DIM, 50)
    with main, messages.in_place():
        studies = vectors.study(choices, experiments.growth, costs.scoring)
        data: dict[str, Any] = {"dim": range(1, vectors.dim + 1)}
        for choice, study in zip(choices, studies.values(), strict=True):
            data |= _error_columns(choice.prefix, study.errors)
            data[f"{choice.prefix}cbc_bound"] = [study.bounds.get(dim) for dim in data["dim"]]
        figures.show(
            compute(plots.against_dimension, studies),
            name="error-against-dimension",
            caption=f"The worst-case error e of n = {count(vectors.n)} lattice points in the "
            "Korobov space, which also bounds the tent rule in the cosine space. "
            f"{_each(choices, [_growth_text(study) for study in studies.values()])} "
            r"For product weights the error stays bounded in s exactly when $\sum_j \gamma_j$ is "
            "finite: the problem is *strongly tractable*. With constant weights, however small, it "
            "grows exponentially. In the power family, lower p through 1 and the level curve "
            "begins to climb. A vector built component by component (CBC) is sure to stay under "
            "its dashed bound.",
            data=data,
            code=vectors.code(
                choices,
                "from qmclib.worst_case import error_by_dimension",
                ["{0}error = [e.value for e in error_by_dimension(space, rule)]"],
            ),
        )


def _pair_panels(found: dict[str, experiments.Origins]) -> list[Any]:
    titles = ("Pairs: your choice", "Pairs: pinned")
    return [plots.by_pair(*both) for both in zip(titles, found.values(), strict=False)]


def projections() -> None:
    main, side = page.columns()
    with side:
        choices = weights_choice.with_pinned()
        vectors = _vectors(choices, _MAX_PAIR_DIM, 8)
    with main, messages.in_place():
        found = vectors.study(choices, experiments.origins, costs.origins)
        data: dict[str, Any] = {"coordinate": range(1, vectors.dim + 1)}
        for choice, origins in zip(choices, found.values(), strict=True):
            data[f"{choice.prefix}share"] = origins.involving
            for j, column in enumerate(origins.pairs.T, 1):
                data[f"{choice.prefix}pair_with_{j}"] = [None] * (j - 1) + list(column[j - 1 :])
        findings = [
            f"e is {error_text(origins.total)}, and sets of three or more make "
            f"**{100 * origins.larger_sets:.0f}%** of e²"
            for origins in found.values()
        ]
        figures.draw(compute(plots.by_coordinate, found), "error-by-coordinate")
        figures.show(
            compute(_pair_panels, found),
            name="error-by-projection",
            caption=r"The squared error is a sum over sets u of coordinates, $e^2 = \sum_u "
            r"\gamma_u e_u^2$. A bar is the part that would go if coordinate j were switched off; "
            "a set counts for each of its members. A cell is the part from exactly one pair, or on "
            "the diagonal from one coordinate, where evenly spaced points leave little. "
            f"{_each(choices, findings)} A bright cell is a pair that matters and whose "
            "points line up badly. Make the weights fall faster and the bars lean to the left.",
            data=data,
            code=vectors.code(
                choices,
                "from qmclib.tuning import coordinate_shares\n"
                "from qmclib.worst_case import error_by_projection",
                [
                    "{0}share = coordinate_shares(space, rule)",
                    "{0}pairs = error_by_projection(space, rule).parts",
                ],
            ),
        )


def _need_text(need: PointsNeeded, curve: ErrorCurve) -> str:
    if need.n is None:
        found = f"{power_of_two(curve.n[-1])} points are far from enough, too far to extrapolate"
    elif need.basis == "measured":
        found = f"**n = {count(need.n)}** is the first power of two to reach it"
    else:
        found = (
            f"it takes **roughly n = {power_of_two(need.n)}**, extrapolated along the dotted line"
        )
    if need.guaranteed is None:
        return found
    return f"{found}; the CBC bound guarantees it at {power_of_two(need.guaranteed)}"


def points_needed() -> None:
    main, side = page.columns()
    with side:
        digits = controls.real("target", "Target error 10⁻ᵈ: d", 0.5, 12, 2, 0.5)
        choices = weights_choice.with_pinned()
        controls.presets(PRESETS)
        with st.expander("Dimension and points"):
            dim = weights_choice.dimension(choices, MAX_DIM, 10)
            max_n = controls.power_of_two("top", "Build vectors up to n", 6, _MAX_LEVEL, 14)
    with main, messages.in_place():
        target, curves = 10.0**-digits, {}
        data: dict[str, Any] = {}
        lines = [weights_choice.imports(choices) + "from qmclib.tuning import error_against_points"]
        for choice in choices:
            space = choice.space(dim)
            seconds = len(choices) * costs.error_against_points(space, max_n)
            job = Job(
                "Building a vector for each n",
                seconds,
                _REDUCE,
                choice.construct_command(dim, max_n),
            )
            curve = compute(error_against_points, space, max_n=max_n, job=job)
            curves[choice.label] = curve
            data |= {"n": curve.n} | _error_columns(choice.prefix, curve.errors)
            lines.append(
                f"curve = error_against_points({choice.code(dim)}, max_n={max_n})\n"
                f"{choice.prefix}error = [e.value for e in curve.errors]\n"
                f"print(curve.points_needed({target!r}))"
            )
        needs = [compute(ErrorCurve.points_needed, curve, target) for curve in curves.values()]
        findings = [_need_text(*both) for both in zip(needs, curves.values(), strict=True)]
        figures.show(
            compute(plots.against_points, curves, target, needs),
            name="points-needed",
            caption=f"Each marker is a vector built for its own n in s = {dim} dimensions. The "
            f"target is a worst-case error of {pretty(target, most=2)} in the Korobov space. "
            f"{_each(choices, findings)} In the long run e falls almost like $n^{{-\\alpha}}$, but "
            "only weights that fall as fast as $j^{-2\\alpha}$ show that slope early. Raise α "
            "alone and little is gained; raise the decay of the weights with it and the curve "
            "tips down.",
            data=data,
            code="\n\n".join(lines),
        )
