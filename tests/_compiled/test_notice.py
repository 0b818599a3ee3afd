"""The library says once that it is compiling, and only to a person who is waiting for it."""

import io
import multiprocessing
import sys
import types

import numba
import pytest
from numba.core import event

from qmclib._compiled import jit, notice


class Terminal(io.StringIO):
    def isatty(self):
        return True


NotebookStream = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})


def identity(x):
    return x


def library_function():
    """Return a new function that seems to be defined in the package of the loops."""
    function = types.FunctionType(identity.__code__, globals())
    function.__module__ = "qmclib._compiled.sums"
    return function


@pytest.fixture
def printed_while(monkeypatch, tmp_path):
    """Return a function that does some work as if in a new process, and returns what it printed."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "cached_loops", {})
    monkeypatch.setattr(multiprocessing, "parent_process", lambda: None)

    def run(work, stream):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", stream)
            patch.setitem(event._registered, "numba:compile", [notice.CompilationNotice()])
            work()
        return stream.getvalue() if stream and not stream.closed else ""

    return run


def compile_two_signatures():
    loop = jit.compiled(library_function())
    assert (loop(1), loop(0.5)) == (1, 0.5)


def test_the_library_listens_for_compilations():
    listeners = event._registered["numba:compile"]
    assert sum(isinstance(each, notice.CompilationNotice) for each in listeners) == 1


@pytest.mark.parametrize("stream_type", [Terminal, NotebookStream])
def test_compiling_is_announced_once_and_loading_is_not(printed_while, stream_type):
    assert printed_while(compile_two_signatures, stream_type()) == notice.NOTICE + "\n"
    assert printed_while(compile_two_signatures, stream_type()) == ""


def test_a_loop_that_is_not_kept_is_not_promised_to_compile_only_once(printed_while):
    printed = printed_while(lambda: numba.njit(library_function())(1), Terminal())
    assert printed == notice.NOTICE_WITHOUT_CACHE + "\n"


def test_the_users_own_functions_are_not_announced(printed_while):
    assert printed_while(lambda: numba.njit(identity)(1), Terminal()) == ""


def test_a_worker_process_is_silent(printed_while, monkeypatch):
    monkeypatch.setattr(multiprocessing, "parent_process", object)
    assert printed_while(compile_two_signatures, Terminal()) == ""


@pytest.mark.parametrize("stream", [io.StringIO(), None], ids=["a log", "no stream"])
def test_nothing_is_printed_where_nobody_watches(printed_while, stream):
    assert printed_while(compile_two_signatures, stream) == ""


def test_a_closed_terminal_does_not_stop_the_computation(printed_while):
    terminal = Terminal()
    terminal.close()
    printed_while(compile_two_signatures, terminal)
