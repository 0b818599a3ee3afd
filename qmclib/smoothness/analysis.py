"""The facts about a function of one variable that verdicts and norms need.

The function is described by three real sequences of coefficients c_k, called its parts. Each is
taken against orthonormal modes, and the frequency k counts half-periods on [0, 1]:

- "even" holds the coefficients of √2 cos πkx for even k,
- "odd" holds those of √2 cos πkx for odd k,
- "sine" holds those of √2 sin πkx for even k.

The Korobov norm is built from the even and sine parts, and the cosine norm from the even and odd
parts. The energy of a part is Σ k^2α c_k², and its critical α is the one from which that sum
diverges. The head of a sum is its computed terms, and the tail is the infinite remainder.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, TypeVar

import numpy as np

from qmclib._support.checks import Complexes, Floats
from qmclib.approximation import sampling
from qmclib.approximation.panels import MAX_ROUNDS, Panels, PiecewiseLegendre, resolve
from qmclib.formulas.tree import Node
from qmclib.integrands.calls import Function
from qmclib.smoothness import taylor
from qmclib.smoothness.formula_structure import node_count
from qmclib.smoothness.uncertainty import UncertainFloat

T = TypeVar("T")
Part = Literal["even", "odd", "sine"]
Basis = Literal["derived", "estimated"]

PARTS: tuple[Part, ...] = ("even", "odd", "sine")

# Coefficients are computed up to this frequency. More would cost time and show finer features.
MAX_FREQUENCY = 4096
# The best split of f into a Korobov function and a cosine function (see `sum_space`) uses the
# coefficients up to this frequency at most, since its work grows with the cube of their number.
MAX_SPLIT_FREQUENCY = 1024

# If ∫|f| were below this, the squares of the small coefficients would come close to underflow.
_MIN_SIZE = 1e-120
# The next two constants limit the time for resolving a derivative. It may use this many panels
# more than f itself, and this much work, counted as the product of the rounds of bisection, the
# nodes of the syntax tree, and the square of one more than the order of the derivative.
_EXTRA_DERIVATIVE_PANELS = 384
_DERIVATIVE_WORK = 200_000


@dataclass(frozen=True)
class CriticalAlpha:
    """The α from which one condition for membership fails.

    It lies in [low, high], and `value` is the best estimate, or None if there is none. `reason`
    is a clause that states the deciding fact.
    """

    low: float
    value: float | None
    high: float
    reason: str

    @classmethod
    def exactly(cls, alpha: float, reason: str) -> "CriticalAlpha":
        return cls(alpha, alpha, alpha, reason)

    @classmethod
    def unknown(cls, reason: str) -> "CriticalAlpha":
        return cls(0, None, math.inf, reason)


SMOOTH = CriticalAlpha.exactly(math.inf, "f is smooth on the closed interval")


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The leading coefficients of one part, with an estimate of the error of each."""

    frequencies: Floats
    values: Floats
    errors: Floats

    def norm_error(self, alpha: float) -> float:
        """Return the most by which the errors can change the square root of the energy."""
        return math.hypot(*(self.frequencies**alpha * self.errors))


@dataclass(frozen=True, eq=False)
class OddPartSplit:
    """The best split of the odd part into a sine series and a cosine series; see `sum_space`.

    `cost` is the minimized energy, and `error` estimates the error of any one coefficient.
    """

    cost: UncertainFloat
    sines: Floats
    cosines: Floats
    error: float


class LazyProperty(Generic[T]):
    """A `cached_property` without the lock that, on Python 3.11, all instances have to share.

    It also remembers a refusal, which can take as long to reach as a value.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute

    def __get__(self, instance: Any, owner: type) -> T:
        name = self.compute.__name__
        refusals = instance.__dict__.setdefault("_refusals", {})
        if name in refusals:
            raise copy(refusals[name])
        try:
            return instance.__dict__.setdefault(name, self.compute(instance))
        except sampling.UnresolvedError as error:
            refusals[name] = copy(error)  # A copy has no traceback to keep large arrays alive.
            raise


class Analysis(ABC):
    """The analysis of one function of one variable. It serves every α and every weight.

    `node` is the tree of the function's formula, or None if no tree can be differentiated. `basis`
    says whether critical values of α are derived from the formula or estimated from samples.
    `has_steps` says whether the formula contains sign, floor or ceil.
    """

    basis: ClassVar[Basis]
    has_steps = False

    def __init__(self, function: Function, node: Node | None) -> None:
        self.function = function
        self.node = node

    @LazyProperty
    def approximation(self) -> PiecewiseLegendre:
        """The piecewise Legendre series of f.

        It is computed on demand, because a derived verdict holds even if f cannot be sampled.
        """
        approximation = sampling.resolve_univariate(self.function, self.starting_panels())
        if 0 < approximation.size < _MIN_SIZE:
            raise sampling.UnresolvedError(
                f"The function is only about {approximation.size:.0e} in size, so the squares in "
                "its norms would underflow. Multiply it by a large constant."
            )
        return approximation

    @property
    def mean(self) -> UncertainFloat:
        return integral(self.approximation)

    def starting_panels(self) -> Panels:
        """Return the panels from which the adaptive approximation of f should start."""
        return sampling.INITIAL_PANELS

    @abstractmethod
    def critical_alpha(self, part: Part) -> CriticalAlpha:
        """Return the α from which the energy of the part diverges."""

    @abstractmethod
    def sobolev_critical_alpha(self) -> CriticalAlpha:
        """Return the α from which f is outside the Sobolev spaces.

        These spaces set no conditions at the end points, and they contain the other three kinds.
        """

    @abstractmethod
    def coefficients(self, part: Part) -> Coefficients:
        """Return the coefficients of the part, as far as they can be trusted."""

    @abstractmethod
    def energy(self, part: Part, alpha: float) -> UncertainFloat:
        """Return the energy of the part, tail included, for an α below the critical one."""

    def energy_with_even_part(self, part: Part, alpha: float) -> UncertainFloat:
        """Return the energy of the even part plus that of the odd or the sine part."""
        return self.energy("even", alpha) + self.energy(part, alpha)

    @abstractmethod
    def split_odd_part(self, alpha: float, min_frequency: int) -> OddPartSplit:
        """Return the best split of the odd part, with coefficients to `min_frequency` or beyond."""

    @abstractmethod
    def sobolev_energy(self, alpha: int) -> UncertainFloat:
        """Return the sum of (∫ f^(τ))² over 0 < τ < α, plus ∫ (f^(α))²."""

    def resolve_derivative(self, order: int, power: int = 1) -> PiecewiseLegendre:
        """Approximate a power of a derivative of the formula, starting from the panels of f."""
        node = self.node
        assert node is not None
        sample = sampling.univariate_sampler(
            lambda x: taylor.derivative(node, order, x[:, 0]) ** power
        )
        # A round costs about as much for few panels as for many, so large formulas get few rounds.
        work_per_round = node_count(node) * (order + 1) ** 2
        rounds = min(MAX_ROUNDS, 2 + _DERIVATIVE_WORK // work_per_round)
        panels = self.approximation.panels
        return resolve(sample, panels, len(panels) + _EXTRA_DERIVATIVE_PANELS, rounds)


def part_frequencies(part: Part) -> Floats:
    return np.arange(1.0 if part == "odd" else 2.0, MAX_FREQUENCY + 1, 2)


def coefficients_from_integrals(part: Part, integrals: Complexes) -> Floats:
    """Convert the integrals ∫ f exp(iπkx) dx to coefficients of the part."""
    return math.sqrt(2) * (integrals.imag if part == "sine" else integrals.real)


def integral(approximation: PiecewiseLegendre) -> UncertainFloat:
    """Integrate the approximation of a single function over [0, 1]."""
    value = math.fsum(approximation.panels.width * approximation.series[:, 0, 0])
    return UncertainFloat(value, approximation.error)
