"""A generating vector as a field of a JSON object, among any other fields."""

import json
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from qmclib.files.components import in_column
from qmclib.files.headings import VECTOR_WORDS
from qmclib.files.layouts import DIM_WORDS, N_WORDS, Reading, claim, refuse_other_point_sets
from qmclib.files.text import Line

_VECTOR = re.compile(rf"{VECTOR_WORDS}|generators?|coefficients|lattice", re.IGNORECASE)
_N = re.compile(rf"{N_WORDS}|n(?:um(?:ber_?of)?)?_?points", re.IGNORECASE)
_DIM = re.compile(DIM_WORDS, re.IGNORECASE)
_KIND = re.compile(r"type|kind|format|construction", re.IGNORECASE)

Fields = tuple[tuple[str, Any], ...]  # not a dict, which would hide a repeated name


def read_record(text: str, reading: Reading) -> bool:
    """Add to ``reading`` what a JSON object says; False if no field of one names a vector."""
    try:
        # Numbers stay text, to be checked like those of any other file.
        record = json.loads(text, object_pairs_hook=tuple, parse_int=str, parse_float=str)
        found = list(_vectors(record, ()))
    except (ValueError, RecursionError):
        return False
    if not found:
        return False
    name, vector, fields = found[0]
    line_of = cache(lambda key: _line_of(key, text))
    line = line_of(name)
    if len(found) > 1:
        raise line.error(f"{len(found)} fields hold a list. Give one generating vector.")
    for key, value in fields:
        if isinstance(value, str) and _KIND.fullmatch(key):
            refuse_other_point_sets([line_of(key)._replace(content=value)])
        if isinstance(value, str) and (_N.fullmatch(key) or _DIM.fullmatch(key)):
            claims = reading.n if _N.fullmatch(key) else reading.dim
            claims.append(claim(value, line_of(key)))
        if value and (isinstance(value, str) or value is True):
            reading.remarks.append(key if value is True else value)
    if len(vector) == 1 and isinstance(vector[0], list):  # a matrix of one row
        vector = vector[0]
    cells = [cell if isinstance(cell, str) else json.dumps(cell) for cell in vector]
    reading.vector = in_column([line] * len(cells), cells)
    return True


def _vectors(value: Any, around: Fields) -> Iterator[tuple[str, list[Any], Fields]]:
    """Each list named as a vector, with the fields of the objects that it lies in."""
    if isinstance(value, list):
        for entry in value:
            yield from _vectors(entry, around)
    elif isinstance(value, tuple):
        fields = around + value
        for name, entry in value:
            if _VECTOR.fullmatch(name) and isinstance(entry, list):
                yield name, entry, fields
            else:
                yield from _vectors(entry, fields)


def _line_of(name: str, text: str) -> Line:
    return Line(text.count("\n", 0, max(0, text.find(f'"{name}"'))) + 1, "", "")
