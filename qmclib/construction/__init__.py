"""Generating vectors by component-by-component search."""

from qmclib.construction.alternatives import (
    CandidateErrors,
    RivalErrors,
    candidate_errors,
    rival_errors,
)
from qmclib.construction.search import cbc, embedded_cbc

__all__ = [
    "CandidateErrors",
    "RivalErrors",
    "candidate_errors",
    "cbc",
    "embedded_cbc",
    "rival_errors",
]
