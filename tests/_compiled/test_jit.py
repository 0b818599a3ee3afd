"""How loops are compiled and cached on disk, which relies on private attributes of Numba."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from numba.core import caching

from qmclib._compiled import jit

HELPER = """
from typing import NamedTuple
import numpy as np
from qmclib._compiled.jit import fma, inlined

class {type_name}(NamedTuple):
    x: float

@inlined
def scaled(x):
    return {factor} * x

ARGUMENT = {type_name}(1.0)
"""
LOOP = """
from qmclib._compiled.helper import scaled
from qmclib._compiled.jit import compiled

@compiled
def loop(argument):
    return scaled(argument.x)
"""
PROGRAM = """
from qmclib._compiled import helper, loop
{prelude}
print(loop.loop(helper.ARGUMENT), len(loop.loop.stats.cache_hits))
"""


@pytest.fixture
def run_loop(tmp_path):
    """Return a function that writes a helper module and then calls a loop in a new process.

    The function returns the value of the loop and its number of cache hits, both as text.
    """
    folder = tmp_path / "qmclib" / "_compiled"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    for name in "jit", "linking", "machine_code", "notice", "preloading":
        shutil.copy(Path(jit.__file__).with_name(f"{name}.py"), folder)
    (folder / "loop.py").write_text(LOOP)

    def run_with_helper(type_name, factor, prelude=""):
        (folder / "helper.py").write_text(HELPER.format(type_name=type_name, factor=factor))
        command = [sys.executable, "-B", "-c", PROGRAM.format(prelude=prelude)]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    return run_with_helper


@pytest.mark.slow
def test_machine_code_is_reused_until_a_helper_or_a_type_changes(run_loop):
    assert run_loop("Old", 2) == ["2.0", "0"]
    assert run_loop("Old", 2) == ["2.0", "1"]
    assert run_loop("Old", 3) == ["3.0", "0"]
    assert run_loop("Renamed", 3) == ["3.0", "0"]


PRELOAD = """
import threading
from qmclib._compiled.preloading import compiled_marker, load_cached_loops
load_cached_loops()
print(len(loop.loop.signatures), threading.active_count(), compiled_marker().exists())
compiled_marker().touch()
"""


@pytest.mark.slow
def test_preloading_and_the_marker_follow_what_is_on_disk(run_loop):
    assert run_loop("Old", 2, PRELOAD) == ["0", "1", "False", "2.0", "0"]
    assert run_loop("Old", 2, PRELOAD) == ["1", "1", "True", "2.0", "0"]
    assert run_loop("Renamed", 3, PRELOAD) == ["0", "1", "False", "3.0", "0"]


def doubled(x):
    return 2 * x


@pytest.mark.filterwarnings("error")
def test_the_installed_numba_has_the_private_cache_fields():
    assert jit.compiled(doubled).stats.cache_path


def test_nothing_is_cached_on_disk_if_numba_renames_its_field(monkeypatch):
    create = caching.Cache.__init__

    def create_renamed(cache, *arguments):
        create(cache, *arguments)
        vars(cache)["renamed"] = vars(cache).pop("_cache_file")

    monkeypatch.setattr(caching.Cache, "__init__", create_renamed)
    with pytest.warns(RuntimeWarning, match="each start compiles again"):
        loop = jit.compiled(doubled)
    assert loop(21) == 42 and loop.stats.cache_path is None


WITHOUT_JIT = """
import numba, qmclib as q
print(q.cbc(q.Korobov(1, [1, 1]), 13).vector[1], q.Lattice([1], 4).points()[1, 0])
print(type(numba.njit(lambda: 1)).__name__)
"""


@pytest.mark.slow
def test_disabling_the_jit_holds_for_the_users_functions_only():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_JIT], env=environment)
    assert printed.split() == [b"5", b"0.25", b"function"]  # (1, 5) is a Fibonacci lattice.


@pytest.mark.slow
def test_loops_compile_afresh_when_the_jit_is_disabled_after_they_are_imported(run_loop):
    disable = "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'"
    assert run_loop("Old", "fma(2.0, float(max(len(range(3)), 1)), 1.0)", disable) == ["7.0", "0"]
