"""Writing lattices and point sets, so that a file is either whole or untouched."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import suppress
from os import PathLike

from qmclib._support.checks import Floats, shown
from qmclib.files.text import checked_path, printable
from qmclib.lattice import Lattice, checked_lattice


def write_lattice(
    lattice: Lattice, path: str | PathLike[str], *, comment: str | None = None
) -> None:
    """Write a generating vector in the LDData layout, which QMCPy reads too.

    Parameters
    ----------
    lattice : Lattice
        Its `origin` becomes a comment line.
    path : str or path-like
        If writing fails, an earlier file there stays as it was.
    comment : str, optional
        More comment lines.

    Returns
    -------
    None
        The file is whole when this returns.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     q.write_lattice(q.Lattice.fibonacci(10), path := pathlib.Path(folder, "z.txt"))
    ...     q.read_lattice(path).origin
    'Fibonacci lattice'
    """
    write_whole(path, [format_lattice(lattice, comment)])


def format_lattice(lattice: Lattice, comment: str | None = None) -> str:
    """The text that `write_lattice` writes. It has no blank line, at which QMCPy would fail."""
    checked_lattice(lattice)
    if not isinstance(comment, str | None):
        raise ValueError(f"comment must be text, not {shown(comment)}.")
    remarks = f"{lattice.origin}\n{comment or ''}".splitlines()
    lines = [
        "# lattice",
        *(f"# {printable(remark).strip()}" for remark in remarks if remark.strip()),
        f"{lattice.dim} # dimensions",
        f"{lattice.n} # points",
        "# coordinates of the generating vector, starting at j=1:",
        *map(str, lattice.vector),
    ]
    return "\n".join(lines) + "\n"


def points_csv(blocks: Iterable[tuple[Floats, Floats]], dim: int) -> Iterator[str]:
    """Blocks of points and weights as the CSV that `read_points` reads back bit for bit."""
    yield ",".join([*(f"x{j}" for j in range(1, dim + 1)), "weight"]) + "\n"
    for points, weights in blocks:
        rows = zip(points.tolist(), weights.tolist(), strict=True)
        yield "".join(f"{','.join(map(repr, point))},{weight!r}\n" for point, weight in rows)


def write_whole(path: str | PathLike[str], chunks: Iterable[str]) -> None:
    """Write the chunks beside `path`, then move them into its place in one step."""
    target = checked_path(path)
    if target.exists() and not target.is_file():  # A device or a pipe must not be replaced.
        with target.open("w", encoding="utf-8", newline="\n") as file:
            file.writelines(chunks)
        return
    target = target.resolve()  # Write through a link, rather than over it.
    draft = target.with_name(f".qmclib-{secrets.token_hex(8)}.tmp")
    try:
        if target.exists():
            target.open("a").close()  # A rename would ignore that the file is read-only.
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        if error.errno is None:
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None  # not the draft's
    finally:
        with suppress(OSError):
            draft.unlink()
