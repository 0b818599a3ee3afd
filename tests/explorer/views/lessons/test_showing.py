"""The markup of the chapters, and the packing of frames."""

import json
from html import unescape
from itertools import zip_longest

import pytest
from bs4 import BeautifulSoup
from hypothesis import given
from hypothesis import strategies as st
from plotly.io.json import to_json_plotly

from qmclib.explorer.live.text import mathml
from qmclib.explorer.views.lessons import packing, prose, source
from qmclib.explorer.views.lessons.outline import FIGURES

JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats(-9, 9) | st.text("01. a#l"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("ov"), inner, max_size=3),
    max_leaves=12,
)


def unpack(parts, position):
    if not isinstance(part := parts[position], list | tuple):
        return part
    tag, *rest = part
    items = rest if tag == "v" else [unpack(parts, each) for each in rest]
    if tag == "o":
        return dict(zip(items[0], items[1:], strict=True))
    if tag == "t":
        return "".join(map("".join, zip_longest(items[0], items[1:], fillvalue="")))
    return items


@given(st.lists(JSON_VALUES, max_size=4))
def test_packing_loses_nothing_and_stores_nothing_twice(values):
    parts = packing._Parts()
    positions = [parts.add(value) for value in values]
    stored = [part for _, part in parts.positions]
    assert [unpack(stored, position) for position in positions] == values
    assert [parts.add(value) for value in values] == positions
    assert len(parts.positions) == len(stored)


def test_lists_of_truth_values_and_of_numbers_stay_apart():
    parts = packing._Parts()
    assert parts.add([True, False]) != parts.add([1, 0])


def test_a_pack_holds_the_frame_of_each_setting_in_order():
    figure = FIGURES["line"]
    pack = json.loads(packing.pack(figure))
    frames = [unpack(pack["parts"], position) for position in pack["frames"]]
    assert [frame["values"] for frame in frames] == list(figure.settings())
    assert frames[7] == json.loads(to_json_plotly(packing.frame(figure, frames[7]["values"])))
    for frame in frames:
        n, h = map(int, frame["values"].values())
        assert frame["isSolved"] == (h % n == 0 and h != n)


def test_a_text_is_divided_into_its_blocks():
    text = "a\n::: key T\nb\n\nc\n:::\n::: figure f\n::: exercise\nd\n::: answer\ne\n:::\n"
    assert [block for block in source.blocks(text) if block.text != "\n"] == [
        source.TextBlock("text", text="a\n"),
        source.TextBlock("key", "T", "b\n\nc\n"),
        source.TextBlock("figure", "f"),
        source.TextBlock("exercise", text="d\n", answer="e\n"),
    ]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: source.blocks("::: key T\na\n::: figure f\n"), "'::: key T'"),
        (lambda: source.blocks("::: exercise\na\n:::\n"), "'::: exercise'"),
        (lambda: source.fill("@{a} @{b}", {"a": "1"}), "no number for b"),
        (lambda: source.fill("@{a}", {"a": "1", "c": "2"}), "no placeholder for c"),
        (lambda: prose.line("[a](lesson:nothing)", prose.EXPLORER), "neither a chapter"),
        (lambda: prose.line("[a](explorer:nothing?n=2)", prose.EXPLORER), "not a page"),
    ],
)
def test_an_authors_mistake_is_named(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()


def test_a_link_to_the_explorer_is_an_example_and_says_when_it_needs_the_server():
    text, address = "[a](explorer:kernels?alpha=2)", "kernels?alpha=2&example=alpha"
    assert f'href="{address}"' in unescape(prose.line(text, prose.EXPLORER))
    on_website = unescape(prose.line(text, prose.Medium(str)))
    assert f'href="http://localhost:8501/{address}"' in on_website and "server" in on_website


def test_formulas_are_set_as_tex_sets_them():
    formula = BeautifulSoup(mathml(r"\Bigl\{\frac{f'}{-2}\Bigr\}=(-1)", "block"), "html.parser")
    assert formula.math["display"] == "block" and formula.get_text() == "{f′−2}=(−1)"
    assert formula.msup is None and formula.find_all("mo")[-2]["lspace"] == "0"
