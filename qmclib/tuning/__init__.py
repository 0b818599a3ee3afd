"""Choosing weights, smoothness and the number of points."""

from qmclib.tuning.mismatches import Mismatch, mismatch
from qmclib.tuning.shares import coordinate_shares
from qmclib.tuning.sizing import ErrorCurve, PointsNeeded, error_against_points
from qmclib.tuning.suggestions import Suggestion, suggest
from qmclib.tuning.trials import Trial, trial

__all__ = [
    "ErrorCurve",
    "Mismatch",
    "PointsNeeded",
    "Suggestion",
    "Trial",
    "coordinate_shares",
    "error_against_points",
    "mismatch",
    "suggest",
    "trial",
]
