"""Reading of a generating vector from a table whose header row says where the components are.

Either the table has one row of numbers under headings such as z1, z2, z3, or it has one column
with a heading such as z or "component".
"""

import re

from qmclib.files.components import check_index, integers_in_cells
from qmclib.files.coordinate_order import coordinate_ranks
from qmclib.files.labels import LABEL_HEADING, NUMBER
from qmclib.files.text import Line

# These are the names that files give to a generating vector or to its components.
VECTOR_WORDS = r"(?:generat(?:ing|or)[ _-]?|gen_?)?vec(?:tor)?|components?|[zg](?:_?j)?"
_COMPONENT_HEADING = re.compile(VECTOR_WORDS, re.IGNORECASE)
_INDEX_HEADING = re.compile(r"[ijsd]|index|dim|dimension|coordinate", re.IGNORECASE)
_NUMBERED_HEADING = re.compile(r"[A-Za-z]+[_ ]?(\d{1,5})")
_N_HEADINGS = ("n", "N")


def is_header(names: list[str]) -> bool:
    """Return whether one of the names is that of the components or of a single component."""
    return any(
        _COMPONENT_HEADING.fullmatch(name) or _NUMBERED_HEADING.fullmatch(name) for name in names
    )


def label_columns(names: list[str], columns: list[list[str]]) -> set[int]:
    """Return the indices of the columns of free text, if the header names the components."""
    is_component = [
        bool(_COMPONENT_HEADING.fullmatch(name) or _NUMBERED_HEADING.fullmatch(name))
        for name in names
    ]
    if not any(is_component[k] and NUMBER.fullmatch(cells[0]) for k, cells in enumerate(columns)):
        return set()
    # Without an index the header may be a title, so only a heading such as "note" marks a label.
    has_index = any(map(_INDEX_HEADING.fullmatch, names))

    def is_label(name: str, cells: list[str]) -> bool:
        is_expected = not name or name in _N_HEADINGS or _INDEX_HEADING.fullmatch(name)
        has_words = any(cell and not NUMBER.fullmatch(cell) for cell in cells)
        if not any(cells):
            return bool(LABEL_HEADING.fullmatch(name))
        return has_words and bool(LABEL_HEADING.fullmatch(name) or (has_index and not is_expected))

    return {k for k, name in enumerate(names) if not is_component[k] and is_label(name, columns[k])}


def vector_under_header(header: Line, rows: list[Line]) -> tuple[list[int], set[int]] | None:
    """Return the components, and the values in the column headed n if there is one.

    The result is None if the header does not say where the components are.
    """
    names = header.cells
    is_lone_index = len(names) == 1 and _INDEX_HEADING.fullmatch(names[0])
    if is_lone_index and all(len(row.cells) == 1 for row in rows):
        raise header.error(f"column {names[0]} is an index. Add a column z with the components.")
    if len(names) < 2 or not rows:
        return None
    if len(rows) == 1 and (result := _vector_in_row(header, rows[0])):
        return result
    return _vector_in_column(header, rows)


def _vector_in_row(header: Line, row: Line) -> tuple[list[int], set[int]] | None:
    """Read one row whose headings, such as z1, z2 or x, y, give the order of the components."""
    names = header.cells
    numbers = [int(match[1]) for match in map(_NUMBERED_HEADING.fullmatch, names) if match]
    complete_numberings = [list(range(first, first + len(numbers))) for first in (0, 1)]
    if len(numbers) > 1 and sorted(numbers) in complete_numberings:
        _check_widths(header, [row])
        named_cells = zip(names, row.cells, strict=True)
        cells = [cell for name, cell in named_cells if _NUMBERED_HEADING.fullmatch(name)]
        components = integers_in_cells([row] * len(cells), cells)
        vector = [g for _, g in sorted(zip(numbers, components, strict=True))]
        return vector, _n_values(names, [row])
    if len(row.cells) == len(names) and (ranks := coordinate_ranks(names)):
        components = integers_in_cells([row] * len(names), row.cells)
        order = sorted(range(len(ranks)), key=ranks.__getitem__)
        return [components[k] for k in order], set()
    return None


def _vector_in_column(header: Line, rows: list[Line]) -> tuple[list[int], set[int]] | None:
    """Read the one column whose heading names the vector, and check the index if there is one."""
    names = header.cells
    component_columns = [k for k, name in enumerate(names) if _COMPONENT_HEADING.fullmatch(name)]
    index_columns = [k for k, name in enumerate(names) if _INDEX_HEADING.fullmatch(name)]
    # "Best vector" has no separator and "Vector, 2006" has a number, so both are titles.
    is_title = not index_columns and not re.search("[,;\t|]", header.content)
    if len(component_columns) != 1 or is_title:
        return None
    if not all(Line(0, name, "").is_text for name in names):
        return None
    if not index_columns and len(rows[0].cells) != len(names):
        return None
    _check_widths(header, rows)
    if index_columns:
        check_index(rows, [row.cells[index_columns[0]] for row in rows])
    vector = integers_in_cells(rows, [row.cells[component_columns[0]] for row in rows])
    return vector, _n_values(names, rows)


def _n_values(names: list[str], rows: list[Line]) -> set[int]:
    column = next((k for k, name in enumerate(names) if name in _N_HEADINGS), None)
    if column is None:
        return set()
    return set(integers_in_cells(rows, [row.cells[column] for row in rows]))


def _check_widths(header: Line, rows: list[Line]) -> None:
    width = len(header.cells)
    for row in rows:
        if len(row.cells) != width:
            raise row.error(
                f"the header has {width} cells, but this row has {len(row.cells)}. "
                "Fill every cell, and use no thousands separators."
            )
