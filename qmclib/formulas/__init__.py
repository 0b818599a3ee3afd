"""Typed formulas as integrands. The text is parsed into a whitelisted tree and never run."""

from qmclib.formulas.errors import FormulaError
from qmclib.formulas.integrand import Formula, formula
from qmclib.formulas.sequences import sequence as sequence

__all__ = ["Formula", "FormulaError", "formula"]
