"""The shortcuts in compiling are taken, and leave the loops fast and the process as it was."""

import gc
import re
import sys

import numba
import numpy as np
import pytest
from numba.core.errors import TypingError

from qmclib._compiled import jit, linking
from qmclib._compiled.primitives import tail


def loop_of(function):
    return numba.njit(pipeline_class=linking.LoopCompiler)(function)


@jit.helper
def scale_rows(matrix, factor):
    for i in range(len(matrix)):
        for j in range(matrix.shape[1]):
            matrix[i, j] *= factor


@jit.inlined
def tails(vector):
    return tail(vector, 1), tail(vector, 2)


def test_a_helper_is_translated_once_for_all_constants_and_optimized_in_its_caller(monkeypatch):
    libraries = []
    create = linking._HelperLibrary.__init__

    def record(library, *arguments):
        libraries.append(library)
        create(library, *arguments)

    monkeypatch.setattr(linking._HelperLibrary, "__init__", record)

    @loop_of
    def scale_twice(matrix):
        scale_rows(matrix, 2)
        scale_rows(matrix, 3)

    matrix = np.ones((2, 40))
    scale_twice(matrix)
    assert (matrix == 6).all()
    (library,) = libraries
    vector_product = re.compile(r"fmul <\d+ x double>")
    assert not vector_product.search(library.get_llvm_str())
    code = scale_twice.inspect_llvm(scale_twice.signatures[0])
    assert vector_product.search(code) and "optnone" in code


@pytest.mark.parametrize("subclass", [linking._LoopLibrary, linking._HelperLibrary])
def test_numba_has_the_methods_that_are_overridden(subclass):
    methods = [name for name, value in vars(subclass).items() if callable(value)]
    assert methods and all(hasattr(numba.core.codegen.JITCodeLibrary, name) for name in methods)


def test_a_view_from_a_helper_keeps_its_array_alive_and_then_lets_go():
    vector = np.arange(3.0)
    references = sys.getrefcount(vector)
    view = loop_of(lambda x: tails(x)[0])(vector)
    assert view.tolist() == [1, 2] and sys.getrefcount(vector) == references + 1
    del view
    assert sys.getrefcount(vector) == references


@pytest.mark.parametrize("is_collecting", [True, False])
def test_the_garbage_collector_is_left_as_it_was_even_after_an_error(is_collecting):
    (gc.enable if is_collecting else gc.disable)()
    try:
        with pytest.raises(TypingError):
            loop_of(lambda x: x.missing)(1.0)
        assert gc.isenabled() == is_collecting
    finally:
        gc.enable()
