"""Named states of each view of the construct page."""


def _state(alpha: int, weights: str, dim: int, **more: object) -> dict[str, str]:
    values = {"alpha": alpha, "weights": weights, "order_weights": "", "dim": dim} | more
    return {name: str(value) for name, value in values.items()}


SEARCH = {
    "Finding Fibonacci": _state(1, "1", 2, kind="any", n=987, j=2),
    "Beyond float64": _state(3, "j^-2", 3, kind="power", m=16, j=2),
    "POD weights": _state(1, "0.5^j", 10, order_weights="k!", kind="prime", m=10, j=4),
    "A million points": _state(1, "j^-2", 100, kind="power", m=20, j=2),
}
RIVALS = {
    "Luck is not enough": _state(3, "j^-6", 12, kind="prime", m=12),
    "Greedy is not best": _state(2, "1", 4, kind="prime", m=7, count=63),
    "Search for the rule": _state(3, "1", 5, rule="symmetrized", kind="prime", m=12),
    "Any vector will do": _state(1, "1", 30, kind="prime", m=10),
}
EMBEDDED = {
    "Embedding pays": _state(3, "j^-6", 5, m=14, m_min=6),
    "Little to lose": _state(1, "1", 20, m=12, m_min=6),
}
