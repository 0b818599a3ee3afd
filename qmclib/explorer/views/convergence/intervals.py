"""The view that repeats a randomly shifted estimate, and counts how often its interval is right.

An interval *covers* the integral if it contains it.
"""

from functools import partial

from qmclib._support import digits
from qmclib._support.progress import Progress, report_progress
from qmclib._support.threads import ordered_map
from qmclib.explorer import controls, integrands, lattices, ui
from qmclib.explorer.jobs import Job, compute
from qmclib.explorer.labels import RULE_LABELS
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.convergence import running_times, target_value
from qmclib.explorer.views.convergence.target_value import TargetValue
from qmclib.integrands.calls import Function
from qmclib.integration.estimates import Estimate, quiet_estimate
from qmclib.integration.stopping import ALL_EQUAL, HEAVY_TAILS, NOT_FINITE
from qmclib.lattice import Lattice
from qmclib.plots.convergence import intervals_figure
from qmclib.rules import LATTICE_RULES, RULE_KINDS

PRESETS = {
    "Smooth": {"integrand": "oscillatory", "dim": "5", "shifts": "32"},
    "A narrow peak": {"integrand": "corner-peak", "dim": "12", "w": "1.2", "shifts": "4", "m": "6"},
    "An option price": {"integrand": "asian-option", "dim": "12"},
}
# So many intervals fit side by side, and a few of them are expected to miss.
_RUNS = 60
_EXPECTED_COVERING = round(0.95 * _RUNS)
# Of 60 correct 95% intervals, fewer than this many cover the integral about once in 350 times.
_FEWEST_COVERING_BY_CHANCE = 52
# A computed reference gets a budget of this many times n, to be far more accurate than one run.
_REFERENCE_BUDGET_FACTOR = 256
_WARNING_LABELS = {
    ALL_EQUAL: "all values equal",
    HEAVY_TAILS: "heavy tails",
    NOT_FINITE: "not finite between the points",
}


def _repeated_estimates(
    f: Function,
    lattice: Lattice,
    rule: str,
    shifts: int,
    seeds: range,
    progress: Progress | None = None,
) -> list[Estimate]:
    # One task is a whole run. A task for each shift would take longer to schedule than to compute.
    estimate = partial(quiet_estimate, f, lattice, LATTICE_RULES[rule], shifts)
    runs = []
    for run in ordered_map(estimate, seeds):
        runs.append(run)
        report_progress(progress, len(runs) / len(seeds))
    return runs


def _coverage(runs: list[Estimate], target: TargetValue) -> str:
    covering = sum(run.covers(target.value) for run in runs)
    undecided = sum(
        any(abs(bound - target.value) < target.uncertainty for bound in run.interval)
        for run in runs
    )
    sentences = [
        f"Each bar is a 95% confidence interval from one run. **{covering} of {_RUNS}** cover, or "
        f"contain, {target.description}; about {_EXPECTED_COVERING} should."
    ]
    if covering + undecided < _FEWEST_COVERING_BY_CHANCE and not target.warning:
        sentences.append("Chance alone would seldom cause so many misses.")
    if undecided:
        sentences.append(f"The reference is too uncertain to decide {undecided} of them.")
    if warnings := [run.doubt for run in runs if run.doubt]:
        causes = dict.fromkeys(
            label
            for warning in warnings
            for reason, label in _WARNING_LABELS.items()
            if reason in warning
        )
        sentences.append(
            f"Hollow markers show runs with a warning ({', '.join(causes)}): {len(warnings)} in "
            "all."
        )
    return " ".join(sentences)


def _caption(runs: list[Estimate], target: TargetValue, shifts: int) -> str:
    first = runs[0]
    half_width = digits.typeset_number(first.interval[1] - first.value, max_digits=2)
    explanation = (
        f"Each run applies the rule {shifts} times to the same lattice of {first.n:,} points. Each "
        "time, it shifts the whole lattice by a new random vector, modulo 1. The estimate is the "
        "mean of the results, and the interval comes from their spread, by Student's $t$ "
        f"distribution. The first interval is the estimate ±{half_width}.\n\n"
        "Such an interval assumes that the mean is about normally distributed. That can fail if "
        "there are few shifts, or if $f$ has heavy tails, which means that a few of its values "
        "far outweigh the rest, as at a narrow peak. Each run gives a warning if it "
        "notices heavy tails or a place where $f$ is not finite, or if all the values of $f$ were "
        "equal."
    )
    return f"{_coverage(runs, target)}\n\n{explanation}"


def show() -> Scene:
    integrand = integrands.choose(integrands.IntegrandChoice("g", 5))
    dim = integrand.dim
    shifts = controls.integer("shifts", "Random shifts per run", 2, 64, 8)
    controls.presets(PRESETS)
    with ui.expander("Rule, lattice and seed"):
        shiftable_rules = {
            name: RULE_LABELS[name] for name in reversed(RULE_KINDS) if RULE_KINDS[name].takes_shift
        }
        rule = controls.button_row("rule", "Rule", shiftable_rules)
        lattice_choice = lattices.choose(dim, lattices.default_for_tent_rule(dim))
        n = lattices.choose_n(lattice_choice, 8, 16)
        seed = controls.seed()
        exact_text = target_value.read_exact_text(integrand)
    f = integrand.build()
    seeds = range(seed * _RUNS, (seed + 1) * _RUNS)
    flags = f"{integrand.flags()} {lattice_choice.flags(dim, n)} --rule {rule} --shifts {shifts}"

    def make_job(label: str, seconds: float) -> Job:
        return Job(label, seconds, "n, the shifts or the dimension", f"qmclib integrate {flags}")

    target = target_value.find(f, dim, exact_text, _REFERENCE_BUDGET_FACTOR * n, make_job)
    job = make_job("Estimating", running_times.repeated_estimates(f, dim, n, shifts * _RUNS))
    runs = compute(_repeated_estimates, f, lattice_choice.at(dim, n), rule, shifts, seeds, job=job)
    return Scene(
        intervals_figure(runs, target.value, uncertainty=target.uncertainty),
        name="intervals",
        slider="shifts",
        notes=[target.warning] if target.warning else [],
        caption=_caption(runs, target, shifts),
        data={
            "seed": list(seeds),
            "value": [run.value for run in runs],
            "low": [run.interval[0] for run in runs],
            "high": [run.interval[1] for run in runs],
        },
        code=f"""
            import qmclib as q

            f = {integrand.code(f)}
            lattice = {lattice_choice.code(dim, n)}
            rule = q.{LATTICE_RULES[rule].__name__}
            runs = [q.estimate(f, lattice, rule, shifts={shifts}, seed=s) for s in {seeds}]
            value = [run.value for run in runs]
            low, high = zip(*[run.interval for run in runs])
        """,
    )
