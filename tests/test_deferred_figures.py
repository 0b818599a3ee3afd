"""A deferred figure behaves like the figure that Plotly builds at once."""

import copy
import json
import pickle

import numpy as np
import plotly.graph_objects as go
import pytest

from qmclib.plots.deferred import figure_dicts, figure_from_dicts

USES = {
    "json": lambda figure: json.loads(figure.to_json()),
    "repr": repr,
    "trace": lambda figure: list(figure.data[0].y),
    "item": lambda figure: figure["layout"]["title"]["text"],
    "update": lambda figure: figure.update_layout(height=300).to_dict(),
    "added trace": lambda figure: figure.add_scatter(x=[0], y=[1]).to_dict(),
    "assignment": lambda figure: setattr(figure, "data", []) or figure.to_dict(),
    "pickle": lambda figure: pickle.loads(pickle.dumps(figure)).to_dict(),
    "copy": lambda figure: copy.deepcopy(figure).to_dict(),
    "new figure": lambda figure: go.Figure(figure).to_dict(),
    "unknown attribute": lambda figure: hasattr(figure, "no_such_attribute"),
}


def content():
    trace = {"type": "scatter", "x": [1, 2], "y": np.array([3.0, 4.0]), "name": None}
    return {"data": [trace], "layout": {"title": {"text": "a"}}}


@pytest.mark.parametrize("use", USES)
def test_the_first_use_gives_what_an_ordinary_figure_gives(use):
    figure = figure_from_dicts(content())
    assert USES[use](figure) == USES[use](go.Figure(content()))
    assert type(figure) is go.Figure


def test_reading_the_dictionaries_builds_nothing_and_later_changes_are_validated():
    figure = figure_from_dicts(content())
    assert figure_dicts(figure)["layout"] == content()["layout"]
    assert type(figure) is not go.Figure
    with pytest.raises(ValueError, match="no such mode"):
        figure.data[0].mode = "no such mode"
    figure.update_layout(height=300)
    assert figure_dicts(figure)["layout"]["height"] == 300


def test_a_figure_does_not_follow_later_changes_to_its_input():
    given = content()
    figure = figure_from_dicts(given)
    given["data"][0]["x"][0] = given["data"][0]["y"][0] = 0
    assert (figure.data[0].x[0], figure.data[0].y[0]) == (1, 3)
