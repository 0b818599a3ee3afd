"""The small operations for compiled code agree with Python and NumPy."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba.core.errors import TypingError

from qmclib._compiled import primitives as p

integers = st.integers(-(2**63), 2**63 - 1)
floats = st.floats(allow_nan=False)

extremes = numba.njit(lambda a, b: (p.minimum(a, b), p.maximum(a, b)))
views = numba.njit(lambda x, start, stop: (p.section(x, start, stop), p.tail(x, start)))
copy = numba.njit(lambda out, to, values, start, count: p.copy(out, to, values, start, count))
bits_and_back = numba.njit(lambda x: (p.bits_of_float(x), p.float_from_bits(p.bits_of_float(x))))


@given(st.tuples(integers, integers) | st.tuples(floats, floats))
def test_minimum_and_maximum(pair):
    assert extremes(*pair) == (min(pair), max(pair))


@given(floats)
def test_bit_patterns(x):
    assert bits_and_back(x) == (np.float64(x).view(np.int64), x)


@given(st.integers(0, 5), st.integers(0, 5), st.sampled_from([1, 2, -1]))
def test_views_are_slices_also_of_vectors_that_are_not_contiguous(start, length, step):
    vector = np.arange(20.0)[::step]
    section, tail = views(vector, start, start + length)
    assert np.array_equal(section, vector[start : start + length])
    assert np.array_equal(tail, vector[start:]) and np.shares_memory(tail, vector)


@given(st.integers(0, 5), st.integers(0, 5), st.integers(0, 5))
def test_copy_is_a_slice_assignment(to, start, count):
    out, expected, values = np.zeros(10), np.zeros(10), np.arange(1.0, 11)
    copy(out, to, values, start, count)
    expected[to : to + count] = values[start : start + count]
    assert np.array_equal(out, expected)


def test_copy_refuses_a_vector_that_is_not_contiguous():
    with pytest.raises(TypingError):
        copy(np.zeros(2), 0, np.zeros(4)[::2], 0, 2)


def test_new_arrays_are_those_of_numpy():
    allocate = numba.njit(lambda n: (p.zeros((2, n, 3)), p.integer_zeros(n)))
    for n in 1, 7, 7:
        expected = np.zeros((2, n, 3)), np.zeros(n, dtype=np.int64)
        for array, truth in zip(allocate(n), expected, strict=True):
            np.testing.assert_array_equal(array, truth, strict=True)
            assert array.strides == truth.strides
            array += 1  # The next array may get the same memory.


polynomial_values = numba.njit(lambda c, x: (p.horner(c, x), p.horner_by_pairs(c, x)))


@given(st.lists(st.integers(-9, 9), min_size=6, max_size=6), st.integers(-9, 9))
def test_polynomials_with_small_integers_are_exact(coefficients, x):
    expected = np.polyval(coefficients[::-1], x), np.polyval(coefficients, x)
    assert polynomial_values(tuple(map(float, coefficients)), float(x)) == expected
