"""Removal of labels, which are columns of free text beside the numbers of a table.

A label may contain separators, comment marks and even line breaks, which would confuse the rest of
a reader. So the table is first parsed as CSV, and each label is replaced by a placeholder.
"""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from qmclib.files.text import Line, separator_of

# Such a function takes the headings and the cells of each column, and returns the indices of the
# columns that hold labels.
LabelFinder = Callable[[list[str], list[list[str]]], set[int]]

NUMBER = re.compile(r"'?[-+]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[eE][-+]?\d+)?")
LABEL_HEADING = re.compile(
    r"(?:\w+[ _])?(?:label|name|note|comment|remark|description|tag|group|class|category)s?",
    re.IGNORECASE,
)
# A spreadsheet's error value, such as #N/A or #DIV/0!, does not begin a comment.
_COMMENT_START = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)")
_SUMMARY_LABEL = re.compile(r"(?:(?:grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_NOT_NUMERIC = re.compile(r"[^\d\s.,;|eE+\-]|\d-\d")
# The placeholder begins like a number, so its row is not taken for a title. It is not a valid
# number, so it cannot be read as data by mistake.
_PLACEHOLDER = "0?"
# These two limits bound the search for the header. They are generous guesses at how many lines may
# precede the table, and how many lines a quoted label in its first row may span.
MAX_TITLE_LINES = 100
_MAX_LABEL_LINES = 20


def blank_out_labels(text: str, find_labels: LabelFinder, max_cells: int) -> tuple[str, set[int]]:
    """Return the text with a placeholder for each label, and the indices of the label columns.

    Every row keeps its line number. The indices ignore empty columns at the left, as `Line.cells`
    does. A table with far more than `max_cells` cells is left as it is, for the caller to refuse.
    """
    lines = text.split("\n")
    header = _find_header(lines)
    if header is None:
        return text, set()
    names, separator, start = header
    body = "\n".join(lines[start:])
    may_have_labels = _NOT_NUMERIC.search(body) or any(map(LABEL_HEADING.fullmatch, names))
    # The count includes blank lines, so the factor 2 lets a double-spaced table through.
    is_too_large = len(names) * (len(lines) - start) > 2 * max_cells
    if not may_have_labels or is_too_large:
        return text, set()
    rows = _parse_rows(lines, start, separator)
    columns = [
        [cells[k] if k < len(cells) else "" for cells in rows.values()] for k in range(len(names))
    ]
    labels = find_labels(names, columns) if rows else set()
    if not labels:
        return text, set()
    last = max(rows)
    if len(rows) > 1 and _SUMMARY_LABEL.fullmatch(rows[last][0]):
        raise Line(last + 1, "", "").error("this row sums up the others. Remove it.")
    if 0 in labels:
        _refuse_rows_that_look_like_comments(lines, rows, separator, len(names))
    lines[start:] = [""] * (len(lines) - start)
    for line_index, cells in rows.items():
        lines[line_index] = _row_with_placeholders(cells, labels, len(names), separator)
    empty_columns = next(k for k, column in enumerate(columns) if k in labels or any(column))
    return "\n".join(lines), {k - empty_columns for k in labels}


def _first_row(text: str, separator: str) -> list[str]:
    """Return the cells of the first CSV row in `text`, or no cells if it cannot be parsed."""
    lines = (line.strip(" ") for line in text.split("\n"))
    try:
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _find_header(lines: list[str]) -> tuple[list[str], str, int] | None:
    """Return the headings, the separator and the index of the first line of data.

    Under a title without a header row, the headings are empty. The result is None if no table with
    a header or a title is found.
    """
    titles: list[str] = []
    nonblank = ((k, line) for k, line in enumerate(lines) if re.search(r'[\w"]', line))
    for line_index, line in islice(nonblank, MAX_TITLE_LINES):
        if _COMMENT_START.match(line):
            titles.append(line)
            continue
        if titles and (header := _header_above(lines, line_index, titles)):
            names, separator = header
            return names, separator, line_index
        separator = separator_of(line) or " "
        cells = _first_row(line, separator)
        if all(NUMBER.fullmatch(cell) for cell in cells if cell):
            return None
        if titles and NUMBER.fullmatch(cells[0]):
            return [""] * len(cells), separator, line_index
        if not any(map(NUMBER.fullmatch, cells)):
            titles.append(line)
    return None


def _header_above(lines: list[str], start: int, titles: list[str]) -> tuple[list[str], str] | None:
    """Return the headings and the separator, if a title is the header of the row at `start`."""
    # A line of text is the likelier header, but NumPy writes its header as a comment.
    last_text_line = next(
        (title for title in reversed(titles) if not _COMMENT_START.match(title)), ""
    )
    last_line_uncommented = _COMMENT_START.sub("", titles[-1], count=1)
    for candidate in (last_text_line, last_line_uncommented):
        separator = separator_of(candidate) or " "
        names = _first_row(candidate, separator)
        cells = _first_row("\n".join(lines[start : start + _MAX_LABEL_LINES]), separator)
        if sum(map(bool, names)) > 1 and any(map(NUMBER.fullmatch, cells)):
            # R writes a quoted name before each row, and gives that column no heading.
            if separator == " " and lines[start].startswith('"') and len(cells) > len(names):
                names = ["", *names]
            return names, separator
    return None


def _parse_rows(lines: list[str], start: int, separator: str) -> dict[int, list[str]]:
    """Return the cells of each row, keyed by the index of its first line.

    The result is empty if the text is not valid CSV, as when a quote is left open.
    """
    rows = {}
    row_start = start
    # A line inside quotes is not a comment, so only the first line of a row is tested. The
    # generator is lazy, and therefore sees each new value of `row_start`.
    body = (
        "\n" if line_index == row_start and _COMMENT_START.match(line) else line.strip(" ") + "\n"
        for line_index, line in enumerate(lines[start:], start)
    )
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                rows[row_start] = [cell.strip() for cell in cells]
            row_start = start + reader.line_num
    except csv.Error:
        return {}
    return rows


def _refuse_rows_that_look_like_comments(
    lines: list[str], rows: dict[int, list[str]], separator: str, width: int
) -> None:
    """Raise an error for a comment that may be a row whose first label begins with # or %."""
    first = min(rows)
    while first > 0 and _COMMENT_START.match(lines[first - 1]):
        first -= 1
    for number, line in enumerate(lines[first:], first + 1):
        cells = (
            _first_row(line, separator) if _COMMENT_START.match(line) and '"' not in line else []
        )
        if len(cells) == width and any(map(NUMBER.fullmatch, cells[1:])):
            raise Line(number, "", "").error(
                "is this a comment, or a row whose label begins like one? "
                "Remove the line, or put the label in quotes."
            )


def _row_with_placeholders(cells: list[str], labels: set[int], width: int, separator: str) -> str:
    """Write the cells as one line of CSV, with a placeholder in each column of `labels`."""
    if len(cells) > width and "#" in cells[width - 1]:  # A comment ends the row.
        cells = cells[:width]
    if labels >= set(range(len(cells), width)):  # Empty labels at the end are often omitted.
        cells = cells + [""] * (width - len(cells))
    row = io.StringIO()
    writer = csv.writer(row, delimiter=separator, lineterminator="")
    writer.writerow(
        _PLACEHOLDER if k in labels else cell.replace("\n", " ") for k, cell in enumerate(cells)
    )
    return row.getvalue()
