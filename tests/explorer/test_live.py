"""Previews during a drag, and the validation of what a browser sends back."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from qmclib.explorer.live import calls, stage, text
from qmclib.explorer.workers.tasks import StoppedError
from tests.explorer.pages import run_page

SLICES = "kernels?view=slices"


def preview_frames(run, need="now", *, is_idle=True, computed=None, **values):
    """Request one state, as the route does. Each call that a worker gets is added to `computed`."""

    async def in_worker(key, call):
        (computed if computed is not None else []).append(key)
        return call()

    state = run.app.session_state["visit"].chosen | values
    request = run.app.session_state["previewer"].frames([state], need, in_worker, lambda: is_idle)
    with ThreadPoolExecutor(1) as thread:  # Playwright may occupy this thread's event loop.
        return [each and json.loads(each) for each in thread.submit(asyncio.run, request).result()]


@pytest.mark.parametrize(
    ("link", "values"), [(SLICES, {"y": "0.4"}), ("weights?view=dimension", {"alpha": "1"})]
)
def test_a_preview_equals_the_frame_of_its_link_and_does_not_change_the_state(link, values):
    run, linked = run_page(link), run_page(link, values)
    before = dict(run.app.session_state["visit"].chosen)
    (frame,) = preview_frames(run, **values)
    assert frame | {"seconds": 0} == linked.frame
    assert run.app.session_state["visit"].chosen == before


def test_slow_work_waits_for_the_release_and_work_past_the_budget_is_refused():
    run = run_page("construct?dim=2")
    assert preview_frames(run, m="20", dim="100") == [None]
    (frame,) = preview_frames(run, m="20", dim="300", alpha="7.5")
    assert frame["problem"] == run_page("construct?m=20&dim=300&alpha=7.5").frame["problem"] != ""


def test_a_busy_server_computes_only_the_frame_that_is_needed_now():
    run = run_page(SLICES)
    assert preview_frames(run, "ahead", is_idle=False, y="0.41") == []
    assert preview_frames(run, "now", is_idle=False, y="0.41")[0]["values"]["y"] == "0.41"


def test_visitors_share_a_frame_only_if_they_agree_in_all_that_the_view_reads():
    computed = []
    first, second, other_alpha = (
        preview_frames(run_page(link), computed=computed, y="0.42")
        for link in (SLICES, SLICES, f"{SLICES}&alpha=3")
    )
    assert len(computed) == 2
    assert first == second != other_alpha


def test_a_frame_of_an_upload_is_not_shared_with_one_who_only_has_its_link():
    owner = run_page("worst_case?view=points").set_widget("points-text", "0.125 0.25\n" * 200)
    assert not preview_frames(owner, alpha="1")[0]["problem"]
    stranger = run_page("worst_case?view=points")
    (frame,) = preview_frames(stranger, alpha="1", points=owner.parameters["points"])
    assert "Ask the sender" in frame["problem"]


def test_a_slider_keeps_its_meaning_while_a_run_is_unfinished(monkeypatch):
    run = run_page("convergence?m=6")
    with monkeypatch.context() as patch:  # The view of this run never gets as far as a control.
        stopped = StoppedError("This was stopped.")
        patch.setattr(stage, "_outcome_of", lambda *_: calls.failure(stopped))
        run = run.commit({"dim": "6"})
    assert run.commit({"dim": "7"}).frame["values"]["dim"] == "7"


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
    addressed = sent | {"token": "ours"} if isinstance(sent, dict) else sent
    assert stage.read_commit({"commit": addressed}, "ours") == (0, {})


def test_a_commit_is_read_only_by_the_session_that_it_was_sent_to():
    sent = {"commit": {"serial": 3, "values": {"y": "1"}, "token": "ours"}}
    assert stage.read_commit(sent, "ours") == (3, {"y": "1"})
    assert stage.read_commit(sent, "a later one") == (0, {})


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
