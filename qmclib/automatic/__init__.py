"""`quad` and `expect`: integrals to a tolerance, with a lattice rule that is chosen automatically.

`api` checks the arguments, and `stages` then takes the problem through five stages.

1. **Map the domain** to the unit cube, so that the points go where f is large (`mapping`).
2. **Run the pilot**: a small sample shows which variables matter (`pilot`), and how f behaves at
   the ends of each axis (`ends`).
3. **Choose** the transforms that are worth trying (`transforms`), and the weights (`weights`).
4. **Integrate** with growing lattices (`runs`). The transform that is predicted to finish first
   (`forecast`) gets most of the evaluations (`competition`), on the lattices of `lattice_choice`.
5. **Check** the result against everything that has been seen of f (`verdicts`), and explain it
   (`reports`).

All stages evaluate f through `sampling`, or as a function on the unit cube through `cube`, and
count their evaluations in the sampler. `breakdown` finds out why a value is not finite.
`calling` adapts functions that are written in SciPy's style, and `discrete` sums over the discrete
variables of `expect`. docs/quad.md describes the method for users.
"""

from qmclib.automatic.api import expect, quad
from qmclib.automatic.results import Plan, Quadrature

__all__ = ["Plan", "Quadrature", "expect", "quad"]
