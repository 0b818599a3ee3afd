"""What the built-in integrands share."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qmclib import _checks
from qmclib._checks import Floats
from qmclib.lattice import MAX_DIM

# Any function from points (m, dim) to values (m,).
Function = Callable[[Floats], ArrayLike]


@dataclass(frozen=True, repr=False)
class Integrand(ABC):
    """A function on the unit cube whose integral, `exact`, is known."""

    name: str
    dim: int
    exact: float

    def __call__(self, x: ArrayLike) -> Floats:
        return self._evaluate(_checks.points("x", x, self.dim))

    @abstractmethod
    def _evaluate(self, x: Floats) -> Floats: ...

    def __repr__(self) -> str:
        return self.name


def checked_dim(dim: int) -> int:
    return _checks.integer("dim", dim, 1, MAX_DIM)


def coordinate_weights(dim: int, w: float) -> Floats:
    """w, w², ..., w^dim."""
    with np.errstate(over="ignore", under="ignore"):
        weights = w ** np.arange(1.0, dim + 1)
    if not np.isfinite(weights[-1]):
        raise ValueError(f"w^dim = {w}^{dim} overflows: use a smaller w or fewer dimensions.")
    return weights
