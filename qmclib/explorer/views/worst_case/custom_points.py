"""The view that computes the worst-case errors of the visitor's own points in all four spaces.

The *baselines* are the lattice rules of about the same size with which the points are compared.
"""

import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import plotly.graph_objects as go

from qmclib._support.progress import Progress, progress_of_step
from qmclib.explorer import controls, costs, lattices, space_controls, ui
from qmclib.explorer.jobs import Job, compute
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.scene import Handle, Scene
from qmclib.explorer.snippets import rule_code, space_code
from qmclib.explorer.views.worst_case import figures, presets, settings
from qmclib.explorer.views.worst_case.hardest_function import FORMULA_SENTENCE, peak_sentence
from qmclib.explorer.views.worst_case.hardest_grid import HardestMap, hardest_map
from qmclib.explorer.views.worst_case.node_editing import node_handles
from qmclib.explorer.views.worst_case.points_input import choose_points, points_are_in_link
from qmclib.explorer.views.worst_case.running_times import hardest_map_seconds
from qmclib.files import parse_points
from qmclib.lattice import Lattice, embedded_lattices
from qmclib.plots import theme
from qmclib.plots.texts import error_text
from qmclib.plots.traces import Trace
from qmclib.rules import LATTICE_RULES, CustomRule, LatticeRule, Rule
from qmclib.spaces import Space
from qmclib.worst_case.error import worst_case_error
from qmclib.worst_case.precision import TOLERANCE, WorstCaseError

# The key is the name of a space and the name of a rule. The visitor's rule is called "custom".
_Errors = Mapping[tuple[str, str], WorstCaseError]

# These limits are heuristics. More markers would slow the browser and cover the square, and the
# cost of the map under them grows with the number of nodes.
_MAX_DRAWN_NODES = 4096
_MAX_NODES_WITH_MAP = 1024
# The map is recomputed during a drag, so its grid is coarser than in the hardest function's view.
_GRID_SIZE = 65
# A baseline may have up to twice as many nodes as the visitor's rule, and the tent rule has about
# half as many nodes as its lattice has points. Larger lattices than this need not be tried.
_MAX_LATTICE_POINTS_PER_NODE = 4
# A sum of weights that is this close to 1 is taken to be 1, rounded when it was typed.
_WEIGHT_SUM_TOLERANCE = 1e-9
# Each e² may be off by TOLERANCE, so the visitor's must be smaller by this factor to count as less.
_WINNING_MARGIN = 1 + 3 * TOLERANCE


def view() -> Scene:
    content, file_name = choose_points()
    map_space_name = controls.select("space", "Hardest function in", SPACE_LABELS, "cosine")
    alpha = space_controls.alpha()
    controls.presets(presets.CUSTOM_POINTS)
    with ui.expander("More"):
        weights_choice = settings.choose_weights(alpha, with_order_weights=True)
        lattice_choice = lattices.choose()

    custom, doubts = compute(_read_points, content, file_name)
    spaces = {name: weights_choice.named_space(name, custom.dim) for name in SPACE_LABELS}
    baselines = {}
    if custom.dim <= lattice_choice.largest.dim:
        baselines = compute(_baselines, lattice_choice.at(custom.dim), custom.size)
    rules: dict[str, Rule] = {"custom": custom, **baselines}

    seconds = sum(
        costs.worst_case_seconds(space, rule)
        for space in spaces.values()
        for rule in rules.values()
    )
    command = weights_choice.error_command("cosine", spaces["cosine"], "--points points.csv")
    job = Job("Summing over all pairs of points", seconds, "the number of points", command)
    # Two separate calls let the baselines' errors stay in the cache while a node is dragged.
    unordered = compute(_errors_in_spaces, spaces, {"custom": custom}, job=job)
    unordered |= compute(_errors_in_spaces, spaces, baselines, job=job)
    errors = {(space, rule): unordered[space, rule] for space in spaces for rule in rules}
    background = _background_map(spaces[map_space_name], custom, errors[map_space_name, "custom"])

    space_labels = {name: weights_choice.title(name, space) for name, space in spaces.items()}
    node_counts = {name: rule.size for name, rule in rules.items()}
    handles = node_handles(custom)
    style = theme.RULES["custom"]
    if any(content == preset["points"] for preset in presets.CUSTOM_POINTS.values()):
        style = replace(style, label="The example's points")
    in_link = points_are_in_link()
    rule_codes = [_custom_rule_code(custom, in_link)]
    for name, baseline in baselines.items():
        rule_codes.append(rule_code(name, lattice_choice.code(custom.dim, baseline.lattice.n)))
    return Scene(
        [
            _points_figure(custom, style, background, space_labels[map_space_name]),
            _errors_figure(errors, style, space_labels, node_counts),
        ],
        name="scores",
        caption=_caption(errors, style.label, space_labels, background, handles),
        gestures=handles,
        notes=[*doubts, *_notes(custom, bool(baselines), in_link, bool(handles))],
        data={
            "space": [space for space, _ in errors],
            "rule": [rule for _, rule in errors],
            "nodes": [node_counts[rule] for _, rule in errors],
            "e": [error.value for error in errors.values()],
            "resolved": [error.resolved for error in errors.values()],
        },
        code=_python_code(list(spaces.values()), rule_codes),
    )


def _read_points(content: str | bytes, file_name: str) -> tuple[CustomRule, list[str]]:
    """Return the points, and the reader's warnings about them."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        rule = parse_points(content, name=file_name)
    return rule, [str(each.message) for each in caught]


def _baselines(lattice: Lattice, node_count: int) -> dict[str, LatticeRule]:
    """Put each lattice rule on the level of the lattice where its size is nearest to `node_count`.

    A rule is left out if no level brings it within a factor of 2.
    """

    def log2_distance(rule: Rule) -> float:
        return abs(math.log2(rule.size) - math.log2(node_count))

    max_n = _MAX_LATTICE_POINTS_PER_NODE * node_count
    candidates = [level for level in embedded_lattices(lattice) if 1 < level.n <= max_n]
    if not candidates:
        return {}
    nearest = {
        name: min(map(rule_class, candidates), key=log2_distance)
        for name, rule_class in LATTICE_RULES.items()
    }
    return {name: rule for name, rule in nearest.items() if log2_distance(rule) <= 1}


def _errors_in_spaces(
    spaces: dict[str, Space], rules: dict[str, Rule], *, progress: Progress | None = None
) -> dict[tuple[str, str], WorstCaseError]:
    """Return the error of every rule in every space, keyed by their two names."""
    pairs = [(space, rule) for space in spaces for rule in rules]
    return {
        (space, rule): worst_case_error(
            spaces[space], rules[rule], progress=progress_of_step(progress, index, len(pairs))
        )
        for index, (space, rule) in enumerate(pairs)
    }


def _background_map(space: Space, custom: CustomRule, error: WorstCaseError) -> HardestMap | None:
    """Return the hardest function to draw under the nodes, or None if it cannot be drawn."""
    if custom.dim != 2 or custom.size > _MAX_NODES_WITH_MAP:
        return None
    if not (error.resolved and error.squared):
        return None
    seconds = hardest_map_seconds(space, custom, _GRID_SIZE)
    job = Job("Evaluating the hardest function", seconds, "the number of points")
    return compute(hardest_map, space, custom, _GRID_SIZE, job=job)


def _points_figure(
    custom: CustomRule, style: theme.Style, background: HardestMap | None, space_label: str
) -> go.Figure:
    title = "1 point" if custom.size == 1 else f"{custom.size:,} points"
    if background:
        title += f" on the hardest function in {space_label}"
    else:
        title += f", s = {custom.dim}"
    if custom.size > _MAX_DRAWN_NODES:
        title += f" (first {_MAX_DRAWN_NODES:,} drawn)"
    nodes, weights = custom.nodes()
    return figures.weighted_nodes_figure(
        nodes[:_MAX_DRAWN_NODES, :2],
        weights[:_MAX_DRAWN_NODES],
        style,
        title,
        background,
    )


def _errors_figure(
    errors: _Errors,
    custom_style: theme.Style,
    space_labels: Mapping[str, str],
    node_counts: Mapping[str, int],
) -> go.Figure:
    """Draw the errors of the rules side by side, in one column for each space."""
    traces = []
    for index, (rule, node_count) in enumerate(node_counts.items()):
        style = custom_style if rule == "custom" else theme.RULES[rule]
        rule_errors = [errors[space, rule] for space in space_labels]
        symbols = [style.symbol if error.resolved else "arrow-down-open" for error in rule_errors]
        offset = 0.16 * (index - (len(node_counts) - 1) / 2)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": f"{style.label} ({node_count:,})",
                "x": [column + offset for column in range(len(space_labels))],
                "y": [error.value for error in rule_errors],
                "text": [f"e = {error_text(error)}" for error in rule_errors],
                "hovertemplate": figures.HOVER_TEMPLATE,
                "marker": style.marker(14 if rule == "custom" else 10) | {"symbol": symbols},
            }
        )
    heights = figures.positive_heights(traces)
    tick_texts = [theme.SPACES[space].label.replace(" +", "<br>+") for space in space_labels]
    ticks: Trace = {
        "tickvals": list(range(len(tick_texts))),
        "ticktext": tick_texts,
        "tickangle": 0,
    }
    # A label such as "Sobolev (α = 2)" goes in the title, which can change without a redraw.
    qualified_labels = [
        label for space, label in space_labels.items() if label != theme.SPACES[space].label
    ]
    return theme.figure(
        traces,
        title=", ".join(["Errors in each space", *qualified_labels]),
        height=480,
        showlegend=True,
        xaxis=theme.axis(showgrid=False, range=[-0.5, len(tick_texts) - 0.5], **ticks),
        yaxis=theme.log_axis(figures.ERROR_AXIS_TITLE, min(heights) / 4, max(heights) * 4),
    )


def _caption(
    errors: _Errors,
    subject: str,
    space_labels: Mapping[str, str],
    background: HardestMap | None,
    handles: Sequence[Handle],
) -> str:
    values = ", ".join(
        f"**{error_text(errors[space, 'custom'])}** in {label}"
        for space, label in space_labels.items()
    )
    summary = f"{subject} have the worst-case error $e$ = {values}."
    comparison = (
        "The second panel has one column for each space. Compare errors only within a column, "
        "because each space has its own norm. For nodes $x_k$ with weights $w_k$, the error is "
        r"given by $e^2 = 1 - 2\sum_k w_k + \sum_{k,l} w_k w_l K(x_k, x_l)$, where $K$ is the "
        "space's reproducing kernel."
    )
    has_baselines = len(errors) > len(space_labels)
    if has_baselines:
        wins = [label for space, label in space_labels.items() if _beats_baselines(errors, space)]
        where = ", ".join(wins) or "none of these spaces"
        summary += f" They beat the best lattice rule shown in {where}."
        comparison += " The legend gives each rule's number of nodes."
    if handles:
        summary += f" {_gestures_sentence(handles)}"

    paragraphs = [summary]
    if background:
        paragraphs.append(
            "The colours under the points show the *hardest function*: the function of norm 1 on "
            "which they make their largest error. Where this function is positive (orange), giving "
            "a node a little more weight would lower $e$. Where it is negative (blue), giving a "
            "node a little less weight would lower $e$. "
            f"{peak_sentence(background)} {FORMULA_SENTENCE}"
        )
    paragraphs.append(comparison)
    if handles:
        paragraphs.append(
            "The arrow keys move the node that has the focus, and Delete removes it. When you add "
            "or remove a node, equal weights stay equal. If the weights are unequal, a new node "
            "gets their mean, and all are then scaled to keep their sum, if their signs allow it."
        )
    return "\n\n".join(paragraphs)


def _gestures_sentence(handles: Sequence[Handle]) -> str:
    gestures = ["**Drag** a node"]
    if any(handle.remove for handle in handles):
        gestures.append("**double-click** one to remove it")
    if any(handle.jumps_to_press for handle in handles):
        gestures.append("**click** a free place to add one")
    if len(gestures) > 1:
        gestures[-1] = f"or {gestures[-1]}"
    return f"{', '.join(gestures)}."


def _beats_baselines(errors: _Errors, space_name: str) -> bool:
    """Return whether the visitor's error in this space is certainly below that of each baseline."""
    threshold = errors[space_name, "custom"].squared * _WINNING_MARGIN
    return all(
        error.resolved and threshold < error.squared
        for (space, rule), error in errors.items()
        if space == space_name and rule != "custom"
    )


def _notes(custom: CustomRule, has_baselines: bool, in_link: bool, can_move: bool) -> list[str]:
    notes = []
    if not has_baselines:
        notes.append(
            "There is nothing to compare with, because the lattice under “More” gives no rule of "
            "about this size in this dimension."
        )
    weight_sum = custom.nodes()[1].sum()
    if abs(weight_sum - 1) > _WEIGHT_SUM_TOLERANCE:
        notes.append(
            f"The weights sum to {weight_sum:.10g}, not 1, and are used as given. The rule is "
            "then wrong even for the constant function 1, and e is at least that error."
        )
    if not in_link:
        notes.append("These points are not in the link. To share the figure, send them too.")
    elif custom.dim == 2 and not can_move:
        notes.append("These points cannot be dragged, because they leave no room in the link.")
    return notes


def _custom_rule_code(custom: CustomRule, in_link: bool) -> str:
    if not in_link:
        return 'q.read_points("points.csv")'
    points, weights = custom.nodes()
    if custom == CustomRule(points):
        return f"q.CustomRule({points.tolist()})"
    return f"q.CustomRule({points.tolist()}, {weights.tolist()})"


def _python_code(spaces: Sequence[Space], rule_codes: Sequence[str]) -> str:
    lines = [
        "import qmclib as q\n",
        "spaces = [",
        *(f"    {space_code(space)}," for space in spaces),
        "]",
        "rules = [",
        *(f"    {code}," for code in rule_codes),
        "]",
        "e = [q.worst_case_error(space, rule).value for space in spaces for rule in rules]",
    ]
    return "\n".join(lines)
