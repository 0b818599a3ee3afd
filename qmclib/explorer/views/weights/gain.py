"""The view of what a generating vector gains from being built for the right weights.

The visitor's choice is taken to be the true space, and every error is measured in it. The curves
have these keys, which also begin the names of the CSV columns:

- "right": the vector is built for the visitor's choice.
- "wrong": the vector is built for the pinned choice, if there is one.
- "equal": the vector is built for the visitor's α and unit weights.
- "median": the vectors are random, and the rule takes the median of their results. The
  bound on its error does not carry over to randomly shifted rules, so they have no such curve.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from qmclib._numerics.integers import powers_of_two
from qmclib._support.digits import format_count
from qmclib.baselines import MEDIAN_COUNT, MEDIAN_FIRST_N, random_lattices
from qmclib.explorer import controls, pairings, ui, weight_controls
from qmclib.explorer.jobs import Job, compute
from qmclib.explorer.scene import Scene
from qmclib.explorer.snippets import rule_code
from qmclib.explorer.views.ratios import format_error_ratio
from qmclib.explorer.views.weights import bars, presets, running_times
from qmclib.explorer.views.weights.bar_figure import bars_figure
from qmclib.explorer.views.weights.brackets import cbc_lattices, median_brackets
from qmclib.explorer.views.weights.comparison import (
    MAX_DIM,
    SHIFTED_DEFINITION,
    WHAT_TO_REDUCE,
    WORST_CASE_DEFINITION,
)
from qmclib.explorer.views.weights.curves import CHOICE_STYLES, error_axis, escaped
from qmclib.explorer.weight_controls import WeightsChoice
from qmclib.lattice import Lattice
from qmclib.plots import bands, theme
from qmclib.plots.texts import bracket_text
from qmclib.worst_case import ErrorBracket

_CURVE_STYLES = {
    "right": CHOICE_STYLES[0],
    "wrong": CHOICE_STYLES[1],
    "equal": theme.Style("", theme.MUTED, "diamond"),
    "median": theme.BASELINES["median"],
}


def show() -> Scene:
    # The weights stand above the menu, which decides whether they need a slider for α.
    weights_container = ui.container()
    pairing = pairings.choose(bracketed=True, default="tent")
    with weights_container:
        choices = weight_controls.with_pinned(pairing.fixed_alpha)
    choices = [pairing.with_its_alpha(choice) for choice in choices]
    controls.presets(presets.GAIN)
    with ui.expander("Dimension, points and seed"):
        dim = weight_controls.dimension(choices, MAX_DIM, 10)
        max_n = controls.power_of_two("top", "Points n, up to", 8, 18, 12)
        seed = controls.seed()
    sizes = powers_of_two(MEDIAN_FIRST_N, max_n)
    guesses = dict(zip(("right", "wrong"), choices, strict=False))
    guesses["equal"] = WeightsChoice(choices[0].alpha, "1")
    curves = _compute_curves(guesses, pairing, dim, sizes, seed)
    labels = {
        "right": "Built for your weights",
        "wrong": choices[-1].label,
        "equal": "Built for γⱼ = 1",
        "median": f"Bound for {MEDIAN_COUNT} random vectors",
    }
    data: dict[str, Any] = {"n": sizes}
    for key, brackets in curves.items():
        data[f"{key}_squared_lower"] = [bracket.lower for bracket in brackets]
        data[f"{key}_squared_upper"] = [bracket.upper for bracket in brackets]
    weights = bars.first_weights(choices, dim)
    handles = bars.drag_handles(choices[0], weights[0])
    last_errors = {key: brackets[-1] for key, brackets in curves.items()}
    return Scene(
        [bars_figure(weights), _figure(sizes, curves, labels, pairing.error_name)],
        column_widths=bars.PANEL_WIDTHS,
        gestures=handles,
        name="gain",
        caption=_caption(last_errors, pairing, max_n, dim, can_drag=bool(handles)),
        data=data,
        code=_snippet(guesses, pairing, dim, sizes, seed),
    )


def _compute_curves(
    guesses: Mapping[str, WeightsChoice],
    pairing: pairings.Pairing,
    dim: int,
    sizes: Sequence[int],
    seed: int,
) -> dict[str, list[ErrorBracket]]:
    """Return, for each curve, a lower and an upper bound on e² at every n in `sizes`."""
    true_space = pairing.space(guesses["right"], dim)
    spaces = {key: pairing.searched_space(guess, dim) for key, guess in guesses.items()}
    seconds = running_times.gain_curves(spaces.values(), sizes, pairing.shifted)
    command = pairing.construct_command(guesses["right"], dim, sizes[-1])
    job = Job("Building vectors and computing their errors", seconds, WHAT_TO_REDUCE, command)
    lattice_groups = {
        key: compute(cbc_lattices, space, sizes, job=job) for key, space in spaces.items()
    }
    if not pairing.shifted:
        lattice_groups["median"] = compute(_random_groups, dim, sizes, seed)
    return {
        key: compute(median_brackets, true_space, pairing.rule, groups, pairing.shifted, job=job)
        for key, groups in lattice_groups.items()
    }


def _random_groups(dim: int, sizes: Sequence[int], seed: int) -> list[tuple[Lattice, ...]]:
    return [random_lattices(dim=dim, n=n, seed=seed) for n in sizes]


def _snippet(
    guesses: Mapping[str, WeightsChoice],
    pairing: pairings.Pairing,
    dim: int,
    sizes: Sequence[int],
    seed: int,
) -> str:
    rule = rule_code(pairing.rule_name, "lattice")
    search = pairing.search_code("guess", "m")
    lines = [
        weight_controls.imports(list(guesses.values())),
        f"true_space = {pairing.space_code(guesses['right'], dim)}",
        f"n = {sizes}\n",
        "def upper(lattice):",
        f"    # Return an upper bound on the squared {pairing.error_name} in the true space.",
    ]
    if pairing.shifted:
        lines.append(f"    error = {pairing.error_code('true_space', 'lattice')}")
        lines.append("    return error.squared + error.uncertainty\n")
    else:
        lines.append(f"    return q.worst_case.error_bracket(true_space, {rule}).upper\n")
    for key, guess in guesses.items():
        lines.append(f"guess = {pairing.space_code(guess, dim)}")
        lines.append(f"{key}_squared_upper = [upper({search}) for m in n]")
    if pairing.shifted:
        return "\n".join(lines)
    lines += [
        f"groups = [q.baselines.random_lattices(dim={dim}, n=m, seed={seed}) for m in n]",
        "median_squared_upper = [statistics.median(map(upper, group)) for group in groups]",
    ]
    return "\n".join(["import statistics", *lines])


def _figure(
    sizes: Sequence[int],
    curves: Mapping[str, Sequence[ErrorBracket]],
    labels: Mapping[str, str],
    error_name: str,
) -> go.Figure:
    traces = []
    axis_values: list[float] = []
    hover = "n = %{x:,}: e = %{text}<extra></extra>"
    for key, brackets in curves.items():
        by_n = dict(zip(sizes, brackets, strict=True))
        traces += bands.band_traces(by_n, _CURVE_STYLES[key], 7, hover, name=escaped(labels[key]))
        for bracket in brackets:
            axis_values += bands.band_heights(bracket)
    if not any(axis_values):
        raise ValueError(
            "Every error is zero, because every set of coordinates has the weight zero. Make a "
            "weight positive."
        )
    return theme.figure(
        traces,
        showlegend=True,
        xaxis=theme.power_of_two_axis("points n", sizes[0], sizes[-1]),
        yaxis=error_axis(axis_values, error_name),
    )


def _caption(
    errors: Mapping[str, ErrorBracket], pairing: pairings.Pairing, n: int, dim: int, can_drag: bool
) -> str:
    """Compare the curves by their `errors` at the largest number of points, n."""
    ratios = {
        key: f"**{format_error_ratio(error, errors['right'])} times**"
        for key, error in errors.items()
    }
    if "wrong" in ratios:
        alternatives = (
            f"One built for the pinned weights has {ratios['wrong']} that error, and one for unit "
            f"weights {ratios['equal']}."
        )
    else:
        alternatives = f"One built for unit weights has {ratios['equal']} that error."
    error_name = pairing.error_name if pairing.shifted else "error"
    summary = (
        f"If your weights are right, a vector built for them has the {error_name} e = "
        f"**{bracket_text(errors['right'])}** at n = {format_count(n)}. {alternatives}"
    )
    setting = "your weights" if pairing.fixed_alpha else "your α and weights"
    about_curves = (
        f"Every curve is a {pairing.error_name} of {pairing.description}, with {setting}, in "
        f"dimension s = {dim}. Only the generating vector, which determines the lattice, differs. "
        "The component-by-component (CBC) construction of a vector is greedy: it never revises a "
        "component. A vector built for other weights can therefore happen to be better, which "
        "gives a factor below 1."
    )
    if pairing.shifted:
        return bars.caption_with_bars(summary, [SHIFTED_DEFINITION, about_curves], can_drag)
    summary += (
        f" Random vectors need no weights, and their median has at most about {ratios['median']} "
        "that."
    )
    about_error = f"{WORST_CASE_DEFINITION} {about_curves}"
    about_median = (
        f"The median rule divides the n points among {MEDIAN_COUNT} lattices with random "
        "generating vectors, and returns the median of their results. Its worst-case error is at "
        "most the median of their worst-case errors, and that bound is what the figure shows. On a "
        "given function it may do far better: see the view “I can only sample f”."
    )
    return bars.caption_with_bars(summary, [about_error, about_median], can_drag)
