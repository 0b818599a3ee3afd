"""The idea in one picture: three point sets, and their errors."""

import plotly.graph_objects as go

from qmclib.experiments import convergence as experiments
from qmclib.experiments.point_sets import sample
from qmclib.explorer import controls
from qmclib.explorer.scene import Scene
from qmclib.explorer.work import compute
from qmclib.lattice import Lattice
from qmclib.plots import theme
from qmclib.plots.convergence import convergence_figure
from qmclib.plots.point_sets import MAX_DRAWN, rules_in_a_row
from qmclib.plots.texts import error_in_words
from qmclib.rules import LATTICE_RULES

_INDICES = range(6, 17)
_HEIGHT = 350


def _panels(index: int) -> list[go.Figure]:
    lattice, studies = Lattice.fibonacci(index), compute(experiments.fibonacci_studies, _INDICES)
    errors = convergence_figure(
        studies, against="n", title="Their errors", height=_HEIGHT, legend=False
    )
    ends = {"x0": lattice.n, "x1": lattice.n, "yref": "paper", "y0": 0.12, "y1": 1}
    errors.add_shape(ends, type="line", line=theme.muted("dot", 2))
    samples = {name: sample(rule(lattice), MAX_DRAWN) for name, rule in LATTICE_RULES.items()}
    return [rules_in_a_row(samples, _HEIGHT), errors]


def show() -> Scene:
    sizes = {index: str(Lattice.fibonacci(index).n) for index in _INDICES}
    index = controls.stops("fibonacci", "Lattice points n", sizes, 10)
    studies = compute(experiments.fibonacci_studies, _INDICES)
    now = [study[_INDICES.index(index)] for study in studies.values()]
    plain, tent, symmetrized = map(error_in_words, now)
    _, folded, mirrored = (level.evaluations for level in now)
    return Scene(
        compute(_panels, index),
        name="overview",
        shares=(7, 3),
        caption=f"With {sizes[index]} lattice points, the plain rule is off by {plain}. Folded by "
        f"the tent map into {folded:,} nodes, it is off by **{tent}**; mirrored into "
        f"{mirrored:,}, by **{symmetrized}**. All three integrate the same polynomial, which is "
        "flat at the edges but not periodic.",
        data={"n": list(map(int, sizes.values()))}
        | {name: [level.error for level in study] for name, study in studies.items()},
        code=f"""
            import qmclib as q

            f = q.integrands.g(dim=2, w=1)
            lattices = [q.Lattice.fibonacci(index) for index in {_INDICES}]
            plain, tent, symmetrized = (
                [abs(q.integrate(f, rule(lattice)).value - f.exact) for lattice in lattices]
                for rule in (q.PlainRule, q.TentRule, q.SymmetrizedRule)
            )
            """,
    )
