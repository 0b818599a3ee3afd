"""How loops are compiled and kept on disk. Our key leans on Numba's private attributes."""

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

class {kind}(NamedTuple):
    x: float

@inlined
def scaled(x):
    return {factor} * x

ARGUMENT = {kind}(1.0)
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
{first}
print(loop.loop(helper.ARGUMENT), len(loop.loop.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Call a loop in a new process, after writing its helper. Gives its value and cache hits."""
    folder = tmp_path / "qmclib" / "_compiled"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    shutil.copy(Path(jit.__file__), folder)
    (folder / "loop.py").write_text(LOOP)

    def with_helper(kind, factor, first=""):
        (folder / "helper.py").write_text(HELPER.format(kind=kind, factor=factor))
        command = [sys.executable, "-B", "-c", PROGRAM.format(first=first)]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    return with_helper


@pytest.mark.slow
def test_machine_code_is_reused_until_a_helper_or_a_type_changes(run):
    assert run("Old", 2) == ["2.0", "0"]
    assert run("Old", 2) == ["2.0", "1"]
    assert run("Old", 3) == ["3.0", "0"]
    assert run("Renamed", 3) == ["3.0", "0"]


def doubled(x):
    return 2 * x


@pytest.mark.filterwarnings("error")
def test_this_numba_has_the_fields_of_our_key():
    assert jit.compiled(doubled).stats.cache_path


@pytest.mark.parametrize("field", ["_source_stamp", "_version"])
def test_with_a_renamed_field_nothing_is_kept_on_disk(monkeypatch, field):
    create = caching.IndexDataCacheFile.__init__

    def create_renamed(index, *arguments, **options):
        create(index, *arguments, **options)
        vars(index)["renamed"] = vars(index).pop(field)

    monkeypatch.setattr(caching.IndexDataCacheFile, "__init__", create_renamed)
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
    assert printed.split() == [b"5", b"0.25", b"function"]  # 5 makes the Fibonacci lattice.


@pytest.mark.slow
def test_loops_compile_afresh_when_the_jit_is_disabled_after_they_are_imported(run):
    disable = "import os; os.environ['NUMBA_DISABLE_JIT'] = '1'"
    assert run("Old", "fma(2.0, np.ones(3).sum(), 1.0)", disable) == ["7.0", "0"]
