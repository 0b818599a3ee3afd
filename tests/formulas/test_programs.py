import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from qmclib.formulas import FormulaError
from qmclib.formulas.parser import parse
from qmclib.formulas.programs import Programs
from qmclib.formulas.steps import plain_value

COLUMNS = np.random.default_rng(0).normal(size=(3, 300))
COLUMNS[:, :3] = [0, np.nan, np.inf]


def _compound(parts):
    return st.one_of(
        st.builds("({} {} {})".format, parts, st.sampled_from("+-*/"), parts),
        st.builds("({} - 0.3 * {} + j * {})".format, parts, parts, parts),
        st.builds("({})^{}".format, parts, st.integers(2, 8)),
        st.builds("{}({})".format, st.sampled_from(["-", "abs", "sqrt", "sum", "prod"]), parts),
        st.builds("{}({}, {})".format, st.sampled_from(["min", "max"]), parts, parts),
        st.builds("{}(x_j + {})".format, st.sampled_from(["min", "max"]), parts),
    )


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.recursive(st.sampled_from(["x1", "x3", "x_j", "0.9^j", "2"]), _compound, max_leaves=8))
def test_the_compiled_loop_gives_the_bits_of_numpy(text):
    try:
        node = parse(f"x2 + sum({text}) + 1", 3)
    except FormulaError:
        return
    with np.errstate(all="ignore"):
        expected = plain_value(node, COLUMNS, np.arange(1.0, 4)[:, None])
        np.testing.assert_array_equal(Programs().of(node, 3).run(COLUMNS), expected)
