"""What the explorer assumes of Numba, Streamlit and Plotly beyond their promises."""

import pickle
import re
from pathlib import Path

import plotly.graph_objects as go
import streamlit
from streamlit.testing.v1 import AppTest

from qmclib import explorer
from qmclib.explorer import cache, compiling


def compiling_page():
    import threading

    import numba
    import streamlit as st

    from qmclib.explorer import compiling

    class Place:
        def info(self, text, icon):
            st.text(text)  # It is lost unless the messenger's thread belongs to this run.

        def empty(self):
            st.text("cleared")

    with compiling.announced(Place()):
        st.text("nothing to compile")
    with compiling.announced(Place()):
        elsewhere = threading.Thread(target=numba.njit(lambda: 1))
        elsewhere.start()
        elsewhere.join()


def test_compiling_on_any_thread_is_announced():
    app = AppTest.from_function(compiling_page, default_timeout=120).run()
    assert [text.value for text in app.text] == ["nothing to compile", compiling.MESSAGE, "cleared"]


def test_style_sheets_and_scripts_name_elements_that_streamlit_has():
    files = [f for f in Path(explorer.__file__).parent.rglob("*") if f.suffix in (".css", ".js")]
    texts = "".join(file.read_text(encoding="utf-8") for file in files)
    wanted = set(re.findall(r'data-testid="?(\w+)', texts))
    assert wanted
    for script in (Path(streamlit.__file__).parent / "static").rglob("*.js"):
        wanted -= set(re.findall(r"st[A-Z]\w+", script.read_text(encoding="utf-8")))
    assert wanted == set()


def test_a_cached_figure_comes_back_equal_without_a_second_validation():
    figure = go.Figure(go.Scatter(x=[1, 2], y=[3, 4]), {"title": {"text": "a"}})
    assert pickle.loads(cache._pickled(figure)).to_dict() == figure.to_dict()
    invalid = {"data": [{"type": "scatter", "mode": "no such mode"}]}
    assert cache._rebuild_figure(invalid).to_dict()["data"][0]["mode"] == "no such mode"
