"""The components of a generating vector in rows and columns of text."""

import re
from decimal import Decimal

from qmclib._support.checks import shown
from qmclib.files.text import Line

_DECIMAL = re.compile(r"[-+]?\d{1,40}(?:[.,]\d{0,40})?(?:[eE][-+]?\d{1,3})?", re.ASCII)
_POWER = re.compile(r"(\d{1,10}) ?(?:\^|\*\*) ?(\d{1,2})", re.ASCII)
_TYPED = re.compile(r"np\.u?int\d+\((-?\d+)\)|'(-?\d+)'?")  # NumPy's repr; a cell kept as text
_INDEX = re.compile(r"(\d+)(?:[.,]0*)?(?:[eE]\+?0+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?:[.,'’\s]\d{3})+")
_LOOSE_GROUP = re.compile(r"\d[\xa0\u2009\u202f]\d{3}\b|(?<=\d[, ])0\d\d\b")
_UNGROUP = "Write whole numbers without thousands separators."


def whole_number(cell: str, line: Line, *, has_decimals: bool = False) -> int:
    """The integer in a cell, if the cell holds all its digits.

    ``has_decimals`` says that the file writes whole numbers with three decimals.
    """
    if typed := _TYPED.fullmatch(cell):
        cell = typed[1] or typed[2]
    if power := _POWER.fullmatch(cell):
        return int(int(power[1]) ** int(power[2]))
    if not cell:
        raise line.error("a cell between two numbers is empty. Fill it or remove it.")
    if _GROUPED.fullmatch(cell) and not (has_decimals and cell[-3:] == "000"):
        raise line.error(f"{shown(cell)} can be read in more than one way. {_UNGROUP}")
    if not _DECIMAL.fullmatch(cell):
        raise line.error(
            f"{shown(cell)} is not a whole number. Correct it, or begin a remark with #."
        )
    value = Decimal(cell.replace(",", "."))
    if int(value.as_tuple().exponent) > 0:
        raise line.error(
            f"{shown(cell)} is in scientific notation and may have lost digits. "
            "Format the cells as whole numbers and save again from the original."
        )
    if value != int(value):
        raise line.error(f"{shown(cell)} is not a whole number, as a generating vector needs.")
    return int(value)


def in_sequence(rows: list[Line]) -> list[int]:
    """Every number in these lines, in reading order."""
    table = [(row, row.cells) for row in rows]
    for row, cells in table:
        mixes_commas = ", " in row.content and re.search(r"\d,\d{3}\b", row.content)
        if len(cells) > 1 and (mixes_commas or _LOOSE_GROUP.search(row.content)):
            raise row.error(f"it is unclear which marks separate the numbers. {_UNGROUP}")
    owners = [row for row, cells in table for _ in cells]
    return in_column(owners, [cell for _, cells in table for cell in cells])


def in_table(rows: list[Line], *, is_indexed: bool = False) -> list[int]:
    """The numbers of one row or one column, with or without a running index beside it."""
    widths = [len(row.cells) for row in rows]
    if set(widths) == {2} and (len(rows) > 1 or is_indexed):
        index, components = map(list, zip(*(row.cells for row in rows), strict=True))
        if _counts(index[:2]):
            check_index(rows, index)
            return in_column(rows, components)
    if len(rows) == 2 and widths[0] == widths[1] > 1 and _counts(rows[0].cells):
        return in_sequence(rows[1:])
    is_wrapped = all(row.continues for row in rows[:-1]) and not (rows and rows[-1].continues)
    if len(rows) <= 1 or set(widths) == {1} or is_wrapped:
        return in_sequence(rows)
    for row in rows:  # A stray word is the likelier cause, and has the better message.
        if row.is_words or not re.search(r"\d", row.cells[0]):
            in_sequence([row])
    place = next((place for place, width in enumerate(widths) if width != widths[0]), 0)
    if widths[place] > 1 and _GROUPED.fullmatch(rows[place].content):
        raise rows[place].error(f"{shown(rows[place].content)} may be one number. {_UNGROUP}")
    raise rows[place].error(
        "this is a table, such as a digital net or a point set, not a generating vector. "
        "Give one row, one column, or the two columns index and component."
    )


def _counts(cells: list[str]) -> bool:
    """Whether the cells are 1, 2, 3, ... or 0, 1, 2, ..."""
    plain = [match[1] if (match := _INDEX.fullmatch(cell)) else "" for cell in cells]
    return any(plain == [str(start + k) for k in range(len(cells))] for start in (0, 1))


def in_column(rows: list[Line], cells: list[str]) -> list[int]:
    """The numbers in these cells, one from each row."""
    has_decimals = all(cell.endswith((".000", ",000")) for cell in cells)
    pairs = zip(rows, cells, strict=True)
    return [whole_number(cell, row, has_decimals=has_decimals) for row, cell in pairs]


def check_index(rows: list[Line], cells: list[str]) -> None:
    """Refuse an index column that does not count from 0 or 1."""
    index = in_column(rows, cells)
    for expected, (row, found) in enumerate(zip(rows, index, strict=True), int(index[0] != 0)):
        if found != expected:
            raise row.error(
                f"the index is {shown(found)}, but {expected} is next. "
                "Is a row missing or out of order?"
            )
