"""Named states of each view of the worst-case page."""

from qmclib.explorer.labels import SPACE_LABELS

# These values follow the visitor and are not reset, so a preset must set them.
_USUAL = {"weights": "j^-2", "order_weights": "1", "lattice": "cbc-a2"}
_UNIT = {"weights": "1", "order_weights": "1", "alpha": "1"}

CURVES = {
    "Float64 fails": _USUAL
    | {"spaces": "korobov", "rules": "plain", "alpha": "2", "dim": "2", "m": "20", "float64": "1"},
    "All four spaces": _USUAL
    | {"spaces": ",".join(SPACE_LABELS), "alpha": "2", "dim": "2", "m": "14"},
    "100 dimensions": _USUAL
    | {"lattice": "cbc-tent", "rules": "tent,symmetrized", "alpha": "2", "dim": "100", "m": "18"},
    "A stall": _USUAL | {"lattice": "cbc-a3", "rules": "tent", "alpha": "3", "dim": "4", "m": "20"},
}
GAP = {
    "13 points": _UNIT | {"lattice": "13:1,5", "dim": "2"},
    "Ten dimensions": _UNIT | {"lattice": "hkkn", "alpha": "3", "dim": "10"},
    "No gap for the tent": _UNIT | {"lattice": "13:1,5", "dim": "1"},
}
_FIBONACCI = _UNIT | {"lattice": "34:1,21", "space": "korobov", "rule": "plain", "alpha": "2"}
HARDEST = {
    "Fibonacci": _FIBONACCI,
    "A bad lattice": _FIBONACCI | {"lattice": "34:1,16"},
    "Not periodic": _FIBONACCI | {"space": "cosine"},
}
DUAL = {
    "Fibonacci": _UNIT | {"lattice": "89:1,55", "dim": "2"},
    "A bad lattice": _UNIT | {"lattice": "89:1,44", "dim": "2"},
    "One bar takes over": _UNIT | {"lattice": "89:1,44", "dim": "2", "alpha": "4"},
}
OPTIMAL = {
    "Much to gain": _USUAL | {"space": "sobolev", "rule": "plain", "alpha": "3"},
    "Nothing to gain": _USUAL | {"space": "korobov", "rule": "plain", "alpha": "2"},
    "Better to answer 0": _USUAL | {"space": "korobov", "rule": "plain", "alpha": "0.51"},
}

_SIMPSON = {0: 1, 0.25: 4, 0.5: 2, 0.75: 4, 1: 1}  # weights in twelfths
HAMMERSLEY = "\n".join(f"{k / 32}, {int(f'{k:05b}'[::-1], 2) / 32}" for k in range(32))
POINTS = {
    "Hammersley": {"points": HAMMERSLEY},
    "Midpoint grid": {"points": "\n".join(f"0.{i}, 0.{j}" for i in "13579" for j in "13579")},
    "Simpson's rule": {
        "points": "x, y, weight\n"
        + "\n".join(
            f"{x}, {y}, {u * v / 144}" for x, u in _SIMPSON.items() for y, v in _SIMPSON.items()
        )
    },
}
