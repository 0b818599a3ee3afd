"""What the command shows: reports, progress bars and one-line errors."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

_QUIET_SECONDS = 0.3  # Work that ends sooner shows no bar.
_REDRAW_SECONDS = 0.1

# The library's ways out, as options.
_AS_OPTIONS = {
    "Give n, or": "Give --n, or",
    "Leave n out": "Leave --n out",
    "use estimate, or give the rule a shift": "add --shifts 16",
    "build a vector with cbc": "build a vector with qmclib construct",
    "or cbc for a single n": "or leave out --embedded",
    "max_seconds": "--max-seconds",
    "take korobov_bound(space, rule)": "add --bound",
    "use worst_case_error": "leave out --bound",
    "use at least 2, or integrate": "use at least 2, or leave out --shifts",
    "Use TentRule": "Use --rule tent",
    "use order='linear'": "leave out --order",
}


def one_line(error: BaseException) -> str:
    """The message of an error, in the terms of the command line."""
    if isinstance(error, MemoryError):
        return "Out of memory. Use a smaller --n or --dim."
    if isinstance(error, OSError) and error.strerror:
        name = f"{str(error.filename)!r}: " if error.filename else ""
        return f"{name}{error.strerror}."
    message, *place = str(error).split("\n")
    if len(place) == 2 and place[1].endswith("^"):  # a formula, and carets under it
        shown, start, stop = place[0].ljust(len(place[1])), place[1].index("^"), len(place[1])
        message += f" Here: {shown[:start]}>>>{shown[start:stop]}<<<{shown[stop:]}"
    else:
        message = " ".join([message, *place])
    for library, option in _AS_OPTIONS.items():
        message = message.replace(library, option)
    return message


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
