"""What a choice of weights and α achieves on one integrand."""

from __future__ import annotations

import math
from dataclasses import dataclass

from qmclib._support.threads import Progress, part_of
from qmclib.construction import cbc
from qmclib.integrands.calls import Function
from qmclib.integrands.paper import PolynomialProduct
from qmclib.integration.estimates import quiet_estimate
from qmclib.rules import TentRule
from qmclib.spaces import Space
from qmclib.tuning.sizing import doubling

SHIFTS = 32

FIRST_N = 64
# The interval reaches 2.04 standard errors, unless rounding or a hidden jump widens it.
_WIDEST_STATISTICAL_REACH = 2.5


@dataclass(frozen=True)
class Trial:
    """What `trial` returns.

    Attributes
    ----------
    n : tuple of int
        64, 128, ...
    errors : tuple of float
        The root-mean-square error of one randomly shifted tent rule, known to about a quarter.
    resolved : tuple of bool
        False where the shifts agree more closely than rounding, or a jump of f, lets the error be
        known; it is then the size that those could hide.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> found = q.tuning.trial(q.integrands.h(dim=2), q.Cosine(2, [1, 1]), max_n=128)
    >>> found.n, found.resolved
    ((64, 128), (True, True))
    """

    n: tuple[int, ...]
    errors: tuple[float, ...]
    resolved: tuple[bool, ...]


def trial(
    f: Function,
    space: Space,
    *,
    max_n: int = 2**12,
    seed: int = 0,
    progress: Progress | None = None,
) -> Trial:
    """Measure the errors on f of the vectors built for a space, from the spread of 32 shifts.

    A shifted rule is unbiased, so no exact integral is needed.

    Parameters
    ----------
    f : Function
        From points (m, dim) to values (m,).
    space : Space
        As in `cbc`.
    max_n : int, optional
        The last n, a power of two from 64 on.
    seed : int, optional
        Fixes the shifts.
    progress : Progress, optional
        Called with the finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Trial
        The error at each n.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> f = q.integrands.h(dim=10, w=0.5)
    >>> spaces = q.tuning.suggest(f).space, q.Cosine(1, [1] * 10)
    >>> suggested, unit = (q.tuning.trial(f, space).errors[-1] for space in spaces)
    >>> suggested < unit / 10
    True
    """
    sizes = doubling(FIRST_N, max_n)
    errors, resolved, can_jump = [], [], not isinstance(f, PolynomialProduct)
    for step, n in enumerate(sizes):
        report = part_of(progress, step, len(sizes))
        lattice = cbc(space, n, progress=part_of(report, 0, 2))
        found = quiet_estimate(
            f, lattice, TentRule, SHIFTS, seed, progress=part_of(report, 1, 2), survey=can_jump
        )
        reach = found.interval[1] - found.value
        resolved.append(0 < reach < _WIDEST_STATISTICAL_REACH * found.standard_error)
        spread = found.standard_error * math.sqrt(SHIFTS)
        errors.append(spread if resolved[-1] else max(reach, spread))
    return Trial(sizes, tuple(errors), tuple(resolved))
