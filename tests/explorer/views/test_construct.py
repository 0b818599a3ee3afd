import pytest

import qmclib as q
from tests.explorer.pages import check_page, run_page


@pytest.mark.parametrize(
    "query",
    [
        "",
        "view=rivals&count=5",
        "view=embedded&m=9",
        "view=embedded&m=4&dim=1",
        "kind=any&n=2",
        "kind=any&n=1000&alpha=1.3&j=10",
        "kind=prime&m=15&j=3&weights=1, 0.5, 0",
        "view=rivals&kind=any&n=7&dim=1&count=5",
    ],
)
def test_views(query):
    check_page(f"construct?{query}")


def test_the_search_finds_the_fibonacci_lattice():
    run = run_page("construct")
    data = run_page("construct", run.presets["Finding Fibonacci"]).data("candidates")
    assert data["candidate"][data["error"].argmin()] == 987 - 610


def test_one_click_makes_it_the_lattice_of_every_page():
    app = run_page("construct?alpha=1&dim=4").app
    app.button(key="adopt").click().run()
    assert app.query_params["lattice"] in ("1024:1,275,167,403", ["1024:1,275,167,403"])
    assert app.button(key="adopt").disabled


def test_the_vector_is_offered_even_where_its_error_overflows():
    run = run_page("construct?alpha=1&weights=1e20&dim=30&j=30&m=5")
    assert "weights" in run.messages()[0]
    vector = q.cbc(q.Korobov(1, [1e20] * 30), 32).vector
    assert f"**{vector[-1]}**)" in run.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("weights=0", "Every weight is zero"),
        ("weights=0, 0, 1", "no weight counts yet"),
        ("weights=-1", "not negative"),
        ("m=20&dim=300&order_weights=k!", "GB of memory"),
        ("view=rivals&m=20&dim=300&count=200&alpha=1", "Reduce"),
    ],
)
def test_dead_ends_are_explained(query, message):
    assert message in run_page(f"construct?{query}").messages()[0]
