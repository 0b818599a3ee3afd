import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from qmclib.explorer import cache, figures, work
from qmclib.explorer.messages import DeadEnd
from tests.pages import check_page, check_presets, run_page


@pytest.mark.parametrize(
    "link",
    [
        "",
        *(
            f"point_sets?view={view}"
            for view in ("rules", "fold", "dual", "pairs", "cube", "others")
        ),
        *(
            f"point_sets?view={view}&lattice={lattice}"
            for view in ("rules", "fold", "dual", "pairs", "cube")
            for lattice in ("1:0,0,0", "12:0,4,6", "4294967295:65535,65537,3")
        ),
        "point_sets?view=others&sets=net3,polynomial&x=3&y=1",
        "point_sets?lattice=cbc-a1&x=1000&y=7",
        "convergence?view=figure1",
        "convergence?view=intervals",
        "convergence?against=seconds&m=10&baselines=halton,shifted-tent,sine",
        "convergence?integrand=formula&formula=sqrt(x1%2Bx2)&dim=2&m=10",
        "convergence?integrand=formula&formula=exp(x)&dim=1&exact=e-1&m=10",
        "convergence?integrand=formula&formula=0&dim=1&m=8",
        "convergence?integrand=keister&m=10&baselines=shifted-tent",
        "convergence?lattice=1021:1,374,428&dim=3&m=12",
    ],
)
def test_views_work_and_their_snippets_give_their_numbers(link):
    check_page(link)


@pytest.mark.parametrize("link", ["point_sets", "convergence", "convergence?view=intervals"])
def test_presets(link):
    check_presets(link)


@pytest.mark.parametrize(
    ("preset", "order"),
    [
        ("Symmetrized wins", ["symmetrized", "tent", "plain"]),
        ("Higher-order nets", ["net3", "net2", "sobol"]),
        ("Periodizing fails", ["tent", "monte-carlo", "sine"]),
    ],
)
def test_convergence_presets_show_what_they_promise(preset, order):
    data = run_page("convergence", run_page("convergence").presets[preset]).data("convergence")
    final = dict(zip(data["method"], data["error"], strict=True))
    assert sorted(order, key=final.get) == order


def test_hidden_planes_lie_on_the_stated_planes():
    data = run_page("point_sets", run_page("point_sets").presets["Hidden planes"]).data("nodes")
    assert set((9 * data["x1"] - 6 * data["x2"] + data["x3"]) % 1) == {0}


def test_intervals_miss_a_narrow_peak_too_often():
    values = run_page("convergence?view=intervals").presets["A narrow peak"]
    text = " ".join(block.value for block in run_page("convergence", values).app.markdown)
    assert int(text.split(" of 60**")[0].rpartition("*")[2]) < 48


@pytest.mark.parametrize(
    ("link", "kind", "words"),
    [
        ("convergence?dim=30&m=10", "note", "symmetrized rule is left out"),
        ("convergence?lattice=55:1,34&m=10", "note", "cbc-a2 stands in"),
        ("convergence?integrand=keister&m=8", "note", "shift the rule"),
        ("convergence?rules=none&baselines=none", "problem", "Choose a rule"),
        ("convergence?integrand=formula&formula=x9", "problem", "x9"),
        ("convergence?m=26&dim=100&baselines=net3", "problem", "Reduce the evaluations"),
        ("convergence?m=99&dim=1", "problem", "Ignored m"),
        ("convergence?w=nan&m=8", "problem", "Ignored w"),
        ("point_sets?view=nope", "problem", "Ignored view"),
        ("point_sets?lattice=0:1,2", "problem", "Ignored lattice"),
        ("point_sets?lattice=file-123", "problem", "too long for a link"),
        ("point_sets?lattice=" + "1" * 3000, "problem", "longer than"),
    ],
)
def test_dead_ends_are_explained(link, kind, words):
    assert any(words in message for message in run_page(link).messages(kind))


def test_a_visitors_text_stays_text():
    app = run_page("point_sets?view=<img src=x>").app
    assert any("&lt;img src=x&gt;" in box.proto.body for box in app.get("html"))
    table = figures.to_csv({"name": ["=1+1", "@x", "a,b"], "value": np.array([-0.1, np.nan])})
    assert list(csv.reader(io.StringIO(table)))[1:] == [["'=1+1", "-0.1"], ["'@x", ""], ["a,b", ""]]


def test_the_cache_is_bounded_and_hands_out_copies():
    store = cache.Store(100_000)
    for key in range(50):
        store.keep(bytes([key]), np.full(1000, float(key)))
        store[b"\0"][:] = -1
    assert 80_000 < store.bytes <= 100_000
    assert store[b"\0"][0] == 0 and store[bytes([49])][0] == 49
    with pytest.raises(KeyError):
        store[b"\1"]


def test_work_past_the_budget_is_not_started():
    job = work.Job("Working", 3600 * 5, "n", "qmclib error --n 2^30")
    with pytest.raises(DeadEnd, match=r"about 5 hours.*Reduce n") as refusal:
        work.compute(lambda progress: pytest.fail("started"), job=job)
    assert refusal.value.command == "qmclib error --n 2^30"


def test_light_work_does_not_wait_for_heavy_work(monkeypatch):
    monkeypatch.setattr(work, "_heavy_slots", threading.Semaphore(0))
    check_page("convergence?m=8&seed=77")


def test_a_class_that_asks_for_one_heavy_result_computes_it_once(monkeypatch):
    monkeypatch.setattr(work, "_heavy_slots", threading.Semaphore(1))
    everyone_waits, calls = threading.Barrier(3), []
    monkeypatch.setattr(work.state, "publish", everyone_waits.wait)

    def heavy(progress):
        calls.append(1)
        return 42

    with ThreadPoolExecutor(3) as visitors:
        asked = [visitors.submit(work.compute, heavy, job=work.Job("", 5, "n")) for _ in range(3)]
    assert [answer.result() for answer in asked] == [42] * 3 and len(calls) == 1


def test_a_job_that_outruns_its_estimate_is_stopped_and_frees_its_turn(monkeypatch):
    monkeypatch.setattr(work, "_heavy_slots", threading.Semaphore(1))
    monkeypatch.setattr(work, "_DEADLINE_SECONDS", 0)
    with pytest.raises(DeadEnd, match="stopped"), work.Job("", 5, "n").running() as progress:
        while True:
            progress(0.5)
    assert work._heavy_slots.acquire(blocking=False)
