"""The caption of the convergence curves: the measured rates, and what each method is."""

from collections.abc import Iterable

from qmclib.baselines import MEDIAN_COUNT, SPARSE_GRID, SPARSE_GRID_MAX_N
from qmclib.explorer.views.convergence.nodes import SelectedMarker
from qmclib.explorer.views.convergence.studies import Studies
from qmclib.explorer.views.convergence.target_value import TargetValue
from qmclib.integration.levels import Level, fit_rate
from qmclib.plots import theme
from qmclib.rules import LATTICE_RULES

_RANDOMIZED_METHODS = {"monte-carlo", "sobol", "shifted-tent", "median"}

_NETS = (
    "A net of order 2 or 3 is a point set in which each coordinate takes its binary digits in turn "
    "from two or three coordinates of a Sobol' point. Its error can fall faster for smooth "
    "functions."
)
_PERIODIZING = (
    "Periodizing changes variables so that the integrand vanishes on the boundary, and then "
    "applies the plain lattice rule."
)
_DEFINITIONS = {
    "plain": (
        "The plain rule averages $f$ over a rank-1 lattice: the $n$ multiples of one integer "
        "vector, the generating vector, divided by $n$ and taken modulo 1."
    ),
    "tent": (
        "The tent rule first maps each coordinate $x$ of a lattice point to $1-|2x-1|$, which is "
        "called the tent transform or the baker's transformation. It maps the lattice points in "
        "pairs to the same node, so $n$ points cost about $n/2$ evaluations."
    ),
    "symmetrized": (
        "The symmetrized rule averages over all reflections $x \\to 1-x$ of the coordinates of the "
        "lattice points."
    ),
    "monte-carlo": "Monte Carlo averages over independent random points.",
    "sobol": "Scrambled Sobol' points are a randomized sequence that fills the cube evenly.",
    "halton": "Halton points fill the cube evenly, with another prime base for each coordinate.",
    "net2": _NETS,
    "net3": _NETS,
    "shifted-tent": "The shifted tent rule adds one random vector, modulo 1, to the whole lattice.",
    "median": (
        f"The median method splits the $n$ points among {MEDIAN_COUNT} tent rules with random "
        "generating vectors, and takes the median of their results. It needs no knowledge of the "
        "smoothness of $f$ or of which variables matter."
    ),
    "polynomial": _PERIODIZING,
    "sine": _PERIODIZING,
    SPARSE_GRID: (
        "The sparse grid combines many small product grids of a rule that integrates polynomials "
        "exactly, and adds nodes in the variables that change its result most. It suits a smooth "
        "$f$ in which few variables interact. Its $n$ is a budget of evaluations, of at most "
        f"{SPARSE_GRID_MAX_N:,}, which it need not use up."
    ),
}


def curves_caption(
    studies: Studies, target: TargetValue, selection: SelectedMarker, stalls_text: str
) -> str:
    summary = [
        _rates(studies, target.uncertainty),
        sparse_grid_verdict(studies, target.uncertainty),
        selection.summary(studies, target.uncertainty),
    ]
    paragraphs = [
        " ".join(filter(None, summary)),
        stalls_text,
        _how_to_read(studies, target),
        selection.details(),
        _definitions(studies),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _rates(studies: Studies, uncertainty: float) -> str:
    """Say how fast the lattice rules converge, or the baselines if no rule is drawn."""
    methods = [method for method in studies if method in LATTICE_RULES] or list(studies)
    factors, labels_without_rate = [], []
    for method in methods:
        label = f"the {method} rule" if method in LATTICE_RULES else theme.BASELINES[method].label
        rate = fit_rate(studies[method], uncertainty=uncertainty)
        if rate is None:
            labels_without_rate.append(label)
        else:
            factors.append(f"**{2**rate:.1f}** for {label}")
    sentences = []
    if factors:
        sentences.append(
            f"On average, doubling the number of points $n$ divides the error by {_join(factors)}."
        )
    if labels_without_rate:
        sentences.append(
            f"Too few errors are measurable to fit a slope for {_join(labels_without_rate)}."
        )
    return " ".join(sentences)


def sparse_grid_verdict(studies: Studies, uncertainty: float) -> str:
    """Compare the sparse grid with the best lattice rule, or return "" unless both are drawn."""
    rules = [method for method in studies if method in LATTICE_RULES]
    if SPARSE_GRID not in studies or not rules:
        return ""

    def error_range(level: Level) -> tuple[float, float]:
        error, floor = level.error or 0.0, level.floor + uncertainty
        return max(error - floor, 0.0), error + floor

    best = min(rules, key=lambda method: error_range(studies[method][-1])[1])
    rule_level = studies[best][-1]
    # Neither method is credited with a win that took more evaluations than the other had.
    rule_low, _ = error_range(rule_level)
    winning_from = None
    for level in reversed(studies[SPARSE_GRID]):
        if error_range(level)[1] >= rule_low:
            break
        winning_from = level
    if winning_from and winning_from.evaluations <= rule_level.evaluations:
        return (
            f"**The sparse grid wins**: from {_evaluations(winning_from)} on, its error is below "
            f"that of the {best} rule with {rule_level.evaluations:,}."
        )
    grid_level = studies[SPARSE_GRID][-1]
    grid_low, _ = error_range(grid_level)
    affordable = [level for level in studies[best] if level.evaluations <= grid_level.evaluations]
    if affordable and error_range(affordable[-1])[1] < grid_low:
        return (
            f"**The {best} rule beats the sparse grid**: with {_evaluations(affordable[-1])}, its "
            f"error is below that of the grid with {grid_level.evaluations:,}."
        )
    return "These errors show no clear winner between the sparse grid and the lattice rules."


def _evaluations(level: Level) -> str:
    return "1 evaluation" if level.evaluations == 1 else f"{level.evaluations:,} evaluations"


def _how_to_read(studies: Studies, target: TargetValue) -> str:
    sentences = [
        f"Each marker is the absolute error of one approximation, measured against "
        f"{target.description}.",
        "Both axes are logarithmic. A slope of $-p$ in the legend means that the error falls like "
        "$n^{-p}$, or by a factor of $2^p$ each time $n$ doubles.",
        "The floor is the level below which rounding, or the uncertainty of a computed reference, "
        "hides the error. Each slope is fitted to at most the last ten markers well above it.",
    ]
    levels = (level for study in studies.values() for level in study)
    if any((level.error or 0) <= level.floor + target.uncertainty for level in levels):
        sentences.append("A hollow marker on the floor is an error that is too small to measure.")
    if _RANDOMIZED_METHODS & set(studies):
        sentences.append("The curve of a random method shows one run, and depends on the seed.")
    return " ".join(sentences)


def _definitions(methods: Iterable[str]) -> str:
    definitions = (_DEFINITIONS[method] for method in methods if method in _DEFINITIONS)
    return " ".join(dict.fromkeys(definitions))


def _join(phrases: list[str]) -> str:
    """Return the phrases as "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
