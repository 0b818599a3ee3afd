from qmclib.explorer import page
from qmclib.explorer.views.weights import advice, gain, pinned

page.start(
    "Weights",
    "Weights say how much each coordinate matters. If they fall fast enough, a hundred dimensions "
    "cost hardly more than ten.",
    dimension=("Against dimension", pinned.against_dimension),
    projections=("By coordinate and pair", pinned.projections),
    points=("Points for the worst case", pinned.points_needed),
    gain=("What they gain", gain.show),
    mismatch=("Mismatch", advice.mismatch_map),
    suggest=("For an integrand", advice.for_an_integrand),
)
