"""The reader for point sets, with or without quadrature weights.

A file has one point in each row. Besides the coordinates, its columns may hold the weights, a
running index and *labels*, which are free text. The header, if there is one, tells them apart.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from os import PathLike

import numpy as np

from qmclib._support.checks import MAX_DIM, Floats, short_repr
from qmclib.files import text
from qmclib.files.coordinate_order import coordinate_ranks, normalized_heading
from qmclib.files.labels import LABEL_HEADING, NUMBER, blank_out_labels
from qmclib.files.npy import parse_npy
from qmclib.files.numeric_headings import PANDAS_FLOAT, is_numeric_heading
from qmclib.files.text import Line
from qmclib.files.units import blank_out_units
from qmclib.rules import CustomRule

# These three limits are safeguards. Text is parsed cell by cell in Python, and they bound the time
# and the memory that one file can take.
MAX_POINTS_BYTES = 32 * text.MEGABYTE
MAX_NUMBERS = 2**21
_MAX_LINES = 2**19

# Weights that were saved with only a few digits sum to 1 only roughly.
_WEIGHT_SUM_TOLERANCE = 1e-3
# So few coordinates can sum to 1 by chance, as 0, 1/3 and 2/3 do.
_MAX_POINTS_FOR_CHANCE_SUM = 4
# The first rows are enough to show how a file writes its numbers.
_SAMPLE_ROWS = 100
# In a comment, a longer word is probably prose and not a heading such as x12.
_MAX_SHORT_HEADING_LENGTH = 3

# The heading w may mean the weights or a coordinate, as in x, y, z, w.
_AMBIGUOUS_WEIGHT_HEADINGS = ("w", "W")
_WEIGHT_HEADING = re.compile(r"(?:\w+[ _])?(?:weights?|wt|wgt)(?:[ _(].*)?|w_?[ik]", re.IGNORECASE)
# This matches 0, 1, or a cell that ends in a decimal such as 0.5, as "about 0.5" does.
_ENDS_AS_COORDINATE = re.compile(r"(?:[^\d=]*[^\w=])?[01][.,]\d+|[01]")
_COORDINATE_HEADING = re.compile(r"[xyz]|[xu]\d+")
# This finds a number from 0 to 1 that is damaged or has a unit, or an error value such as #N/A.
_DAMAGED_COORDINATE = re.compile(r"(?<![\w.])[01]?[.,]\d|\d ?[/%]|^#[A-Z]|^-?(?i:nan|inf)$")
_INDEX_HEADING = re.compile(r"|[#ikn]|id|idx|index|row|no\.?|point|node|unnamed: 0", re.IGNORECASE)


def read_points(path: str | PathLike[str]) -> CustomRule:
    """Read points in the unit cube from a file.

    Parameters
    ----------
    path : str or path-like
        A CSV file or a .npy array of up to 32 MB, with one point in each row. A column headed
        "weight" gives the weights, which are otherwise equal. Headings such as x2, x1 or y, x give
        the order of the coordinates, and columns of labels are ignored.

    Returns
    -------
    CustomRule
        The quadrature rule with these points and weights.

    Raises
    ------
    ValueError
        If the file is invalid or ambiguous. The message gives the cause and, if possible, the line.

    Warns
    -----
    RuntimeWarning
        If the 0 or 1 at the top of a single column is read as a point, but may be a header.

    Notes
    -----
    This function has no counterpart in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "p.csv")).write_text("0.25, 0.5")
    ...     q.read_points(path)
    CustomRule(1 nodes in 2 dimensions)
    """
    data = text.read_bytes(path, MAX_POINTS_BYTES)
    return parse_points(data, name=text.checked_path(path).name)


def parse_points(data: bytes | str, *, name: str = "") -> CustomRule:
    """Do what `read_points` does, for pasted text or the data of an upload called `name`."""
    with text.prefix_errors_with_file_name(name):
        text.check_size(data, MAX_POINTS_BYTES)
        array = parse_npy(data)
        if array is not None:
            return CustomRule(array[:, None] if array.ndim == 1 else array)
        return _parse_text(text.decode_text(data, _MAX_LINES))


def _parse_text(file_text: str) -> CustomRule:
    file_text = blank_out_units(file_text, _is_header)
    unlabelled_text, label_columns = blank_out_labels(file_text, _label_columns, MAX_NUMBERS)
    titles, rows = _split_titles_and_rows(text.split_lines(unlabelled_text))
    table = _parse_table(rows, label_columns)
    names = _column_names(titles, table)
    weight_column = _weight_column(names, table, rows[0])
    columns = [k for k in range(table.shape[1]) if k not in label_columns and k != weight_column]
    if names:
        columns = _coordinate_columns(names, table, columns)
    if not 1 <= len(columns) <= MAX_DIM:
        raise rows[0].error(f"there are {len(columns)} coordinates. Give from 1 to {MAX_DIM:,}.")
    _check_in_cube(table, columns, rows)
    weights = None if weight_column is None else table[:, weight_column]
    return CustomRule(table[:, columns], weights)


def _split_titles_and_rows(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """Return the titles, comments and header above the numbers, and the rows of numbers."""
    start = next((k for k, line in enumerate(lines) if line.content and not line.is_text), None)
    if start is None:
        raise ValueError("there are no points. Give a row such as 0.5,0.25 for each point.")
    rows = [line for line in lines[start:] if line.content]
    first_cells = rows[0].cells
    # One line may lie between a lone heading x or x1 and the numbers. It must not be an empty cell.
    has_gap_under_header = start > 1 and re.fullmatch(r"x\d?", lines[start - 2].content)
    first_line = rows[0].number - 1 if has_gap_under_header else rows[0].number
    text.refuse_empty_cells(lines, first_line, rows[-1].number)

    previous = lines[start - 1].content if start else ""
    above = text.split_cells(previous) if len(first_cells) > 1 else [previous]
    if len(above) == len(first_cells) and all(map(_ENDS_AS_COORDINATE.fullmatch, above)):
        # A line such as "about 0.5,0.5" is a damaged point. As a row, it will raise an error.
        return lines[: start - 1], [lines[start - 1], *rows]

    if not _is_header([previous]) and is_numeric_heading(rows, has_title=start > 0):
        return lines[:start], rows[1:]
    # pandas gives unnamed columns the headings 0, 1, ..., and writes every float with a point.
    counts_from_zero = first_cells == [str(k) for k in range(len(first_cells))]
    if counts_from_zero and len(rows) > 1 and not any(line.content for line in lines[:start]):
        if len(first_cells) > 2 or len(rows[1].cells) == len(first_cells) + 1:
            return [rows[0]], rows[1:]
        sample = (cell for row in rows[1:_SAMPLE_ROWS] for cell in row.cells)
        if len(first_cells) == 2 and all(
            "." in cell or PANDAS_FLOAT.fullmatch(cell) for cell in sample
        ):
            raise rows[0].error("is this a header or a point? Write x1,x2 or 0.0,1.0.")
    return lines[:start], rows


def _is_header(names: list[str]) -> bool:
    """Return whether some of the names are certainly those of coordinates or of the weights."""
    if len(names) > 1 and len(set(coordinate_ranks(names) or ())) == len(names):
        return True
    return any(
        _COORDINATE_HEADING.fullmatch(normalized_heading(name)) or _WEIGHT_HEADING.fullmatch(name)
        for name in names
    )


def _label_columns(names: list[str], columns: list[list[str]]) -> set[int]:
    """Return the columns that are headed as labels, or whose text cannot be damaged numbers."""
    is_coordinate = [
        bool(_COORDINATE_HEADING.fullmatch(normalized_heading(name))) for name in names
    ]

    def is_label(name: str, cells: list[str]) -> bool:
        words = [cell for cell in cells if cell and not NUMBER.fullmatch(cell)]
        if LABEL_HEADING.fullmatch(name):
            # "My notes" above two columns of numbers from 0 to 1 is a title, not two headings.
            return (
                any(is_coordinate) or bool(words) or not any(map(_DAMAGED_COORDINATE.search, cells))
            )
        if not words or _may_head_weights(name):
            return False
        has_only_words = len(words) == sum(map(bool, cells))
        if name and sum(is_coordinate) > 1 and has_only_words:
            return len(name) > 1 or not any(map(_DAMAGED_COORDINATE.search, cells))
        return not any(cell in ("0", "1") or _DAMAGED_COORDINATE.search(cell) for cell in cells)

    return {
        k for k, name in enumerate(names) if not is_coordinate[k] and is_label(name, columns[k])
    }


def _may_head_weights(name: str) -> bool:
    return bool(_WEIGHT_HEADING.fullmatch(name)) or name in _AMBIGUOUS_WEIGHT_HEADINGS


def _parse_table(rows: list[Line], label_columns: set[int]) -> Floats:
    """Return the numbers in the rows as an array, with zeros in the columns of labels."""
    width = len(rows[0].cells)
    if width * len(rows) > MAX_NUMBERS:
        raise ValueError(
            f"the input exceeds the limit of {MAX_NUMBERS:,} numbers. Use fewer points."
        )
    table = np.empty((len(rows), width))
    for row_index, row in enumerate(rows):
        cells = row.cells
        # The cells are parsed first, because a bad cell explains more than a wrong length does.
        values = [
            0.0 if k in label_columns else _parse_float(cell, row)
            for k, cell in enumerate(cells[: width + 1])
        ]
        if len(cells) != width:
            raise row.error(
                f"the row length is {len(cells)}, but on line {rows[0].number} it is {width}. "
                "Give every point all its coordinates, with decimal points, not commas."
            )
        table[row_index] = values
    return table


def _parse_float(cell: str, line: Line) -> float:
    """Return the finite number in a cell, which may have a decimal comma."""
    try:
        value = float(cell.replace(",", ".").lstrip("'"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in cell:
        subject = short_repr(cell) if cell else "an empty cell"
        raise line.error(
            f"{subject} is not a finite number. Correct it, or begin a comment with #."
        )
    return value


def _column_names(titles: list[Line], table: Floats) -> list[str] | None:
    """Return a heading for each column, or None if none of the lines in `titles` is a header.

    A header that names the weights is preferred, and otherwise the one nearest to the numbers.
    """
    width = table.shape[1]
    nearest_header = None
    for title in reversed(titles):
        names = text.split_cells(title.content or title.comment)
        if len(names) == width - 1 and _is_running_index(table[:, 0]):
            names = ["", *names]
        # NumPy writes its header as a comment, so a comment counts unless it reads like prose.
        is_header = bool(title.content) or not _reads_like_prose(names)
        if is_header and len(names) == width and any(map(_WEIGHT_HEADING.fullmatch, names)):
            return names
        is_certainly_header = title.content and any(re.fullmatch("x_?1", name) for name in names)
        if is_certainly_header and len(names) != width:
            raise title.error(
                f"the header has {len(names)} columns, but the rows have {width}. Make them agree; "
                "with decimal commas, separate the columns by semicolons."
            )
        if nearest_header is None and is_header and len(names) == width:
            nearest_header = names
    return nearest_header


def _reads_like_prose(words: list[str]) -> bool:
    """Return whether some of the words are long, and are neither known nor ordered headings."""
    unknown_words = [
        word
        for word in words
        if len(word) > _MAX_SHORT_HEADING_LENGTH
        and not any(
            pattern.fullmatch(word) for pattern in (_WEIGHT_HEADING, LABEL_HEADING, _INDEX_HEADING)
        )
    ]
    if len(unknown_words) > 1 and coordinate_ranks(unknown_words):  # as in "dim1 dim2"
        return False
    return bool(unknown_words)


def _is_running_index(column: Floats) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def _weight_column(names: list[str] | None, table: Floats, first_row: Line) -> int | None:
    """Return the index of the column of weights, if any. Raise an error if that is ambiguous."""

    def sums_to_one(column: int) -> bool:
        with np.errstate(all="ignore"):
            return bool(abs(table[:, column].sum() - 1) < _WEIGHT_SUM_TOLERANCE)

    count, width = table.shape
    if names is None:
        is_constant = count > 1 and np.all(table[:, -1] == table[0, -1])
        is_unlikely_by_chance = count > _MAX_POINTS_FOR_CHANCE_SUM or is_constant
        if width > 1 and is_unlikely_by_chance and sums_to_one(-1):
            raise first_row.error(
                "the last column sums to 1. Is it a coordinate or the weights? "
                "Add a header such as x1,x2,x3 or x1,x2,weight."
            )
        return None
    columns = [k for k, name in enumerate(names) if _may_head_weights(name)]
    if len(columns) > 1:
        raise first_row.error("two columns are headed as weights. Keep one.")
    if columns and names[columns[0]] in _AMBIGUOUS_WEIGHT_HEADINGS and not sums_to_one(columns[0]):
        raise first_row.error(
            "is column w a coordinate or the weights? Rename it, for example to x4 or to weight."
        )
    return columns[0] if columns else None


def _coordinate_columns(names: list[str], table: Floats, columns: list[int]) -> list[int]:
    """Return `columns` without a running index, in the order that their headings imply."""
    indices = [
        k for k in columns if _INDEX_HEADING.fullmatch(names[k]) and _is_running_index(table[:, k])
    ]
    if indices and len(columns) > 1:
        columns = [column for column in columns if column != indices[0]]
    headings = [normalized_heading(names[column]) for column in columns]
    ranks = coordinate_ranks([names[column] for column in columns])
    known = [name for name in headings if _COORDINATE_HEADING.fullmatch(name)]
    if len(set(known)) < len(known):
        repeated = Counter(known).most_common(1)[0][0]
        raise ValueError(f"two columns are headed {repeated}. Rename one or remove it.")
    if ranks is not None:
        return [column for _, column in sorted(zip(ranks, columns, strict=True))]
    is_numbered = "x1" in headings
    if is_numbered or {"x", "y"} <= set(headings):
        # Beside x and y, a letter such as t is a coordinate, but f would be a function's value.
        coordinate_pattern = r"[a-z]\d+" if is_numbered else r"[^f]"
        for name, column in zip(headings, columns, strict=True):
            if not re.fullmatch(coordinate_pattern, name):
                raise ValueError(
                    f"column {short_repr(names[column])} is neither a coordinate, like x1, nor "
                    "headed weight. Rename it or remove it."
                )
    if (known_ranks := coordinate_ranks(known)) and known_ranks != sorted(known_ranks):
        raise ValueError("the order of the coordinates is unclear. Name them x1, x2, and so on.")
    return columns


def _check_in_cube(table: Floats, columns: list[int], rows: list[Line]) -> None:
    points = table[:, columns]
    outside = np.argwhere((points < 0) | (points > 1))
    if len(outside):
        row, coordinate = outside[0]
        column = columns[coordinate]
        raise rows[row].error(
            f"{short_repr(rows[row].cells[column])} in column {column + 1} is outside [0, 1]. "
            "Scale the points to the unit cube, use decimal points, and name other columns index "
            "or weight."
        )
