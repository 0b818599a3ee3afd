"""Component-by-component (CBC) construction of generating vectors."""

import math
from collections.abc import Callable, Iterable

from qmclib import _checks
from qmclib._checks import shown
from qmclib._integers import is_power_of_two, totient
from qmclib._threads import Progress
from qmclib.construction.choice import embedded_component, greedy_component, unused
from qmclib.construction.cost import check_memory
from qmclib.construction.scores import Scorer
from qmclib.lattice import MAX_DIM, Lattice
from qmclib.pod_weights import PODWeights, product_part
from qmclib.spaces import Korobov, Sobolev, Space

MAX_N = 2**24
_LOWEST_LEVEL = 8  # below it, all odd components give the same points up to reflection

Start = Lattice | Iterable[int] | None


def cbc(space: Space, n: int, *, start: Start = None, progress: Progress | None = None) -> Lattice:
    """The lattice of n ≤ 2^24 points whose components each minimize the Korobov error in turn.

    The first component is 1, and each later one is the smallest of the best z ≤ n/2 coprime to n.
    Precision rises until the choice is certain, so every machine gives the same vector. `start`
    fixes the first components. For a space other than `Korobov`, the error that is minimized is
    the Korobov bound on that space's tent or symmetrized rule.

    >>> cbc(Korobov(alpha=1, weights=[1, 1 / 4, 1 / 9]), n=1021)
    Lattice([1, 374, 428], n=1021)
    """
    korobov, n = searched_space(space), _checks.integer("n", n, 1, MAX_N)
    given = _given_components(start, n, korobov.dim)
    vector = _search(korobov, n, given, greedy_component, lambda scorer: 1, progress)
    return Lattice(vector, n, origin=_origin("CBC", korobov, given))


def embedded_cbc(
    space: Space,
    n: int,
    *,
    n_min: int,
    start: Start = None,
    distinct: bool = False,
    progress: Progress | None = None,
) -> Lattice:
    """A vector that is good for every power of two from `n_min` to n points.

    Each component minimizes the geometric mean, over those levels, of what it adds to e². With
    `distinct`, no component repeats another on a level that still has an unused one. The other
    arguments are those of `cbc`.
    """
    korobov, n = searched_space(space), _checks.integer("n", n, 1, MAX_N)
    n_min = _checks.integer("n_min", n_min, 1, n)
    for name, value in ("n", n), ("n_min", n_min):
        if not is_power_of_two(value):
            raise ValueError(
                f"{name} = {shown(value)} is not a power of two, as the levels of an embedded "
                f"sequence are: use {shown(2 ** (value.bit_length() - 1))}, or cbc for a single n."
            )
    given = _given_components(start, n, korobov.dim)
    levels = [2**m for m in range(n.bit_length()) if 2**m >= max(n_min, _LOWEST_LEVEL)]

    def best(scorer: Scorer) -> int:
        return embedded_component(scorer, levels, distinct=distinct)

    def smallest(scorer: Scorer) -> int:
        return int(scorer.layout.candidates[unused(scorer, levels)].min()) if distinct else 1

    vector = _search(korobov, n, given, best, smallest, progress)
    method = f"Embedded CBC for {shown(n_min)} to {shown(n)} points"
    return Lattice(vector, n, origin=_origin(method, korobov, given))


def searched_space(space: Space) -> Korobov:
    """The Korobov space whose error bounds that of the tent or symmetrized rule in `space`."""
    if isinstance(space, Korobov):
        return space
    if not isinstance(space, Space):
        raise ValueError(
            f"space = {shown(space)} is not a function space: give one such as "
            "Korobov(alpha=1, weights=[1, 0.25])."
        )
    if not isinstance(space, Sobolev):
        return Korobov(space.alpha, space.weights)
    if space.alpha > 1:
        raise ValueError(
            f"The Sobolev space with alpha = {space.alpha:g} has no Korobov bound to minimize: "
            f"search in Korobov(alpha={space.alpha:g}, weights=...) and use the tent rule."
        )
    return Korobov(1, [weight / math.pi**2 for weight in space.weights])


def _given_components(start: Start, n: int, dim: int) -> list[int]:
    _checks.integer("the dimension", dim, 1, MAX_DIM)
    if isinstance(start, Lattice):
        if start.n % n:
            raise ValueError(
                f"start is a lattice of {shown(start.n)} points, which does not contain one of "
                f"n = {shown(n)}: use its own n, or pass start.vector to take its numbers."
            )
        start = start.vector
    if start is None or (isinstance(start, list | tuple) and not start):
        return []
    try:
        given = list(Lattice(start, n).vector)
    except ValueError as error:
        raise ValueError(f"start is not a generating vector: {error}") from None
    if len(given) > dim:
        raise ValueError(
            f"start has {len(given)} components, but the space has only {dim} dimensions: "
            "give more weights, or a shorter start."
        )
    return given


def _search(
    space: Korobov,
    n: int,
    given: list[int],
    best: Callable[[Scorer], int],
    smallest: Callable[[Scorer], int],
    progress: Progress | None,
) -> list[int]:
    """Extend `given` by `best`, or by `smallest` where all candidates are equally good."""
    report = progress or (lambda fraction: None)
    report(0.0)
    vector = list(given) or [1]
    known, weights = len(vector), product_part(space.weights)
    if known == space.dim or totient(n) <= 2:
        report(1.0)
        return vector + [1] * (space.dim - known)
    check_memory(space, n)
    scorer = Scorer(space, n)
    for j in range(known, space.dim):
        for component in vector[len(scorer.vector) :]:
            scorer.append(component)
            report((j - known) / (space.dim - known))
        matters = weights[j] and scorer.combination.shares
        vector.append(best(scorer) if matters else smallest(scorer))
    report(1.0)
    return vector


def _origin(method: str, space: Korobov, given: list[int]) -> str:
    def first(values: tuple[float, ...]) -> str:
        listed = (f"{value:.6g}" if value < 1e300 else shown(value) for value in values[:4])
        return ", ".join(listed) + ", ..." * (len(values) > 4)

    text = f"{method} in the Korobov space with alpha = {space.alpha:g}"
    text += f", weights {first(product_part(space.weights))}"
    if isinstance(space.weights, PODWeights):
        text += f", order weights {first(space.weights.order)}"
    return text + (f"; the first {len(given)} components were given" if given else "")
