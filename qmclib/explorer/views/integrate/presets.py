"""Integrals from real uses."""


def _typed(
    formula: str, dim: int, digits: int, domain: str = "cube", **more: str
) -> dict[str, str]:
    return {
        "integrand": "formula",
        "formula": formula,
        "dim": str(dim),
        "domain": domain,
        "digits": str(digits),
    } | more


_CALL = "exp(-0.05) max(100 exp(0.015 + 0.2 sqrt(2) sum(x_j / (pi (j - 0.5))^2)) - 100, 0)"
PRESETS = {
    # A one-year call on the geometric mean of a price, from s terms of the Karhunen–Loève series of
    # its Brownian motion: spot and strike 100, rate 5%, volatility 20%.
    "Asian option": _typed(_CALL, 16, 4, "normal"),
    # The chance that one more standard normal variable stays below 1 + Σ x_j/j².
    "Probability": _typed("Phi(1 + sum(x_j / j^2))", 10, 4, "normal"),
    # The mean resistivity at one place, for a diffusion coefficient with uniform random terms.
    "Diffusion": _typed("1/(1 + sum((x_j - 1/2) sin(j) / j^2))", 100, 6),
    "Pole": _typed("(x1 x2)^(-1/2)", 2, 10),
    "Half line": _typed("x1 exp(-x2^2 / (1 + x1))", 2, 9, "box", bounds="0..3, 0..inf"),
}
