"""The marker that the visitor selects on the error curves, and the panel that shows its nodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import plotly.graph_objects as go

from qmclib._support import digits
from qmclib.baselines import SPARSE_GRID, TRANSFORMS
from qmclib.explorer import controls, ui
from qmclib.explorer.error_curves import MethodCurve
from qmclib.explorer.jobs import compute
from qmclib.explorer.labels import BASELINE_LABELS, RULE_LABELS
from qmclib.explorer.scene import ClickablePoints
from qmclib.explorer.views.convergence import figures, node_samples
from qmclib.explorer.views.convergence.node_samples import CentralSlice, ProjectedNodes
from qmclib.explorer.views.convergence.studies import Studies, study_sizes
from qmclib.integrands.calls import evaluate_for_plot
from qmclib.integration.levels import Level
from qmclib.plots.convergence import drawn_floor, marker_position
from qmclib.plots.texts import integration_error_text

_METHOD_LABELS = RULE_LABELS | BASELINE_LABELS
_MAX_DRAWN_NODES = 1100  # More nodes would hide the integrand, and slow the slider down.
_DEFAULT_LEVEL = 8  # With 2^8 points the pattern is visible, and so are the single nodes.


def _level_number(n: int) -> int:
    """Return ⌊log₂ n⌋, which stands for n in a link. Doubling n adds 1 to it."""
    return n.bit_length() - 1


def clickable_markers(
    studies: Studies,
    against: str,
    uncertainty: float = 0.0,
    *,
    panel: int = 0,
    link: Mapping[str, str] | None = None,
) -> ClickablePoints:
    """Let a click select any marker of a convergence figure, and set the parameters in `link`."""
    markers = [(method, level) for method, study in studies.items() for level in study]
    x, y = zip(*(marker_position(level, against, uncertainty) for _, level in markers), strict=True)
    parameters = {name: [text] * len(markers) for name, text in (link or {}).items()}
    parameters["nodes"] = [method for method, _ in markers]
    parameters["level"] = [str(_level_number(level.n)) for _, level in markers]
    return ClickablePoints(x, y, parameters, panel=panel)


@dataclass(frozen=True)
class SelectedMarker:
    """The level n of a curve, with its nodes and the slice of f that is drawn under them."""

    curve: MethodCurve
    n: int
    nodes: ProjectedNodes
    f_slice: CentralSlice

    def level(self, studies: Studies) -> Level | None:
        """Return the marker's level, or None if its study has not reached it or has failed."""
        study = studies.get(self.curve.method, ())
        return next((level for level in study if level.n == self.n), None)

    def figure(self) -> go.Figure:
        method, points = self.curve.method, self.nodes.points
        title = f"{_METHOD_LABELS[method]}, n = {self.n:,}"
        if self.nodes.drawn_n is None:
            title += " (drawn: a sample)"
        elif self.nodes.drawn_n != self.n:
            title += f" (drawn: n = {self.nodes.drawn_n:,})"
        if self.curve.lattice.dim > 1:
            return figures.nodes_on_heat_map(points, self.f_slice, method, title)
        node_values = evaluate_for_plot(self.curve.f, points)
        return figures.nodes_on_graph(points[:, 0], node_values, self.f_slice, method, title)

    def summary(self, studies: Studies, uncertainty: float) -> str:
        """Return the sentences about this marker for the first paragraph of the caption.

        Their length hardly depends on n, because the panels must be drawn anew if the caption gains
        a line during a drag.
        """
        level = self.level(studies)
        count = self.nodes.node_count or (level.evaluations if level else None)
        if count is None:
            return "**Click a marker** to see its nodes. The chosen curve was left out."
        nodes = "1 node" if count == 1 else f"{count:,} nodes"
        if level:
            error = integration_error_text(
                replace(level, floor=drawn_floor(uncertainty, level.floor))
            )
            result = f"The circled one is off by {error} with {nodes}."
        else:
            result = f"The chosen curve was left out; it would have {nodes}."
        if self.nodes.drawn_n != self.n:
            subject = "Some are"
        elif count == 1:
            subject = "It is"
        else:
            subject = "All are"
        return (
            f"**Click a marker** to see its nodes, where $f$ is evaluated. {result} {subject} "
            f"drawn {self._background()}."
        )

    def _background(self) -> str:
        dim = self.curve.lattice.dim
        if dim == 1:
            return "on the graph of $f$"
        if dim == 2:
            return "over a map of $f$"
        return "over a slice of $f$"

    def details(self) -> str:
        """Return the paragraph that says which nodes and which values of f are drawn."""
        f_slice, dim, drawn_n = self.f_slice, self.curve.lattice.dim, self.nodes.drawn_n
        is_missing = np.isnan(f_slice.values)
        sentences = []
        if drawn_n is None:
            sentences.append("The nodes are too many to draw, so the panel shows a random sample.")
        elif drawn_n != self.n:
            sentences.append(
                f"The nodes are too many to draw, so the panel shows those for $n$ = {drawn_n:,}, "
                "which are among them."
            )
        if dim > 1 and not is_missing.all():
            sentences.append(_describe_shades(f_slice))
        if is_missing.any():
            sentences.append("Nothing is drawn where $f$ is not finite.")
        if dim > 2:
            sentences.append(
                "The slice fixes every coordinate after the second at ½, and each node is drawn at "
                "its first two coordinates. A node need not lie in the slice, so the shade under "
                "it need not be its value, and several nodes may fall on one dot."
            )
        if self.curve.method in TRANSFORMS:
            sentences.append(
                "The change of variables has moved the lattice points to where $f$ is evaluated. "
                "Points on the boundary have weight 0."
            )
        return " ".join(sentences)


def _describe_shades(f_slice: CentralSlice) -> str:
    if f_slice.is_constant:
        return "The samples of $f$ behind the nodes are equal up to rounding."
    low, high = (_sample_text(value, f_slice.rounding) for value in (f_slice.low, f_slice.high))
    return f"The shades behind the nodes show samples of $f$, from {low} (pale) to {high} (dark)."


def _sample_text(value: float, rounding: float) -> str:
    return digits.typeset_number(value, rounding) if abs(value) > 2 * rounding else "about 0"


def select_marker(
    curves: Sequence[MethodCurve], slider_place: ui.Container, menu_place: ui.Container
) -> SelectedMarker:
    """Draw the menu and the slider that select a marker without a click, and return that marker."""
    curve_by_method = {curve.method: curve for curve in curves}
    with menu_place:
        labels = {method: _METHOD_LABELS[method] for method in curve_by_method}
        default = "tent" if "tent" in labels else None
        curve = curve_by_method[controls.select("nodes", "Show the nodes of", labels, default)]
    sizes = {_level_number(n): n for n in study_sizes(curve.method, curve.n)}
    with slider_place:
        stop_labels = {number: f"{n:,}" for number, n in sizes.items()}
        n = sizes[
            controls.labelled_slider("level", "Show the nodes at n", stop_labels, _DEFAULT_LEVEL)
        ]
    if curve.method == SPARSE_GRID:
        nodes = compute(
            node_samples.sparse_grid_nodes, curve.f, curve.lattice.dim, n, _MAX_DRAWN_NODES
        )
    else:
        nodes = compute(
            node_samples.projected_nodes,
            curve.method,
            curve.lattice,
            n,
            curve.seed,
            _MAX_DRAWN_NODES,
        )
    f_slice = compute(node_samples.central_slice, curve.f, curve.lattice.dim)
    return SelectedMarker(curve, n, nodes, f_slice)
