"""`quad` and `expect`."""

from __future__ import annotations

import warnings
from concurrent.futures import Executor
from typing import Any

from numpy.typing import ArrayLike

from qmclib._support import checks
from qmclib._support.errors import Refusal
from qmclib._support.threads import Progress
from qmclib.automatic.attempts import Tolerance
from qmclib.automatic.domains import Domain, from_bounds, from_distribution
from qmclib.automatic.pilot import Sampler
from qmclib.automatic.race import Race
from qmclib.automatic.recipes import checked_plan
from qmclib.automatic.reports import result_of
from qmclib.automatic.results import Plan, Quadrature
from qmclib.integrands.calls import Function, dimension
from qmclib.integration.sums import check_executor

MAX_EVALUATIONS = 40_000_000


def quad(
    f: Function,
    bounds: ArrayLike,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    seed: int = 0,
    max_evaluations: int = MAX_EVALUATIONS,
    plan: Plan | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Quadrature:
    """Integrate to a tolerance, with the rule and its vector chosen for this function.

    Parameters
    ----------
    f : Function
        From points (m, dim) to values (m,) or (m, k), real or complex. It is called only inside
        the domain, and may have integrable poles on the boundary, best at 0.
    bounds : array_like, shape (dim, 2)
        (low, high) for each of up to 1,000 variables. Either may be infinite.
    rtol, atol : float, optional
        The error is to be at most max(atol, rtol |value|), in each component. An integral that may
        be 0 needs `atol`.
    seed : int, optional
        Fixes the pilot and the shifts.
    max_evaluations : int, optional
        The budget, from 64 on. It is never exceeded.
    plan : Plan, optional
        Choices to take as given.
    executor : concurrent.futures.Executor, optional
        As in `integrate`: the same bits with any or none, and work for 64 workers.
    progress : Progress, optional
        Called with the estimated finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Quadrature
        If it has not converged, it holds the best value, and its `doubt` is given as a
        `RuntimeWarning`.

    Notes
    -----
    Not in the paper. docs/quad.md has the method, how often it is right, and when to use another.

    Examples
    --------
    >>> import numpy as np
    >>> import qmclib as q
    >>> found = q.quad(lambda x: x[:, 0] * np.exp(-x[:, 1]), [(0, 2), (1, np.inf)])
    >>> found.converged, round(found.value * np.e, 7)
    (True, 2.0)
    """
    race = raced(
        f, from_bounds(bounds), rtol, atol, seed, max_evaluations, plan, executor, progress
    )
    return _warned(finished(race))


def expect(
    f: Function,
    distribution: Any,
    *,
    rtol: float = 1e-8,
    atol: float = 0.0,
    seed: int = 0,
    max_evaluations: int = MAX_EVALUATIONS,
    plan: Plan | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Quadrature:
    """The mean of a function of random variables, to a tolerance.

    Parameters
    ----------
    f : Function
        From points (m, dim) to values (m,) or (m, k), real or complex.
    distribution : frozen distributions of scipy.stats
        A list of independent one-dimensional ones, or a `multivariate_normal`, which is taken by
        its principal components and may be singular.
    rtol, atol : float, optional
        The error is to be at most max(atol, rtol |value|), in each component. An integral that may
        be 0 needs `atol`.
    seed : int, optional
        Fixes the pilot and the shifts.
    max_evaluations : int, optional
        The budget, from 64 on. It is never exceeded.
    plan : Plan, optional
        Choices to take as given.
    executor : concurrent.futures.Executor, optional
        As in `integrate`: the same bits with any or none, and work for 64 workers.
    progress : Progress, optional
        Called with the estimated finished fraction; an exception raised from it cancels the work.

    Returns
    -------
    Quadrature
        As from `quad`.

    Notes
    -----
    Not in the paper.

    Examples
    --------
    >>> import qmclib as q
    >>> from scipy.stats import multivariate_normal
    >>> pair = multivariate_normal([0, 0], [[1, 0.5], [0.5, 2]])
    >>> round(q.expect(q.formula("x1 x2", dim=2), pair).value, 7)
    0.5
    """
    domain = from_distribution(distribution)
    return _warned(
        finished(raced(f, domain, rtol, atol, seed, max_evaluations, plan, executor, progress))
    )


def raced(
    f: Function,
    domain: Domain,
    rtol: float,
    atol: float,
    seed: int,
    max_evaluations: int,
    plan: Plan | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Race:
    """The checked problem, after its pilot."""
    dimension(f, domain.arguments)
    tolerance = Tolerance(checks.real("rtol", rtol, 0), checks.real("atol", atol, 0))
    if not (tolerance.relative or tolerance.absolute):
        raise Refusal(
            "= 0 cannot be met while atol is 0 too:", "give one of them", parameter="rtol"
        )
    check_executor(executor)
    budget = checks.integer("max_evaluations", max_evaluations, 64)
    sampler = Sampler(budget, executor, checks.generator(seed))
    return Race(f, domain, tolerance, checked_plan(plan, domain.dim), sampler, progress)


def finished(race: Race) -> Quadrature:
    *_, last = race.levels()
    return result_of(race, last)


def _warned(result: Quadrature) -> Quadrature:
    if result.doubt:
        warnings.warn(result.doubt, RuntimeWarning, stacklevel=3)
    return result
