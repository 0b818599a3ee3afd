"""Processes that write machine code at once, or are killed, never pair a key with other code."""

import os

import pytest
from numba import types

from qmclib._compiled import machine_code
from qmclib._compiled.machine_code import MachineCodeFiles

FLOAT_KEY = ((types.float64,), "processor", "bytecode")
INTEGER_KEY = ((types.int64,), "processor", "bytecode")


def files_in(folder, source="source"):
    return MachineCodeFiles(folder, "module.loop", source)


def test_a_writer_that_is_overtaken_by_another_loses_and_confuses_nothing(tmp_path, monkeypatch):
    def replace_after_the_other_writer(source, target):
        monkeypatch.undo()
        files_in(tmp_path).save(INTEGER_KEY, "for integers")
        os.replace(source, target)

    monkeypatch.setattr(os, "replace", replace_after_the_other_writer)
    files_in(tmp_path).save(FLOAT_KEY, "for floats")
    assert files_in(tmp_path).load(FLOAT_KEY) == "for floats"
    assert files_in(tmp_path).load(INTEGER_KEY) == "for integers"


def test_a_killed_writer_does_not_revive_outdated_code(tmp_path, monkeypatch):
    def die(*_):
        raise SystemExit

    files_in(tmp_path, "old").save(FLOAT_KEY, "old code")
    new = files_in(tmp_path, "new")
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(os, "replace", die)
        new.save(FLOAT_KEY, "new code")
    assert new.load(FLOAT_KEY) is None
    assert [new.key_of(name) for name in os.listdir(tmp_path)] == [None, None]


def test_saving_removes_the_outdated_files_of_that_loop_only(tmp_path):
    other = MachineCodeFiles(tmp_path, "module.loop_two", "old")
    other.save(FLOAT_KEY, "other code")
    files_in(tmp_path, "old").save(FLOAT_KEY, "old code")
    files_in(tmp_path, "new").save(INTEGER_KEY, "new code")
    assert len(os.listdir(tmp_path)) == 2 and other.load(FLOAT_KEY) == "other code"


def test_a_file_that_is_cut_short_counts_as_missing(tmp_path):
    files = files_in(tmp_path)
    files.save(FLOAT_KEY, "code")
    (path,) = tmp_path.iterdir()
    content = path.read_bytes()
    for length in range(len(content)):
        path.write_bytes(content[:length])
        assert files.load(FLOAT_KEY) is None


def test_keys_with_the_same_digest_are_still_told_apart(tmp_path, monkeypatch):
    monkeypatch.setattr(machine_code, "short_digest", lambda *_: "same")
    files_in(tmp_path).save(FLOAT_KEY, "for floats")
    assert files_in(tmp_path).load(INTEGER_KEY) is None


def test_a_folder_that_cannot_be_written_is_no_error(tmp_path):
    files = files_in(tmp_path / "removed")
    files.save(FLOAT_KEY, "code")
    assert files.load(FLOAT_KEY) is None
