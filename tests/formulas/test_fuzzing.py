"""Any text gives a formula or a FormulaError, and a formula means what Python makes of it."""

import math
import pickle
import re

import mpmath
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from qmclib.formulas import FormulaError, formula, sequence, tree
from qmclib.formulas.functions import BASIC, SPELLINGS, UNARY

POINT = (0.3, 0.7)
PIECES = [
    *"+-*/^()[]{}|!,._ √π²⁻ˣ₁½×−0129ejks",
    *("x", "x1", "x2", "x_j", "**", "np.", r"\frac", "1e308", "9^9", "sum(", "prod(", "max("),
    *(r"\sqrt", r"\sum", "Π", "_j", "_{", r"\left|", r"\right|", "⌊", "⌋", "∛"),
    *("<", "<=", ">", "==", " and ", " or ", "Φ"),
    *SPELLINGS,
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)


def _compound(parts):
    return st.one_of(
        st.builds("{}{}{}".format, parts, st.sampled_from(["+", "-", "*", "/", "**"]), parts),
        st.builds("{}({})".format, st.sampled_from(["", "-", "atan", "exp", "abs"]), parts),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), parts, parts),
    )


PYTHON = st.recursive(st.sampled_from(["x1", "x2", "2.0", "0.5", "pi"]), _compound, max_leaves=8)
CALLS = st.builds(
    "{}({}{})".format,
    st.sampled_from(list(SPELLINGS)) | st.sampled_from(["sum", "prod", "min"]),
    PYTHON,
    st.sampled_from(["", "*x_j", "^j", "/sum(x_j)"]),
)


def _walked(node):
    """The value of a written-out tree at POINT, by mpmath."""
    values = [_walked(part) for part in tree.children(node)]
    match node:
        case tree.Number(value):
            return mpmath.mpf(float(value))
        case tree.Constant(name):
            return +getattr(mpmath, name)
        case tree.Variable(axis):
            return mpmath.mpf(POINT[axis])
        case tree.Call("min" | "max" | "abs" as name):
            return {"min": min, "max": max, "abs": abs}[name](*values)
        case tree.Call("norminv"):
            return mpmath.sqrt(2) * mpmath.erfinv(2 * values[0] - 1)
        case tree.Call(name) if name in BASIC:
            return getattr(mpmath, name)(*values)
    return {
        tree.Negation: lambda: -values[0],
        tree.Sum: lambda: sum(values),
        tree.Product: lambda: math.prod(values),
        tree.Quotient: lambda: values[0] / values[1],
        tree.Power: lambda: values[0] ** values[1],
    }[type(node)]()


@pytest.mark.slow
@settings(max_examples=1500)
@given(st.one_of(st.text(max_size=30), SOUP, CALLS, st.builds("{}{}".format, PYTHON, SOUP)))
def test_any_text_is_read_or_refused(text):
    try:
        f = formula(text, 2)
    except FormulaError as error:
        assert 0 <= error.start <= len(text)
        assert len(str(error).splitlines()) in (1, 3)
        return
    assert f([POINT]).shape == (1,)
    assert f.rounding >= 0
    assert pickle.loads(pickle.dumps(f)).tree == f.tree
    assert re.fullmatch(r"[\w\\{}()[\]|^+\-.,=! ]+", f.latex, re.ASCII)
    assert f.latex.count("{") == f.latex.count("}")


@settings(max_examples=500)
@given(st.one_of(SOUP, PYTHON.map(lambda text: text.replace("x1", "k").replace("x2", "k!"))))
def test_any_sequence_is_finite_or_refused(text):
    try:
        values = sequence(text, 180, index="k")
    except FormulaError as error:
        assert error.reason
        return
    assert len(values) == 180
    assert all(isinstance(value, int) or math.isfinite(value) for value in values)


@settings(max_examples=400)
@given(PYTHON)
def test_values_tree_and_latex_agree_with_python(text):
    names = {"x1": POINT[0], "x2": POINT[1], "pi": math.pi, "exp": math.exp, "atan": math.atan}
    try:
        with np.errstate(all="raise"):
            expected = eval(text, {name: _numpy(value) for name, value in names.items()})
    except (ArithmeticError, TypeError):
        expected = None
    assume(isinstance(expected, float) and abs(expected) < 1e6 and not _has_complex_constant(text))
    f = formula(text, 2)
    close = pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert f([POINT])[0] == close
    assert float(_walked(f.tree)) == close
    assert formula(f.latex, 2)([POINT])[0] == close


def _any_compound(parts):
    return st.one_of(
        _compound(parts),
        st.builds("{}({})".format, st.sampled_from([*UNARY, "sum", "prod", "sum", "prod"]), parts),
        st.builds("{}(x_j*{})".format, st.sampled_from(["sum", "prod", "min", "max"]), parts),
        st.builds("abs({}*abs({}) - {})".format, parts, parts, parts),
        st.builds("({} < {} or x1 >= 2)".format, parts, parts),
        st.builds("if(0.1 < {} <= 1, {}, {})".format, parts, parts, parts),
    )


LEAVES = st.sampled_from(["x1", "x2", "x_j", "j", "2", "1e-9", "e", "s"])


@pytest.mark.slow
@settings(max_examples=300, deadline=None)
@given(st.recursive(LEAVES, _any_compound, max_leaves=6), st.sampled_from(["sum", "prod"]))
def test_the_latex_of_a_formula_is_the_same_function(text, name):
    try:
        f = formula(f"{name}({text})", 2)
    except FormulaError:
        assume(False)
    same = formula(f.latex, 2)
    assert same([POINT]) == pytest.approx(f([POINT]), rel=1e-6, nan_ok=True)


def _numpy(value):
    return np.float64(value) if isinstance(value, float) else value


def _has_complex_constant(text):
    """Python takes abs((-2.0)**0.5) through the complex numbers."""
    return "abs" in text and "**" in text and "-" in text


@pytest.mark.parametrize("name", UNARY)
def test_each_function_equals_its_written_out_form(name):
    f = formula(f"{name}(x1 + {int(name == 'acosh')})", 2)
    assert f([POINT])[0] == pytest.approx(float(_walked(f.tree)), rel=1e-14)
