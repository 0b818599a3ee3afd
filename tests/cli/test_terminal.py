"""Digits, progress bars, pipes and Ctrl-C."""

import io
import itertools
import os
import signal
import subprocess
import sys
import types
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qmclib.cli import digits, terminal

VALUES = st.floats(-1e30, 1e30)
RADII = st.floats(0, 1e30)
ENDLESS = ["points", "--vector", "1,5", "--n", "2^32"]


def start(*arguments):
    return subprocess.Popen(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[2],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


@given(VALUES, RADII)
def test_every_digit_holds_for_the_whole_interval(value, radius):
    text = digits.certain(value, radius, 12)
    if text is None:
        assert radius > abs(value) * 1e-13
    else:
        half_unit = Fraction(10) ** Decimal(text).as_tuple().exponent / 2
        assert abs(Fraction(text) - Fraction(value)) + Fraction(radius) <= half_unit


@given(VALUES, RADII)
def test_bounds_and_error_bars_are_rounded_outwards(value, radius):
    assert Fraction(radius) <= Fraction(digits.rounded_up(radius)) <= Fraction(radius) * 11 / 10
    centre, reach = map(Fraction, digits.with_error_bar(value, radius or 1.0).split(" ± "))
    assert abs(centre - Fraction(value)) + Fraction(radius or 1.0) <= reach


def test_forms():
    assert digits.certain(0.123456, 1e-5, 7) == "0.123"
    assert digits.certain(123456.0, 30, 7) == "1.23e+5"
    assert digits.with_error_bar(1.23456789, 0.000123) == "1.23457 ± 0.00013"


def test_a_terminal_gets_a_bar_that_is_wiped_afterwards(qmclib, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(
        terminal, "time", types.SimpleNamespace(monotonic=itertools.count().__next__)
    )
    assert qmclib("construct --n 251 --dim 5 --json")["dim"] == 5
    *bars, wiped, end = screen.getvalue().split("\r")
    assert " 50%" in "".join(bars) and "100%" in bars[-1]
    assert wiped.isspace() and len(wiped) >= len(bars[-1]) and not end


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize("status", [130, 141], ids=["Ctrl-C", "broken pipe"])
def test_a_run_that_is_cut_short_ends_quietly(status):
    with start("-m", "qmclib", *ENDLESS) as process:
        try:
            assert process.stdout.readline() == b"x1,x2,weight\n"
            if status == 130:
                process.send_signal(signal.SIGINT)
                process.stdout.read()
            process.stdout.close()
            assert (process.stderr.read(), process.wait()) == (b"", status)
        finally:
            process.kill()


def test_help_loads_no_mathematics():
    code = "import sys, qmclib.cli; qmclib.cli.main(['--help']); sys.exit('numpy' in sys.modules)"
    with start("-c", code) as process:
        assert b"construct" in process.communicate()[0]
        assert process.returncode == 0
