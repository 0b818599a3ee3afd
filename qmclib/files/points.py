"""Reading a point set, with or without weights."""

from __future__ import annotations

import math
import re
from collections import Counter
from os import PathLike

import numpy as np

from qmclib._support.checks import Floats, shown
from qmclib.files import axes, text
from qmclib.files.labels import LABEL, NUMBER, without_labels
from qmclib.files.npy import npy_array
from qmclib.files.text import Line
from qmclib.lattice import MAX_DIM
from qmclib.rules import CustomRule

MAX_POINTS_BYTES = 32 * text.MEGABYTE
MAX_NUMBERS = 2**21
_MAX_LINES = 2**19
_WEIGHT = re.compile(r"(?:\w+[ _])?(?:weights?|wt|wgt)(?:[ _(].*)?|w_?[ik]", re.IGNORECASE)
_ENDS_AS_COORDINATE = re.compile(r"(?:[^\d=]*[^\w=])?[01][.,]\d+|[01]")
_COORDINATE = re.compile(r"[xyz]|[xu]\d+")
# A number between 0 and 1 that is damaged or has a unit, or what is left of a broken cell
_LIKE_COORDINATE = re.compile(r"(?<![\w.])[01]?[.,]\d|\d ?[/%]|^#[A-Z]|^-?(?i:nan|inf)$")
_INDEX = re.compile(r"|[#ikn]|id|idx|index|row|no\.?|point|node|unnamed: 0", re.IGNORECASE)


def read_points(path: str | PathLike[str]) -> CustomRule:
    """Read points in the unit cube from a file.

    Parameters
    ----------
    path : str or path-like
        Up to 32 MB of CSV or a .npy array, one point a row. A column headed "weight" gives the
        weights, which are otherwise equal. Headings such as x2, x1 or y, x give the order of the
        coordinates, and columns of labels are ignored.

    Returns
    -------
    CustomRule
        The points and their weights.

    Raises
    ------
    ValueError
        For a file that is wrong or ambiguous, with the line and the cause.

    Notes
    -----
    Not in the paper.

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
    """`read_points` for an upload called `name`, or for pasted text."""
    with text.naming(name):
        text.check_size(data, MAX_POINTS_BYTES)
        array = npy_array(data)
        if array is not None:
            return CustomRule(array[:, None] if array.ndim == 1 else array)
        content, notes = without_labels(text.decoded(data, _MAX_LINES), _label_columns, MAX_NUMBERS)
        titles, rows = _split(text.lines(content))
        table = _table(rows, notes)
        names = _names(titles, table)
        weight = _weight_column(names, table, rows[0])
        others = notes | {weight}
        columns = [column for column in range(table.shape[1]) if column not in others]
        columns = _coordinate_columns(names, table, columns) if names else columns
        if not 1 <= len(columns) <= MAX_DIM:
            raise rows[0].error(f"there are {len(columns)} coordinates. Give 1 to {MAX_DIM:,}.")
        _check_in_cube(table, columns, rows)
        return CustomRule(table[:, columns], None if weight is None else table[:, weight])


def _split(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """What stands above the numbers, and the rows of numbers."""
    start = next((k for k, line in enumerate(lines) if line.content and not line.is_words), None)
    if start is None:
        raise ValueError("there are no points. Give one row of numbers for each, such as 0.5,0.25.")
    rows = [line for line in lines[start:] if line.content]
    first = rows[0].cells
    has_header = start > 1 and bool(re.fullmatch(r"x\d?", lines[start - 2].content))
    text.refuse_empty_cells(lines, rows[0].number - has_header, rows[-1].number)
    previous = lines[start - 1].content if start else ""
    above = text.cells(previous) if len(first) > 1 else [previous]
    if len(above) == len(first) and all(map(_ENDS_AS_COORDINATE.fullmatch, above)):
        return lines[: start - 1], [lines[start - 1], *rows]  # a damaged point, to be refused
    # pandas heads columns with 0, 1, ..., and writes every float with a point.
    is_count = first == [str(k) for k in range(len(first))]
    if is_count and len(rows) > 1 and not any(line.content for line in lines[:start]):
        if len(first) > 2 or len(rows[1].cells) == len(first) + 1:
            return [rows[0]], rows[1:]
        if len(first) == 2 and all("." in cell for row in rows[1:100] for cell in row.cells):
            raise rows[0].error("is this a header or a point? Write x1,x2 or 0.0,1.0.")
    return lines[:start], rows


def _label_columns(names: list[str], columns: list[list[str]]) -> set[int]:
    """The columns headed as labels, and those whose cells cannot be damaged coordinates."""
    is_coordinate = [bool(_COORDINATE.fullmatch(axes.plain(name))) for name in names]

    def is_label(name: str, cells: list[str]) -> bool:
        words = [cell for cell in cells if cell and not NUMBER.fullmatch(cell)]
        if LABEL.fullmatch(name):  # "My notes" above two columns of fractions is a title
            return any(is_coordinate) or bool(words) or not any(map(_LIKE_COORDINATE.search, cells))
        if not words or _WEIGHT.fullmatch(name) or name in ("w", "W"):
            return False
        if name and sum(is_coordinate) > 1 and len(words) == sum(map(bool, cells)):
            return len(name) > 1 or not any(map(_LIKE_COORDINATE.search, cells))
        return not any(cell in ("0", "1") or _LIKE_COORDINATE.search(cell) for cell in cells)

    return {
        k for k, name in enumerate(names) if not is_coordinate[k] and is_label(name, columns[k])
    }


def _table(rows: list[Line], notes: set[int]) -> Floats:
    """The numbers, with zeros for labels."""
    width = len(rows[0].cells)
    if width * len(rows) > MAX_NUMBERS:
        raise ValueError(
            f"it has more than the limit of {MAX_NUMBERS:,} numbers. Use fewer points."
        )
    table = np.empty((len(rows), width))
    for place, row in enumerate(rows):
        cells = row.cells
        values = [0.0 if k in notes else _real(c, row) for k, c in enumerate(cells[: width + 1])]
        if len(cells) != width:
            raise row.error(
                f"the row length is {len(cells)}, but on line {rows[0].number} it is {width}. "
                "Give every point all its coordinates, with decimal points, not commas."
            )
        table[place] = values
    return table


def _real(cell: str, line: Line) -> float:
    try:
        value = float(cell.replace(",", ".").lstrip("'"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value) or "_" in cell:
        what = shown(cell) if cell else "an empty cell"
        raise line.error(f"{what} is not a finite number. Correct it, or begin a remark with #.")
    return value


def _names(titles: list[Line], table: Floats) -> list[str] | None:
    """A heading for each column, if there are headings. NumPy writes them as a comment."""
    width = table.shape[1]
    found = None
    for title in reversed(titles):
        names = text.cells(title.content or title.comment)
        if len(names) == width - 1 and _is_running_index(table[:, 0]):
            names = ["", *names]
        long = [name for name in names if len(name) > 3 and not _is_aside(name)]
        is_heading = bool(title.content or not long or (len(long) > 1 and axes.ranks(long)))
        has_weights = is_heading and any(map(_WEIGHT.fullmatch, names))
        if has_weights and len(names) == width:
            return names
        is_ours = any(re.fullmatch("x_?1", name) for name in names) and bool(title.content)
        if is_ours and len(names) != width:
            raise title.error(
                f"the header has {len(names)} columns, but the rows have {width}. Make them agree; "
                "with decimal commas, separate the columns by semicolons."
            )
        if found is None and is_heading and len(names) == width:
            found = names
    return found


def _is_aside(name: str) -> bool:
    return any(pattern.fullmatch(name) for pattern in (_WEIGHT, LABEL, _INDEX))


def _is_running_index(column: Floats) -> bool:
    return column[0] in (0, 1) and bool(np.all(np.diff(column) == 1))


def _weight_column(names: list[str] | None, table: Floats, first: Line) -> int | None:
    def sums_to_one(column: int) -> bool:
        with np.errstate(all="ignore"):
            return bool(abs(table[:, column].sum() - 1) < 1e-3)

    count, width = table.shape
    if names is None:
        # Few coordinates can sum to 1 by chance, as 0, 1/3 and 2/3 do.
        is_telling = count > 4 or (count > 1 and np.all(table[:, -1] == table[0, -1]))
        if width > 1 and is_telling and sums_to_one(-1):
            raise first.error(
                "the last column sums to 1. Is it a coordinate or the weights? "
                "Add a header such as x1,x2,x3 or x1,x2,weight."
            )
        return None
    columns = [k for k, name in enumerate(names) if _WEIGHT.fullmatch(name) or name in ("w", "W")]
    if len(columns) > 1:
        raise first.error("two columns are headed as weights. Keep one.")
    if columns and len(names[columns[0]]) == 1 and not sums_to_one(columns[0]):
        raise first.error("is column w a coordinate or the weights? Head it x4, say, or weight.")
    return columns[0] if columns else None


def _coordinate_columns(names: list[str], table: Floats, columns: list[int]) -> list[int]:
    """The columns without an index, and in the order that their names imply, as y, x do."""
    indices = [k for k in columns if _INDEX.fullmatch(names[k]) and _is_running_index(table[:, k])]
    if indices and len(columns) > 1:
        columns = [column for column in columns if column != indices[0]]
    plain = [axes.plain(names[column]) for column in columns]
    order = axes.ranks([names[column] for column in columns])
    known = [name for name in plain if _COORDINATE.fullmatch(name)]
    if len(set(known)) < len(known):
        twice = Counter(known).most_common(1)[0][0]
        raise ValueError(f"two columns are headed {twice}. Rename one or remove it.")
    if order is not None:
        return [column for _, column in sorted(zip(order, columns, strict=True))]
    is_numbered = "x1" in plain
    if is_numbered or {"x", "y"} <= set(plain):
        further = r"[a-z]\d+" if is_numbered else r"[^f]"  # as in x, y, t; f would be a value
        for name, column in zip(plain, columns, strict=True):
            if not re.fullmatch(further, name):
                raise ValueError(
                    f"column {shown(names[column])} is neither a coordinate, like x1, nor headed "
                    "weight. Rename it or remove it."
                )
    if (order := axes.ranks(known)) and order != sorted(order):
        raise ValueError("the order of the coordinates is unclear. Head them x1, x2, and so on.")
    return columns


def _check_in_cube(table: Floats, columns: list[int], rows: list[Line]) -> None:
    points = table[:, columns]
    outside = np.argwhere((points < 0) | (points > 1))
    if len(outside):
        row, column = outside[0][0], columns[outside[0][1]]
        raise rows[row].error(
            f"{shown(rows[row].cells[column])} in column {column + 1} is outside [0, 1]. Scale the "
            "points to the unit cube, use decimal points, and head other columns index or weight."
        )
