"""Previews during a drag, and the validation of what a browser sends back."""

import json

import pytest
from plotly.io.json import to_json_plotly

from qmclib.explorer.live import previews, stage, text
from tests.explorer.pages import run_page

SLICES = "kernels?view=slices"


def preview_frames(run, need="now", **values):
    state = run.app.session_state["visit"].chosen | values
    return run.app.session_state["previewer"].frames([state], need)


@pytest.mark.parametrize(
    ("link", "values"), [(SLICES, {"y": "0.4"}), ("weights?view=dimension", {"alpha": "1"})]
)
def test_a_preview_equals_the_frame_of_its_link_and_does_not_change_the_state(link, values):
    run, linked = run_page(link), run_page(link, values)
    before = dict(run.app.session_state["visit"].chosen)
    (frame,) = preview_frames(run, **values)
    sent = [
        json.loads(to_json_plotly(rendered)) for rendered in (frame | {"seconds": 0}, linked.frame)
    ]
    assert sent[0] == sent[1]
    assert run.app.session_state["visit"].chosen == before


def test_slow_work_waits_for_the_release_and_work_past_the_budget_is_refused():
    run = run_page("construct?dim=2")
    assert preview_frames(run, m="20", dim="100") == [None]
    (frame,) = preview_frames(run, m="20", dim="300", alpha="7.5")
    assert frame["problem"] == run_page("construct?m=20&dim=300&alpha=7.5").frame["problem"] != ""


def test_while_one_visitor_prefetches_another_still_gets_the_frame_needed_now():
    run = run_page(SLICES)
    with previews._prefetch_lock:
        assert preview_frames(run, "ahead", y="0.4") == []
        assert preview_frames(run, "now", y="0.4")[0]["values"]["y"] == "0.4"


def test_a_committed_value_out_of_range_is_dropped_and_reported():
    run = run_page(SLICES).commit({"y": "7", "alpha": "3"})
    assert run.parameters["alpha"] == "3" and run.parameters["y"] == "0.25"
    assert ["Ignored y = " in message for message in run.messages()] == [True]


@pytest.mark.parametrize(
    "sent",
    [
        *(None, "y=1", [], {"values": {"y": "1"}}, {"serial": "1", "values": {"y": "1"}}),
        *({"serial": 1, "values": v} for v in ([], {"y": 1}, {"y": "1" * 2001}, {"y" * 41: ""})),
        {"serial": 1, "values": {f"y{k}": "" for k in range(61)}},
    ],
)
def test_a_malformed_commit_sets_nothing(sent):
    assert stage.read_commit({"commit": sent}) == (0, {})


def test_a_commit_is_read():
    assert stage.read_commit({"commit": {"serial": 3, "values": {"y": "1"}}}) == (3, {"y": "1"})


@pytest.mark.parametrize("convert", [text.from_markdown, text.from_plotly])
@pytest.mark.parametrize(
    "typed", ["<img src=x>", '<a href="x">a</a>', "[a](x)", "![a](x)", "&lt;img&gt;", "<b id=x>"]
)
def test_markup_beyond_emphasis_stays_text(convert, typed):
    assert "<" not in convert(typed).replace("<p>", "").replace("</p>", "")


@pytest.mark.parametrize(
    ("radicand", "is_shallow"), [("1-x_1^2", True), (r"\frac{1}{x}", False), (r"\sum_j x_j", False)]
)
def test_a_radical_sign_reaches_below_the_line_only_for_a_deep_radicand(radicand, is_shallow):
    assert ('<msqrt><mpadded depth="0">' in text.mathml(rf"\sqrt{{{radicand}}}")) == is_shallow


def test_markup_inside_tex_stays_text():
    rendered = text.from_markdown(r"$\text{<img>} \href{x}{a} < b$")
    assert "&lt;img&gt;" in rendered and "href" not in rendered and "<mo>&#x0003C;</mo>" in rendered
