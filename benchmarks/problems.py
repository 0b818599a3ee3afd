"""Integrals of the kinds that users of SciPy and mpmath report trouble with, in plain NumPy.

All but four of the problems and their tolerances were chosen without trying them on `quad`. Each
truth is a closed form, or comes from mpmath. Features that no sampling could see are left out.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import mpmath as mp
import numpy as np
from numpy import cos, exp, inf, log, pi, sin, sqrt
from scipy import special, stats

import qmclib as q

LINE = (-inf, inf)
HALF_LINE = (0, inf)
UNIT = (0, 1)


@dataclass(frozen=True)
class Problem:
    """One call of `quad` or `expect`, and its right answer."""

    kind: str
    name: str
    f: Callable[..., Any]
    #: The bounds for `quad`, or the distribution for `expect`.
    domain: Any
    #: The value, a function that computes it, or None if the integral is divergent or not real.
    truth: Any
    rtol: float
    atol: float = 0.0
    is_expectation: bool = False
    #: Further keywords of the call.
    options: dict[str, Any] = field(default_factory=dict)

    def exact(self) -> np.ndarray | None:
        """Return the true value, or None if there is none."""
        if self.truth is None:
            return None
        with mp.workdps(25):
            return np.array(self.truth() if callable(self.truth) else self.truth, dtype=float)

    def solve(self, seed: int = 0, max_evaluations: int = 10**6) -> Any:
        """Return the result of `quad` or `expect`."""
        return (q.expect if self.is_expectation else q.quad)(
            self.f,
            self.domain,
            rtol=self.rtol,
            atol=self.atol,
            seed=seed,
            max_evaluations=max_evaluations,
            **self.options,
        )


PROBLEMS: list[Problem] = []


def _integral(kind, name, f, bounds, truth, rtol=1e-8, atol=0.0, **options):
    PROBLEMS.append(Problem(kind, name, f, bounds, truth, rtol, atol, options=options))


def _integral_1d(kind, name, f, limits, truth, rtol=1e-8):
    _integral(kind, name, lambda x: f(x[:, 0]), [limits], truth, rtol)


def _expectation(kind, name, f, distribution, truth, rtol=1e-8, atol=0.0, **options):
    PROBLEMS.append(Problem(kind, name, f, distribution, truth, rtol, atol, True, options))


def _expectation_1d(kind, name, f, distribution, truth, rtol=1e-8):
    _expectation(kind, name, lambda x: f(x[:, 0]), [distribution], truth, rtol)


def normal(x, mean=0.0, deviation=1.0):
    """Return the normal density, entry by entry."""
    return exp(-(((x - mean) / deviation) ** 2) / 2) / (deviation * sqrt(2 * pi))


def _multinormal(mean, covariance):
    precision = np.linalg.inv(covariance)
    constant = sqrt(np.linalg.det(precision / (2 * pi)))
    return lambda x: constant * exp(-((x - mean) @ precision * (x - mean)).sum(axis=1) / 2)


def _equicorrelated(dim, correlation):
    return correlation + (1 - correlation) * np.eye(dim)


def _columns(*values):
    return np.stack(np.broadcast_arrays(*values), axis=-1)


def _hidden_mass(kind="hidden"):
    """Add integrals of which a part is easily overlooked, and some that have no value."""
    for name, f, limits, truth, rtol in [
        ("normals at 0 and 25", lambda x: normal(x) + normal(x, 25), LINE, 2, 1e-8),
        (
            "three normals of unequal widths",
            lambda x: normal(x, -12, 0.5) + 2 * normal(x, 1) + 0.5 * normal(x, 40, 3),
            LINE,
            3.5,
            1e-8,
        ),
        ("faint second normal", lambda x: normal(x) + 1e-3 * normal(x, -15), LINE, 1.001, 1e-6),
        ("decay and a late bump", lambda x: exp(-x) + normal(x, 60, 2), HALF_LINE, 2, 1e-8),
        ("two time scales", lambda x: exp(-x) + 1e-5 * exp(-x / 1e5), HALF_LINE, 2, 1e-6),
        ("Cauchy and a normal", lambda x: 1 / (1 + x**2) + normal(x, 30), LINE, pi + 1, 1e-6),
        ("layer at 0", lambda x: x + 1e6 * exp(-1e6 * x), UNIT, 1.5, 1e-8),
        ("layer at 1", lambda x: cos(x) + 1e5 * exp(1e5 * (x - 1)), UNIT, sin(1) + 1, 1e-6),
        ("faint layer", lambda x: x**2 + exp(-1e5 * x), UNIT, 1 / 3 + 1e-5, 1e-8),
        (
            "layers at both ends",
            lambda x: 1 - exp(-1e4 * (x - 2)) - exp(-1e4 * (5 - x)),
            (2, 5),
            3 - 2e-4,
            1e-8,
        ),
        ("normal on a long interval", normal, (-1000, 0.5), special.ndtr(0.5), 1e-8),
        ("1/x^3 over five decades", lambda x: x**-3, (100, 1e7), (1e-4 - 1e-14) / 2, 1e-8),
        (
            "spike on a slope",
            lambda x: x + normal(x, 0.37, 1e-3),
            UNIT,
            1.5,
            1e-6,
        ),
        (
            "sinh/cosh/(10 + x)^2",
            lambda x: np.sinh(x) / np.cosh(x) / (10 + x) ** 2,
            HALF_LINE,
            lambda: mp.quad(lambda x: mp.tanh(x) / (10 + x) ** 2, [0, 5, 50, mp.inf]),
            1e-4,
        ),
        (
            "logistic times Cauchy",
            lambda x: exp(x) / (1 + exp(x)) / (1 + x**2),
            LINE,
            pi / 2,
            1e-2,
        ),
        ("1/(x log^2 x)", lambda x: 1 / (x * log(x) ** 2), (0, 0.5), 1 / log(2), 1e-4),
        ("1/(x log^3 x) tail", lambda x: 1 / (x * log(x) ** 3), (np.e, inf), 0.5, 1e-3),
        ("x^-0.95", lambda x: x**-0.95, UNIT, 20, 1e-6),
        ("x^-1.1 tail", lambda x: x**-1.1, (1, inf), 10, 1e-6),
        ("root of 100 - x", lambda x: sqrt(100 - x) * exp(-x), HALF_LINE, None, 1e-8),
        ("log(x + 12) under a normal", lambda x: log(x + 12) * normal(x), LINE, None, 1e-6),
        ("root of x - 1e-6", lambda x: sqrt(x - 1e-6), UNIT, None, 1e-6),
        ("pole inside", lambda x: abs(x - 0.3) ** -0.3, UNIT, (0.3**0.7 + 0.7**0.7) / 0.7, 1e-3),
        ("faint 1/x", lambda x: 1 + 1e-7 / x, UNIT, None, 1e-4),
        ("1/(x log x) tail", lambda x: 1 / (x * log(x)), (2, inf), None, 1e-3),
        ("decay to a constant", lambda x: exp(-x) + 1e-12, HALF_LINE, None, 1e-6),
    ]:
        _integral_1d(kind, name, f, limits, truth, rtol)
    _integral(
        kind,
        "normals at (-4, -4) and (4, 4)",
        lambda x: normal(x, -4).prod(axis=1) + normal(x, 4).prod(axis=1),
        [LINE] * 2,
        2,
        1e-4,
    )
    _integral(
        kind,
        "four normals in the plane",
        lambda x: (normal(x, -5) + normal(x, 6, 0.7)).prod(axis=1),
        [LINE] * 2,
        4,
        1e-4,
    )
    _integral(
        kind,
        "mixture in 3 dimensions",
        lambda x: 0.7 * normal(x).prod(axis=1) + 0.3 * normal(x, [6, -5, 4]).prod(axis=1),
        [LINE] * 3,
        1,
        1e-3,
    )
    _integral(
        kind,
        "layer in the third variable",
        lambda x: x[:, 0] * x[:, 1] + 1e5 * exp(-1e5 * x[:, 2]),
        [UNIT] * 3,
        1.25,
        1e-5,
    )


def _fragile_ends(kind="ends"):
    """Add functions whose floating-point form breaks down near an end."""
    for name, f, limits, truth, rtol in [
        ("Debye", lambda x: x**3 / (exp(x) - 1), (0, 5), 4.899892158330582, 1e-8),
        ("Planck", lambda x: x**3 / (exp(x) - 1), HALF_LINE, pi**4 / 15, 1e-8),
        (
            "heat capacity",
            lambda x: x**4 * exp(x) / (exp(x) - 1) ** 2,
            HALF_LINE,
            4 * pi**4 / 15,
            1e-8,
        ),
        (
            "Planck in wavelengths",
            lambda x: x**-5 / (exp(1 / x) - 1),
            HALF_LINE,
            pi**4 / 15,
            1e-8,
        ),
        ("log(1 - e^-x)", lambda x: log(1 - exp(-x)), HALF_LINE, -(pi**2) / 6, 1e-8),
        ("(e^x - 1 - x)/x^2", lambda x: (exp(x) - 1 - x) / x**2, UNIT, 0.5996203229953586, 1e-6),
        (
            "(1 - cos x)/x^2",
            lambda x: (1 - cos(x)) / x**2,
            (0, 2),
            special.sici(2)[0] - (1 - cos(2)) / 2,
            1e-6,
        ),
        (
            "(x - sin x)/x^3",
            lambda x: (x - sin(x)) / x**3,
            UNIT,
            lambda: mp.nsum(lambda k: (-1) ** k / mp.fac(2 * k + 3) / (2 * k + 1), [0, mp.inf]),
            1e-6,
        ),
        ("Euler's constant", lambda x: 1 / log(x) + 1 / (1 - x), UNIT, np.euler_gamma, 1e-6),
        ("Frullani", lambda x: (exp(-x) - exp(-3 * x)) / x, HALF_LINE, log(3), 1e-8),
        (
            "entropy of a normal",
            lambda x: -normal(x) * log(normal(x)),
            LINE,
            1.4189385332046727,
            1e-8,
        ),
        (
            "divergence of two normals",
            lambda x: normal(x, 1, 2) * log(normal(x, 1, 2) / normal(x, 0, 1.5)),
            LINE,
            log(0.75) + 5 / 4.5 - 0.5,
            1e-8,
        ),
        ("100!", lambda x: x**100 * exp(-x), HALF_LINE, math.factorial(100), 1e-8),
        ("cosh under a normal", lambda x: np.cosh(3 * x) * normal(x), LINE, exp(4.5), 1e-8),
        ("logistic variance", lambda x: x**2 * exp(-x) / (1 + exp(-x)) ** 2, LINE, pi**2 / 3, 1e-8),
        (
            "Bessel I0 times a decay",
            lambda x: special.i0(x) * exp(-2 * x),
            HALF_LINE,
            3**-0.5,
            1e-8,
        ),
        ("arcsine", lambda x: 1 / sqrt(1 - x**2), (-1, 1), pi, 1e-6),
        ("log(1 - cos x)", lambda x: log(1 - cos(x)), (0, pi), -pi * log(2), 1e-6),
        ("e^3x (1 - Φ)", lambda x: exp(3 * x) * (1 - special.ndtr(x)), LINE, exp(4.5) / 3, 1e-6),
        (
            "e^3x (1 - Φ) to 8 digits",
            lambda x: exp(3 * x) * (1 - special.ndtr(x)),
            LINE,
            exp(4.5) / 3,
            1e-8,
        ),
        ("exp(1/x)", lambda x: exp(1 / x), UNIT, None, 1e-8),
        ("root of tan", lambda x: sqrt(np.tan(x)), (0, pi / 2), pi / sqrt(2), 1e-6),
        ("x/(e^x - 1)^2", lambda x: x / (exp(x) - 1) ** 2, UNIT, None, 1e-6),
        ("1/(1 - x)", lambda x: 1 / (1 - x), UNIT, None, 1e-6),
    ]:
        _integral_1d(kind, name, f, limits, truth, rtol)
    _integral(kind, "1/(1 - xy)", lambda x: 1 / (1 - x.prod(axis=1)), [UNIT] * 2, pi**2 / 6, 1e-6)
    _integral(
        kind,
        "Bose factors in 2 dimensions",
        lambda x: (x / (exp(x) - 1)).prod(axis=1),
        [HALF_LINE] * 2,
        pi**4 / 36,
        1e-6,
    )
    density = _multinormal([1, -1], _equicorrelated(2, 0.5))
    _integral(
        kind,
        "entropy in 2 dimensions",
        lambda x: -density(x) * log(density(x)),
        [LINE] * 2,
        log(2 * pi) + 1 + log(0.75) / 2,
        1e-6,
    )
    _expectation_1d(
        kind,
        "log(1 - X) for beta(2, 0.3)",
        lambda x: log(1 - x),
        stats.beta(2, 0.3),
        special.digamma(0.3) - special.digamma(2.3),
        1e-3,
    )
    _expectation_1d(
        kind, "log X for gamma(0.05)", log, stats.gamma(0.05), special.digamma(0.05), 1e-6
    )
    _expectation_1d(
        kind,
        "logit for beta(3, 0.7)",
        lambda x: log(x / (1 - x)),
        stats.beta(3, 0.7),
        special.digamma(3) - special.digamma(0.7),
        1e-6,
    )


def _peaks(kind="peaks"):
    """Add posteriors and other concentrated functions."""
    for name, f, limits, truth, rtol in [
        ("normal at 300", lambda x: normal(x, 300), LINE, 1, 1e-8),
        ("normal at 116 on a half line", lambda x: normal(x, 116, 3.81), HALF_LINE, 1, 1e-8),
        ("normal of width 1e-6", lambda x: normal(x, 0, 1e-6), LINE, 1, 1e-8),
        ("normal of width 1e7", lambda x: normal(x, -3e7, 1e7), LINE, 1, 1e-8),
        ("Lorentz line at 500", lambda x: 0.1 / ((x - 500) ** 2 + 0.01), LINE, pi, 1e-6),
        ("log-normal", lambda x: normal(log(x), 8, 2) / x, HALF_LINE, 1, 1e-8),
        ("Gumbel at -40", lambda x: exp(-(x + 40) - exp(-(x + 40))), LINE, 1, 1e-8),
        (
            "Maxwell speeds",
            lambda v: v**2 * exp(-4.65e-26 * v**2 / (2 * 4.14e-21)),
            HALF_LINE,
            sqrt(pi / 2) * (4.14e-21 / 4.65e-26) ** 1.5,
            1e-8,
        ),
        (
            "binomial posterior with moments",
            lambda p: (p**130 * (1 - p) ** 870)[:, None] * p[:, None] ** np.arange(3),
            UNIT,
            special.beta(131 + np.arange(3), 871),
            1e-8,
        ),
    ]:
        _integral_1d(kind, name, f, limits, truth, rtol)
    scales = np.array([1e-2, 1, 50])
    lags = np.abs(np.subtract.outer(np.arange(8), np.arange(8)))
    for name, mean, covariance, rtol in [
        ("correlated normal at (3, 3)", [3, 3], 0.01 * _equicorrelated(2, 0.9), 1e-8),
        ("ridge with correlation -0.999", [1, -2], _equicorrelated(2, -0.999), 1e-6),
        (
            "unequal scales",
            [0.1, -5, 200],
            _equicorrelated(3, 0.6) * np.outer(scales, scales),
            1e-6,
        ),
        ("correlated normal in 5 dimensions", np.arange(5), 0.1 * _equicorrelated(5, 0.8), 1e-4),
        ("autoregression in 8 dimensions", np.full(8, 2), 0.25 * 0.7**lags, 1e-3),
    ]:
        _integral(kind, name, _multinormal(mean, covariance), [LINE] * len(mean), 1, rtol)
    _integral(
        kind,
        "peak in a box",
        _multinormal([2, 7, 4], 0.01 * _equicorrelated(3, 0.5)),
        [(0, 10)] * 3,
        1,
        1e-4,
    )
    student = stats.multivariate_t([10, -20], [[1, 1.6], [1.6, 4]], df=3)
    _integral(kind, "Student density", lambda x: np.atleast_1d(student.pdf(x)), [LINE] * 2, 1, 1e-5)
    _integral(
        kind,
        "banana",
        lambda x: normal(x[:, 0], 1) * normal(x[:, 1], x[:, 0] ** 2, 0.5),
        [LINE] * 2,
        1,
        1e-4,
    )
    _integral(
        kind,
        "funnel",
        lambda x: normal(x[:, 0]) * normal(x[:, 1], 0, exp(x[:, 0] / 2)),
        [LINE] * 2,
        1,
        1e-5,
    )
    _integral(
        kind,
        "skew-normal",
        lambda x: 2 * normal(x, 5, 0.3).prod(axis=1) * special.ndtr((x - 5) @ [12, -6, 3]),
        [LINE] * 3,
        1,
        1e-4,
    )
    _posteriors(kind)


def _posteriors(kind):
    """Add posteriors from data, whose evidence and moments are known by conjugacy."""
    rng = np.random.default_rng(1)
    data = rng.normal(12, 2, 30)
    count, squares = len(data), len(data) * data.var()

    def mean_and_deviation(x):
        mean, deviation = x.T
        density = normal(data, mean[:, None], deviation[:, None]).prod(axis=1) / deviation
        return density[:, None] * _columns(1, mean, deviation**2)

    shape = (count - 1) / 2
    evidence = special.gamma(shape) * (pi * squares) ** -shape / (2 * sqrt(count))
    truth = evidence * np.array([1, data.mean(), squares / (count - 3)])
    _integral(
        kind, "unknown mean and deviation", mean_and_deviation, [LINE, HALF_LINE], truth, 1e-5
    )

    design = np.vander(np.linspace(0, 2, 25), 3, increasing=True)
    response = design @ [1.5, -2, 3] + rng.normal(0, 0.5, 25)
    fit = np.linalg.solve(design.T @ design + 0.25 / 9 * np.eye(3), design.T @ response)
    marginal = stats.multivariate_normal(cov=0.25 * np.eye(25) + 9 * design @ design.T)
    moments = marginal.pdf(response) * np.append(1, fit)

    def likelihood(x):
        return normal(response, x @ design.T, 0.5).prod(axis=1)[:, None] * _columns(1, *x.T)

    def regression(x):
        return likelihood(x) * normal(x, 0, 3).prod(axis=1)[:, None]

    _integral(kind, "regression", regression, [LINE] * 3, moments, 1e-4)
    _expectation(
        kind, "regression under a prior", likelihood, [stats.norm(0, 3)] * 3, moments, 1e-4
    )
    _integral(
        kind,
        "logistic regression on two groups",
        lambda x: exp(
            30 * x[:, 0]
            - 100 * np.logaddexp(0, x[:, 0])
            + 65 * x.sum(axis=1)
            - 80 * np.logaddexp(0, x.sum(axis=1))
        ),
        [LINE] * 2,
        special.beta(30, 70) * special.beta(65, 15),
        1e-6,
    )
    _expectation_1d(
        kind,
        "precise measurement under a prior",
        lambda x: normal(2.5, x, 0.01),
        stats.norm(),
        normal(2.5, 0, sqrt(1.0001)),
    )
    _expectation(
        kind,
        "Poisson rates under gamma priors",
        lambda x: stats.poisson.pmf([410, 95], 50 * x).prod(axis=1),
        [stats.gamma(2), stats.gamma(2)],
        stats.nbinom.pmf([410, 95], 2, 1 / 51).prod(),
        1e-6,
    )


def _distributions(kind="distributions"):
    """Add expected values under discrete, mixed, awkward and multivariate distributions."""
    for name, f, distribution, truth, rtol in [
        ("mean of poisson(3)", lambda x: x, stats.poisson(3), 3, 1e-8),
        ("mean of bernoulli(0.3)", lambda x: x, stats.bernoulli(0.3), 0.3, 1e-8),
        ("square of poisson(1e4)", np.square, stats.poisson(1e4), 1e8 + 1e4, 1e-8),
        ("2^X for poisson(10)", lambda x: 2.0**x, stats.poisson(10), exp(10), 1e-8),
        ("mean of geom(0.001)", lambda x: x, stats.geom(0.001), 1000, 1e-8),
        ("rare count", lambda x: x >= 30, stats.binom(100, 0.1), special.bdtrc(29, 100, 0.1), 1e-6),
        ("square of skellam(4, 7)", np.square, stats.skellam(4, 7), 20, 1e-8),
        ("mean of zipf(4)", lambda x: x, stats.zipf(4), special.zeta(3) / special.zeta(4), 1e-5),
        ("mean of norminvgauss", lambda x: x, stats.norminvgauss(2, 0.5), 0.5 / sqrt(3.75), 1e-8),
        ("square of exponnorm", np.square, stats.exponnorm(1.5), 5.5, 1e-8),
        ("mean of pareto(1.5)", lambda x: x, stats.pareto(1.5), 3, 1e-6),
        ("cosine of vonmises", cos, stats.vonmises_line(2), special.i1(2) / special.i0(2), 1e-8),
        (
            "moments of a normal",
            lambda x: x[:, None] ** np.arange(3),
            stats.norm(1, 2),
            [1, 1, 5],
            1e-8,
        ),
        (
            "moments of a gamma",
            lambda x: x[:, None] ** np.arange(5),
            stats.gamma(2.5),
            special.poch(2.5, np.arange(5)),
            1e-8,
        ),
        ("mean of cauchy", lambda x: x, stats.cauchy(1), None, 1e-3),
        ("exponential of t(5)", exp, stats.t(5), None, 1e-4),
    ]:
        _expectation_1d(kind, name, f, distribution, truth, rtol)
    shape = np.array([[2, 0.6], [0.6, 1]])
    for name, f, distribution, truth, rtol in [
        (
            "largest of three dice",
            lambda x: x.max(axis=1),
            [stats.randint(1, 7)] * 3,
            119 / 24,
            1e-8,
        ),
        (
            "twelve coins",
            lambda x: x.sum(axis=1) ** 2,
            [stats.bernoulli(0.3)] * 12,
            12 * 0.21 + 3.6**2,
            1e-8,
        ),
        (
            "count and normal",
            lambda x: cos(x[:, 0] * 0.3 + x[:, 1]),
            [stats.poisson(2), stats.norm()],
            exp(2 * (exp(0.3j) - 1) - 0.5).real,
            1e-7,
        ),
        (
            "coin, count and two continuous",
            lambda x: x[:, 0] * x[:, 2] + x[:, 1] * x[:, 3] ** 2,
            [stats.bernoulli(0.2), stats.binom(5, 0.4), stats.expon(scale=3), stats.uniform()],
            0.6 + 2 / 3,
            1e-6,
        ),
        (
            "product under multivariate_t",
            lambda x: x.prod(axis=1),
            stats.multivariate_t([1, 2], shape, df=7),
            2 + 0.6 * 7 / 5,
            1e-5,
        ),
        (
            "cosine under multivariate_t",
            lambda x: cos(x.sum(axis=1) / 4),
            stats.multivariate_t(np.zeros(4), np.eye(4), df=3),
            (1 + sqrt(3) / 2) * exp(-sqrt(3) / 2),
            1e-3,
        ),
        ("mean of dirichlet", lambda x: x, stats.dirichlet([2, 3, 5]), [0.2, 0.3, 0.5], 1e-7),
        (
            "entropy under dirichlet",
            lambda x: special.entr(x).sum(axis=1),
            stats.dirichlet([0.5] * 5),
            special.digamma(3.5) - special.digamma(1.5),
            1e-4,
        ),
        (
            "normals with array parameters",
            lambda x: (x**2).sum(axis=1),
            stats.norm([1, 2, 3], [0.5, 1, 2]),
            19.25,
            1e-6,
        ),
        ("counts with array rates", lambda x: x.prod(axis=1), stats.poisson([1.5, 4]), 6, 1e-8),
    ]:
        _expectation(kind, name, f, distribution, truth, rtol)


def _calls(kind="calls"):
    """Add calls in the style of SciPy."""

    def one(x):
        return np.ones(len(x))

    def half_chord(x):
        return sqrt(1 - (x**2).sum(axis=1))

    def decay(x, rate, frequency):
        return exp(-rate * x[:, 0]) * cos(frequency * x[:, 0])

    def scalar_power(point, power):
        return math.pow(point[0] + point[1], power)

    _integral(kind, "args", decay, [HALF_LINE], 2 / 13, args=(2, 3))
    _integral(kind, "array in args", lambda x, a: x @ a, [UNIT] * 3, 3, args=(np.arange(1, 4),))
    _integral(kind, "math.sin", lambda x: math.sin(x[0]), [(0, pi)], 2, vectorized=False)
    _integral(kind, "scalar with args", scalar_power, [UNIT] * 2, 1.5, args=(3,), vectorized=False)
    _integral(
        kind,
        "math.exp on the line",
        lambda x: math.exp(-(x[0] ** 2)),
        [LINE],
        sqrt(pi),
        vectorized=False,
    )
    _integral(
        kind,
        "math.exp that overflows",
        lambda x: x[0] / (math.exp(x[0]) + 1),
        [HALF_LINE],
        pi**2 / 12,
        vectorized=False,
    )
    _expectation(
        kind,
        "scalar with a branch",
        lambda x, strike: x[0] - strike if x[0] > strike else 0.0,
        [stats.expon()],
        exp(-1),
        1e-5,
        args=(1,),
        vectorized=False,
    )
    disc = [(-1, 1), (lambda x: -half_chord(x[:, :1]), lambda x: half_chord(x[:, :1]))]
    simplex = [UNIT] + [(0, lambda x, j=j: 1 - x[:, :j].sum(axis=1)) for j in (1, 2, 3)]
    for name, f, bounds, truth, rtol in [
        ("bare pair", lambda x: exp(x[:, 0]), (0, 2), exp(2) - 1, 1e-8),
        ("reversed limits", lambda x: x[:, 0] ** 2, [(3, 0)], -9, 1e-8),
        ("reversed half line", lambda x: exp(-x[:, 0]) * x[:, 1], [(inf, 0), (2, 0)], 2, 1e-8),
        ("equal limits", lambda x: exp(x.sum(axis=1)), [UNIT, (2, 2)], 0, 1e-8),
        (
            "triangle",
            lambda x: exp(x[:, 0] ** 2),
            [UNIT, (0, lambda x: x[:, 0])],
            (np.e - 1) / 2,
            1e-8,
        ),
        ("disc", lambda x: exp(-(x**2).sum(axis=1)), disc, pi * (1 - exp(-1)), 1e-8),
        (
            "ball",
            one,
            [*disc, (lambda x: -half_chord(x[:, :2]), lambda x: half_chord(x[:, :2]))],
            4 * pi / 3,
            1e-6,
        ),
        ("simplex", lambda x: x.prod(axis=1), simplex, 1 / math.factorial(8), 1e-6),
        ("wedge", lambda x: exp(-x @ [1, 2]), [HALF_LINE, (lambda x: x[:, 0], inf)], 1 / 6, 1e-8),
        ("limits that cross", one, [(0, 3), (1, lambda x: x[:, 0])], 1.5, 1e-8),
    ]:
        _integral(kind, name, f, bounds, truth, rtol)


_hidden_mass()
_fragile_ends()
_peaks()
_distributions()
_calls()
KINDS = list(dict.fromkeys(problem.kind for problem in PROBLEMS))
