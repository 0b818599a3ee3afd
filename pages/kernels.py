from qmclib.explorer import page
from qmclib.explorer.views.kernels import functions, values

page.start(
    "Kernels",
    "A space of functions is fixed by its kernel K(x, y), which says how closely the value at x is "
    "tied to the value at y.",
    maps=("Heat maps", values.maps),
    slices=("Slices", values.slices),
    difference=("Difference", values.difference),
    eigen=("Eigenvalues", functions.eigenpairs),
    random=("Random functions", functions.random_draws),
    product=("Two dimensions", functions.product),
)
