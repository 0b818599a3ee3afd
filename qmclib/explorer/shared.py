"""The smoothness and weights that follow the visitor from page to page."""

from qmclib.explorer import controls
from qmclib.weight_families import parse_weights


def alpha(default: float = 2) -> float:
    """The smoothness α; an int where it is whole."""
    value = controls.real(
        "alpha",
        "Smoothness α",
        0.55,
        8,
        default,
        0.05,
        help="The functions of a space have coefficients that fall faster than k^−α.",
    )
    return int(value) if value == int(value) else value


def weights_text(default: str = "j^-2") -> str:
    return controls.text(
        "weights",
        "Weights γⱼ",
        default,
        help="How much coordinate j matters: a constant (`1`), a formula in j (`j^-2`, `0.9^j`) "
        "or a list (`1, 0.5, 0.1`).",
    )


def weights(dim: int, default: str = "j^-2") -> tuple[float, ...]:
    """The product weights. Wrong text raises ValueError, so draw the other controls first."""
    return parse_weights(weights_text(default), dim)
