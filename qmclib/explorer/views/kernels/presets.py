"""Named states of each view of the kernels page."""

MAPS = {
    "A sharp ridge": {"alpha": "0.6", "gamma": "1"},
    "One wave is left": {"alpha": "8", "gamma": "1"},
}
SLICES = {
    "Wrapping around": {"alpha": "1", "gamma": "1", "y": "0.1"},
    "A cusp": {"alpha": "0.75", "gamma": "1", "y": "0.5"},
    "A peak away from y": {"alpha": "3", "gamma": "1", "y": "0.3"},
}
_LEMMA = {"first": "sobolev", "second": "cosine", "gamma": "1"}
DIFFERENCE = {
    "Sobolev is cosine at α = 1": _LEMMA | {"alpha": "1"},
    "But not at α = 2": _LEMMA | {"alpha": "2"},
    "Periodic or not": {"first": "korobov", "second": "cosine", "alpha": "2", "gamma": "1"},
}
EIGEN = {
    "Sobolev is cosine at α = 1": {"alpha": "1", "gamma": "1", "rank": "3"},
    "Almost a straight line": {"alpha": "4", "gamma": "1", "rank": "1"},
    "Wiggles are dear": {"alpha": "4", "gamma": "1", "rank": "16"},
}
RANDOM = {
    "Barely continuous": {"alpha": "0.6", "gamma": "1"},
    "Very smooth": {"alpha": "4", "gamma": "1"},
    "Almost constant": {"alpha": "2", "gamma": "0.05"},
}
PRODUCT = {
    "Both matter": {"alpha": "2", "gamma": "2", "gamma2": "2"},
    "One coordinate hardly matters": {"alpha": "2", "gamma": "4", "gamma2": "0.01"},
    "Switched off": {"alpha": "2", "gamma": "2", "gamma2": "0"},
}
