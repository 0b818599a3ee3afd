"""Choosing the next lattice of a run: its size, and whether to build a generating vector for it.

A run opens with a published lattice sequence, which costs no search. While the end is far away, it
leaps ahead with single *trial* lattices, whose only purpose is a better forecast. Near the end, one
vector is built for several sizes, so that the last doublings reuse their values. The numbers here
are heuristics, which affect only the cost.
"""

import math
from dataclasses import replace

from qmclib.automatic import verdicts
from qmclib.automatic.pilot import with_more_pairs
from qmclib.automatic.results import Plan
from qmclib.automatic.runs import Run
from qmclib.automatic.sampling import Sampler
from qmclib.automatic.verdicts import Evidence
from qmclib.automatic.weights import order_of_variables, weights_for
from qmclib.construction import cbc, embedded_cbc
from qmclib.construction.search import MAX_N
from qmclib.data.catalog import published
from qmclib.spaces import Korobov

# The published sequence serves as long as the end is within this factor of the present size.
_PUBLISHED_RANGE = 4
# A vector that is built for the integrand needs about this many times fewer points.
_GAIN_OF_A_SEARCH = 2
# A trial has at most this many times the points of the last lattice. Its values are dropped
# afterwards, so it also has at most this fraction of the points that seem needed.
_MAX_LEAP, _MAX_TRIAL_SHARE = 8, 1 / 12
# A vector for several sizes reaches this many times beyond the points that seem needed, since the
# forecast may be low. It spans at most the second factor, or it would be poor for some sizes.
_HEADROOM, _MAX_SPAN = 2.5, 32
# A single size is rounded down to a power of two, after this factor has been added for safety.
_SINGLE_SIZE_MARGIN = 1.2
# Before a search, this share of the coming evaluations goes into better Sobol' indices, up to so
# many pairs of points. "Coming" means at most this many times those of the next lattice.
_PILOT_SHARE, _MAX_PAIRS, _PILOT_HORIZON = 0.02, 256, 16
# With a tiny budget, the final check may claim at most this share of what remains.
_MAX_CHECK_SHARE_OF_REST = 1 / 4


def power_of_two_below(size: float) -> int:
    """Return the largest power of two that is at most `size`, or 0 if there is none."""
    return 2 ** int(math.log2(size)) if size >= 1 else 0


class LatticeChooser:
    def __init__(self, evidence: Evidence, given: Plan, sampler: Sampler) -> None:
        self._evidence, self._given, self._sampler = evidence, given, sampler

    def affordable_n(self, run: Run) -> int:
        """Return the largest power of two that the run could reach with a new vector."""
        remaining, n = self._sampler.remaining, MAX_N
        while n > 1:
            check = min(
                verdicts.final_check_cost(run.method.cube, n), _MAX_CHECK_SHARE_OF_REST * remaining
            )
            if n * run.evaluations_per_point + check <= remaining:
                break
            n //= 2
        return n

    def open(self, run: Run, first_n: int) -> None:
        """Start with the given or a published lattice, unless a space is given to search in."""
        given, pilot = self._given, self._evidence.pilot
        first_n = min(first_n, self.affordable_n(run))
        if given.lattice is None and (given.alpha or given.weights):
            return self.search(run, first_n, _PUBLISHED_RANGE * first_n)
        lattice = given.lattice or published("cbc-a2", dim=pilot.cube.dim)
        order = order_of_variables(pilot, given)
        run.start_vector(
            Plan(transform=run.method.transform.name, order=order, lattice=lattice), first_n
        )

    def renew(self, run: Run) -> None:
        """Give the leading run a new vector, unless its present one will do."""
        n, needed, affordable = run.n, run.points_needed(), self.affordable_n(run)
        is_built = run.plan.weights is not None
        serves_up_to = run.max_n if is_built else _PUBLISHED_RANGE * n
        if affordable <= n or (run.next_n and min(needed, affordable) <= serves_up_to):
            return
        if not is_built:
            needed /= _GAIN_OF_A_SEARCH
        wanted = min(needed, affordable)
        trial_n = power_of_two_below(min(_MAX_LEAP * n, _MAX_TRIAL_SHARE * wanted))
        is_trial = trial_n >= (2 if is_built else _PUBLISHED_RANGE) * n
        self._improve_indices(
            run, min(wanted, _PILOT_HORIZON * (trial_n if is_trial else wanted / 2))
        )
        if is_trial:
            return self.search(run, trial_n, trial_n)
        optimistic = run.points_needed(extra_order=1)
        if run.method.transform.has_high_order:
            # At a high order, a vector for several sizes is far from the best for some of them.
            size = power_of_two_below(_SINGLE_SIZE_MARGIN * math.sqrt(optimistic * needed))
            size = max(2 * n, size, run.min_n)
            return self.search(run, size, size)
        first_n = max(2 * n, power_of_two_below(min(optimistic, wanted / 2)))
        last_n = min(2 * power_of_two_below(_HEADROOM * needed), _MAX_SPAN * first_n)
        self.search(run, first_n, last_n)

    def _improve_indices(self, run: Run, coming_points: float) -> None:
        pilot = self._evidence.pilot
        evaluations = _PILOT_SHARE * coming_points * run.evaluations_per_point
        pairs = min(int(evaluations / (pilot.cube.images * (pilot.cube.dim + 2))), _MAX_PAIRS)
        if pairs > pilot.pairs and self._given.weights is None:
            self._evidence.pilot = with_more_pairs(pilot, pairs, self._sampler)

    def search(self, run: Run, first_n: int, last_n: int) -> None:
        """Build a vector for the sizes from `first_n` to `last_n`, as far as the budget allows."""
        n = min(max(last_n, first_n), self.affordable_n(run))
        pilot, method = self._evidence.pilot, run.method
        order = order_of_variables(pilot, self._given)
        weights = weights_for(method, pilot, self._given)
        space = Korobov(method.alpha, weights[list(order)])

        def allow_cancelling(_: float) -> None:
            self._sampler.report()

        if first_n >= n:
            lattice = cbc(space, n, progress=allow_cancelling)
        else:
            lattice = embedded_cbc(space, n, n_min=first_n, progress=allow_cancelling)
        plan = Plan(
            transform=method.transform.name, order=order, alpha=method.alpha, lattice=lattice
        )
        run.start_vector(replace(plan, weights=tuple(weights.tolist())), first_n)
