from qmclib.explorer import page
from qmclib.explorer.views.aliasing import belief, seams, terms

page.start(
    "Aliasing",
    "Why it works: a rule's error is the sum of the function's coefficients on the dual lattice.",
    terms=("The error", terms.terms),
    waves=("One wave", terms.waves),
    hunt=("Hunt for g", terms.hunt),
    seams=("Seams", seams.seams),
    belief=("Smoothness and weights", belief.belief),
)
