"""Product weights and product-and-order-dependent (POD) weights, and their checks."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from qmclib._support.checks import shown


@dataclass(frozen=True, init=False)
class PODWeights:
    """Product and order-dependent weights: γ_u = Γ_|u| Π_{j∈u} γ_j for a set u of coordinates.

    Parameters
    ----------
    product : iterable of float
        γ_1, ..., γ_s. Ones give weights that depend on the order alone.
    order : iterable of float
        Γ_1, ..., Γ_s. Integers stay exact, so k! works in any dimension.

    Notes
    -----
    `Korobov` and `Cosine` take them. The paper has product weights alone.

    Examples
    --------
    >>> import qmclib as q
    >>> pod = q.PODWeights(product=[0.5, 0.25], order=[1, 2])
    >>> rule = q.PlainRule(q.Lattice([1, 5], n=13))
    >>> round(q.worst_case_error(q.Korobov(1, pod), rule).squared, 6)
    0.123833
    """

    product: tuple[float, ...]
    order: tuple[float, ...]

    def __init__(self, product: Iterable[float], order: Iterable[float]) -> None:
        object.__setattr__(self, "product", checked_weights(product, "product"))
        object.__setattr__(self, "order", checked_weights(order, "order", exact_integers=True))
        if len(self.order) != len(self.product):
            raise ValueError(
                f"order has {len(self.order)} entries but product has {len(self.product)}; give "
                "one Γ_k for each k = 1, ..., dim (zeros switch the higher orders off)."
            )

    def __len__(self) -> int:
        return len(self.product)


Weights = tuple[float, ...] | PODWeights


def product_part(weights: Weights) -> tuple[float, ...]:
    """(γ_1, ..., γ_s) of either kind of weights."""
    return weights.product if isinstance(weights, PODWeights) else weights


def with_product(weights: Weights, product: Iterable[float]) -> Weights:
    """The same kind of weights, with other γ_j."""
    return PODWeights(product, weights.order) if isinstance(weights, PODWeights) else tuple(product)


def leading(weights: Weights, dim: int) -> Weights:
    """The weights of the first `dim` coordinates."""
    if isinstance(weights, PODWeights):
        return PODWeights(weights.product[:dim], weights.order[:dim])
    return weights[:dim]


def trimmed(order: tuple[float, ...]) -> tuple[float, ...]:
    """Order weights without their trailing zeros."""
    return order[: max((k for k, value in enumerate(order, 1) if value), default=0)]


def order_steps(order: tuple[float, ...]) -> tuple[NDArray[np.float64], NDArray[np.bool_]]:
    """Ratios whose running product is Γ_k wherever Γ_k > 0, and where that is.

    A recursion on the order that carries Γ_k inside its terms never forms Γ_k, which may overflow.
    Trailing zeros are left off.
    """
    steps, last = [], Fraction(1)
    order = trimmed(order)
    for value in order:
        current = Fraction(value) or last
        ratio, last = current / last, current
        steps.append(float(ratio) if ratio < 1e308 else math.inf)
    return np.array(steps), np.array([value > 0 for value in order], dtype=np.bool_)


def checked_weights(
    values: Iterable[float], name: str, *, exact_integers: bool = False
) -> tuple[float, ...]:
    """`values` as a nonempty tuple of finite numbers that are not negative."""
    listed = values.tolist() if isinstance(values, np.ndarray) else values
    if isinstance(listed, str | bytes | dict | set) or not isinstance(listed, Iterable):
        raise ValueError(
            f"{name} = {shown(values)} is not a list of numbers; give one for each coordinate, "
            "as in [1, 0.25]."
        )
    checked = tuple(
        _checked_weight(value, f"{name}[{index}]", exact_integers)
        for index, value in enumerate(listed)
    )
    if not checked:
        raise ValueError(f"{name} is empty; give one number for each coordinate, as in [1, 0.25].")
    return checked


def _checked_weight(value: object, name: str, exact_integers: bool) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError(f"{name} = {shown(value)} is not a real number; give a number ≥ 0.")
    if exact_integers and isinstance(value, Integral) and int(value) >= 0:
        return int(value)
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not 0 <= number < math.inf:
        raise ValueError(
            f"{name} = {number} is not allowed: a weight is finite and not negative. "
            "Use 0 to switch it off."
        )
    return number + 0.0  # turns -0.0 into 0.0
