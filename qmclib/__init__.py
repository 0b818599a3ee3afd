"""Lattice rules for nonperiodic integrands."""

from importlib import import_module
from typing import Any

_HOMES = {
    "Lattice": "lattice",
    "published": "catalog",
    "PlainRule": "rules",
    "TentRule": "rules",
    "SymmetrizedRule": "rules",
    "CustomRule": "rules",
    "integrate": "integration",
    "estimate": "estimation",
    "formula": "formulas",
    "Korobov": "spaces",
    "Cosine": "spaces",
    "KorobovCosine": "spaces",
    "Sobolev": "spaces",
    "PODWeights": "spaces",
    "worst_case_error": "worst_case",
    "cbc": "construction",
    "read_lattice": "files",
    "write_lattice": "files",
    "read_points": "files",
    "convergence": "study",
    "fit_rate": "study",
    "LatticeEngine": "engine",
}
_SUBPACKAGES = (
    "baselines",
    "construction",
    "integrands",
    "kernels",
    "plots",
    "series",
    "tuning",
    "worst_case",
)

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return import_module(f"qmclib.{name}")
    if name in _HOMES:
        return getattr(import_module(f"qmclib.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'qmclib' has no attribute {name!r}")
