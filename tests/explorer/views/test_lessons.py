"""Each quiz, at every stop of its slider, against numbers that qmclib had no part in."""

import math
import re

import mpmath
import numpy as np
import pytest

import qmclib as q
from qmclib.explorer.views.lessons.frame import STEPS
from tests.explorer.pages import check_page, run_page

# What each option claims, read from its label.
RANGES = {
    "Fewer than a thousand": (0, 1e3),
    "A thousand to a million": (1e3, 1e6),
    "Millions or more": (2e6, math.inf),
    "Fewer than 100": (0, 100),
    "100 to 10,000": (100, 1e4),
    "More than 10,000": (1e4, math.inf),
    "Less than twofold": (1, 2),
    "Two- to tenfold": (2, 10),
    "Tenfold or more": (10, math.inf),
    "3 more digits": (900, 1100),
    "By 4": (3.95, 4.05),
    "About 200 times": (150, 270),
}


def asked(name, setting):
    """A step's content, the label of its right option, and the explanation."""
    step = STEPS[name]
    answer = step.question.answer(setting)
    return step.content(setting), step.question.options[answer.key], answer.explanation


def bold_number(text):
    """The last number in bold."""
    written = re.findall(r"\*\*([^*]*\d[^*]*)\*\*", text)[-1].split(" to ")[-1].replace(",", "")
    mantissa, _, power = written.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")).partition(
        "\u00a0×\u00a010"
    )
    return float(f"{mantissa.removesuffix('%')}e{power or 0}")


def rounded(value, digits):
    return float(f"{value:.{digits}g}")


def check_key(key, truth):
    low, high = RANGES[key]
    assert low <= truth < high


def errors_at_alpha_1(lattice, weights):
    """The worst-case error in each dimension, from the Bernoulli polynomial B₂."""
    t = np.outer(np.arange(lattice.n), lattice.vector) % lattice.n / lattice.n
    factors = 1 + np.array(weights) * 2 * math.pi**2 * (t * (t - 1) + 1 / 6)
    return np.sqrt(factors.cumprod(axis=1).mean(axis=0) - 1)


def error_at_alpha_2(lattice):
    """For the weights 1 and 1/4, with the sum that cancels taken in whole numbers."""
    n, g = lattice.n, lattice.vector[1]
    bernoulli = [30 * (k * (k - n)) ** 2 - n**4 for k in range(n)]  # 30 n⁴ B₄(k/n)
    pair = sum(bernoulli[k] * bernoulli[k * g % n] for k in range(n)) / n**9
    scale = math.pi**4 / 45
    return math.sqrt(1.25 * scale / n**4 + 0.25 * scale**2 * pair)


@pytest.mark.parametrize("index", range(6, 14))
def test_random_points_that_match_a_lattice(index):
    with mpmath.workdps(60):
        g, n = int(mpmath.fib(index - 1)), int(mpmath.fib(index))
        factor = [1 / (2 + mpmath.sinpi(mpmath.mpf(2 * k) / n)) for k in range(n)]
        error = 3 * sum(factor[k] * factor[k * g % n] for k in range(n)) / n - 1
    square = mpmath.quad(lambda x: (2 + mpmath.sinpi(2 * x)) ** -2, [0, 0.5, 1])
    needed = float((9 * square**2 - 1) / error**2)
    _, key, explanation = asked("why", index)
    check_key(key, needed)
    assert bold_number(explanation) == rounded(needed, 2)


@pytest.mark.slow
@pytest.mark.parametrize("twentieths", range(1, 41))
def test_a_jump_costs_half_its_size_over_n(twentieths):
    jump = twentieths / 20
    content, key, _ = asked("periodic", jump)
    check_key(key, 2**20 / 2**10)
    assert bold_number(content.caption) == rounded(jump / 2048, 2)
    n, error = (np.array(content.data[name][-5:]) for name in ("n", "error"))
    assert np.polyfit(np.log(n), np.log(error), 1)[0] == pytest.approx(-1, abs=0.05)


@pytest.mark.parametrize("pairs", range(2, 17))
def test_only_the_cosine_sum_improves_at_the_ends(pairs):
    def missing_at_zero(pairs):
        return 0.5 - sum(4 / (math.pi * k) ** 2 for k in range(1, 2 * pairs, 2))

    _, key, explanation = asked("cosines", pairs)
    assert missing_at_zero(4 * pairs) < missing_at_zero(pairs) / 2
    assert key == "The cosines'"
    assert "from 0.50 to 0.50" in explanation
    assert bold_number(explanation) == rounded(missing_at_zero(4 * pairs), 2)


@pytest.mark.parametrize("index", range(6, 14))
def test_the_tent_halves_the_nodes_and_doubles_the_order(index):
    def error(n):  # In one coordinate the tent rule is the trapezoidal rule.
        x = np.linspace(0, 1, n // 2 + 1)
        return np.trapezoid(3 * x**2 + x - 0.5, x) - 1

    content, key, _ = asked("tent", (3, index))
    n = int(mpmath.fib(index))
    check_key(key, error(256) / error(512))
    assert f"{n} lattice points leave {n // 2 + 1} nodes" in content.caption
    assert ("centre" in content.caption) == (content.data["weight"].tolist().count(1 / n) == 2)
    titles = [panel.layout.title.text for panel in content.figure]
    assert [int(re.search(r"(\d+) nodes", title)[1]) for title in titles] == [n, n // 2 + 1]


@pytest.mark.parametrize("dim", range(2, 11))
def test_lattice_points_that_symmetrizing_affords(dim):
    content, key, explanation = asked("symmetrizing", dim)
    sizes = (2**m for m in range(1, 21))
    affordable = max(n for n in sizes if 2 ** (2 * dim - 1) * n + 1 < 1.1e6)  # Lemma 2.
    check_key(key, affordable)
    assert bold_number(explanation) == affordable
    assert bold_number(content.caption) == 2**dim + 1  # The corners and the centre.


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.51, 0.75, 1, 1.25, 1.5, 2, 3, 3.49, 3.5, 4, 5.5, 8])
def test_spaces_that_hold_the_smooth_step(alpha):
    """Its ends differ, and its first odd derivative that is not zero there is the third."""
    _, key, explanation = asked("spaces", alpha)
    assert key == ("Cosine" if alpha < 3.5 else "Neither")
    assert "No Korobov space" in explanation


@pytest.mark.slow
@pytest.mark.parametrize("quarters", range(17))
def test_growth_with_the_dimension(quarters):
    power = quarters / 4
    weights = [j**-power for j in range(1, 61)]
    errors = errors_at_alpha_1(q.cbc(q.Korobov(1, weights), 1024), weights)
    content, key, explanation = asked("weights", power)
    check_key(key, errors[59] / errors[9])
    assert bold_number(explanation) == rounded(errors[59], 3)
    percent = 100 * (errors[9] / errors[8] - 1)
    assert bold_number(content.caption) in (rounded(percent, 2), rounded(percent, 3))


@pytest.mark.slow
@pytest.mark.parametrize("n", [2**m for m in range(5, 13)])
def test_gain_from_sixteen_times_the_points(n):
    space = q.Korobov(2, [1, 0.25])
    before, after = (error_at_alpha_2(q.cbc(space, size)) for size in (n, 16 * n))
    _, key, explanation = asked("building", n)
    check_key(key, before / after)
    assert bold_number(explanation) == rounded(before / after, 3)


@pytest.mark.slow
@pytest.mark.parametrize("name", STEPS)
def test_a_step_hides_its_answer_and_links_to_a_working_page(name):
    run = check_page("lessons", {"view": name})
    assert "**Yes.**" not in run.text and "**No:" not in run.text
    (link,) = run.app.get("page_link")
    assert run_page(f"{link.proto.page}?{link.proto.query_string}").messages() == []


def test_the_verdict_follows_the_slider_and_the_question_holds_at_every_stop():
    run = run_page("lessons?view=symmetrizing&dim=2&guess_symmetrizing=4")
    beside = [text.value for text in run.app.markdown]
    assert run.scene.caption.startswith("✗ **No: More than 10,000.** In 4 dimensions")
    run = run.set("dim", 8)
    assert run.scene.caption.startswith("✓ **Yes.** In 16 dimensions, **32**")
    assert [text.value for text in run.app.markdown] == beside
