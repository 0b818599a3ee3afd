"""The page's presets: integrals from applications, hard cases, and domains of several shapes."""


def _formula_preset(
    formula: str, dim: int, digits: int, domain: str = "cube", **other_parameters: str
) -> dict[str, str]:
    return {
        "integrand": "formula",
        "formula": formula,
        "dim": str(dim),
        "domain": domain,
        "digits": str(digits),
    } | other_parameters


# This is the discounted payoff of a one-year call option on the geometric mean of a price, with
# spot and strike 100, interest rate 5% and volatility 20%. The variables are the coefficients of
# the Karhunen–Loève series of the Brownian motion that drives the price.
_ASIAN_CALL = "exp(-0.05) max(100 exp(0.015 + 0.2 sqrt(2) sum(x_j / (pi (j - 0.5))^2)) - 100, 0)"

PRESETS = {
    "Asian option": _formula_preset(_ASIAN_CALL, 16, 4, "normal"),
    # The mean is the probability that a further standard normal variable is below 1 + Σ x_j/j².
    "Probability": _formula_preset("Phi(1 + sum(x_j / j^2))", 10, 4, "normal"),
    # This is the reciprocal, at one place, of a diffusion coefficient with uniform random terms.
    "Reciprocal": _formula_preset("1/(1 + sum((x_j - 1/2) sin(j) / j^2))", 100, 6),
    "Pole": _formula_preset("(x1 x2)^(-1/2)", 2, 10),
    "Half line": _formula_preset("x1 exp(-x2^2 / (1 + x1))", 2, 9, "box", bounds="0..3, 0..inf"),
    "Heated rod": {"integrand": "diffusion", "dim": "20", "decay": "2", "digits": "8"},
    "Sparse grid wins": _formula_preset("exp(sum(x_j / j))", 8, 7),
    # There is a kink in every variable.
    "Lattice wins": _formula_preset("exp(-sum(abs(x_j - 1/3)))", 8, 4),
    # In these two, the limits of the second variable depend on the first.
    "Triangle": _formula_preset("sin(x1 + x2)", 2, 9, "box", bounds="0..1, 0..x1"),
    "Disc": _formula_preset(
        "exp(-x1^2 - x2^2)", 2, 9, "box", bounds="-1..1, -sqrt(1-x1^2)..sqrt(1-x1^2)"
    ),
}
