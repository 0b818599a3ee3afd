"""Measure the CPU time of the README's examples with nothing compiled, against a git revision.

Each run is a new process with an empty folder for machine code. The working tree and the revision
take turns, so that a change in the machine's load affects both.
"""

import argparse
import doctest
import io
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
# This is the last release whose loops were compiled with Numba's default steps.
DEFAULT_REVISION = "acae537"
_PRINT_CPU_SECONDS = "import time; print(time.process_time())"


def readme_program() -> str:
    """Return the code of all examples in the README."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    return "".join(example.source for example in doctest.DocTestParser().get_examples(readme))


def extract_package(revision: str, folder: Path) -> None:
    command = ["git", "archive", "--format=zip", revision, "qmclib"]
    archive = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"Git cannot read the revision {revision}. Name one that this clone has.")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(folder)


def cpu_seconds(program: str, folder: Path, cache: str) -> float:
    """Return the CPU time of a new process that runs a program with the package in `folder`."""
    environment = os.environ | {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": cache}
    command = [sys.executable, "-c", program + _PRINT_CPU_SECONDS]
    return float(subprocess.check_output(command, cwd=folder, env=environment).split()[-1])


def first_and_second_seconds(program: str, folder: Path) -> tuple[float, float]:
    """Return the CPU times of a run that compiles, and of a run that loads what it compiled."""
    with tempfile.TemporaryDirectory() as cache:
        return cpu_seconds(program, folder, cache), cpu_seconds(program, folder, cache)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", nargs="?", default=DEFAULT_REVISION)
    parser.add_argument("--rounds", type=int, default=3, help="the number of turns that each takes")
    options = parser.parse_args()
    program = readme_program()
    with tempfile.TemporaryDirectory() as temporary:
        current, earlier = Path(temporary, "current"), Path(temporary, "earlier")
        shutil.copytree(
            ROOT / "qmclib", current / "qmclib", ignore=shutil.ignore_patterns("__pycache__")
        )
        extract_package(options.revision, earlier)
        # As in an installed package, Python's own bytecode is there from the start.
        subprocess.run([sys.executable, "-m", "compileall", "-q", temporary], check=True)
        ratios = []
        for _ in range(options.rounds):
            first, second = first_and_second_seconds(program, current)
            earlier_first, earlier_second = first_and_second_seconds(program, earlier)
            ratios.append(first / earlier_first)
            print(
                f"First run: {first:.1f} s against {earlier_first:.1f} s. "
                f"Second run: {second:.1f} s against {earlier_second:.1f} s.",
                flush=True,
            )
    ratio = statistics.median(ratios)
    print(f"With nothing compiled, the examples take {ratio:.2f} of the time of {options.revision}")


if __name__ == "__main__":
    main()
