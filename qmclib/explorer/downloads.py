"""The row under a figure that offers its data, the code that reproduces it, and pictures of it."""

import csv
import io
from collections.abc import Callable
from itertools import zip_longest
from textwrap import dedent
from typing import Any

import numpy as np
import streamlit as st

from qmclib.explorer.live.component import mount
from qmclib.explorer.scene import Columns


def offer(name: str, load_data: Callable[[], Columns], code: str) -> None:
    """Show the row of downloads. The browser itself makes the SVG, PNG and HTML files."""
    with st.container(horizontal=True, gap="small", vertical_alignment="center", key="downloads"):
        st.download_button(
            "Data (CSV)",
            lambda: to_csv(load_data()),
            f"{name}.csv",
            "text/csv",
            key=f"csv-{name}",
            icon=":material/download:",
            type="tertiary",
            on_click="ignore",
        )
        with st.popover("Reproduce this", icon=":material/code:", type="tertiary"):
            st.code(dedent(code).strip(), language="python", wrap_lines=True)
        mount("downloads", "live-downloads", {}, width="content")


def to_csv(data: Columns) -> str:
    """Return the columns as CSV text. Shorter columns are padded with empty cells."""
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_csv_cell, data))
    writer.writerows(map(_csv_cell, row) for row in zip_longest(*data.values()))
    return stream.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run text that starts like a formula.
        return f"'{value}" if value.lstrip()[:1] in ("=", "+", "-", "@") else value
    value = value.item() if isinstance(value, np.generic) else value
    return None if value != value else value  # NaN stands for "no value": leave the cell empty.
