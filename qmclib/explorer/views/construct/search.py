"""The views of the construct page."""

import numpy as np
import streamlit as st

from qmclib._support.digits import count, lowered
from qmclib.construction import candidate_errors, rival_errors
from qmclib.construction.alternatives import error_of
from qmclib.experiments import costs
from qmclib.experiments.construct import level_errors, root_mean_square
from qmclib.explorer import controls, figures, messages, page
from qmclib.explorer.views.construct import sidebar
from qmclib.explorer.views.construct.sidebar import offer_vector
from qmclib.explorer.work import compute
from qmclib.lattice import Lattice
from qmclib.plots import construct as plots
from qmclib.plots.texts import error_label
from qmclib.rules import PlainRule

_ALL_ZERO = "The error is 0 here, since no weight counts yet. Move on, or give a positive weight."


def search() -> None:
    main, side = page.columns()
    with side:
        component_place = st.container()
        setting = sidebar.choose()
        with component_place:
            j = controls.integer("j", "Component j", min(2, setting.dim), setting.dim, 2)
    with main, messages.in_place():
        space, lattice = setting.space(), setting.search()
        offer_vector(lattice, j)
        job = setting.job("Scoring the candidates", costs.search(space, setting.n))
        found = compute(candidate_errors, space, lattice, j, job=job)
        if not found.errors.any():
            raise ValueError(_ALL_ZERO)
        chosen = lattice.vector[j - 1]
        figures.show(
            compute(plots.candidates_figure, found, chosen, j),
            name="candidates",
            caption=f"With the earlier components fixed, g{lowered(j)} can be any "
            f"z ≤ n/2 that is coprime to n: {count(len(found.errors))} in all. Each dot is the "
            "worst-case error e in the Korobov space with one of them; fast Fourier "
            "transforms give all dots at once. This *component-by-component* (CBC) search "
            f"keeps the lowest, **{chosen}**, with e = **{error_label(found.errors.min())}**; "
            f"the worst would give {error_label(found.errors.max())}. {_tie(lattice, j)}The "
            "best cannot lie above the dashed average, "
            f"{error_label(root_mean_square(found.errors))}: that is the idea behind the "
            f"proof that CBC works. {_next_step(lattice, j)}",
            data={"candidate": found.candidates, "error": found.errors},
            code=setting.code(
                f"lattice = q.cbc(space, {setting.n})",
                f"found = q.construction.candidate_errors(space, lattice, {j})",
                "candidate, error = found.candidates, found.errors",
            ),
        )


def _tie(lattice: Lattice, j: int) -> str:
    if j != 2:
        return ""
    inverse = pow(lattice.vector[1], -1, lattice.n)
    twin = min(inverse, lattice.n - inverse)
    if twin == lattice.vector[1]:
        return ""
    return f"The candidate {twin} ties with it exactly, and the smaller wins. "


def _next_step(lattice: Lattice, j: int) -> str:
    if lattice.vector[j - 1] in lattice.vector[: j - 1]:
        return (
            "This choice repeats an earlier component. A greedy search does that when n is small "
            "for the dimension, or when the weights are very large or very small."
        )
    return "Move j, and see whether repeating an earlier component would be a good idea."


def rivals() -> None:
    main, side = page.columns()
    with side:
        setting = sidebar.choose()
        with st.expander("The rivals"):
            tries = controls.integer("count", "Vectors of each kind", 5, 200, 40)
            seed = controls.seed()
    with main, messages.in_place():
        space, lattice = setting.space(), setting.search()
        offer_vector(lattice)
        seconds = costs.error(space, PlainRule(lattice))
        job = setting.job("Scoring other vectors", 2 * tries * seconds)
        found = compute(rival_errors, space, setting.n, count=tries, seed=seed, job=job)
        error = compute(error_of, space, lattice, job=setting.job("Scoring", seconds))
        if not error:
            raise ValueError(_ALL_ZERO)
        better = int(np.sum(np.append(found.random, found.korobov_form) < error * (1 - 1e-6)))
        figures.show(
            compute(plots.rivals_figure, found, error),
            name="rivals",
            caption=f"The CBC vector has e = **{error_label(error)}**. Two cheaper ideas "
            f"compete with it. The best of {tries} vectors with random components has "
            f"{error_label(found.random.min())}. The best of {len(found.multipliers)} in "
            r"*Korobov form* $(1, a, a^2, \ldots)$, which has only the one number a to choose, "
            f"has {error_label(found.korobov_form.min())}. "
            f"{_verdict(better)} CBC is greedy, so it need not find the best of all vectors; "
            "but it comes with an error bound, and it serves the first coordinates first. "
            "Raise α, or let the weights fall faster, and watch the gap.",
            data={
                "cbc": [error],
                "random": found.random,
                "multiplier": found.multipliers,
                "korobov_form": found.korobov_form,
            },
            code=setting.code(
                f"rule = q.PlainRule(q.cbc(space, {setting.n}))",
                "cbc = [q.worst_case_error(space, rule).value]",
                f"rivals = q.construction.rival_errors(space, {setting.n}, count={tries}, "
                f"seed={seed})",
                "random, korobov_form = rivals.random, rivals.korobov_form",
            ),
        )


def _verdict(better: int) -> str:
    if better == 0:
        return "None of them beats it."
    return f"Here {better} of them {'beats' if better == 1 else 'beat'} it."


def embedded() -> None:
    main, side = page.columns()
    with side:
        lowest_place = st.container()
        setting = sidebar.choose(default_level=14, any_n=False)
        n = setting.n
        with lowest_place:
            n_min = controls.power_of_two("m_min", "Good from n =", 3, n.bit_length() - 1, 6)
    with main, messages.in_place():
        space = setting.space()
        seconds = costs.search(space, n, embedded=True) + 3 * costs.search(space, n)
        seconds += 6 * costs.error(space, PlainRule(Lattice([1] * space.dim, n)))
        job = setting.job("Building the vectors", seconds, f" --embedded {n_min}")
        found = compute(level_errors, space, n, n_min, job=job)
        offer_vector(found.lattice)
        if not found.embedded.any():
            raise ValueError(_ALL_ZERO)
        embedded_loss, last_loss = (
            error_label((errors / found.each_level).max())
            for errors in (found.embedded, found.last_level)
        )
        figures.show(
            compute(plots.levels_figure, found),
            name="levels",
            caption="When n is a power of two, the lattice of n/2 points with the same vector is "
            "half of the points, so you can double n and keep every function value. That needs a "
            "vector that is good at every level. The dotted curve runs a new search for each n, "
            f"and shares no points. The vector built for n = {count(n)} alone has up to "
            f"**{last_loss}** times that error on the way. An *embedded* search scores each "
            f"candidate on all levels at once, and has at most **{embedded_loss}** times. The "
            "published sequences cbc-a1, cbc-a2 and cbc-a3 are built like this.",
            data={
                "n": found.levels,
                "embedded": found.embedded,
                "last_level": found.last_level,
                "each_level": found.each_level,
            },
            code=setting.code(
                f"n = {found.levels}\n",
                "def error(lattice, points):",
                "    rule = q.PlainRule(q.Lattice(lattice.vector, points))",
                "    return q.worst_case_error(space, rule).value\n",
                "sequence = q.construction.embedded_cbc(space, n[-1], n_min=n[0])",
                "last = q.cbc(space, n[-1])",
                "embedded = [error(sequence, points) for points in n]",
                "last_level = [error(last, points) for points in n]",
                "each_level = [error(q.cbc(space, points), points) for points in n]",
            ),
        )
