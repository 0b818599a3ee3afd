"""Confidence intervals from random shifts, repeated to see how often they hold the truth."""

import streamlit as st

from qmclib._support import digits
from qmclib.experiments import convergence as experiments
from qmclib.experiments import costs
from qmclib.explorer import controls, figures, integrands, lattices, messages, page
from qmclib.explorer.labels import RULE_LABELS
from qmclib.explorer.work import Job, compute
from qmclib.plots.convergence import intervals_figure
from qmclib.rules import LATTICE_RULES

PRESETS = {
    "Smooth": {"view": "intervals", "integrand": "oscillatory", "dim": "5", "shifts": "32"},
    "A narrow peak": {"view": "intervals", "integrand": "corner-peak", "dim": "12", "w": "1.2"}
    | {"shifts": "4", "m": "6"},
    "An option price": {"view": "intervals", "integrand": "asian-option", "dim": "12"},
}
_RUNS = 60


def show() -> None:
    main, side = page.columns()
    with side:
        integrand = integrands.choose(integrands.IntegrandChoice("g", 5), typed=False)
        shifts = controls.integer("shifts", "Random shifts", 2, 64, 8)
        controls.presets(PRESETS)
        with st.expander("Rule, lattice and seed"):
            rules = {name: RULE_LABELS[name] for name in ("tent", "plain")}
            rule = controls.switch("rule", "Rule", rules)
            choice = lattices.choose(integrand.dim)
            n, seed = lattices.level(choice, 8, 16), controls.seed()
    with main, messages.in_place():
        f, dim = integrand.build(), integrand.dim
        exact, seeds = getattr(f, "exact", 0.0), range(seed * _RUNS, (seed + 1) * _RUNS)
        job = Job(
            "Estimating",
            costs.evaluations(f, dim, _RUNS * shifts * (n + 1000)),
            "n, the shifts or the dimension",
            f"qmclib integrate {integrand.flags()} {choice.flags(dim, n)} --rule {rule} --shifts "
            f"{shifts}",
        )
        runs = compute(
            experiments.repeated_estimates, f, choice.at(dim, n), rule, shifts, seeds, job=job
        )
        reach = digits.pretty(runs[0].interval[1] - runs[0].value, most=2)
        figures.show(
            compute(intervals_figure, runs, exact),
            name="intervals",
            caption=f"One rule gives a number but no error bar. Moving its {n:,} points by a "
            f"random shift, {shifts} times over, gives {shifts} independent answers, and from "
            f"their spread a 95% interval: ±{reach} in the first run. Here that whole experiment "
            f"is repeated {_RUNS} times, and **{sum(run.covers(exact) for run in runs)} of "
            f"{_RUNS}** intervals "
            "cover the true value; about 57 should. The promise rests on the answers being roughly "
            "normal. Try *A narrow peak*, which most shifts never meet.",
            data={
                "seed": list(seeds),
                "value": [run.value for run in runs],
                "low": [run.interval[0] for run in runs],
                "high": [run.interval[1] for run in runs],
            },
            code=f"""
                import qmclib as q

                f = {integrand.code(f)}
                lattice = {choice.code(dim, n)}
                rule = q.{LATTICE_RULES[rule].__name__}
                runs = [q.estimate(f, lattice, rule, shifts={shifts}, seed=s) for s in {seeds}]
                value = [run.value for run in runs]
                low, high = zip(*[run.interval for run in runs])
            """,
        )
