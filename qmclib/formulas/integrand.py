"""The public class `Formula`, an integrand that is given as text."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qmclib._support import checks
from qmclib._support.checks import MAX_DIM
from qmclib.formulas import evaluation
from qmclib.formulas.expansion import expand
from qmclib.formulas.float_arithmetic import evaluate_unguarded
from qmclib.formulas.latex import latex
from qmclib.formulas.parser import parse
from qmclib.formulas.rounding import mean_rounding_error, sample_rounding_errors
from qmclib.formulas.singularity_analysis import SingularityAnalysis
from qmclib.formulas.tree import Node


@dataclass(frozen=True)
class Formula:
    """A function that was read from text, as `formula` returns it.

    Call it on an array of points of shape (m, dim) to get m values. At a removable singularity,
    such as that of sin(x)/x at 0, it gives the limit. Where it has neither a finite value nor a
    finite limit, it gives NaN or infinity without a warning. If float64 fails at more points than
    can be recomputed in a few seconds, it raises a `ValueError`. A formula is immutable, hashable
    and picklable.

    Parameters
    ----------
    text : str
        The formula as it was typed.
    dim : int
        The number of variables.

    Notes
    -----
    The paper does not discuss formulas given as text.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.Formula("x^2 / 2", dim=1)
    >>> f([[0.5]]), f.operations
    (array([0.125]), 2)
    """

    text: str
    dim: int
    _parsed: Node = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dim", checks.integer("dim", self.dim, 1, MAX_DIM))
        object.__setattr__(self, "_parsed", parse(self.text, self.dim))

    def __call__(self, points: ArrayLike) -> np.ndarray:
        """Return the values at the points, with NaN or infinity where no finite limit exists."""
        array = np.asarray(points, dtype=np.float64)
        if array.ndim != 2 or array.shape[1] != self.dim:
            raise ValueError(
                f"points has shape {array.shape}, but the formula takes shape (m, {self.dim}). "
                "Give one row for each point."
            )
        return evaluation.evaluate_at_points(self._parsed, array, self._singularity_analysis)

    @cached_property
    def _singularity_analysis(self) -> SingularityAnalysis:
        return SingularityAnalysis(self._parsed)

    def __reduce__(self) -> tuple[type[Formula], tuple[str, int]]:
        return Formula, (self.text, self.dim)

    @property
    def latex(self) -> str:
        """The formula in LaTeX, as the parser understood it, without dollar signs."""
        return latex(self._parsed, self.dim)

    @property
    def operations(self) -> int:
        """The number of arithmetic operations and function calls for one point, at least 1."""
        return max(1, evaluation.count_operations(self._parsed, self.dim))

    @cached_property
    def rounding(self) -> float:
        """An estimate of the mean absolute rounding error on the unit cube, with cancellation."""
        return mean_rounding_error(self._parsed, self.dim)

    def _in_plain_floats(self, points: np.ndarray) -> np.ndarray:
        """Return the values as float64 gives them, with NumPy's reports of any error."""
        return evaluate_unguarded(self._parsed, points.T, np.arange(1.0, self.dim + 1)[:, None])

    def _rounding_at(self, points: np.ndarray) -> np.ndarray:
        """Return a random estimate of the absolute rounding error at each of the points."""
        return sample_rounding_errors(self._parsed, points.T, np.random.default_rng(0))

    @cached_property
    def tree(self) -> Node:
        """The syntax tree, with each sum or product over the coordinates written out.

        Its nodes are those of `qmclib.formulas.tree`. If there would be more than about 200,000
        of them, a `FormulaError` is raised.
        """
        return expand(self._parsed, self.dim)


def formula(text: str, dim: int) -> Formula:
    """Read a function from text, without running the text as code.

    Parameters
    ----------
    text : str
        A function of `x`, or of `x1` to `x<dim>`. Inside `sum(...)` and `prod(...)`, `j` and `x_j`
        run over the coordinates. docs/formulas.md has the grammar.
    dim : int
        The number of variables.

    Returns
    -------
    Formula
        A function that maps points of shape (m, dim) to values of shape (m,).

    Raises
    ------
    FormulaError
        If the text is not a valid formula, or could be read in two ways.

    Notes
    -----
    The paper does not discuss formulas given as text.

    Examples
    --------
    >>> import qmclib as q
    >>> q.formula("2x₁ + prod(j * x_j)", dim=2)([[0.5, 0.25]])
    array([1.25])
    """
    return Formula(text, dim)
