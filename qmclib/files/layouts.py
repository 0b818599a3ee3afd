"""Which layout a text has, and what it says about the vector, n and the dimension."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from qmclib._support.checks import shown
from qmclib.files.components import in_sequence, in_table, whole_number
from qmclib.files.headings import VECTOR_WORDS, under_heading
from qmclib.files.text import Line, refuse_empty_cells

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
_ASSIGNMENT = re.compile(rf"{_NAME}[\"']? ?[=:] ?\"?(?P<value>{_VALUE})", re.IGNORECASE)
_WHOLE_LINE = (
    re.compile(rf"\"?{_NAME}\"? ?[=:,; ] ?\"?(?P<value>{_VALUE})\"?", re.IGNORECASE),
    re.compile(r"(?P<value>\d+) (?:(?P<n>points)|dimensions?)", re.IGNORECASE),
)
_RANGE = re.compile(r" ?(?:to\b|\.\.|…|[-–*/^] ?\d|, ?\.\.)")  # n = 2^10 to 2^20 states no n
_VECTOR_LABEL = re.compile(
    rf"\"?(?:{VECTOR_WORDS}|a)\"? ?[=:,;\t]\s*+(?=\"?\d)"
    # Under any other name, a list that begins with 1 is still not a title.
    r"|[^\W\d][^\d]*[=:,;\s](?=1(?:[,;\s]++\d++){2,}+$)|[^\W\d][^\d]*[=:] ?(?=1[,;\s]++\d++$)",
    re.IGNORECASE,
)
_LIST = re.compile(r"[\[({](?=\s*+(?:[-+\"']?\d|np\.u?int))((?:[^\[\](){}]|\(\d+\))*+)[\])}]")
_NAMES_VECTOR = re.compile(rf"\b(?:{VECTOR_WORDS})[\"']? ?[=:] ?(?:[\w.]*array\()?$", re.IGNORECASE)
_NAMES_OTHER = re.compile(r"(?:weight|gamma|shift)s?[\"']? ?[=:] ?$", re.IGNORECASE)
# alpha = 2 or 'weights': [1, 0.5], beside a list that is named as the vector
_OTHER_FIELD = re.compile(
    rf"(?<![\w.])(?!(?:{VECTOR_WORDS}|{N_WORDS}|{DIM_WORDS})\b)[^\W\d]\w*+[\"']? ?[=:] ?"
    r"(?:\[[^\[\]\n]*+\]|\([^()\n]*+\)|'[^'\n]*+'|\"[^\"\n]*+\"|[-+]?\.?\d[\w.+-]*+)",
    re.IGNORECASE,
)
_DIM_LABEL = re.compile(r"dim|^[sd]\b", re.IGNORECASE)
_N_LABEL = re.compile(r"modulus|points|^n\b", re.IGNORECASE)
_LDDATA_MARK = re.compile(r"lattice$|parameters for a lattice rule", re.IGNORECASE)


@dataclass(frozen=True)
class Claim:
    """A value of n or of the dimension, and the words that say where it was found."""

    value: int
    place: str


@dataclass
class Reading:
    """What has been found so far. ``lattices`` checks that it all agrees."""

    vector: list[int] = field(default_factory=list)
    n: list[Claim] = field(default_factory=list)
    dim: list[Claim] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # words that may say it is a sequence


def read_layout(lines: list[Line], reading: Reading) -> None:
    """Add the vector in these lines to ``reading``, and all they say of n and the dimension."""
    if lines and lines[0].comment == "lattice":  # In this layout, comments mean nothing.
        meaningful = [line for line in lines if line.content]
    else:
        meaningful = lines
    refuse_other_point_sets(meaningful)
    reading.remarks += [line.comment for line in lines if line.comment]
    rows = [line for line in meaningful if not _states_one_value(line, reading) and line.content]
    if rows and rows[0].content.lower() == "ordinary":
        reading.vector = _latnet_machine(rows[1:], reading)
        return
    listed = _bracketed(rows, reading)
    if listed is not None:
        reading.vector = listed
        return
    titles, rows = rows, _without_titles(rows, reading)
    heading = titles[-len(rows) - 1] if len(titles) > len(rows) else None
    if heading and (table := under_heading(heading, rows)):
        reading.vector, values = table
        reading.n += [Claim(n, f"the column n under line {heading.number}") for n in sorted(values)]
        return
    is_marked = any(_LDDATA_MARK.match(line.comment) for line in lines if not line.content)
    rows = _without_header(rows, reading, is_marked or _begins_as_lddata(lines, rows))
    reading.vector = in_table(rows, is_indexed=any(stated.value == 1 for stated in reading.dim))
    if rows and not reading.dim:
        begins_with_one = reading.vector[:1] == [1]
        refuse_empty_cells(lines, rows[0].number - (not begins_with_one), rows[-1].number)
        _refuse_stray_header(rows, reading)
        _refuse_hidden_cells(rows, lines)
        if not begins_with_one:
            _refuse_lost_first_component(heading, rows[0])


def _begins_as_lddata(lines: list[Line], rows: list[Line]) -> bool:
    """Its first line only has to start with "# lattice", as a remark above a bare vector may."""
    remarks = takewhile(lambda line: not rows or line.number < rows[0].number, lines)
    if not any(line.comment.lower().startswith("lattice") for line in remarks):
        return False
    if len(rows) < 3 or any(len(row.cells) != 1 for row in rows):
        return False
    dim, n, *vector = in_sequence(rows)
    if dim == 1:
        return len(vector) == 1 and n > vector[0]
    return dim == len(vector) or n > max(vector)


def refuse_other_point_sets(lines: list[Line]) -> None:
    for line in lines:
        is_sobol = line.number == 1 and re.match(r"sobol\b", line.comment, re.IGNORECASE)
        if is_sobol or any(map(_OTHER_POINT_SETS.search, (line.content, line.comment))):
            raise line.error(
                "this file holds a digital net (such as Sobol' points or a polynomial lattice), "
                "not a lattice. Give a generating vector, or load the points from CSV."
            )


def claim(cell: str, line: Line) -> Claim:
    return Claim(whole_number(cell, line), f"line {line.number}")


def _states_one_value(line: Line, reading: Reading) -> bool:
    """Take a line, or a comment line, that says only "n = 1024" or "4 dimensions"."""
    words = " ".join((line.content or line.comment).split())
    for pattern in _WHOLE_LINE:
        if match := pattern.fullmatch(words):
            (reading.n if match["n"] else reading.dim).append(claim(match["value"], line))
            return True
    return False


def _read_title(line: Line, reading: Reading) -> None:
    words = " ".join(line.content.split())
    reading.remarks.append(words)
    for match in _ASSIGNMENT.finditer(words):
        if not _RANGE.match(words, match.end()):
            (reading.n if match["n"] else reading.dim).append(claim(match["value"], line))


def _latnet_machine(rows: list[Line], reading: Reading) -> list[int]:
    """n, the dimension, the base and the top level; the components; the merit and the time."""
    if len(rows) < 5:
        raise ValueError("this LatNet Builder file ends before its vector. Copy all of it.")
    reading.n.append(claim(rows[0].content, rows[0]))
    reading.dim.append(claim(rows[1].content, rows[1]))
    if rows[2].content == "2" and rows[3].content != "0":
        reading.remarks.append("embedded")
    body = takewhile(lambda row: row.comment.lower() not in ("merit", "time"), rows[4:])
    return in_table(list(body))


def _bracketed(rows: list[Line], reading: Reading) -> list[int] | None:
    """A list as code or LatNet Builder prints it, which may run over many lines."""
    text = "\n".join(row.content for row in rows)
    if any(_NAMES_VECTOR.search(_before(match)) for match in _LIST.finditer(text)):
        rows = [row._replace(content=_OTHER_FIELD.sub("…", row.content)) for row in rows]
        text = "\n".join(row.content for row in rows)
    lists = list(_LIST.finditer(text))
    if not lists:
        return None
    # Brackets in a title, as in "Cools et al. (2006)", are not the vector.
    longest = max(lists, key=lambda match: len(re.findall(r"\d+", match[1])))
    first, last = (text.count("\n", 0, place) for place in longest.span())
    before = text[: longest.start()].rpartition("\n")[2]
    after = text[longest.end() :].partition("\n")[0]
    others = rows[:first] + rows[last + 1 :]
    numeric = next((row for row in others if not row.is_words), None)
    if numeric and first == last and rows[first].is_words and _is_title(before, longest[1]):
        return None
    if _NAMES_OTHER.search(_before(longest)):
        raise rows[first].error("this list is not named as a generating vector. Name one vector.")
    rival = next((m for m in lists if m is not longest and not m[1].strip().isdigit()), None)
    rival_row = rows[text.count("\n", 0, rival.start())] if rival else None
    if stray := numeric or rival_row or (rows[first] if len(lists) > 3 else None):
        raise stray.error(
            "there are numbers besides those of one list in brackets. Give one generating vector."
        )
    around = rows[first]._replace(content=f"{before} | {after}")
    if re.search(r"(?<![\w.^*])\d", _ASSIGNMENT.sub("", " ".join(around.content.split()))):
        raise around.error("a number stands outside the brackets. If it is n, write n = before it.")
    for row in (*others, around):
        _read_title(row, reading)
    parts = zip(rows[first : last + 1], longest[1].split("\n"), strict=True)
    return in_sequence([row._replace(content=part.strip(" \t,;")) for row, part in parts])


def _before(match: re.Match[str]) -> str:
    return " ".join(match.string[max(0, match.start() - 60) : match.start()].split())


def _is_title(before: str, inside: str) -> bool:
    """Whether brackets after these words hold a remark, such as a year, rather than a vector."""
    return "=" not in before or not re.fullmatch(r"[\d\s,;]*", inside)


def _without_titles(rows: list[Line], reading: Reading) -> list[Line]:
    for place, row in enumerate(rows):
        if label := _VECTOR_LABEL.match(row.content):
            return [row._replace(content=row.content[label.end() :]), *rows[place + 1 :]]
        if not row.is_words:
            # pandas heads a column with 0, above an index that has no heading.
            is_heading = row.content == "0" and any(r.cells[:-1] == ["0"] for r in rows[place:][:2])
            return rows[place + is_heading :]
        _read_title(row, reading)
    if rows:
        raise rows[-1].error(
            f"{shown(rows[-1].content)} is no generating vector, and none follows. "
            "Give whole numbers, such as 1, 275, 167."
        )
    return rows


def _without_header(rows: list[Line], reading: Reading, is_marked: bool) -> list[Line]:
    """Take the dimension and n off the top, where the LDData layout has them."""
    if len(rows) < 2 or len(rows[0].cells) != 1:
        return rows
    first, second = rows[:2]
    is_dim = [bool(_DIM_LABEL.search(row.comment)) for row in (first, second)]
    if _N_LABEL.search(first.comment) and not is_dim[0]:
        reading.n.append(claim(first.cells[0], first))
        if is_dim[1]:
            reading.dim.append(claim(second.content, second))
        return rows[1 + is_dim[1] :]
    if is_marked or is_dim == [True, False] or _looks_like_header(rows, reading):
        reading.dim.append(claim(first.cells[0], first))
        reading.n.append(claim(second.content.strip('"'), second))
        return rows[2:]
    return rows


def _looks_like_header(rows: list[Line], reading: Reading) -> bool:
    """Whether a column without comments begins with the dimension and n.

    A vector nearly always begins with 1, and its components are below n.
    """
    if len(rows) < 3 or any(len(row.cells) != 1 for row in rows):
        return False
    dim, n, *vector = in_sequence(rows)
    if _is_stated(n, reading):
        return True
    if dim == len(vector) and any(
        n > 0 == n % stated.value for stated in reading.n if stated.value
    ):
        return True  # As a component it would be 0.
    if dim <= 1 or n <= max(vector):
        return False
    return vector[0] == 1 or dim == len(vector)


def _refuse_stray_header(rows: list[Line], reading: Reading) -> None:
    """Without a count to check, a number that heads the vector would pass for a component."""
    vector = reading.vector
    if vector[:2] == [0, 1] and len(rows) == len(vector):
        raise rows[0].error(
            "is this 0 a column heading or a component? Remove it, or give the vector as one row."
        )
    if len(rows) == len(vector) > 2 and vector[0] != 1:
        is_n = vector[0] > max(vector[1:])
        if (vector[1] == 1 and vector[0] == len(vector) - 1) or (
            is_n and vector[1] in (1, len(vector) - 2) and not _is_stated(vector[0], reading)
        ):
            raise rows[0].error(
                f"is {vector[0]} {'n' if is_n else 'the dimension'} or a component? Label it, as "
                f"{'n' if is_n else 'dim'} = {vector[0]}, or give the vector as one row."
            )
    for stated in reading.n:
        if stated.value > 1 and stated.value in vector[:2] + vector[-1:]:
            row = rows[0] if stated.value in vector[:2] else rows[-1]
            raise row.error(
                f"n = {stated.value} stands among the components. Remove it, or write it on a line "
                f"of its own as n = {stated.value}."
            )


def _is_stated(n: int, reading: Reading) -> bool:
    return any(stated.value == n for stated in reading.n)


def _refuse_hidden_cells(rows: list[Line], lines: list[Line]) -> None:
    """A column that is too narrow shows ##### for a number, which would pass for a comment."""
    for line in lines:
        is_hashes = not line.content and set(line.comment) == {"#"} and len(line.comment) < 12
        if is_hashes and line.number > rows[0].number:
            raise line.error("##### stands for a number. Widen the column and copy it again.")


def _refuse_lost_first_component(heading: Line | None, first: Line) -> None:
    """A vector that does not begin with 1 is legal, but not where a 1 seems to have been."""
    if heading and re.search(r"(?<![\w.])1$", heading.content):
        raise heading.error(
            f"is {shown(heading.content)} a title or the first component? "
            "Leave only the number, or begin the line with #."
        )
    if first.is_indented and len(first.cells) > 1 and not heading:
        raise first.error("the first cell is empty. Fill it or remove it.")
