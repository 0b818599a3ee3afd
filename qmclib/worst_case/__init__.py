"""Worst-case errors to guaranteed accuracy, their bounds, and where they come from."""

from qmclib._support.costs import TooExpensiveError
from qmclib.worst_case.bounds import CBCBound, cbc_bound, korobov_bound
from qmclib.worst_case.bracket import ErrorBracket, error_bracket, mean_shifted_error
from qmclib.worst_case.dual import DualTerms, largest_dual_terms
from qmclib.worst_case.error import error_by_dimension, worst_case_error
from qmclib.worst_case.hardest import HardestFunction, hardest_function
from qmclib.worst_case.optimal import optimal_weights
from qmclib.worst_case.precision import WorstCaseError
from qmclib.worst_case.split import ProjectionSplit, error_by_projection
from qmclib.worst_case.stalls import Stall, find_stalls
from qmclib.worst_case.textbook import float64_squared_error

__all__ = [
    "CBCBound",
    "DualTerms",
    "ErrorBracket",
    "HardestFunction",
    "ProjectionSplit",
    "Stall",
    "TooExpensiveError",
    "WorstCaseError",
    "cbc_bound",
    "error_bracket",
    "error_by_dimension",
    "error_by_projection",
    "find_stalls",
    "float64_squared_error",
    "hardest_function",
    "korobov_bound",
    "largest_dual_terms",
    "mean_shifted_error",
    "optimal_weights",
    "worst_case_error",
]
