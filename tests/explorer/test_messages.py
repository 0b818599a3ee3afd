"""What visitors type stays text."""

import csv
import io

import numpy as np

from qmclib.explorer import figures
from tests.explorer.pages import run_page


def test_a_visitors_text_stays_text():
    app = run_page("point_sets?view=<img src=x>").app
    assert any("&lt;img src=x&gt;" in box.proto.body for box in app.get("html"))
    table = figures.to_csv({"name": ["=1+1", "@x", "a,b"], "value": np.array([-0.1, np.nan])})
    assert list(csv.reader(io.StringIO(table)))[1:] == [["'=1+1", "-0.1"], ["'@x", ""], ["a,b", ""]]
