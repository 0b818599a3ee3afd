"""The four reproducing kernels, their eigenpairs and their random functions."""

from qmclib.explorer import controls, page
from qmclib.explorer.views import kernels, kernels_functions

page.start(
    "Kernels",
    "A space of functions is fixed by its kernel K(x, y), which says how closely the value at x is "
    "tied to the value at y.",
)

VIEWS = {
    "maps": ("Heat maps", kernels.maps),
    "slices": ("Slices", kernels.slices),
    "difference": ("Difference", kernels.difference),
    "eigen": ("Eigenvalues", kernels_functions.eigenpairs),
    "random": ("Random functions", kernels_functions.random_draws),
    "product": ("Two dimensions", kernels_functions.product),
}
controls.run_view(VIEWS)
