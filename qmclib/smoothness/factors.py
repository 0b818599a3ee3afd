"""The factorization of a function into functions of one variable, and the analysis of each.

With product weights, every space is a tensor product of univariate spaces. A nonzero product of
univariate functions is in such a space if all its factors are, and its norm is the product of
their norms.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from qmclib._support.checks import Floats, short_repr
from qmclib.formulas import Formula, tree
from qmclib.formulas.evaluation import evaluate_at_points
from qmclib.formulas.tree import Node
from qmclib.integrands.calls import Function, resolve_dimension
from qmclib.smoothness import taylor
from qmclib.smoothness.analysis import Analysis
from qmclib.smoothness.asymptotic_expansions import UndecidedError
from qmclib.smoothness.intervals import is_smooth
from qmclib.smoothness.pieces import has_steps, may_be_singular
from qmclib.smoothness.piecewise_formulas import PiecewiseFormulaAnalysis
from qmclib.smoothness.sampled_functions import SampledAnalysis
from qmclib.smoothness.singular_points import find_structure
from qmclib.smoothness.smooth_formulas import SmoothFormulaAnalysis
from qmclib.spaces import Space

# Each factor needs an analysis of its own, so this limits the time and the memory of one call.
MAX_FACTORS = 32

_ONE = tree.Number(Fraction(1))


def analyze_factors(function: Function, space: Space) -> list[tuple[Analysis, float]]:
    """Return, for each coordinate, the analysis of its factor and its weight in the space."""
    if not isinstance(space, Space) or not isinstance(space.weights, tuple):
        raise ValueError(
            "space must be a Korobov, Cosine, KorobovCosine or Sobolev space with product "
            f"weights, such as Cosine(2, [1]), but it is {short_repr(space)}."
        )
    dim = resolve_dimension(function, space.dim)
    if dim == 1:
        return [(analyze_univariate(function), space.weights[0])]
    factors = _univariate_factors(function.tree, dim) if isinstance(function, Formula) else None
    if factors is None:
        raise ValueError(
            f"In {dim} dimensions, norms and verdicts need a formula that is a product of at most "
            f"{MAX_FACTORS} functions of one variable, such as prod(1 + x_j^2). For any other "
            "function, fix all variables but one."
        )
    return list(zip(map(_analyze_factor, factors), space.weights, strict=True))


def analyze_univariate(function: Function) -> Analysis:
    """Analyze a function of one variable, from its formula if possible and else from samples."""
    resolve_dimension(function, 1)
    if isinstance(function, Formula):
        return _analyze_factor(_Factor(function.tree, 0, function))
    return SampledAnalysis(function, None)


@dataclass(frozen=True)
class _Factor:
    """A tree in the variable of one axis, which can be called as a function of one variable.

    If the factor is a whole formula, that `formula` is evaluated instead, since it rounds better.
    """

    node: Node
    axis: int
    formula: Formula | None = None

    @property
    def function(self) -> Function:
        return self.formula or self

    def __call__(self, x: Floats) -> Floats:
        return evaluate_at_points(self.node, np.broadcast_to(x, (len(x), self.axis + 1)))


# The cache holds the factors of one function. Each takes about 0.3 MB, and at most 8 MB.
@lru_cache(maxsize=MAX_FACTORS)
def _analyze_factor(factor: _Factor) -> Analysis:
    analysis = _strongest_analysis(factor)
    analysis.has_steps = has_steps(factor.node)
    return analysis


def _strongest_analysis(factor: _Factor) -> Analysis:
    if is_smooth(factor.node):
        return SmoothFormulaAnalysis(factor.function, factor.node)
    if not taylor.is_supported(factor.node):
        return SampledAnalysis(
            factor.function, None, has_unexamined_points=may_be_singular(factor.node)
        )
    try:
        structure = find_structure(factor.node)
    except UndecidedError:
        return SampledAnalysis(factor.function, factor.node, has_unexamined_points=True)
    if not structure.singular_points and all(is_smooth(piece.branch) for piece in structure.pieces):
        # The branches join smoothly, so they are all the same analytic function.
        branch = structure.pieces[0].branch
        return SmoothFormulaAnalysis(_Factor(branch, factor.axis), branch)
    return PiecewiseFormulaAnalysis(factor.function, factor.node, structure)


def _univariate_factors(node: Node, dim: int) -> list[_Factor] | None:
    """Return one factor for each axis, or None if there are too many or one has two variables."""
    if dim > MAX_FACTORS:
        return None
    groups: list[list[Node]] = [[_ONE] for _ in range(dim)]
    for factor in _multiplicative_factors(node):
        axes = {part.axis for part in tree.walk(factor) if isinstance(part, tree.Variable)}
        if len(axes) > 1:
            return None
        groups[min(axes, default=0)].append(factor)
    return [_Factor(tree.Product(tuple(group)), axis) for axis, group in enumerate(groups)]


def _multiplicative_factors(node: Node) -> list[Node]:
    """Return nodes whose product is `node`."""
    match node:
        case tree.Product(factors):
            return [part for factor in factors for part in _multiplicative_factors(factor)]
        case tree.Quotient(numerator, denominator):
            inverses = [tree.Quotient(_ONE, part) for part in _multiplicative_factors(denominator)]
            return [*_multiplicative_factors(numerator), *inverses]
        case tree.Negation(operand):
            return [tree.Negation(_ONE), *_multiplicative_factors(operand)]
        case tree.Call("exp", (tree.Sum(terms),)):
            return [tree.Call("exp", (term,)) for term in terms]
    return [node]
