"""Recognition of the heading 0 or 1 above a single column, where it looks like a point.

pandas heads its unnamed columns 0, 1, and so on. It never writes a float without a decimal point or
an exponent, so the way in which the other numbers are written often tells a heading from a point.
"""

import re
import warnings

import numpy as np

from qmclib.files.text import Line

# pandas writes a float in this form, also with the option `float_format`.
PANDAS_FLOAT = re.compile(r"\d\.\d+(?:[eE][-+]\d+)?|\d[eE][-+]\d+")
# This many significant digits determine any float64.
_FLOAT_DIGITS = 17
# The gaps of equally spaced points differ by less than this if each has at least two decimals.
_MAX_GAP_DIFFERENCE = 0.021
# With many points, the gaps must also agree to this fraction of the largest one.
_MAX_RELATIVE_GAP_DIFFERENCE = 0.25


def is_numeric_heading(rows: list[Line], *, has_title: bool) -> bool:
    """Return whether the first of the rows is certainly the heading of a single column.

    If it is probably a heading, raise an error. If it could be either, warn that it is a point.
    Neither is done under a title, since that may be the header.
    """
    if len(rows) < 2 or rows[0].cells not in (["0"], ["1"]) or rows[0].comment:
        return False
    (heading,) = rows[0].cells
    cells = [row.content.strip('"') for row in rows[1:]]
    if not all(map(PANDAS_FLOAT.fullmatch, cells)):
        return False
    values = [float(cell) for cell in cells]
    if int(heading) in values:  # No program writes the same number both as 0 and as 0.0.
        return True
    if has_title:
        return False
    if heading == "0" and _are_equally_spaced([0.0, *values]):  # So are the points of a lattice.
        return False
    advice = f"Write x1 there for a header, or {heading}.0 for a point."
    if _are_written_by_python(cells, values):
        raise rows[0].error(
            f"is this {heading} a header, as pandas writes it, or a point? {advice}"
        )
    warnings.warn(
        f"The {heading} on line {rows[0].number} was read as a point, but it may be the header "
        f"that pandas gives to an unnamed column. {advice}",
        RuntimeWarning,
        stacklevel=1,
    )
    return False


def _are_equally_spaced(values: list[float]) -> bool:
    """Return whether there are at least three distinct values, or 0 and 1/2, with equal gaps."""
    distinct = np.unique(values)
    if len(distinct) == 2:
        return bool(distinct[1] == 0.5)
    if distinct[-1] > 1:
        return False
    gaps = np.diff(distinct)
    return bool(np.ptp(gaps) < min(_MAX_GAP_DIFFERENCE, _MAX_RELATIVE_GAP_DIFFERENCE * gaps.max()))


def _are_written_by_python(cells: list[str], values: list[float]) -> bool:
    """Return whether the cells are as Python prints floats, and as no format such as %g does."""
    if cells != list(map(repr, values)):
        return False
    return all(
        any(cell != f"{value:.{digits}g}" for cell, value in zip(cells, values, strict=True))
        for digits in range(1, _FLOAT_DIGITS + 1)
    )
