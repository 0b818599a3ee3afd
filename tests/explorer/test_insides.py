"""The undocumented behaviour of Streamlit and Plotly on which the explorer relies."""

import pickle
import re
from pathlib import Path

import plotly.graph_objects as go
import streamlit

from qmclib import explorer
from qmclib.explorer import cache
from qmclib.plots import theme


def test_style_sheets_and_scripts_name_elements_that_streamlit_has():
    files = [f for f in Path(explorer.__file__).parent.rglob("*") if f.suffix in (".css", ".js")]
    texts = "".join(file.read_text(encoding="utf-8") for file in files)
    unmatched_ids = set(re.findall(r'data-testid="?(\w+)', texts))
    assert unmatched_ids
    for script in (Path(streamlit.__file__).parent / "static").rglob("*.js"):
        unmatched_ids -= set(re.findall(r"st[A-Z]\w+", script.read_text(encoding="utf-8")))
    assert unmatched_ids == set()


def test_a_cached_figure_comes_back_equal_without_a_second_validation():
    figure = go.Figure(go.Scatter(x=[1, 2], y=[3, 4]), {"title": {"text": "a"}})
    assert pickle.loads(cache._pickled(figure)).to_dict() == figure.to_dict()
    invalid = {"data": [{"type": "scatter", "mode": "no such mode"}]}
    assert theme.figure_from_dicts(invalid).to_dict()["data"][0]["mode"] == "no such mode"
