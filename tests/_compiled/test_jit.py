"""The disk cache of compiled loops. Our key leans on Numba's private attributes."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from qmclib._compiled import jit

HELPER = """
from typing import NamedTuple
from qmclib._compiled.jit import inlined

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

    def with_helper(kind, factor):
        (folder / "helper.py").write_text(HELPER.format(kind=kind, factor=factor))
        command = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    return with_helper


@pytest.mark.slow
def test_machine_code_is_reused_until_a_helper_or_a_type_changes(run):
    assert run("Old", 2) == ["2.0", "0"]
    assert run("Old", 2) == ["2.0", "1"]
    assert run("Old", 3) == ["3.0", "0"]
    assert run("Renamed", 3) == ["3.0", "0"]
