"""Run the named benchmarks, or all of them, each in a process of its own."""

import subprocess
import sys

for name in sys.argv[1:] or [
    "points",
    "kernels",
    "worst_case",
    "cbc",
    "guarantees",
    "quad",
    "honesty",
    "robustness",
    "vectors",
    "first_minute",
    "dragging",
    "classroom",
]:
    print(f"\n== {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
