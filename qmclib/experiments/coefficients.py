"""The gallery of functions, and the curves that illustrate their series."""

from dataclasses import dataclass

import numpy as np

from qmclib._support.checks import Floats
from qmclib.integrands.calls import Function, checked_values
from qmclib.series.coefficients import cosine_coefficients, fourier_coefficients

# Each text with its name.
GALLERY = {
    "x": "x",
    "x^2": "x²",
    "cos(pi x)": "cos πx",
    "sin(2 pi x)": "sin 2πx",
    "exp(x)": "eˣ",
    "abs(x - 1/3)": "|x − 1/3|",
    "sqrt(x)": "√x",
    (G_FACTOR := "1 + (-10 + 42x^2 - 42x^5 + 21x^6)/21"): "A factor of g",
    "1 + (31 - 84x^2 + 8x^3 + 70x^4 - 28x^6 + 8x^7 - 16cos(1) - 16sin(x))/8": "A factor of h",
}
SURFACES = {
    "exp(x1 x2)": "exp(x₁x₂)",
    "x1 x2": "x₁x₂",
    "x1^2 + x2^2": "x₁² + x₂²",
    "exp(x1 + 0.01 x2)": "x₂ hardly matters",
    "1/(2 + cos(2 pi (x1 - x2)))": "A periodic ridge",
    "abs(x1 - x2)": "|x₁ − x₂|",
}


def finite_values(function: Function, x: Floats) -> Floats:
    """Values to draw: NaN, which leaves a gap, where there is no finite one."""
    values = checked_values(function, x[:, None])
    return np.where(np.isfinite(values), values, np.nan)


def tent(x: Floats) -> Floats:
    return np.asarray(1 - np.abs(2 * x - 1))


@dataclass(frozen=True, eq=False)
class Approximation:
    """A partial sum, its largest error on the grid, and how far it leaves the range of f."""

    values: Floats
    error: float
    overshoot: float
    uncertainty: float


def partial_sums(function: Function, x: Floats, pairs: int) -> dict[str, Approximation]:
    """The cosine and the Fourier sum with 2 `pairs` + 1 real terms each."""
    exact, found = finite_values(function, x), {}
    for name, series in (
        ("cosine", cosine_coefficients(function, 2 * pairs)),
        ("fourier", fourier_coefficients(function, pairs)),
    ):
        values = series.partial_sum(x[:, None])
        beyond = max(0.0, values.max() - np.nanmax(exact), np.nanmin(exact) - values.min())
        error = float(np.nanmax(np.abs(values - exact)))
        found[name] = Approximation(
            values, error, float(beyond), (4 * pairs + 4) * series.noise_floor
        )
    return found


def folding_identity(function: Function) -> tuple[float, float, float]:
    """Fourier coefficient 1 of f∘tent, cosine coefficient 1 of f over √2, and their noise floor."""
    # The fold rounds points next to an end onto it, where f may have a pole.
    inside = 2.0**-53, 1 - 2.0**-53
    folded = fourier_coefficients(lambda x: function(np.clip(tent(x), *inside)), 1)
    cosine = cosine_coefficients(function, 1)
    floor = folded.noise_floor + cosine.noise_floor
    return float(folded.values[1].real), float(cosine.values[1] / np.sqrt(2)), floor
