"""The smoothness and weights that follow the visitor from page to page."""

from qmclib.explorer import controls, state
from qmclib.spaces import Korobov

# A slider with even steps could not be set to 3/2 or 2 by hand, where the answers change.
ALPHAS = (0.51, 0.6, 0.75, 0.9, 1, 1.1, 1.25, 1.4, 1.5, 1.6, 1.75, 2,
           2.25, 2.5, 2.75, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8)  # fmt: skip


WEIGHTS = "j^-2"


def parse_alpha(text: str) -> float:
    try:
        return Korobov(float(text), [1]).alpha
    except ValueError:
        raise ValueError("Use a number above 0.5 and at most 8.") from None


def alpha() -> float:
    """The smoothness α; an int where it is whole. A link may hold any α, not only the slider's."""
    value = state.read("alpha", parse_alpha, "2")
    meaning = "The functions of a space have coefficients that fall faster than k^−α."
    controls.among("alpha", "Smoothness α", ALPHAS, value, help=meaning)
    return int(value) if value == int(value) else value


def weights_text() -> str:
    return controls.text(
        "weights",
        "Weights γⱼ",
        WEIGHTS,
        help="How much coordinate j matters: a constant (`1`), a formula in j (`j^-2`, `0.9^j`) "
        "or a list (`1, 0.5, 0.1`).",
    )
