"""Conversion of a file's bytes to numbered lines and cells.

Both readers rely on this module to detect the encoding, the comments and the separator. A *cell* is
one field of a line, as in a spreadsheet.
"""

import codecs
import csv
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from qmclib._support.checks import short_repr
from qmclib._support.errors import as_input_error, with_prefix

MEGABYTE = 2**20
# This is several times the length of the longest generating vector, written on one line.
_MAX_LINE_LENGTH = MEGABYTE
# A message quotes only the end of a longer file name, so that the cause stays in view.
_MAX_NAME_LENGTH = 80
# UTF-16 without a byte-order mark is recognized by the zero bytes in a sample of this size.
_ENCODING_SAMPLE_BYTES = 400

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# These signatures identify formats that are not read, so that the message can name them.
_OTHER_FORMATS = {
    b"PK\x03\x04": "an .xlsx, .npz or .zip archive",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF document",
    b"{\\rtf": "rich text",
    b"MATLAB 5.0 MAT": "a MATLAB file",
    b"<!DOCTYPE": "a web page",
}
# This table maps typographic and full-width characters to ASCII, and drops invisible ones.
_TO_ASCII = str.maketrans("−", "-", "\ufeff\u200b\u200e\u200f") | {
    code + 0xFEE0: code
    for code in range(ord("!"), ord("~") + 1)  # full-width forms
}
# Typographic quotes delimit a cell only in such a pair. Elsewhere they are part of a label.
_QUOTED_CELL = re.compile(r"(?<![^\s,;|\[({=:])[“”]([^“”\n]*+)[“”](?![^\s,;|\])}:])")
# In a row with ordinary separators, a full-width mark after a letter is part of a label too.
_MARK_IN_LABEL = re.compile(r"(?<=[^\W\d])[，；｜＂＃]")
# In Shift-JIS these pairs of bytes are kana, full-width forms and common kanji. Western text hardly
# ever has them.
_SHIFT_JIS_PAIR = re.compile(rb"[\x81-\x83][\x40-\xfc]|[\x88-\x9f][\x80-\xfc]")
# In the code pages of East Asia, the second byte of a character may be that of the separator |.
_BAR_AFTER_ASCII = re.compile(rb"(?<![\x81-\xfe])\|")
# These are a terminal's colour codes, the end-of-file mark of DOS, and Markdown's fences and rules.
_DECORATION = re.compile(
    r"\x1b\[[\d;]{0,20}[mK]|\x1a|^(?:```\w*+ *+|(?=.?.?[-=]{3})[-=|: ]++)$", re.MULTILINE
)
# An error value such as #N/A or NaN stands for a lost number, and is not a comment or a title.
_ERROR_VALUE = re.compile(r"#(?:N/A|[A-Z/0]+[!?])|(?i:[-+]?(?:nan|inf)|n/?a|null|none)$")
_COMMENT = re.compile(r'^"?(?:#|%|//)|#|//')
_NUMBER_START = re.compile(r"['\[(]*[-+]?[.,]?\d")
_NUMERIC = re.compile(r"[\d.,eE+\-]+")
_PADDING = " \t,;|\xa0"


class Line(NamedTuple):
    """A line that is not blank, split into its content and its comment, without padding."""

    number: int  # counted from 1
    content: str
    comment: str
    ends_with_comma: bool = False
    starts_with_empty_cell: bool = False

    def error(self, reason: str) -> ValueError:
        """Return an error whose message begins with the number of this line."""
        return ValueError(f"line {self.number}: {reason}")

    @property
    def cells(self) -> list[str]:
        return split_cells(self.content)

    @property
    def is_text(self) -> bool:
        """Whether this is a title or a header row, and not a row of valid or damaged numbers."""
        first = (self.cells or [""])[0]
        if _ERROR_VALUE.match(first):
            return False
        if not _NUMBER_START.match(first):
            return True
        # "250-dimensional vector" is a title; "1O24" and "1 first" are damaged numbers.
        return not _NUMERIC.fullmatch(first.split()[0]) and bool(re.search("[A-Za-z]{4}", first))


def checked_path(path: str | PathLike[str]) -> Path:
    """Return `path` as a `Path`, with a leading ~ expanded."""
    if not isinstance(path, str | PathLike):
        raise ValueError(f"path must name a file, such as 'vector.txt', not {short_repr(path)}.")
    return Path(path).expanduser()


def read_bytes(path: str | PathLike[str], limit: int) -> bytes:
    """Return the bytes of the file, or just enough of them to show that it exceeds `limit`."""
    with checked_path(path).open("rb") as file:
        return file.read(limit + 1)


def check_size(data: bytes | str, limit: int) -> None:
    """Raise a `ValueError` unless `data` is text or bytes of a length up to `limit`."""
    if not isinstance(data, bytes | str):
        raise ValueError(f"expected text or bytes, not {short_repr(data)}.")
    if len(data) > limit:
        raise ValueError(
            f"the input is larger than the limit of {limit // MEGABYTE} MB. Use a part of it."
        )


@contextmanager
def prefix_errors_with_file_name(name: str) -> Iterator[None]:
    """Put the file's name before the message of any `ValueError` that the `with` block raises.

    The readers' messages begin in lower case for this reason. If there is no name, as for pasted
    text, the first word is capitalized instead. The command line passes a flag, such as --weights,
    as the name.
    """
    try:
        yield
    except ValueError as error:
        refusal = as_input_error(error)
        if name:
            punctuation = ", " if refusal.reason.startswith("line ") else ": "
            raise with_prefix(
                f"{printable(name)[-_MAX_NAME_LENGTH:]}{punctuation}", refusal
            ) from None
        if not (refusal.context or refusal.parameter):
            refusal.reason = re.sub(r"^[a-z](?=[a-z])", lambda m: m[0].upper(), refusal.reason)
        raise with_prefix("", refusal) from None


def printable(text: str) -> str:
    """Replace control characters and other unprintable ones by spaces."""
    return "".join(character if character.isprintable() else " " for character in text)


def decode_text(data: bytes | str, max_lines: int) -> str:
    """Return `data` as text with uniform line endings, and without decoration such as colours."""
    text = data if isinstance(data, str) else _decode_bytes(data)
    text = text.rstrip("\0")
    if "\0" in text:
        raise ValueError("this is binary data, not text. Save it as plain text, CSV or .npy.")
    text = re.sub("\r{0,2}\n|[\r\x85\u2028\u2029]", "\n", text)
    if text.count("\n") > max_lines:
        raise ValueError(f"the input exceeds the limit of {max_lines:,} lines. Use a part of it.")
    if not text.isascii():
        text = "\n".join(line if line.isascii() else _plain_line(line) for line in text.split("\n"))
    return _DECORATION.sub("", text)


def _plain_line(line: str) -> str:
    """Replace typographic and full-width characters, without making separators inside labels."""
    if re.search("[,;\t]", line):
        line = _MARK_IN_LABEL.sub("·", line)
    line = line.translate(_TO_ASCII)
    return line if '"' in line else _QUOTED_CELL.sub(r'"\1"', line)


def _decode_bytes(data: bytes) -> str:
    for start, kind in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ValueError(f"this is {kind}. Save the numbers as plain text, CSV or .npy.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None:
        encoding = _unmarked_utf16(data[:_ENCODING_SAMPLE_BYTES])
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return data.decode(encoding, errors="replace") if encoding else _decode_code_page(data)


def _decode_code_page(data: bytes) -> str:
    """Decode text whose code page is not known.

    ASCII digits are the same in every code page, so a wrong guess can only garble a title or label.
    """
    if _SHIFT_JIS_PAIR.search(data):
        with suppress(UnicodeDecodeError):
            return data.decode("cp932")
    if not _BAR_AFTER_ASCII.search(data):
        data = data.replace(b"|", b"?")
    return data.decode("cp1252", errors="replace")


def _unmarked_utf16(sample: bytes) -> str | None:
    """Return the variant of UTF-16 in which the sample is mostly ASCII, or None if it is not."""
    even_bytes = sample[::2]
    even_zeros = even_bytes.count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) <= len(even_bytes) / 2:
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def split_lines(text: str) -> list[Line]:
    """Return the lines that hold content, a comment or a single empty cell."""
    lines = []
    for number, raw in enumerate(text.split("\n"), 1):
        if len(raw) > _MAX_LINE_LENGTH:
            raise Line(number, "", "").error("this line is longer than 1 MB. Is it the right file?")
        content = raw.strip()
        comment = ""
        may_have_comment = "#" in raw or "/" in raw or "%" in raw  # faster than the search
        mark = _COMMENT.search(content) if may_have_comment else None
        if mark and not _ERROR_VALUE.match(content, mark.start()):
            comment = content[mark.end() :].strip(_PADDING + '"')
            content = content[: mark.start()].strip()
        ends_with_comma = content.endswith(",")
        starts_with_empty_cell = content.startswith((",", ";"))
        content = content.strip(_PADDING).strip()
        if not content.strip(_PADDING + '"'):
            content = ""
        # A CSV file with one column writes an empty cell as "".
        if content or comment or raw == '""':
            lines.append(Line(number, content, comment, ends_with_comma, starts_with_empty_cell))
    return lines


def refuse_empty_cells(lines: list[Line], first: int, last: int) -> None:
    """Raise an error if a line numbered from `first` to `last` holds only an empty cell."""
    for line in lines:
        if not (line.content or line.comment) and first <= line.number <= last:
            raise line.error("this cell is empty. Fill it or remove it.")


def separator_of(row: str) -> str | None:
    """Return the separator of the cells, or None if there is none other than spaces.

    A comma counts only if there is no other separator, since it may be a decimal comma. Characters
    inside quotes do not count.
    """
    unquoted = re.sub('"[^"]*"', "", row) if '"' in row else row
    return next((mark for mark in ";\t|," if mark in unquoted), None)


def split_cells(content: str) -> list[str]:
    """Return the cells of a row, without the empty ones at its start and its end."""
    separator = separator_of(content)
    if '"' in content and len(content) < csv.field_size_limit():
        parts = next(csv.reader([content], delimiter=separator or " ", skipinitialspace=True))
    elif separator is None:
        return content.split()
    else:
        parts = content.split(separator)
    parts = [part.strip().rstrip(",") for part in parts]
    if separator == "\t" and "" in parts and " " in content:  # Repeated tabs only align the text.
        return [part for part in parts if part]
    filled = [index for index, part in enumerate(parts) if part]
    return parts[filled[0] : filled[-1] + 1] if filled else []
