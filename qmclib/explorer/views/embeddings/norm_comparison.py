"""The norms of one function in several spaces, as numbers, as text and as a figure.

Every norm but the Sobolev norm is a sum over frequencies. A *partial norm* is that sum up to a
cut-off. It is always finite, and it rises to the norm, which is infinite outside the space.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib._support.digits import typeset_number
from qmclib.approximation.sampling import UnresolvedError
from qmclib.explorer.jobs import compute
from qmclib.explorer.labels import SPACE_LABELS
from qmclib.explorer.snippets import column_name, space_code
from qmclib.formulas import Formula
from qmclib.plots import theme
from qmclib.plots.traces import NO_POINTS, line_trace
from qmclib.series import Norm, membership, norm, partial_norms
from qmclib.spaces import Space

# Legends and first paragraphs have little room, so they print a norm to this many digits.
SHORT_DIGITS = 4
# A norm gets a line only if it is this many times its uncertainty, so that its height is reliable.
_MIN_NORM_TO_UNCERTAINTY = 20
# The axis reaches down at most this factor below the highest value, which excludes zero.
_MAX_AXIS_RATIO = 1e30
# The axis spans at least this factor, so that its limits seldom change while α moves.
_MIN_AXIS_RATIO = 200


@dataclass(frozen=True)
class NormComparison:
    """A function's norms by the name of the space, with their figure, CSV columns and code."""

    norms: dict[str, Norm]
    figure: go.Figure
    data: dict[str, Any]
    code: str


def compare_norms(f: Formula, spaces: Mapping[str, Space], title: str) -> NormComparison:
    norms = {}
    curves = {}
    data: dict[str, Any] = {}
    code = ""
    for name, space in spaces.items():
        try:
            # Each norm is cached by itself, since many questions share a function and a space.
            norms[name] = compute(norm, f, space)
            if name != "sobolev":
                curves[name] = compute(partial_norms, f, space)
        except UnresolvedError:
            # Whether f is in the space may be known even if its norm cannot be computed.
            verdict = membership(f, space)
            norms[name] = Norm(0.0 if verdict.inside else None, math.inf, verdict)
            continue
        variable = column_name(name)
        code += f"space = {space_code(space)}\n"
        if name in curves:
            data[f"k_{variable}"], data[variable] = curves[name]
            code += f"k, {variable} = q.series.partial_norms(f, space)\n"
        data[f"norm_{variable}"] = [norms[name].value]
        data[f"uncertainty_{variable}"] = [norms[name].uncertainty]
        code += f"norm_{variable} = q.series.norm(f, space).value\n"
    return NormComparison(norms, _figure(title, curves, norms), data, code)


def norm_text(result: Norm, max_digits: int = 6) -> str:
    """Print a norm in its certain digits, or say why it has none."""
    if result.value is None:
        return "cannot tell"
    if result.value == math.inf:
        return "∞"
    if result.value == result.uncertainty == 0:
        return "0"
    if result.value <= 2 * result.uncertainty:
        return "finite, not resolved"
    return typeset_number(result.value, result.uncertainty, max_digits)


def explain_exclusion(norms: Mapping[str, Norm]) -> str:
    """Say why the last space that excludes the function does so. Return "" if none excludes it."""
    excluding = [name for name, result in norms.items() if result.membership.inside is False]
    if not excluding:
        return ""
    name = excluding[-1]
    return f"Its {SPACE_LABELS[name]} norm is infinite: {norms[name].membership.reason}"


def _figure(
    title: str, curves: Mapping[str, tuple[Floats, Floats]], norms: Mapping[str, Norm]
) -> go.Figure:
    """Draw the partial norms against the cut-off, with a dotted line at each finite norm.

    All four spaces get their traces, empty if need be, so that the figure can be updated in place.
    """
    traces = []
    heights = []
    for name, style in theme.SPACES.items():
        cutoffs, values = curves.get(name, (NO_POINTS, NO_POINTS))
        marker_sizes = [0]
        if name in curves:
            is_power_of_two = np.log2(curves[name][0]) % 1 == 0
            marker_sizes = np.where(is_power_of_two, 8, 0).tolist()
            heights += curves[name][1][[0, -1]].tolist()
        marker = style.marker(marker_sizes, opacity=1, line={"width": 0})
        curve = line_trace(cutoffs, values, style.line(), mode="lines+markers", marker=marker)

        result = norms.get(name)
        full_norm = _drawable_value(result) if result else None
        if full_norm is not None:
            heights.append(full_norm)
        norm_line = line_trace([2, 512], [full_norm] * 2, style.line(2, dash="dot"))

        label = f"{style.label}: {norm_text(result, SHORT_DIGITS)}" if result else ""
        trace_in_legend = norm_line if name == "sobolev" else curve
        trace_in_legend.update(name=label, showlegend=True)
        traces += [curve, norm_line]

    highest = max(heights, default=1) or 1
    lowest = max(min(heights, default=1), highest / _MAX_AXIS_RATIO)
    # The lower limit is rounded down to half a decade, so that it seldom changes with α.
    low = 10 ** (math.floor(2 * math.log10(lowest / 1.2)) / 2)
    yaxis = theme.log_axis("partial norm", low, max(1.5 * highest, _MIN_AXIS_RATIO * low))
    xaxis = theme.log_axis("terms up to frequency k", 1.7, 600) | {"tickvals": [2, 8, 32, 128, 512]}
    return theme.figure(traces, title=title, xaxis=xaxis, yaxis=yaxis, showlegend=True)


def _drawable_value(result: Norm) -> float | None:
    """Return the norm if it is positive, finite and accurate enough to draw."""
    if result.value and _MIN_NORM_TO_UNCERTAINTY * result.uncertainty < result.value < math.inf:
        return result.value
    return None
