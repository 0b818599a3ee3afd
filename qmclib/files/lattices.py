"""The reader for generating vectors.

The number of points n and the dimension may be stated in several places: in the file, in its name
and, for n, by the caller. This module collects those statements and checks that they agree.
"""

from __future__ import annotations

import re
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qmclib._numerics.integers import is_power_of_two
from qmclib._support import checks
from qmclib._support.checks import MAX_DIM, short_repr
from qmclib._support.errors import InputError, Remedy
from qmclib.files import text
from qmclib.files.headings import is_header, label_columns
from qmclib.files.json_objects import read_json
from qmclib.files.labels import blank_out_labels
from qmclib.files.layouts import FileContents, StatedValue, read_layout
from qmclib.files.npy import parse_npy
from qmclib.files.units import blank_out_units
from qmclib.lattice import MAX_N, Lattice

# This allows about 100 bytes for each of MAX_DIM components, enough for a table with more columns.
MAX_LATTICE_BYTES = 2 * text.MEGABYTE
# This leaves room for blank lines and comments between the components.
_MAX_LINES = 3 * MAX_DIM
# The comments become the lattice's origin, which is cut to the length of a short paragraph.
_MAX_ORIGIN_LENGTH = 600

# Frances Kuo's files are named lattice-<id>-[<smallest n>-]<n>.<dimension>.
_KUO_NAME = re.compile(r"lattice-\d+-(?:(\d{1,10})-)?(\d{1,10})\.(\d{1,6})(?!\d)", re.I)
# These words say that the vector is an embedded sequence, which also serves smaller powers of two.
_SEQUENCE = r"(?:embedded|extensible|sequence|up to 2\^)"
_SAYS_SEQUENCE = re.compile(_SEQUENCE, re.I)
_DENIES_SEQUENCE = re.compile(
    rf"\b(?:no[nt]?|never|neither)[- _]?(?:an? )?(?:lattice )?{_SEQUENCE}"
    rf"|{_SEQUENCE}\W{{1,4}}(?:no|false)\b",
    re.I,
)
# These comments belong to the LDData layout, and say nothing about the vector.
_LAYOUT_COMMENT = re.compile(r"lattice$|coordinates of (?:the )?generating vector", re.I)


def read_lattice(path: str | PathLike[str], n: int | None = None) -> Lattice:
    """Read a generating vector from a file.

    Parameters
    ----------
    path : str or path-like
        A file of up to 2 MB. It may be in the layout of LDData, LatNet Builder or Frances Kuo's
        tables, or be a spreadsheet's CSV, JSON or a .npy array. docs/files.md lists the layouts.
    n : int, optional
        The number of points, which is needed if the file does not state it. If the file states it
        too, the two must agree, unless the file says that it holds an embedded lattice sequence.
        Then `n` may be any power of two that divides the file's n.

    Returns
    -------
    Lattice
        The lattice. Its `origin` holds the file's comments, or the file's name if there are none.

    Raises
    ------
    ValueError
        If the file is invalid or ambiguous. The message gives the cause and, if possible, the line.

    Notes
    -----
    This function has no counterpart in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "z.txt")).write_text("1, 275, 167")
    ...     q.read_lattice(path, n=1024)
    Lattice([1, 275, 167], n=1024)
    """
    data = text.read_bytes(path, MAX_LATTICE_BYTES)
    return parse_lattice(data, name=text.checked_path(path).name, n=n)


def parse_lattice(data: bytes | str, *, name: str = "", n: int | None = None) -> Lattice:
    """Do what `read_lattice` does, for pasted text or the data of an upload called `name`.

    >>> parse_lattice("[1 275 167]", n=1024)
    Lattice([1, 275, 167], n=1024)
    """
    contents = FileContents()
    if n is not None:
        contents.n.append(StatedValue(checks.integer("n", n, 1, MAX_N), ""))
    origin = f"Read from {text.printable(name)}" if name else ""
    if kuo_name := _KUO_NAME.search(name):
        smallest_n, largest_n, dim = kuo_name.groups()
        contents.n.append(StatedValue(int(largest_n), "the file name"))
        contents.dim.append(StatedValue(int(dim), "the file name"))
        if smallest_n:
            origin += f", an embedded sequence from n = {smallest_n}"
    contents.descriptions.append(origin)
    with text.prefix_errors_with_file_name(name):
        text.check_size(data, MAX_LATTICE_BYTES)
        array = parse_npy(data)
        if array is None:
            origin = _read_text(text.decode_text(data, _MAX_LINES), contents) or origin
        else:
            contents.vector = _components_of_array(array)
        _check_dimension(contents)
        return Lattice(contents.vector, _agreed_n(contents), origin=origin)


def _read_text(file_text: str, contents: FileContents) -> str:
    """Add what the text states to `contents`, and return the origin that its comments give."""
    if read_json(file_text, contents):
        return ""
    file_text = blank_out_units(file_text, is_header)
    unlabelled_text, _ = blank_out_labels(file_text, label_columns, MAX_LATTICE_BYTES)
    lines = text.split_lines(unlabelled_text)
    read_layout(lines, contents)
    return _origin_from_comments(lines)


def _components_of_array(array: NDArray[Any]) -> list[int]:
    """Return the entries of an array with one row or one column, which must be exact integers."""
    if array.ndim == 0 or array.size != max(array.shape):
        raise ValueError(f"the array has shape {array.shape}. Save a one-dimensional array.")
    values = array.ravel()
    if values.dtype.kind == "f":
        limit = 2.0 ** (np.finfo(values.dtype).nmant + 1)  # Larger integers may be rounded.
        with np.errstate(invalid="ignore"):
            inexact = np.flatnonzero((values != np.floor(values)) | ~(np.abs(values) < limit))
        if inexact.size:
            raise ValueError(
                f"component {inexact[0] + 1} is {values[inexact[0]]}, which is not an exact "
                f"integer in {values.dtype}. Save an array of integers."
            )
    return [int(value) for value in values.tolist()]


def _check_dimension(contents: FileContents) -> None:
    """Check the number of components against the stated dimension and against the limits."""
    count = len(contents.vector)
    # A header overrides the file's name, which often stays the same when a vector is shortened.
    stated_in_file = [stated for stated in contents.dim if stated.source.startswith("line")]
    for stated in stated_in_file or contents.dim:
        if stated.value != count:
            raise ValueError(
                f"{stated.source} says {short_repr(stated.value)} dimensions, but {count} "
                "components follow. Correct the count or the vector."
            )
    if count == 0:
        raise ValueError("there are no components. Give whole numbers, such as 1, 275, 167.")
    if count > MAX_DIM:
        raise ValueError(f"there are {count:,} components. Keep at most {MAX_DIM:,}.")


def _agreed_n(contents: FileContents) -> int:
    """Return the n on which all statements agree.

    If the file holds an embedded sequence, the caller's n may instead be a power of two that
    divides the file's n, and is then returned.
    """
    if not contents.n:
        raise InputError(
            "the number of points n is stated nowhere.",
            Remedy.GIVE_N,
            "add a line such as n = 1024",
        )
    for stated in contents.n:
        if not 1 <= stated.value <= MAX_N:
            raise ValueError(
                f"{stated.source} says n = {short_repr(stated.value)}. Use an n from 1 to 2^32."
            )
    given = next((stated.value for stated in contents.n if not stated.source), None)
    first, *others = [stated for stated in contents.n if stated.source] or contents.n
    for stated in others:
        if stated.value != first.value:
            raise ValueError(
                f"{stated.source} says n = {stated.value}, but {first.source} says {first.value}. "
                "Correct one of them."
            )
    if given is None or given == first.value:
        return first.value
    description = "; ".join(contents.descriptions)
    is_sequence = _SAYS_SEQUENCE.search(description) and not _DENIES_SEQUENCE.search(description)
    if is_sequence and is_power_of_two(given) and first.value % given == 0:
        return given
    raise InputError(
        f"{first.source} says n = {first.value}, but n = {given} was given.",
        Remedy.LEAVE_OUT_N,
        "use a power of two that divides it" if is_sequence else "match it",
    )


def _origin_from_comments(lines: list[text.Line]) -> str:
    """Join the comment lines, which usually say how the vector was made."""
    comments = (line.comment for line in lines if line.comment and not line.content)
    origin = "; ".join(comment for comment in comments if not _LAYOUT_COMMENT.match(comment))
    return text.printable(origin[:_MAX_ORIGIN_LENGTH])
