"""The three panels: the digits of the integral, the error bars, and the variables that matter."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.digits import to_superscript
from qmclib.baselines import SPARSE_GRID
from qmclib.explorer.views.integrate.baseline_errors import ErrorBars
from qmclib.explorer.views.integrate.computation import RunStep
from qmclib.explorer.views.integrate.digit_column import scale_exponent, split_digits
from qmclib.plots import theme
from qmclib.plots.traces import NO_POINTS, line_trace, marker_trace, text_trace

# The panel of digits has room for this many rows and this many characters in each.
_MAX_ROWS = 10
_MAX_CHARACTERS = 20
# A row is at most this fraction of the panel's width high, so that a few rows stay together at the
# top of a tall panel.
_ROW_HEIGHT_PER_WIDTH = 0.1
# On a phone, where the panels are stacked, the panel gets this many pixels for each row.
_ROW_PIXELS = 32

# The curves of the baselines start this factor to the left of the first step. Their earlier levels
# would only stretch the axes.
_BASELINE_LEAD = 4

# The logarithmic axis of the Sobol' indices ends here at the latest. A variable with a smaller
# index has a hollow marker.
_MIN_DRAWN_INDEX = 1e-12

_CHOSEN_RULE = theme.Style("The chosen rule", theme.ACCENT)


def digits_figure(steps: Sequence[RunStep], digits_wanted: int) -> go.Figure:
    """Write the value of each of the last steps, with certain digits bold and the others faint."""
    last = steps[-1]
    exponent = scale_exponent(last)
    if exponent or abs(last.value) <= last.error_bar:
        leading_exponent = 0
    else:
        leading_exponent = int(np.floor(np.log10(abs(last.value))))
    decimals = max(digits_wanted + 1 - max(leading_exponent, -1), 1)
    faint = f'<span style="color:{theme.translucent(theme.MUTED, 0.6)}">'
    counts, values = [], []
    for step in steps[-_MAX_ROWS:]:
        certain, rest = split_digits(step, last, decimals)
        counts.append(f"{step.evaluations:,}")
        values.append(f"<b>{certain}</b>{faint}{rest[: _MAX_CHARACTERS - len(certain)]}</span>")
    # The header is a row too. The axes keep their ranges, because a drag would freeze them.
    row_count = len(values) + 1
    header, *rows = (np.arange(row_count) + 0.5) / row_count
    count_font = {"size": 13}
    value_font = {"size": 19 if digits_wanted < 9 else 15, "family": "monospace"}
    return theme.figure(
        [
            text_trace([0.27], [header], ["evaluations"], "middle left", textfont=count_font),
            text_trace(np.full(len(rows), 0.27), rows, counts, "middle left", textfont=count_font),
            text_trace(np.full(len(rows), 0.32), rows, values, "middle right", textfont=value_font),
        ],
        title=f"The integral, in units of 10{to_superscript(exponent)}"
        if exponent
        else "The integral",
        height=_ROW_PIXELS * (row_count + 1),  # One more row's height is for the margins.
        showlegend=False,
        xaxis={"visible": False, "range": [0, 1], "constrain": "domain"},
        yaxis={
            "visible": False,
            "range": [1, 0],
            "scaleanchor": "x",
            "scaleratio": _ROW_HEIGHT_PER_WIDTH * row_count,
            "constrain": "domain",
            "constraintoward": "top",
        },
    )


def error_bars_figure(
    steps: Sequence[RunStep], baseline_bars: Mapping[str, ErrorBars]
) -> go.Figure:
    """Draw the error bar against the evaluations, for the chosen rule and for each baseline.

    The numbers of the sparse grid are its distances from the chosen rule's value.
    """
    counts = [step.evaluations for step in steps]
    errors = [step.error_bar or None for step in steps]  # A logarithmic axis cannot show 0.
    traces = [_CHOSEN_RULE.curve(counts, errors, 3, 7, hoverinfo="skip").to_plotly_json()]
    all_counts, all_errors = list(counts), list(errors)
    for name, bars in baseline_bars.items():
        style = (theme.RULES | theme.BASELINES)[name]
        label, first_count = style.label, counts[0]
        if name == "plain":
            label += " rule"
        if name == SPARSE_GRID:
            # It may have finished before the first step of the chosen rule.
            first_count = min(first_count, max(bars) // _BASELINE_LEAD)
            label += ": distance from the final value"
        x = [count for count in bars if _BASELINE_LEAD * count >= first_count]
        y = [bars[count] or None for count in x]
        traces.append(line_trace(x, y, style.line(1.8), label))
        all_counts += x
        all_errors += y
    drawn_errors = [error for error in all_errors if error] or [1.0]
    x_axis = theme.log_axis("evaluations", min(all_counts) / 1.5, 1.5 * max(all_counts))
    y_axis = theme.log_axis("", min(drawn_errors) / 5, 3 * max(drawn_errors))
    return theme.figure(
        traces,
        title="Error bars",
        height=340,
        showlegend=True,
        margin={"l": 54, "r": 10, "t": 36, "b": 62},
        xaxis=x_axis | {"nticks": 4, "tickangle": 0},
        yaxis=y_axis | {"nticks": 6},
    )


def importance_figure(sobol_indices: Sequence[float]) -> go.Figure:
    """Draw the total Sobol' indices, scaled to add up to 1, with negligible ones hollow."""
    dim = len(sobol_indices)
    variables = np.arange(1, dim + 1)
    fractions = np.array(sobol_indices) / sum(sobol_indices)
    bottom = max(fractions[fractions > 0].min() / 3, _MIN_DRAWN_INDEX) if dim > 1 else 0.01
    matters = fractions > bottom
    hollow_x: Any = NO_POINTS
    hollow_y: Any = NO_POINTS
    if not matters.all():
        hollow_x = variables[~matters]
        hollow_y = np.full(len(hollow_x), 1.5 * bottom)
    size = 9 if dim < 25 else 5
    filled = {"color": theme.SERIES[5], "size": size}
    hollow = {"color": theme.MUTED, "size": size, "symbol": "circle-open"}
    return theme.figure(
        [
            marker_trace(variables[matters], fractions[matters], filled),
            marker_trace(hollow_x, hollow_y, hollow),
        ],
        title="Which variables matter",
        height=300,
        showlegend=False,
        margin={"l": 54, "r": 10, "t": 36, "b": 62},
        xaxis=theme.axis(
            "variable j",
            range=[0.5 - dim / 40, 0.5 + 1.02 * dim],
            nticks=min(dim + 1, 5),
            tickformat="d",
            tickangle=0,
        ),
        yaxis=theme.log_axis("", min(bottom, 0.03), 2) | {"nticks": 6},
    )
