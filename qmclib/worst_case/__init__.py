"""Worst-case errors to guaranteed accuracy, their bounds, and where they come from."""

from qmclib.worst_case._bounds import CBCBound, cbc_bound, korobov_bound
from qmclib.worst_case._dual import DualTerms, largest_dual_terms
from qmclib.worst_case._error import error_by_dimension, worst_case_error
from qmclib.worst_case._hardest import hardest_function
from qmclib.worst_case._optimal import optimal_weights
from qmclib.worst_case._precision import TooExpensiveError, WorstCaseError
from qmclib.worst_case._split import ProjectionSplit, error_by_projection
from qmclib.worst_case._textbook import float64_squared_error

__all__ = [
    "CBCBound",
    "DualTerms",
    "ProjectionSplit",
    "TooExpensiveError",
    "WorstCaseError",
    "cbc_bound",
    "error_by_dimension",
    "error_by_projection",
    "float64_squared_error",
    "hardest_function",
    "korobov_bound",
    "largest_dual_terms",
    "optimal_weights",
    "worst_case_error",
]
