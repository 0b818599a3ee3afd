"""Choosing the next component: on one lattice, or on all levels of an embedded sequence."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from qmclib._support.checks import Floats
from qmclib.construction.correlation import tiled
from qmclib.construction.scores import LIMB_COUNTS, Scorer, Scores, limbs_at

# Up to this many rivals, direct sums are cheaper than a more precise correlation.
_FEW = 6
_MAX_FINGERPRINT_TERMS = 2**28
# An embedded search takes geometric means that agree this closely as tied.
_EMBEDDED_TOLERANCE = 1e-9


def greedy_component(scorer: Scorer) -> int:
    """The smallest of the candidates that truly minimize e²."""
    layout = scorer.layout
    for scores in scorer.refinements([layout.n]):
        [sums] = scores.levels
        rivals = np.unique(layout.candidates[sums.within(2 * scores.doubt)]).tolist()
        if len(rivals) > 1 and len(rivals) * layout.size <= _MAX_FINGERPRINT_TERMS:
            rivals = _without_ties(scorer, rivals)
        if len(rivals) <= _FEW:
            _relax(scorer, scores, sums.terms.ravel(), scores.doubt, _FEW)
            return _best_of_few(scorer, rivals, limbs_at(scores.depth, layout.n))
    return int(rivals[0])


def _without_ties(scorer: Scorer, rivals: list[int]) -> list[int]:
    """The smallest of each tie; or all the rivals, as soon as too many prove to be different."""
    first: dict[int, int] = {}
    for rival, fingerprint in zip(rivals, scorer.fingerprints(rivals), strict=True):
        first.setdefault(fingerprint, rival)
        if len(first) > _FEW:
            return rivals
    return list(first.values())


def _best_of_few(scorer: Scorer, rivals: list[int], limbs_so_far: int) -> int:
    first = max(limbs_so_far, scorer.rescoring_limbs)
    for limbs in LIMB_COUNTS[LIMB_COUNTS.index(first) :]:
        if len(rivals) == 1:
            break
        if limbs > first:
            scorer.rescoring_limbs = limbs
        scores = scorer.rescore(rivals, limbs)
        ceiling = min(score + Fraction(doubt) for score, doubt in scores)
        pairs = zip(rivals, scores, strict=True)
        rivals = [z for z, (score, doubt) in pairs if score - Fraction(doubt) <= ceiling]
    return rivals[0]


def _relax(scorer: Scorer, scores: Scores, values: Floats, doubt: float, rank: int) -> None:
    """Tell the scorer how far the candidate of this rank was from the best."""
    if scores.depth:
        rank = min(rank, len(values) - 1)
        # So many of a sample bound that rank, and leave few values to order.
        sample = values[:: max(1, len(values) // 4096)]
        best = np.sort(values[values <= np.partition(sample, rank)[rank]])
        scorer.relax(float(best[rank] - best[0]), doubt)


def embedded_component(scorer: Scorer, levels: Sequence[int], *, distinct: bool) -> int:
    """The candidate with the least geometric mean, over the levels, of what it adds to e²."""
    allowed = unused(scorer, levels) if distinct else slice(None)
    candidates = scorer.layout.candidates[allowed]
    for scores in scorer.refinements(levels):
        loss, doubt = _log_losses(scorer, scores, levels)
        tolerance = _EMBEDDED_TOLERANCE * min(1.0, float(loss.mean()))
        loss = loss[allowed]
        rivals = candidates[loss <= loss.min() + tolerance + 2 * doubt]
        if len(rivals) == 1 or doubt < tolerance / 1000:
            _relax(scorer, scores, loss, doubt, 2)
            break
    return int(rivals.min())


def leading_components(scorer: Scorer, levels: Sequence[int], count: int) -> list[int]:
    """The `count` best candidates by the criterion of `embedded_component`, best first."""
    for scores in scorer.refinements(levels):
        loss, doubt = _log_losses(scorer, scores, levels)
        if doubt < _EMBEDDED_TOLERANCE:
            break
    return scorer.layout.candidates[np.argsort(loss)[:count]].tolist()


def unused(scorer: Scorer, levels: Sequence[int]) -> NDArray[np.bool_]:
    """The candidates that repeat no earlier component on the lowest level that has room left."""
    candidates = scorer.layout.candidates
    for level in levels:
        used = np.zeros(level, dtype=np.bool_)
        used[np.array(scorer.vector) % level] = used[-np.array(scorer.vector) % level] = True
        free = ~used[candidates & (level - 1)]
        if free.any():
            return free
    return np.ones(len(candidates), dtype=np.bool_)


def least_increases(
    scorer: Scorer, scores: Scores, levels: Sequence[int]
) -> tuple[list[float], float]:
    """On each level, the best score with the terms that all share; and those terms' doubt."""
    from scipy.special import zeta

    alpha, combination = scorer.space.alpha, scorer.combination
    fixed, fixed_doubt = scorer.fixed_sum(scores.depth)
    found = []
    for level, sums in zip(levels, scores.levels, strict=True):
        # The constant part of q meets Σ_k ω(k/level) = 2ζ(2α) level^(1-2α).
        constant = combination.constant / combination.scale
        constant *= Fraction(2 * float(zeta(2 * alpha)) * level ** (1 - 2 * alpha))
        least = float(min(constant + fixed + sums.least, Fraction(2**400)))
        found.append(max(least, scores.doubt + fixed_doubt))
    return found, fixed_doubt


def over_levels(terms: Iterable[Floats]) -> Floats:
    """For each candidate, the sum of its terms on rising levels, which are overwritten."""
    total = np.zeros(1)
    for term in terms:
        tiled(term, total.shape)[...] += total
        total = term
    return total


def _log_losses(scorer: Scorer, scores: Scores, levels: Sequence[int]) -> tuple[Floats, float]:
    """Σ log(increase of e² / least increase) over the levels, and a bound on its error."""
    leasts, fixed_doubt = least_increases(scorer, scores, levels)
    losses, doubt = [], 0.0
    for least, sums in zip(leasts, scores.levels, strict=True):
        losses.append(np.log1p(sums.excess / least))
        # An error in the least increase moves all candidates alike, but for this share.
        doubt += (2 * scores.doubt + fixed_doubt * min(1.0, float(losses[-1].max()))) / least
    return over_levels(losses), doubt
