"""The idea in one picture: three point sets, and their errors."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from qmclib._support.checks import Floats
from qmclib.experiments import convergence as experiments
from qmclib.experiments.point_sets import sample
from qmclib.explorer import controls
from qmclib.explorer.scene import Picks, Scene
from qmclib.explorer.work import compute
from qmclib.integrands import g
from qmclib.lattice import Lattice
from qmclib.plots import theme
from qmclib.plots.convergence import convergence_parts, marker_place
from qmclib.plots.point_sets import MAX_DRAWN, rules_beside_integrand, strokes
from qmclib.plots.strokes import Trace
from qmclib.plots.texts import error_in_words
from qmclib.rules import LATTICE_RULES

_INDICES = range(6, 17)
_HEIGHT = 350


def _integrand(cells: int = 40) -> Floats:
    centres = (np.indices((cells, cells)).reshape(2, -1).T[:, ::-1] + 0.5) / cells
    return g(2, 1)(centres).reshape(cells, cells)


def _errors() -> tuple[list[Trace], dict[str, Any]]:
    studies = compute(experiments.fibonacci_studies, _INDICES)
    return convergence_parts(studies, "n", 0, 0, _HEIGHT, fan=False)


def _panels(index: int) -> list[go.Figure]:
    lattice, (curves, axes) = Lattice.fibonacci(index), compute(_errors)
    upright = np.array([[[lattice.n, 10**end] for end in axes["yaxis"]["range"]]])
    curves.append(strokes(upright, theme.muted("dot", 2)))
    samples = {name: sample(rule(lattice), MAX_DRAWN) for name, rule in LATTICE_RULES.items()}
    return [
        rules_beside_integrand(samples, compute(_integrand), _HEIGHT),
        theme.figure(curves, title="Their errors", height=_HEIGHT, showlegend=False, **axes),
    ]


def show() -> Scene:
    sizes = {index: str(Lattice.fibonacci(index).n) for index in _INDICES}
    index = controls.stops("fibonacci", "Lattice points n", sizes, 10)
    studies = compute(experiments.fibonacci_studies, _INDICES)
    now = [study[_INDICES.index(index)] for study in studies.values()]
    plain, tent, symmetrized = map(error_in_words, now)
    _, folded, mirrored = (level.evaluations for level in now)
    places = (marker_place(level, "n", 0) for study in studies.values() for level in study)
    across, up = zip(*places, strict=True)
    indices = list(map(str, _INDICES)) * len(studies)
    return Scene(
        _panels(index),
        name="overview",
        caption=f"With {sizes[index]} lattice points, the plain rule is off by {plain}. Folded by "
        f"the tent map into {folded:,} nodes, it is off by **{tent}**; mirrored into "
        f"{mirrored:,}, by **{symmetrized}**. All three integrate the same polynomial, which is "
        "flat at the edges but not periodic. Slide $n$, or click a marker of the errors.",
        gestures=[Picks(across, up, {"fibonacci": indices}, panel=1)],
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
