"""From bytes to numbered lines and cells: the one place that knows encodings and separators."""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from qmclib._support.checks import shown
from qmclib._support.errors import as_refusal, within

MEGABYTE = 2**20
_MAX_LINE_LENGTH = MEGABYTE
_MARKS = (  # UTF-32 first, because its mark begins like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FORMATS = {
    b"PK\x03\x04": "an .xlsx, .npz or .zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"<!DOCTYPE": "a web page",
}
_LOOKALIKES = str.maketrans("−“”", '-""', "\ufeff\u200b\u200e\u200f") | {
    code + 0xFEE0: code
    for code in range(ord("!"), ord("~") + 1)  # full-width forms
}
# A terminal's colours, the end mark of DOS, and the fences and rules of Markdown.
_DECORATION = re.compile(
    r"\x1b\[[\d;]{0,20}[mK]|\x1a|^(?:```\w*+ *+|(?=.?.?[-=]{3})[-=|: ]++)$", re.MULTILINE
)
# What a spreadsheet leaves in a broken cell must not pass for a comment or a title.
_BROKEN_CELL = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|(?i:[-+]?(?:nan|inf)|n/?a|null|none)$")
_COMMENT = re.compile(r'^"?(?:#|%|//)|#|//')
_NUMBER_START = re.compile(r"['\[(]*[-+]?[.,]?\d")
_NUMERIC = re.compile(r"[\d.,eE+\-]+")
_PADDING = " \t,;|\xa0"


class Line(NamedTuple):
    """A line that is not blank, without the empty cells that pad it."""

    number: int
    content: str
    comment: str
    continues: bool = False  # it ended with a comma
    is_indented: bool = False  # it began with an empty cell

    def error(self, reason: str) -> ValueError:
        return ValueError(f"line {self.number}: {reason}")

    @property
    def cells(self) -> list[str]:
        return cells(self.content)

    @property
    def is_words(self) -> bool:
        """Whether this is a title or a header row rather than numbers, sound or damaged."""
        first = (self.cells or [""])[0]
        if _BROKEN_CELL.match(first):
            return False
        if not _NUMBER_START.match(first):
            return True
        # "250-dimensional vector" is a title; "1O24" and "1 first" are damaged numbers.
        return not _NUMERIC.fullmatch(first.split()[0]) and bool(re.search("[A-Za-z]{4}", first))


def checked_path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike):
        raise ValueError(f"path must name a file, such as 'vector.txt', not {shown(path)}.")
    return Path(path).expanduser()


def read_bytes(path: str | PathLike[str], limit: int) -> bytes:
    """The file, or just enough of it to show that it is past the limit."""
    with checked_path(path).open("rb") as file:
        return file.read(limit + 1)


def check_size(data: bytes | str, limit: int) -> None:
    if not isinstance(data, bytes | str):
        raise ValueError(f"expected text or bytes, not {shown(data)}.")
    if len(data) > limit:
        raise ValueError(
            f"it is larger than the limit of {limit // MEGABYTE} MB. Use a part of it."
        )


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Begin the message of any ValueError with the name of the file."""
    try:
        yield
    except ValueError as error:
        inner = as_refusal(error)
        if name:
            joint = ", " if inner.reason.startswith("line ") else ": "
            raise within(f"{printable(name)[-80:]}{joint}", inner) from None
        if not (inner.context or inner.parameter):
            inner.reason = re.sub(r"^[a-z](?=[a-z])", lambda m: m[0].upper(), inner.reason)
        raise within("", inner) from None


def printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def decoded(data: bytes | str, max_lines: int) -> str:
    """The text, with every line ending as a newline."""
    text = data if isinstance(data, str) else _decode(data)
    text = text.rstrip("\0")
    if "\0" in text:
        raise ValueError("this is binary data, not text. Save it as plain text, CSV or .npy.")
    if not text.isascii():
        text = text.translate(_LOOKALIKES)
    text = re.sub("\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", text)
    if text.count("\n") > max_lines:
        raise ValueError(f"it has more than the limit of {max_lines:,} lines. Use a part of it.")
    return _DECORATION.sub("", text)


def _decode(data: bytes) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"this is {kind}. Save the numbers as plain text, CSV or .npy.")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[:400:2], data[1:400:2]
    if encoding is None and max(even.count(0), odd.count(0)) > len(even) / 2:
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Numbers are the same in every code page, so a wrong guess can only garble a title.
        return data.decode(encoding or "cp1252", errors="replace")


def lines(text: str) -> list[Line]:
    """The lines that hold content or a comment."""
    found = []
    for number, raw in enumerate(text.split("\n"), 1):
        if len(raw) > _MAX_LINE_LENGTH:
            raise Line(number, "", "").error("this line is longer than 1 MB. Is it the right file?")
        content, comment = raw.strip(), ""
        mark = _COMMENT.search(content) if "#" in raw or "/" in raw or "%" in raw else None
        if mark and not _BROKEN_CELL.match(content, mark.start()):
            content, comment = content[: mark.start()].strip(), content[mark.end() :]
        edges = content.endswith(","), content.startswith((",", ";"))
        content, comment = content.strip(_PADDING).strip(), comment.strip(_PADDING + '"')
        content = content if content.strip(_PADDING + '"') else ""
        if content or comment or raw == '""':  # the last is an empty cell in a single column
            found.append(Line(number, content, comment, *edges))
    return found


def refuse_empty_cells(found: list[Line], first: int, last: int) -> None:
    """A blank line is skipped, but "" on a line from `first` to `last` marks a lost number."""
    for line in found:
        if not (line.content or line.comment) and first <= line.number <= last:
            raise line.error("this cell is empty. Fill it or remove it.")


def separator_of(row: str) -> str | None:
    """A semicolon or a tab outranks a comma, which may then be decimal. Quoted marks are text."""
    unquoted = re.sub('"[^"]*"', "", row) if '"' in row else row
    return next((mark for mark in ";\t|," if mark in unquoted), None)


def cells(content: str) -> list[str]:
    """The cells of a row, without the empty ones at its ends."""
    separator = separator_of(content)
    if '"' in content and len(content) < csv.field_size_limit():
        parts = next(csv.reader([content], delimiter=separator or " ", skipinitialspace=True))
    elif separator is None:
        return content.split()
    else:
        parts = content.split(separator)
    parts = [part.strip().rstrip(",") for part in parts]
    if separator == "\t" and "" in parts and " " in content:  # aligned by eye
        return [part for part in parts if part]
    filled = [place for place, part in enumerate(parts) if part]
    return parts[filled[0] : filled[-1] + 1] if filled else []
