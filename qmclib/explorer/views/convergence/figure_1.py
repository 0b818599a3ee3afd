"""The six panels of the paper's Figure 1."""

import streamlit as st

from qmclib.experiments import convergence as experiments
from qmclib.explorer import controls, figures
from qmclib.explorer.views.convergence.curves import Studies, columns
from qmclib.explorer.work import compute
from qmclib.plots import theme
from qmclib.plots.convergence import convergence_figure
from qmclib.rules import LATTICE_RULES

_CODE = """
    import qmclib as q

    g, h, error = q.integrands.g, q.integrands.h, []
    for f in [g(8, 0.1), g(8, 0.9), g(8, 2), h(10, 0.1), h(10, 0.9), h(10, 1)]:
        full = q.published("hkkn", dim=f.dim, n=2**20)
        small = q.published("hkkn", dim=f.dim, n=2 ** (21 - f.dim))
        for rule in [q.PlainRule(full), q.TentRule(full), q.SymmetrizedRule(small)]:
            error += [level.error for level in q.convergence(f, rule)]
"""


def show() -> None:
    axes = {"evaluations": "Evaluations", "seconds": "Time"}
    with st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="distribute"
    ):
        figures.legend([theme.RULES[name] for name in LATTICE_RULES])
        against = controls.switch("against", "Error against", axes, show_label=False)
    panels = []
    everything: Studies = {}
    for integrand, dim, w in experiments.FIGURE_1:
        f = integrand(dim, w)
        studies = {name: compute(experiments.figure_1_study, f, name) for name in LATTICE_RULES}
        title = f"{integrand.__name__}, s = {dim}, w = {w}"
        panels.append(
            compute(
                convergence_figure, studies, against=against, title=title, height=320, legend=False
            )
        )
        everything |= {f"{title}: {name}": study for name, study in studies.items()}
    figures.show(
        panels,
        name="figure-1",
        caption="The experiment of Dick, Nuyens and Pillichshammer, computed afresh on their "
        "lattice sequence, `hkkn`. Coordinate $j$ of $s$ has the weight $w^j$. As in the paper, "
        "the tent rule is charged $n$ evaluations, though half would do, and the symmetrized rule "
        "$2^{s-1}n+1$. With small $w$, on the left, the tent rule wins. With large $w$, on the "
        "right, every coordinate matters and symmetrizing pays. For $h$ the paper expects first "
        "order; with $w=0.1$ both rules show second order.",
        data=columns(everything),
        code=_CODE,
        across=3,
    )
