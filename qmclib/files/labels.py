"""Columns of free text in a table. They are blanked first, since a label may hold any mark."""

import csv
import io
import re
from collections.abc import Callable
from itertools import islice

from qmclib.files.text import Line, separator_of

# Given the headings and the cells of each column, the places of the columns of labels.
Chooser = Callable[[list[str], list[list[str]]], set[int]]

NUMBER = re.compile(r"'?[-+]?(?:\d++[.,]?\d*+|[.,]\d+)(?:[eE][-+]?\d+)?")
LABEL = re.compile(
    r"(?:\w+[ _])?(?:label|name|note|comment|remark|description|tag|group|class|category)s?",
    re.IGNORECASE,
)
_REMARK = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)")
_TOTAL = re.compile(r"(?:(?:grand )?totals?|sum|mean|average):?", re.IGNORECASE)
_NOT_NUMERIC = re.compile(r"[^\d\s.,;|eE+\-]|\d-\d")
_BLANK = "0?"  # begins a row of numbers, but is refused if taken for one
_MAX_TITLES = 100
_MAX_LABEL_LINES = 20


def without_labels(text: str, choose: Chooser, max_cells: int) -> tuple[str, set[int]]:
    """The text with a blank for each label, on the same lines, and the places of those columns."""
    lines = text.split("\n")
    found = _heading(lines)
    if found is None:
        return text, set()
    names, separator, start = found
    body = "\n".join(lines[start:])
    is_plain = not (_NOT_NUMERIC.search(body) or any(map(LABEL.fullmatch, names)))
    if is_plain or len(names) * (len(lines) - start) > 2 * max_cells:
        return text, set()
    records = _records(lines, start, separator)
    columns = [
        [cells[place] if place < len(cells) else "" for cells in records.values()]
        for place in range(len(names))
    ]
    labels = choose(names, columns) if records else set()
    if not labels:
        return text, set()
    last = max(records)
    if len(records) > 1 and _TOTAL.fullmatch(records[last][0]):
        raise Line(last + 1, "", "").error("this row sums up the others. Remove it.")
    if 0 in labels:
        _refuse_hidden_rows(lines, records, separator, len(names))
    lines[start:] = [""] * (len(lines) - start)
    for place, cells in records.items():
        lines[place] = _blanked(cells, labels, len(names), separator)
    margin = next(k for k, column in enumerate(columns) if k in labels or any(column))
    return "\n".join(lines), {place - margin for place in labels}


def _split(text: str, separator: str) -> list[str]:
    """The cells of the first row."""
    lines = (line.strip(" ") for line in text.split("\n"))
    try:
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []
    return [cell.strip() for cell in cells]


def _heading(lines: list[str]) -> tuple[list[str], str, int] | None:
    """The headings, the separator, and the place of the first row that holds a number."""
    above: list[str] = []
    filled = ((place, line) for place, line in enumerate(lines) if re.search(r'[\w"]', line))
    for place, line in islice(filled, _MAX_TITLES):
        remark = _REMARK.match(line)
        if above and not remark:
            # A line of words outranks a remark, though NumPy writes its header as one.
            heading = next((title for title in reversed(above) if not _REMARK.match(title)), "")
            for title in (heading, _REMARK.sub("", above[-1], count=1)):
                separator = separator_of(title) or " "
                names = _split(title, separator)
                cells = _split("\n".join(lines[place : place + _MAX_LABEL_LINES]), separator)
                if sum(map(bool, names)) > 1 and any(map(NUMBER.fullmatch, cells)):
                    is_short = separator == " " and line.startswith('"')  # R's row names
                    return [""] * (is_short and len(cells) > len(names)) + names, separator, place
        cells = _split(line, separator_of(line) or " ")
        if not remark and all(NUMBER.fullmatch(cell) for cell in cells if cell):
            return None
        if above and not remark and NUMBER.fullmatch(cells[0]):  # under a title, with no header
            return [""] * len(cells), separator_of(line) or " ", place
        if remark or not any(map(NUMBER.fullmatch, cells)):
            above.append(line)
    return None


def _records(lines: list[str], start: int, separator: str) -> dict[int, list[str]]:
    """The rows by the place of their first line; none if a quote is left open."""
    records, place = {}, start
    # A line inside quotes is no remark, so this looks at where the current row began.
    body = (
        "\n" if number == place and _REMARK.match(line) else line.strip(" ") + "\n"
        for number, line in enumerate(lines[start:], start)
    )
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                records[place] = [cell.strip() for cell in cells]
            place = start + reader.line_num
    except csv.Error:
        return {}
    return records


def _refuse_hidden_rows(
    lines: list[str], records: dict[int, list[str]], separator: str, width: int
) -> None:
    first = min(records)
    while first > 0 and _REMARK.match(lines[first - 1]):
        first -= 1
    for number, line in enumerate(lines[first:], first + 1):
        cells = _split(line, separator) if _REMARK.match(line) and '"' not in line else []
        if len(cells) == width and any(map(NUMBER.fullmatch, cells[1:])):
            raise Line(number, "", "").error(
                "is this a remark, or a row whose label begins like one? "
                "Remove the line, or put the label in quotes."
            )


def _blanked(cells: list[str], labels: set[int], width: int, separator: str) -> str:
    if len(cells) > width and "#" in cells[width - 1]:  # a remark ends the row
        cells = cells[:width]
    if labels >= set(range(len(cells), width)):  # empty labels at the end are often left off
        cells = cells + [""] * (width - len(cells))
    row = io.StringIO()
    writer = csv.writer(row, delimiter=separator, lineterminator="")
    writer.writerow(
        _BLANK if k in labels else cell.replace("\n", " ") for k, cell in enumerate(cells)
    )
    return row.getvalue()
