"""The `qmclib` command. Each subcommand is a module here with a `run(options)`."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module

from qmclib._support.shells import spellings
from qmclib.cli.options import UsageError, parse
from qmclib.cli.terminal import one_line

__all__ = ["main"]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 1 for refused input, 2 for a misused option."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A code page may lack Greek letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        status = _run(arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes once more at exit, which would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (ValueError, OSError, MemoryError) as error:
        print(f"qmclib: error: {one_line(error, arguments)}", file=sys.stderr)
        return 2 if isinstance(error, UsageError) else 1
    return status


def _run(arguments: list[str]) -> int:
    try:
        options = parse(arguments)
    except SystemExit:  # --help or --version has been answered.
        return 0
    if options.command is None:
        return _explore(options)
    options.command_line = next(iter(spellings(["qmclib", *arguments]).values()))
    # Imported only now, so that --help does not wait for NumPy and Numba.
    import_module(f"qmclib.cli.{options.command}").run(options)
    return 0


def _explore(options: Namespace) -> int:
    from qmclib.explorer.launcher import launch

    return launch(
        host=options.host,
        port=options.port,
        open_browser=not options.no_browser,
        public_url=options.public_url,
    )
