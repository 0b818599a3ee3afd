"""Tables whose header row says where the components are."""

import re

from qmclib.files.axes import ranks
from qmclib.files.components import check_index, in_column
from qmclib.files.labels import LABEL, NUMBER
from qmclib.files.text import Line

VECTOR_WORDS = r"(?:generat(?:ing|or)[ _-]?|gen_?)?vec(?:tor)?|components?|[zg](?:_?j)?"
_COMPONENT = re.compile(VECTOR_WORDS, re.IGNORECASE)
_INDEX = re.compile(r"[ijsd]|index|dim|dimension|coordinate", re.IGNORECASE)
_NUMBERED = re.compile(r"[A-Za-z]+[_ ]?(\d{1,5})")


def label_columns(names: list[str], columns: list[list[str]]) -> set[int]:
    """The columns of free text, in a table that names its components."""
    named = [bool(_COMPONENT.fullmatch(name) or _NUMBERED.fullmatch(name)) for name in names]
    if not any(named[k] and NUMBER.fullmatch(cells[0]) for k, cells in enumerate(columns)):
        return set()
    is_indexed = any(map(_INDEX.fullmatch, names))  # or else the heading may be a title

    def is_label(name: str, cells: list[str]) -> bool:
        is_known = not name or name in ("n", "N") or _INDEX.fullmatch(name)
        has_words = any(cell and not NUMBER.fullmatch(cell) for cell in cells)
        return has_words and bool(LABEL.fullmatch(name) or (is_indexed and not is_known))

    return {k for k, name in enumerate(names) if not named[k] and is_label(name, columns[k])}


def under_heading(heading: Line, rows: list[Line]) -> tuple[list[int], set[int]] | None:
    """The components, and the values in a column n; None if the heading does not name them."""
    names = heading.cells
    if len(names) == 1 and _INDEX.fullmatch(names[0]) and all(len(r.cells) == 1 for r in rows):
        raise heading.error(f"column {names[0]} is an index. Add the components, headed z.")
    if len(names) < 2 or not rows:
        return None
    numbers = [int(match[1]) for match in map(_NUMBERED.fullmatch, names) if match]
    counts = [list(range(first, first + len(numbers))) for first in (0, 1)]
    if len(rows) == 1 and len(numbers) > 1 and sorted(numbers) in counts:
        _check_widths(heading, rows)
        named = zip(names, rows[0].cells, strict=True)
        cells = [cell for name, cell in named if _NUMBERED.fullmatch(name)]
        vector = in_column(rows * len(cells), cells)
        return [g for _, g in sorted(zip(numbers, vector, strict=True))], _n_values(names, rows)
    if len(rows) == 1 and len(rows[0].cells) == len(names) and (order := ranks(names)):
        vector = in_column(rows * len(names), rows[0].cells)
        return [vector[place] for place in sorted(range(len(order)), key=order.__getitem__)], set()
    columns = [place for place, name in enumerate(names) if _COMPONENT.fullmatch(name)]
    indices = [place for place, name in enumerate(names) if _INDEX.fullmatch(name)]
    # "Best vector" and "Vector, 2006" are titles.
    is_title = not indices and not re.search("[,;\t|]", heading.content)
    if len(columns) != 1 or is_title or not all(Line(0, name, "").is_words for name in names):
        return None
    if not indices and len(rows[0].cells) != len(names):
        return None
    _check_widths(heading, rows)
    for place in indices[:1]:
        check_index(rows, [row.cells[place] for row in rows])
    return in_column(rows, [row.cells[columns[0]] for row in rows]), _n_values(names, rows)


def _n_values(names: list[str], rows: list[Line]) -> set[int]:
    place = next((place for place, name in enumerate(names) if name in ("n", "N")), None)
    return set() if place is None else set(in_column(rows, [row.cells[place] for row in rows]))


def _check_widths(heading: Line, rows: list[Line]) -> None:
    width = len(heading.cells)
    for row in rows:
        if len(row.cells) != width:
            raise row.error(
                f"the header has {width} cells, but this row has {len(row.cells)}. "
                "Fill every cell, without thousands separators."
            )
