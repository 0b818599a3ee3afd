"""Running pages without a browser, and checking what their figures offer."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent
from unittest import mock
from urllib.parse import parse_qsl

import numpy as np
import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from qmclib.explorer import controls, downloads, state
from qmclib.explorer.live import calls, frames, stage

APP = Path(__file__).resolve().parents[2] / "app.py"


@dataclass
class Run:
    """The result of one script run: the app, the scene that it drew, and the presets on offer."""

    app: AppTest
    page: str
    scene: object  # This is None if the view showed an error instead.
    frame: dict
    presets: dict

    @property
    def offers(self):
        """A list with the figure's (name, data, code), which is empty if there is no figure."""
        scene = self.scene
        return [(scene.name, scene.data, scene.code)] if scene and scene.panels else []

    @property
    def text(self):
        """The Markdown of the scene, and of the page around it."""
        scene_texts = [self.scene.heading, self.scene.caption] if self.scene else []
        return " ".join([*scene_texts, *(element.value for element in self.app.markdown)])

    @property
    def parameters(self):
        """The parameters of the URL."""
        return {name: str(np.ravel(value)[0]) for name, value in self.app.query_params.items()}

    def messages(self, kind="problem"):
        """Return the texts of the boxes of one kind, "problem" or "note"."""
        bodies = [element.proto.body for element in self.app.get("html")] + self.frame["notes"]
        return [re.sub("<[^>]*>", " ", body) for body in bodies if f'qmc-{kind}"' in body]

    def data(self, name):
        return next(data for offered, data, _ in self.offers if offered == name)

    def go(self, link, values=None):
        """Move to another page, in the same session."""
        return _open(self.app, link, values)

    def set(self, name, value):
        """Change the control of a parameter."""
        if name not in self.app.session_state["sliders"]:
            return self.set_widget(f"control-{name}", value)
        assert str(value) in self.app.session_state["sliders"][name]["texts"]
        return self.commit({name: str(value)})

    def commit(self, values):
        """End a gesture. `AppTest` runs no JavaScript, so this stands in for the component."""
        begin = state.begin

        def after_the_callback(page):
            state.update_from_browser(values)
            begin(page)

        with mock.patch.object(state, "begin", after_the_callback):
            return _run(self.app, self.page)

    def preview(self, values, seconds=0.5):
        """Return the frame of a state during a drag, or None if it would take too long."""
        frame = self.app.session_state["previewer"].call_for(values).preview(seconds)
        return frame and json.loads(frame)

    def preset(self, title):
        return self.set_widget("presets", title)

    def set_widget(self, key, value):
        (widget,) = (node for node in self.app.main if getattr(node, "key", None) == key)
        widget.set_value(value)
        return _run(self.app, self.page)


def run_page(link, values=None):
    """Run "kernels?alpha=2", or "kernels" with a dict of parameters. A crash fails the test."""
    return _open(AppTest.from_file(str(APP), default_timeout=600), link, values)


def _open(app, link, values):
    name, _, query = link.partition("?")
    app.query_params = dict(parse_qsl(query, keep_blank_values=True)) | dict(values or {})
    if name:
        app.switch_page(f"pages/{name}.py")
    return _run(app, name)


def _run(app, page):
    with (
        mock.patch.object(calls, "frame_of", wraps=frames.frame_of) as frame_spy,
        mock.patch.object(stage, "_deliver", wraps=stage._deliver) as delivery_spy,
        mock.patch.object(controls, "presets", wraps=controls.presets) as presets_spy,
    ):
        app.run()
    assert not app.exception, app.exception
    frame = json.loads(delivery_spy.call_args.args[2])
    scene = None if frame["problem"] else frame_spy.call_args.args[0]
    return Run(app, page, scene, frame, presets_spy.call_args.args[0] if presets_spy.called else {})


def check_snippets(run):
    """Check that every snippet runs, and that its variables equal the columns of the same name."""
    assert run.offers, "the page offers no figure"
    for name, data, code in run.offers:
        variables = {}
        exec(dedent(code), variables)
        compared = [column for column in data if column in variables]
        assert compared, f"the snippet of {name} sets no variable named after a column"
        for column in compared:
            computed = np.asarray(variables[column], dtype=float)
            expected = np.asarray(data[column], dtype=float)
            np.testing.assert_allclose(computed, expected, rtol=1e-9, err_msg=f"{name}: {column}")
        assert downloads.to_csv(data).count("\n") > 1


def check_page(link, values=None):
    """Check that the page shows no error in this state and that its snippets give its data."""
    run = run_page(link, values)
    assert run.messages() == []
    check_snippets(run)
    for figure in run.scene.panels:  # Figures are built without validation, so do it here.
        go.Figure(figure.to_dict())
    return run


def check_presets(link):
    """Check that each preset works in the view that offers it. Return their runs by title."""
    run = run_page(link)
    assert run.presets
    for title, values in run.presets.items():
        assert "view" not in values, f"{title} would leave its view"
    return {title: check_page(link, values) for title, values in run.presets.items()}
