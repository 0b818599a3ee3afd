"""Integrands with known integrals. Where there is a `w`, w^j says how much coordinate j matters."""

from qmclib._support import checks
from qmclib.integrands.base import Integrand
from qmclib.integrands.calls import Function
from qmclib.integrands.gaussian import asian_option, keister
from qmclib.integrands.genz_families import FAMILIES, genz
from qmclib.integrands.paper import g, h

__all__ = ["Function", "Integrand", "asian_option", "g", "genz", "h", "keister"]

# By the names that links and the command line use. These two take no w, and need a shifted rule.
UNBOUNDED = {"keister": keister, "asian-option": asian_option}
NAMES = ("g", "h", *FAMILIES, *UNBOUNDED)


def named(name: str, dim: int, w: float = 0.9) -> Integrand:
    if checks.choice("integrand", name, NAMES) in UNBOUNDED:
        return UNBOUNDED[name](dim)
    return genz(name, dim, w) if name in FAMILIES else {"g": g, "h": h}[name](dim, w)
