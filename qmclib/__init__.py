"""Lattice rules for nonperiodic integrands.

Names are imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qmclib import baselines, construction, integrands, kernels, series, tuning, worst_case
    from qmclib.catalog import published
    from qmclib.construction import cbc
    from qmclib.engine import LatticeEngine
    from qmclib.estimation import estimate
    from qmclib.files import read_lattice, read_points, write_lattice
    from qmclib.formulas import formula
    from qmclib.integration import integrate
    from qmclib.lattice import Lattice
    from qmclib.pod_weights import PODWeights
    from qmclib.rules import CustomRule, PlainRule, SymmetrizedRule, TentRule
    from qmclib.spaces import Cosine, Korobov, KorobovCosine, Sobolev
    from qmclib.study import convergence, fit_rate
    from qmclib.worst_case import worst_case_error

_NAMES = {
    "catalog": ["published"],
    "construction": ["cbc"],
    "engine": ["LatticeEngine"],
    "estimation": ["estimate"],
    "files": ["read_lattice", "read_points", "write_lattice"],
    "formulas": ["formula"],
    "integration": ["integrate"],
    "lattice": ["Lattice"],
    "pod_weights": ["PODWeights"],
    "rules": ["CustomRule", "PlainRule", "SymmetrizedRule", "TentRule"],
    "spaces": ["Cosine", "Korobov", "KorobovCosine", "Sobolev"],
    "study": ["convergence", "fit_rate"],
    "worst_case": ["worst_case_error"],
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}
_MODULES = ["baselines", "construction", "integrands", "kernels", "series", "tuning", "worst_case"]

__all__ = sorted([*_HOMES, *_MODULES])


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        globals()[name] = getattr(import_module(f"qmclib.{_HOMES[name]}"), name)
        return globals()[name]
    if name in (*_MODULES, "plots"):  # Not in __all__, since `import *` would then load Plotly.
        return import_module(f"qmclib.{name}")
    raise AttributeError(f"module 'qmclib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "plots"]
