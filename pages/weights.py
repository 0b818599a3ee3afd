"""Choosing weights and smoothness."""

from qmclib.explorer import controls, page
from qmclib.explorer.views import weights, weights_advice

page.start(
    "Weights",
    "Weights say how much each coordinate matters. If they fall fast enough, a hundred dimensions "
    "cost hardly more than ten.",
)

VIEWS = {
    "dimension": ("Against dimension", weights.against_dimension),
    "projections": ("By coordinate and pair", weights.projections),
    "points": ("Points needed", weights.points_needed),
    "mismatch": ("Mismatch", weights_advice.mismatch_map),
    "suggest": ("For an integrand", weights_advice.for_an_integrand),
}
controls.run_view(VIEWS)
