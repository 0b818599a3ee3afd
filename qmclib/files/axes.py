"""The order of the coordinates that column headings imply."""

import re
import unicodedata

_ALPHABETS = (
    "x y z",
    "u v w",
    "a b c d e",
    "ξ η ζ",
    "xi eta zeta",
    "first second third fourth",
)


def plain(name: str) -> str:
    """A heading without its case, its styling and its unit: X₁ (m) is x1."""
    name = unicodedata.normalize("NFKC", name).lower()
    return re.sub(r"(?<=\w) ?[(\[][^\d()\[\]]*[)\]]$|[\s_.${}\\]", "", name)


def ranks(names: list[str]) -> list[int] | None:
    """The rank of each heading, if they differ only in a number or in a letter such as x, y, z."""
    names = [plain(name) for name in names]
    start = _shared(names)
    end = _shared([name[start:][::-1] for name in names])
    for marks in (names, [name[start : len(name) - end] for name in names]):
        if all(re.fullmatch("[0-9]{1,9}", mark) for mark in marks):
            return [int(mark) for mark in marks]
        for alphabet in map(str.split, _ALPHABETS):
            if set(marks) <= set(alphabet):
                return [alphabet.index(mark) for mark in marks]
    return None


def _shared(names: list[str]) -> int:
    """The length of the beginning that all names share, up to its last digits."""
    first, last = min(names, default=""), max(names, default="")
    length = next((k for k, letter in enumerate(first) if letter != last[k]), len(first))
    return len(first[:length].rstrip("0123456789"))
