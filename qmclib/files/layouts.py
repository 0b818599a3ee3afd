"""Recognition of the layout of a text that holds a generating vector.

The result is the vector, together with every statement that the text makes about the number of
points n and the dimension. The module `lattices` then checks that these agree.

The *LDData layout*, which LatNet Builder also writes, has the dimension, n and then the components,
each on a line of its own. A *title* is a line of text above the numbers that is not a comment.
"""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from qmclib._support.checks import short_repr
from qmclib.files.components import integers_in_reading_order, parse_integer, vector_in_table
from qmclib.files.headings import VECTOR_WORDS, vector_under_header
from qmclib.files.text import Line, refuse_empty_cells

# A comment of fewer hashes than this is taken for a spreadsheet cell that was too narrow for its
# number, and a longer one for a decorative line. The length is a heuristic.
_MIN_RULE_LENGTH = 12
# This many characters before a list are searched for its name. Every known name is much shorter.
_NAME_SEARCH_LENGTH = 60
# Beside the vector, titles may hold two numbers in brackets, such as years. More suggest a table.
_MAX_BRACKETED_LISTS = 3

# These words mark the files of digital nets and of shifts, whose numbers look like a vector.
_OTHER_POINT_SETS = re.compile(
    r"^(?:sobol|polynomial|explicit)$|^polynomial lattice"
    r"|^(?:dnet|soboljk|plattice|lmscramble|nuscramble|dshift|shiftmod1)\b"
    r"|^digital net|generating matri|parameters for (?:an? )?(?:sobol|digital|polynomial)"
    r"|-t net\b|-c polynomial\b",
    re.IGNORECASE,
)
N_WORDS = r"modulus|(?:number of )?points|n"
DIM_WORDS = r"dimensions?|dim|s|d"
_VALUE = r"\d+ ?(?:\^|\*\*) ?\d+|\d(?:[\w.+]|[,' \xa0](?=\d{3}\b))*(?<!\.)"
_NAME = rf"(?<![\w.])(?:(?P<n>{N_WORDS})|{DIM_WORDS})"
# This matches "n = 1024" or "dim: 4" anywhere in a line. The group `n` tells the two apart.
_ASSIGNMENT = re.compile(rf"{_NAME}[\"']? ?[=:] ?\"?(?P<value>{_VALUE})", re.IGNORECASE)
# These match a whole line such as "n;1024" or "4 dimensions".
_STATEMENT_LINES = (
    re.compile(rf"\"?{_NAME}\"? ?[=:,; ] ?\"?(?P<value>{_VALUE})\"?", re.IGNORECASE),
    re.compile(r"(?P<value>\d+) (?:(?P<n>points)|dimensions?)", re.IGNORECASE),
)
# If this follows a value, as in "n = 2^10 to 2^20", the line does not state a single n.
_RANGE_CONTINUATION = re.compile(r" ?(?:to\b|\.\.|…|[-–*/^] ?\d|, ?\.\.)")
# This matches a name such as "z =" before the components on the same line.
_VECTOR_LABEL = re.compile(
    rf"\"?(?:{VECTOR_WORDS}|a)\"? ?[=:,;\t]\s*+(?=\"?\d)"
    # A list that begins with 1 is the vector, whatever its name is.
    r"|[^\W\d][^\d]*[=:,;\s](?=1(?:[,;\s]++\d++){2,}+$)|[^\W\d][^\d]*[=:] ?(?=1[,;\s]++\d++$)",
    re.IGNORECASE,
)
# This matches a list of numbers in brackets, and the next two match the name before one.
_BRACKETED_LIST = re.compile(
    r"[\[({](?=\s*+(?:[-+\"']?\d|np\.u?int))((?:[^\[\](){}]|\(\d+\))*+)[\])}]"
)
_VECTOR_NAME = re.compile(rf"\b(?:{VECTOR_WORDS})[\"']? ?[=:] ?(?:[\w.]*array\()?$", re.IGNORECASE)
_OTHER_LIST_NAME = re.compile(r"(?:weight|gamma|shift)s?[\"']? ?[=:] ?$", re.IGNORECASE)
# This matches a field to be ignored, such as alpha = 2 or 'weights': [1, 0.5].
_OTHER_FIELD = re.compile(
    rf"(?<![\w.])(?!(?:{VECTOR_WORDS}|{N_WORDS}|{DIM_WORDS})\b)[^\W\d]\w*+[\"']? ?[=:] ?"
    r"(?:\[[^\[\]\n]*+\]|\([^()\n]*+\)|'[^'\n]*+'|\"[^\"\n]*+\"|[-+]?\.?\d[\w.+-]*+)",
    re.IGNORECASE,
)
# These two match the comments that label the lines of an LDData header.
_DIM_LABEL = re.compile(r"dim|^[sd]\b", re.IGNORECASE)
_N_LABEL = re.compile(r"modulus|points|^n\b", re.IGNORECASE)
_LDDATA_MARK = re.compile(r"lattice$|parameters for a lattice rule", re.IGNORECASE)


@dataclass(frozen=True)
class StatedValue:
    """A value of n or of the dimension, and where it was stated."""

    value: int
    source: str  # such as "line 3" or "the file name"; empty for the caller's argument n


@dataclass
class FileContents:
    """The vector in a file and the statements about it, which may still contradict each other."""

    vector: list[int] = field(default_factory=list)
    n: list[StatedValue] = field(default_factory=list)
    dim: list[StatedValue] = field(default_factory=list)
    # Comments and titles are kept because they may say that the vector is an embedded sequence.
    descriptions: list[str] = field(default_factory=list)


def read_layout(lines: list[Line], contents: FileContents) -> None:
    """Add the vector in `lines` to `contents`, with all that they state of n and the dimension."""
    if lines and lines[0].comment == "lattice":
        # In the strict LDData layout, comment lines are free text and state no values.
        significant = [line for line in lines if line.content]
    else:
        significant = lines
    refuse_other_point_sets(significant)
    contents.descriptions += [line.comment for line in lines if line.comment]
    rows = []
    for line in significant:
        is_statement = _read_statement(line, contents)
        if line.content and not is_statement:
            rows.append(line)

    if rows and rows[0].content.lower() == "ordinary":
        contents.vector = _read_latnet_machine_format(rows[1:], contents)
    elif (vector := _read_bracketed_list(rows, contents)) is not None:
        contents.vector = vector
    else:
        _read_table(lines, rows, contents)


def _read_table(lines: list[Line], titles_and_rows: list[Line], contents: FileContents) -> None:
    """Read a vector in a row or a column, below any titles and any header."""
    rows = _read_titles(titles_and_rows, contents)
    title_count = len(titles_and_rows) - len(rows)
    last_title = titles_and_rows[title_count - 1] if title_count else None
    if last_title and (table := vector_under_header(last_title, rows)):
        contents.vector, n_values = table
        source = f"the column n under line {last_title.number}"
        contents.n += [StatedValue(n, source) for n in sorted(n_values)]
        return
    is_marked = any(_LDDATA_MARK.match(line.comment) for line in lines if not line.content)
    rows = _read_lddata_header(rows, contents, is_marked or _resembles_lddata(lines, rows))
    is_one_dimensional = any(stated.value == 1 for stated in contents.dim)
    contents.vector = vector_in_table(rows, is_indexed=is_one_dimensional)
    if not rows or contents.dim:
        return
    # No stated dimension confirms the count, so look for signs of a lost or an extra component.
    begins_with_one = contents.vector[:1] == [1]
    first_line = rows[0].number if begins_with_one else rows[0].number - 1
    refuse_empty_cells(lines, first_line, rows[-1].number)
    _refuse_unlabelled_header(rows, contents)
    _refuse_cells_shown_as_hashes(rows, lines)
    if not begins_with_one:
        _refuse_lost_first_component(last_title, rows[0])


def _resembles_lddata(lines: list[Line], rows: list[Line]) -> bool:
    """Return whether a comment begins with "lattice" and the numbers below fit the LDData layout.

    The comment alone is not enough, because it could also describe a vector without a header.
    """
    preamble = takewhile(lambda line: not rows or line.number < rows[0].number, lines)
    if not any(line.comment.lower().startswith("lattice") for line in preamble):
        return False
    if len(rows) < 3 or any(len(row.cells) != 1 for row in rows):
        return False
    dim, n, *vector = integers_in_reading_order(rows)
    if dim == 1:
        return len(vector) == 1 and n > vector[0]
    return dim == len(vector) or n > max(vector)


def refuse_other_point_sets(lines: list[Line]) -> None:
    """Raise an error if a line says that the file describes something other than a lattice."""
    for line in lines:
        is_sobol = line.number == 1 and re.match(r"sobol\b", line.comment, re.IGNORECASE)
        if is_sobol or any(map(_OTHER_POINT_SETS.search, (line.content, line.comment))):
            raise line.error(
                "this file holds a digital net (such as Sobol' points or a polynomial lattice), "
                "not a lattice. Give a generating vector, or load the points from CSV."
            )


def stated_value(cell: str, line: Line) -> StatedValue:
    return StatedValue(parse_integer(cell, line), f"line {line.number}")


def _record_statement(match: re.Match[str], line: Line, contents: FileContents) -> None:
    """Add the matched value to the statements of n or to those of the dimension."""
    statements = contents.n if match["n"] else contents.dim
    statements.append(stated_value(match["value"], line))


def _read_statement(line: Line, contents: FileContents) -> bool:
    """Record a line or comment that only says "n = 1024" or the like; return whether it was one."""
    words = " ".join((line.content or line.comment).split())
    for pattern in _STATEMENT_LINES:
        if match := pattern.fullmatch(words):
            _record_statement(match, line, contents)
            return True
    return False


def _read_title(line: Line, contents: FileContents) -> None:
    """Record the text of a title, and any values of n or of the dimension in it."""
    words = " ".join(line.content.split())
    contents.descriptions.append(words)
    for match in _ASSIGNMENT.finditer(words):
        if not _RANGE_CONTINUATION.match(words, match.end()):
            _record_statement(match, line, contents)


def _read_latnet_machine_format(rows: list[Line], contents: FileContents) -> list[int]:
    """Return the vector in the rows that follow "Ordinary" in LatNet Builder's machine format.

    They hold n, the dimension, the base and the highest level of an embedded sequence, then the
    components, and finally the figure of merit and the running time.
    """
    if len(rows) < 5:
        raise ValueError("this LatNet Builder file ends before its vector. Copy all of it.")
    n, dim, base, highest_level, *rest = rows
    contents.n.append(stated_value(n.content, n))
    contents.dim.append(stated_value(dim.content, dim))
    if base.content == "2" and highest_level.content != "0":
        contents.descriptions.append("embedded")
    components = takewhile(lambda row: row.comment.lower() not in ("merit", "time"), rest)
    return vector_in_table(list(components))


def _read_bracketed_list(rows: list[Line], contents: FileContents) -> list[int] | None:
    """Return a vector that is written as a list in brackets, or None if there is none.

    Program code and LatNet Builder's summary have this form. The list may span many lines.
    """
    text = "\n".join(row.content for row in rows)
    if any(_VECTOR_NAME.search(_text_before(match)) for match in _BRACKETED_LIST.finditer(text)):
        # One list is named as the vector, so all other fields can safely be ignored.
        rows = [row._replace(content=_OTHER_FIELD.sub("…", row.content)) for row in rows]
        text = "\n".join(row.content for row in rows)
    lists = list(_BRACKETED_LIST.finditer(text))
    if not lists:
        return None
    longest = max(lists, key=lambda match: len(re.findall(r"\d+", match[1])))
    first, last = (text.count("\n", 0, position) for position in longest.span())
    before = text[: longest.start()].rpartition("\n")[2]
    after = text[longest.end() :].partition("\n")[0]
    other_rows = rows[:first] + rows[last + 1 :]
    numeric_row = next((row for row in other_rows if not row.is_text), None)
    # Brackets in a title above the numbers, as in "Cools et al. (2006)", are not the vector.
    is_in_title = first == last and rows[first].is_text and _is_aside(before, longest[1])
    if numeric_row and is_in_title:
        return None
    if _OTHER_LIST_NAME.search(_text_before(longest)):
        raise rows[first].error(
            "this list is not named as a generating vector. Give one list with the name vector."
        )
    second_list = next((m for m in lists if m is not longest and not m[1].strip().isdigit()), None)
    stray_row = numeric_row
    if stray_row is None and second_list:
        stray_row = rows[text.count("\n", 0, second_list.start())]
    if stray_row is None and len(lists) > _MAX_BRACKETED_LISTS:
        stray_row = rows[first]
    if stray_row:
        raise stray_row.error(
            "there are numbers besides those of one list in brackets. Give one generating vector."
        )
    surrounding_text = rows[first]._replace(content=f"{before} | {after}")
    if re.search(
        r"(?<![\w.^*])\d", _ASSIGNMENT.sub("", " ".join(surrounding_text.content.split()))
    ):
        raise surrounding_text.error(
            "a number stands outside the brackets. If it is n, write n = before it."
        )
    for row in (*other_rows, surrounding_text):
        _read_title(row, contents)
    parts = zip(rows[first : last + 1], longest[1].split("\n"), strict=True)
    return integers_in_reading_order(
        [row._replace(content=part.strip(" \t,;")) for row, part in parts]
    )


def _text_before(match: re.Match[str]) -> str:
    """Return the text just before a list, where its name would be."""
    start = max(0, match.start() - _NAME_SEARCH_LENGTH)
    return " ".join(match.string[start : match.start()].split())


def _is_aside(before: str, inside: str) -> bool:
    """Return whether brackets after the text `before` hold an aside, such as a year."""
    return "=" not in before or not re.fullmatch(r"[\d\s,;]*", inside)


def _read_titles(rows: list[Line], contents: FileContents) -> list[Line]:
    """Record the titles at the top, and return the rows of numbers, without the vector's name."""
    for position, row in enumerate(rows):
        if label := _VECTOR_LABEL.match(row.content):
            return [row._replace(content=row.content[label.end() :]), *rows[position + 1 :]]
        if not row.is_text:
            # pandas gives an unnamed column the heading 0, and its index, from 0, no heading.
            next_two_rows = rows[position : position + 2]
            if row.content == "0" and any(other.cells[:-1] == ["0"] for other in next_two_rows):
                return rows[position + 1 :]
            return rows[position:]
        _read_title(row, contents)
    if rows:
        raise rows[-1].error(
            f"{short_repr(rows[-1].content)} is not a generating vector, and none follows. "
            "Give whole numbers, such as 1, 275, 167."
        )
    return rows


def _read_lddata_header(rows: list[Line], contents: FileContents, is_lddata: bool) -> list[Line]:
    """Record the dimension and n if they head the column, and return the remaining rows.

    The dimension comes first, as in the LDData layout, unless a comment labels the first row as n.
    """
    if len(rows) < 2 or len(rows[0].cells) != 1:
        return rows
    first, second = rows[:2]
    first_is_dim = bool(_DIM_LABEL.search(first.comment))
    second_is_dim = bool(_DIM_LABEL.search(second.comment))
    if _N_LABEL.search(first.comment) and not first_is_dim:
        contents.n.append(stated_value(first.cells[0], first))
        if not second_is_dim:
            return rows[1:]
        contents.dim.append(stated_value(second.content, second))
        return rows[2:]
    if is_lddata or (first_is_dim and not second_is_dim) or _begins_with_dim_and_n(rows, contents):
        contents.dim.append(stated_value(first.cells[0], first))
        contents.n.append(stated_value(second.content.strip('"'), second))
        return rows[2:]
    return rows


def _begins_with_dim_and_n(rows: list[Line], contents: FileContents) -> bool:
    """Return whether the first two numbers of an unlabelled column are the dimension and n.

    The test relies on the facts that a generating vector nearly always begins with 1, and that its
    components are smaller than n.
    """
    if len(rows) < 3 or any(len(row.cells) != 1 for row in rows):
        return False
    dim, n, *vector = integers_in_reading_order(rows)
    if _is_stated_n(n, contents):
        return True
    is_multiple_of_stated_n = n > 0 and any(
        n % stated.value == 0 for stated in contents.n if stated.value
    )
    if dim == len(vector) and is_multiple_of_stated_n:
        return True  # As a component, this number would reduce to 0.
    if dim <= 1 or n <= max(vector):
        return False
    return vector[0] == 1 or dim == len(vector)


def _refuse_unlabelled_header(rows: list[Line], contents: FileContents) -> None:
    """Raise an error if a supposed component may really be a heading, n or the dimension."""
    vector = contents.vector
    may_be_heading = vector[:2] == [0, 1] or rows[0].content.strip('"') == "0"
    if may_be_heading and len(rows) == len(vector) > 1:
        raise rows[0].error(
            "is this 0 a column heading or a component? Remove it, or give the vector as one row."
        )
    if len(rows) == len(vector) > 2 and vector[0] != 1:
        first, *rest = vector
        exceeds_the_rest = first > max(rest)
        may_be_dim = rest[0] == 1 and first == len(rest)
        # After n would come the first component, or the dimension.
        may_be_n = exceeds_the_rest and rest[0] in (1, len(rest) - 1)
        if may_be_dim or (may_be_n and not _is_stated_n(first, contents)):
            meaning, label = ("n", "n") if exceeds_the_rest else ("the dimension", "dim")
            raise rows[0].error(
                f"is {first} {meaning} or a component? Label it, as {label} = {first}, "
                "or give the vector as one row."
            )
    for stated in contents.n:
        if stated.value > 1 and stated.value in vector[:2] + vector[-1:]:
            row = rows[0] if stated.value in vector[:2] else rows[-1]
            raise row.error(
                f"n = {stated.value} stands among the components. Remove it, or write it on a line "
                f"of its own as n = {stated.value}."
            )


def _is_stated_n(n: int, contents: FileContents) -> bool:
    return any(stated.value == n for stated in contents.n)


def _refuse_cells_shown_as_hashes(rows: list[Line], lines: list[Line]) -> None:
    """Raise an error for the ##### of a narrow spreadsheet column, which looks like a comment."""
    for line in lines:
        is_hashes = not line.content and set(line.comment) == {"#"}
        if is_hashes and len(line.comment) < _MIN_RULE_LENGTH and line.number > rows[0].number:
            raise line.error("##### stands for a number. Widen the column and copy it again.")


def _refuse_lost_first_component(last_title: Line | None, first_row: Line) -> None:
    """Raise an error if a vector that does not begin with 1 seems to have lost a leading 1."""
    if last_title and re.search(r"(?<![\w.])1$", last_title.content):
        raise last_title.error(
            f"is {short_repr(last_title.content)} a title or the first component? "
            "Leave only the number, or begin the line with #."
        )
    if first_row.starts_with_empty_cell and len(first_row.cells) > 1 and not last_title:
        raise first_row.error("the first cell is empty. Fill it or remove it.")
