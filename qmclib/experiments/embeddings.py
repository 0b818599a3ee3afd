"""Which of the four spaces lies in which (Theorem 1 of the paper), and where a function falls."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from qmclib.integrands.calls import Function
from qmclib.series.norms import norm
from qmclib.series.sampling import UnresolvedError
from qmclib.series.verdicts import membership
from qmclib.spaces import SPACES, Cosine, Sobolev, Space

# A function that each space holds at every α.
_MEMBERS = {"korobov": "sin(2 pi x)", "cosine": "cos(pi x)", "korobov-cosine": "x", "sobolev": "x"}
# The spaces that hold the functions of each region of the diagram.
_REGIONS = {
    "both": {"korobov", "cosine", "korobov-cosine", "sobolev"},
    "korobov": {"korobov", "korobov-cosine", "sobolev"},
    "cosine": {"cosine", "korobov-cosine", "sobolev"},
    "korobov-cosine": {"korobov-cosine", "sobolev"},
    "sobolev": {"sobolev"},
    "outside": set(),
}


@dataclass(frozen=True)
class Relation:
    """Whether one space lies in another. `function` is in the first: the witness, if any."""

    status: Literal["holds", "fails", "unsettled", "undefined"]
    function: str
    source: str


def spaces_at(alpha: float, weight: float = 1) -> dict[str, Space]:
    """The spaces of one variable that exist at this α."""
    return {
        name: kind(alpha, [weight])
        for name, kind in SPACES.items()
        if kind is not Sobolev or alpha == int(alpha)
    }


def relation(inner: str, outer: str, alpha: float) -> Relation:
    """What the paper, and Goda, Suzuki and Yoshiki after it, say of `inner` ⊂ `outer`."""
    member = _MEMBERS[inner]
    if "sobolev" in (inner, outer) and alpha != int(alpha):
        return Relation("undefined", member, "The Sobolev space is defined for whole α only.")
    if outer == "sobolev":
        return Relation(
            "holds", member, "Theorem 1: the series have α square-integrable derivatives."
        )
    if outer == "korobov":
        witness = "x" if inner == "sobolev" else "cos(pi x)"
        return Relation("fails", witness, "Theorem 1: a Korobov function must be periodic.")
    if outer == "korobov-cosine" and inner != "sobolev":
        return Relation("holds", member, "A sum of kernels holds the spaces of both its terms.")
    if alpha == 1:
        return Relation("holds", member, "Theorem 1: at α = 1 the three larger spaces coincide.")
    if outer == "korobov-cosine":
        source = "The paper left this open; Goda, Suzuki and Yoshiki (arXiv:1712.02572) settled it."
        return Relation("fails", "x^2", source)
    if alpha < 1.5:
        source = "The paper settles this only at α = 1 and for α ≥ 3/2."
        return Relation("unsettled", "sin(2 pi x)", source)
    witness = "x" if inner == "sobolev" else "sin(2 pi x)"
    return Relation(
        "fails", witness, "Section 3: from α = 3/2 on, cosine functions have flat ends."
    )


def regions(verdicts: Mapping[str, bool | None], alpha: float) -> list[str]:
    """The regions that agree with the verdicts: one, unless a verdict is open."""
    possible = ["both", "cosine", "outside"] if alpha == 1 else list(_REGIONS)
    return [
        region
        for region in possible
        if (region != "sobolev" or "sobolev" in verdicts)
        and all(inside in (None, name in _REGIONS[region]) for name, inside in verdicts.items())
    ]


def embedding_constant(alpha: int) -> float:
    """The paper's C in ‖f‖ in Sobolev ≤ C ‖f‖ in cosine, at equal weights."""
    return math.sqrt((math.pi ** (2 * alpha + 2) - 1) / (math.pi**2 - 1))


def norm_ratio(function: Function, alpha: int, weight: float) -> float | None:
    """The Sobolev norm over the cosine norm, if both are finite and known to four digits."""
    values = []
    for kind in (Cosine, Sobolev):
        try:
            found = norm(function, kind(alpha, [weight]))
        except UnresolvedError:
            membership(function, kind(alpha, [weight]))  # Raises if it is f, not just its norm.
            return None
        if found.value is None or not 1e5 * found.uncertainty < found.value < math.inf:
            return None
        values.append(found.value)
    return values[1] / values[0]
