"""What the command shows: reports, progress bars and one-line errors."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from qmclib._support.errors import Remedy, as_refusal

_QUIET_SECONDS = 0.3  # Work that ends sooner shows no bar.
_REDRAW_SECONDS = 0.1

REMEDIES: dict[str, str] = {
    Remedy.GIVE_N: "give --n",
    Remedy.LEAVE_OUT_N: "leave --n out",
    Remedy.SHIFT_RULE: "shift the rule: add --shifts 16",
    Remedy.NO_SHIFTS: "leave out --shifts",
    Remedy.TENT_RULE: "use --rule tent",
    Remedy.LINEAR_ORDER: "leave out --order",
    Remedy.BUILD_VECTOR: "build a vector with qmclib construct",
    Remedy.SINGLE_N: "leave out --embedded",
    Remedy.SEARCH_IN_KOROBOV: "search with --space korobov, and use the tent rule",
    Remedy.SEARCH_FOR_TENT: "add --rule tent",
    Remedy.BRACKET: "add --bracket, which gives both ends in O(s n)",
    Remedy.MORE_SECONDS: "raise --max-seconds",
    Remedy.KOROBOV_BOUND: "add --bound, for an upper bound that costs only O(s n)",
    Remedy.EXACT_ERROR: "leave out --bound or --bracket",
}


def one_line(error: ValueError | OSError | MemoryError, arguments: Sequence[str]) -> str:
    """The message of an error, with a parameter named as the flag that gave it."""
    if isinstance(error, MemoryError):
        return "Out of memory. Use a smaller --n or --dim."
    if isinstance(error, OSError):
        name = f"{str(error.filename)!r}: " if error.filename else ""
        return f"{name}{error.strerror}." if error.strerror else str(error)
    given = [word.partition("=")[0] for word in arguments if word.startswith("--")]
    flags = {flag[2:].replace("-", "_"): flag for flag in given} | {"n_min": "--embedded"}
    refusal = as_refusal(error)
    place = " Here: {}>>>{}<<<{}".format(*refusal.place) if refusal.place else ""
    return refusal.sentence(flags, REMEDIES).replace("\n", " ") + place


def report(as_json: bool, data: Mapping[str, object], rows: Mapping[str, object]) -> None:
    """Print `data` for programs, or `rows` for people."""
    if as_json:
        print(json.dumps(data, allow_nan=False))
        return
    width = max(map(len, rows))
    for label, value in rows.items():
        print(f"{label:<{width}}  {value}")


@contextmanager
def progress_bar(label: str, *, wanted: bool = True) -> Iterator[Callable[[float], None] | None]:
    """A progress callback that draws on a terminal and leaves no trace; elsewhere None."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    started = time.monotonic()
    due, drawn = started + _QUIET_SECONDS, 0

    def draw(fraction: float) -> None:
        nonlocal due, drawn
        now = time.monotonic()
        if now < due:
            return
        columns = shutil.get_terminal_size().columns - 1
        width = max(5, min(40, columns - len(label) - 20))
        bar = ("#" * int(fraction * width)).ljust(width, ".")
        line = f"{label} [{bar}] {int(100 * fraction):3d}%  {now - started:.0f} s"[:columns]
        due, drawn = now + _REDRAW_SECONDS, max(drawn, len(line))
        print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield draw
    finally:
        if drawn:  # Two more for the ^C that the terminal echoes.
            print(f"\r{' ' * (drawn + 2)}\r", end="", file=sys.stderr, flush=True)
