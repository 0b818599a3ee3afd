"""What `quad` and `expect` chose, and what they found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from qmclib._support.digits import with_error_bar
from qmclib.lattice import Lattice

TRANSFORMS = ("tent", "periodizing", "symmetrized", "plain")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The choices of `quad` and `expect`. Give them one to overrule those that are not None.

    Attributes
    ----------
    transform : {"tent", "periodizing", "symmetrized", "plain"}, optional
        What is done about the seams. "plain" does nothing, and suits a periodic function.
    order : tuple of int, optional
        The variables, counted from 0, as they get their components: the most important first.
        Under a multivariate normal distribution the variables are its principal components.
    weights : tuple of float, optional
        For each variable, its weight in the Korobov space that the vector is searched in.
    alpha : float, optional
        The smoothness of that space.
    lattice : Lattice, optional
        Component i belongs to the variable `order[i]`. A given one is halved and doubled as
        needed, up to its own n.

    Notes
    -----
    Not in the paper, which takes the space and the rule as given.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.formula("exp(x1 / 10 + x2)", dim=2)
    >>> q.quad(f, [(0, 1)] * 2, rtol=1e-5, plan=q.Plan(transform="tent")).plan.order
    (1, 0)
    """

    transform: str | None = None
    order: tuple[int, ...] | None = None
    weights: tuple[float, ...] | None = None
    alpha: float | None = None
    lattice: Lattice | None = None


@dataclass(frozen=True, eq=False)
class Quadrature:
    """What `quad` and `expect` return. Printed, it shows only the digits that the error allows.

    Attributes
    ----------
    value : float, complex or ndarray
        Of the shape of one point's values.
    error : float or ndarray
        How far the 98% interval around `value` reaches. It is never less than the rounding of f,
        or than what a jump or a pole that was noticed could hide.
    converged : bool
        Whether `error` is within the tolerance, and nothing was found against it.
    evaluations : int
        All of them: the pilot, rules that were tried and dropped, and the search for jumps.
    doubt : str or None
        Why it has not converged.
    plan : Plan
        What was chosen. Its `weights` and `alpha` are None if no vector was searched.
    reasons : mapping from str to str
        For each field of the plan, why.
    indices : tuple of float
        Roughly, the share of the variance that involves each variable.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.quad(q.formula("x1 x2", dim=2), [(0, 1), (0, 2)])
    >>> found.converged, abs(found.value - 1) <= found.error <= 1e-8
    (True, True)
    """

    value: float | complex | np.ndarray
    error: float | np.ndarray
    converged: bool
    evaluations: int
    doubt: str | None
    plan: Plan = field(repr=False)
    reasons: Mapping[str, str] = field(repr=False)
    indices: tuple[float, ...] = field(repr=False)

    def __str__(self) -> str:
        pairs = zip(np.ravel(self.value).tolist(), np.ravel(self.error).tolist(), strict=True)
        values = ", ".join(_with_bar(*pair) for pair in pairs)
        state = "" if self.converged else ", not converged"
        return f"{values} ({self.evaluations:,} evaluations{state})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quadrature) and all(
            np.array_equal(mine, vars(other)[name]) for name, mine in vars(self).items()
        )


def _with_bar(value: complex, error: float) -> str:
    if isinstance(value, complex):
        return f"({_with_bar(value.real, error)}) + ({_with_bar(value.imag, error)})j"
    return with_error_bar(value, error)
