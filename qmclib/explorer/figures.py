"""Showing a figure, with its data and the code that reproduces it."""

import csv
import io
from collections.abc import Mapping, Sequence
from itertools import zip_longest
from textwrap import dedent
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from qmclib.plots.theme import Style

Columns = Mapping[str, Any]

_GLYPHS = {"triangle-up": "▲", "triangle-down": "▼", "diamond": "◆", "square": "■", "cross": "✚"}

_CONFIG = {
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"],
    "toImageButtonOptions": {"format": "svg"},
}


def draw(figures: go.Figure | Sequence[go.Figure], key: str, *, across: int | None = None) -> None:
    """Draw one figure, or panels `across` to a row (2, 3 or 4) that wrap on a narrow screen."""
    if isinstance(figures, go.Figure):
        st.plotly_chart(figures, key=key, config=_CONFIG)
        return
    with st.container(key=f"panels-{across or min(max(len(figures), 2), 4)}-{key}"):
        for index, figure in enumerate(figures):
            st.plotly_chart(figure, key=f"{key}-{index}", config=_CONFIG)


def legend(styles: Sequence[Style]) -> None:
    """One legend for several panels."""
    entries = (
        f'<span><span style="color:{style.color}">{_GLYPHS.get(style.symbol, "●")}</span> '
        f"{style.label}</span>"
        for style in styles
    )
    st.html(f'<div class="qmc-legend">{"".join(entries)}</div>', width="content")


def offer(name: str, data: Columns, code: str) -> None:
    """Offer a figure's columns as CSV, and the snippet that computes them.

    The snippet must leave at least one variable that is named after a column and equals it; a test
    runs every snippet and compares. Quote a visitor's text in it with `!r`.
    """
    with st.container(horizontal=True, gap="medium"):
        st.download_button(
            "Data (CSV)",
            lambda: to_csv(data),
            f"{name}.csv",
            "text/csv",
            key=f"csv-{name}",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
        with st.popover("Reproduce this", icon=":material/code:", type="tertiary"):
            st.code(dedent(code).strip(), language="python", wrap_lines=True)


def show(
    figures: go.Figure | Sequence[go.Figure],
    *,
    name: str,
    caption: str,
    data: Columns,
    code: str,
    across: int | None = None,
) -> None:
    """Draw, explain and offer a figure. The caption is Markdown: keep visitors' text out of it."""
    draw(figures, name, across=across)
    st.markdown(caption)
    offer(name, data, code)


def to_csv(data: Columns) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_cell, data))
    writer.writerows(map(_cell, row) for row in zip_longest(*data.values()))
    return stream.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") else value
    value = value.item() if isinstance(value, np.generic) else value
    return None if value != value else value  # NaN stands for "no value": leave the cell empty.
