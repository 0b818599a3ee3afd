"""The views of the construct page."""

from qmclib.construction import candidate_errors, rival_errors
from qmclib.construction.alternatives import error_of
from qmclib.experiments import costs
from qmclib.experiments.construct import level_errors
from qmclib.explorer import controls, ui
from qmclib.explorer.scene import Scene
from qmclib.explorer.views.construct import captions, presets, sidebar
from qmclib.explorer.views.construct.sidebar import offer_vector
from qmclib.explorer.work import compute
from qmclib.lattice import Lattice
from qmclib.plots import construct as plots
from qmclib.rules import PlainRule

_ALL_ZERO = "The error is 0 here, since no weight counts yet. Move on, or give a positive weight."


def search() -> Scene:
    component_place = ui.container()
    setting = sidebar.choose(presets.SEARCH)
    with component_place:
        j = controls.integer("j", "Component j", min(2, setting.dim), setting.dim, 2)
    space, lattice = setting.space(), setting.search()
    offer_vector(lattice, j)
    job = setting.job("Scoring the candidates", costs.search(space, setting.n))
    found = compute(candidate_errors, space, lattice, j, job=job)
    if not found.errors.any():
        raise ValueError(_ALL_ZERO)
    chosen = lattice.vector[j - 1]
    return Scene(
        compute(plots.candidates_figure, found, chosen, j),
        name="candidates",
        caption=captions.search(found, lattice, j),
        data={"candidate": found.candidates, "error": found.errors},
        code=setting.code(
            f"lattice = q.cbc(space, {setting.n})",
            f"found = q.construction.candidate_errors(space, lattice, {j})",
            "candidate, error = found.candidates, found.errors",
        ),
    )


def rivals() -> Scene:
    setting = sidebar.choose(presets.RIVALS)
    with ui.expander("The rivals"):
        tries = controls.integer("count", "Vectors of each kind", 5, 200, 40)
        seed = controls.seed()
    space, lattice = setting.space(), setting.search()
    offer_vector(lattice)
    seconds = costs.error(space, PlainRule(lattice))
    job = setting.job("Scoring other vectors", 2 * tries * seconds)
    found = compute(rival_errors, space, setting.n, count=tries, seed=seed, job=job)
    error = compute(error_of, space, lattice, job=setting.job("Scoring", seconds))
    if not error:
        raise ValueError(_ALL_ZERO)
    return Scene(
        compute(plots.rivals_figure, found, error),
        name="rivals",
        caption=captions.rivals(found, error),
        data={
            "cbc": [error],
            "random": found.random,
            "multiplier": found.multipliers,
            "korobov_form": found.korobov_form,
        },
        code=setting.code(
            f"rule = q.PlainRule(q.cbc(space, {setting.n}))",
            "cbc = [q.worst_case_error(space, rule).value]",
            f"rivals = q.construction.rival_errors(space, {setting.n}, count={tries}, seed={seed})",
            "random, korobov_form = rivals.random, rivals.korobov_form",
        ),
    )


def embedded() -> Scene:
    lowest_place = ui.container()
    setting = sidebar.choose(presets.EMBEDDED, default_level=14, any_n=False)
    n = setting.n
    with lowest_place:
        n_min = controls.power_of_two("m_min", "Good from n =", 3, n.bit_length() - 1, 6)
    space = setting.space()
    seconds = costs.search(space, n, embedded=True) + 3 * costs.search(space, n)
    seconds += 6 * costs.error(space, PlainRule(Lattice([1] * space.dim, n)))
    job = setting.job("Building the vectors", seconds, f" --embedded {n_min}")
    found = compute(level_errors, space, n, n_min, job=job)
    offer_vector(found.lattice)
    if not found.embedded.any():
        raise ValueError(_ALL_ZERO)
    return Scene(
        compute(plots.levels_figure, found),
        name="levels",
        caption=captions.embedded(found),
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
