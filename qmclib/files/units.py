"""Removal of a row of units under a header, which would otherwise be taken for the header."""

import re
from collections.abc import Callable
from itertools import islice

from qmclib.files.labels import MAX_TITLE_LINES, NUMBER
from qmclib.files.text import split_cells

# This matches any text in brackets, a mark for "no unit", or a product or quotient of common units.
_SYMBOL = (
    r"(?:[nµμumcdkMG]?(?:m|s|g|l|L|Hz|Pa|[NJWVAK])|min|h|rad|deg|°[CF]?|ft|in|px)(?:\^?-?\d|[²³])?"
)
_UNIT = re.compile(
    rf"\[[^\[\]]*\]|\([^()]*\)|[-–—%]+|#? ?(?i:units?:?|unitless|dimensionless|a\.u\.)"
    rf"|(?:1/)?{_SYMBOL}(?:[/*·]{_SYMBOL})*"
)
# These words stand for a lost number, so their row is a damaged row of data.
_LOST_NUMBER = re.compile(r"[-+]?(?:nan|inf)|n/?a|null|none|#.*", re.IGNORECASE)


def blank_out_units(text: str, is_header: Callable[[list[str]], bool]) -> str:
    """Return the text with an empty line in place of any row of units under the header.

    `is_header` says whether the cells of a line are certainly the headings of the table.
    """
    lines = text.split("\n", MAX_TITLE_LINES)
    above: list[str] = []
    for index, line in enumerate(islice(lines, MAX_TITLE_LINES)):
        cells = split_cells(line.strip().lstrip("#"))
        if any(map(NUMBER.fullmatch, cells)):
            break
        if not cells:
            continue
        is_comment = line.lstrip().startswith("#")
        may_be_units = len(cells) <= len(above) and not is_comment and not is_header(cells)
        if may_be_units and _are_units(cells, above, under_header=is_header(above)):
            lines[index] = ""
            return "\n".join(lines)
        above = cells
    return text


def _are_units(cells: list[str], above: list[str], *, under_header: bool) -> bool:
    filled = [cell for cell in cells if cell]
    if all(map(_UNIT.fullmatch, filled)):
        # Under a title, different letters such as s and m may be the headings themselves.
        may_be_headings = len(set(filled)) == len(above) and all(map(str.isalpha, filled))
        return under_header or not may_be_headings
    # Other units are recognized by their place. A single word could be the label of an empty row.
    has_numbers = any(re.search(r"\d", cell) or _LOST_NUMBER.fullmatch(cell) for cell in filled)
    return under_header and len(filled) > 1 and not has_numbers
