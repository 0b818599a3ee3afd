"""Quadrature rules: distinct nodes in the unit cube, and their weights."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from qmclib import _checks
from qmclib._checks import Floats, shown
from qmclib._compiled.nodes import PLAIN, SYMMETRIZED, TENT
from qmclib._enumeration import LatticeNodes, NodeSource, StoredNodes, lattice_nodes
from qmclib.lattice import Lattice, checked_lattice


class Rule(ABC):
    @property
    @abstractmethod
    def _source(self) -> NodeSource: ...

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of distinct nodes."""

    @property
    def dim(self) -> int:
        return self._source.dim

    def nodes(self) -> tuple[Floats, Floats]:
        """The distinct nodes, one a row, and their weights."""
        source = self._source
        _checks.array_fits(self.size, self.dim, "use integrate, which streams them")
        points, weights = source.block(0, source.span)
        return points, weights / source.denominator


@dataclass(frozen=True, init=False)
class LatticeRule(Rule):
    lattice: Lattice
    shift: tuple[float, ...] | None
    _kind: ClassVar[int]

    def __init__(self, lattice: Lattice, shift: ArrayLike | None = None) -> None:
        object.__setattr__(self, "lattice", checked_lattice(lattice))
        object.__setattr__(self, "shift", None if shift is None else _shift(shift, lattice.dim))

    @cached_property
    def _source(self) -> LatticeNodes:
        return lattice_nodes(self._kind, self.lattice, self.shift)

    @cached_property
    def size(self) -> int:
        return self._source.count()

    def _on(self, lattice: Lattice) -> "LatticeRule":
        """The same rule and shift on another lattice."""
        return type(self)(lattice) if self.shift is None else type(self)(lattice, self.shift)


class PlainRule(LatticeRule):
    """Equal weights on the lattice points, each moved by `shift` modulo 1."""

    _kind = PLAIN


class TentRule(LatticeRule):
    """The plain rule with every coordinate folded by the tent map 1 − |2x − 1|.

    >>> points, weights = TentRule(Lattice([1], n=4)).nodes()
    >>> points.tolist(), weights.tolist()
    ([[0.0], [0.5], [1.0]], [0.25, 0.5, 0.25])
    """

    _kind = TENT


class SymmetrizedRule(LatticeRule):
    """The plain rule averaged over all 2^dim reflections x → 1 − x of the coordinates."""

    _kind = SYMMETRIZED

    def __init__(self, lattice: Lattice) -> None:
        super().__init__(lattice)


class CustomRule(Rule):
    """Any points in the unit cube, with equal weights unless `weights` are given.

    Repeated points are merged and their weights added. Given weights are never rescaled.
    """

    def __init__(self, points: ArrayLike, weights: ArrayLike | None = None) -> None:
        array = _checks.points("points", points) + 0.0  # A copy, in which −0.0 is 0.0.
        count = _checks.integer("the number of points", len(array), 1)
        given = np.ones(count) if weights is None else _checks.finite_array("weights", weights)
        if given.shape != (count,):
            raise ValueError(
                f"weights has shape {given.shape}, but there are {count} points: give one each."
            )
        _, first, group = np.unique(array, axis=0, return_index=True, return_inverse=True)
        order = np.argsort(first)
        merged = np.bincount(group.ravel(), weights=given)[order].astype(np.float64)
        self._stored = StoredNodes(array[first[order]], merged, count if weights is None else 1)

    @property
    def _source(self) -> StoredNodes:
        return self._stored

    @property
    def size(self) -> int:
        return self._stored.span

    def _key(self) -> tuple[int, bytes, bytes]:
        points, weights = self.nodes()
        return self.dim, points.tobytes(), weights.tobytes()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CustomRule) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return f"CustomRule({self.size} nodes in {self.dim} dimensions)"


# By the names that links and the command line use.
LATTICE_RULES: dict[str, type[LatticeRule]] = {
    "plain": PlainRule,
    "tent": TentRule,
    "symmetrized": SymmetrizedRule,
}


def checked_rule(value: object) -> Rule:
    if not isinstance(value, Rule):
        raise ValueError(f"Expected a rule, such as TentRule(lattice), not {shown(value)}.")
    return value


def _shift(shift: ArrayLike, dim: int) -> tuple[float, ...]:
    array = _checks.finite_array("shift", shift)
    if array.shape != (dim,):
        raise ValueError(
            f"shift has shape {array.shape}, but the lattice has {dim} dimensions: "
            "give one number for each."
        )
    # Twice, because a tiny negative number becomes 1.0 the first time.
    return tuple((array % 1.0 % 1.0).tolist())
