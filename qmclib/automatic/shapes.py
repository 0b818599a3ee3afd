"""How one coordinate of the cube becomes a standard variable, with both ends kept accurate."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qmclib._support.checks import Floats

Flags = NDArray[np.bool_]


class Shape(ABC):
    """A map from (0, 1). A place is given by its `tail`, the distance to the nearer end."""

    @abstractmethod
    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats: ...

    def at(self, u: Floats) -> Floats:
        return self.at_tail(np.minimum(u, 1 - u), u > 0.5)

    def slope(self, y: Floats) -> Floats | None:
        """dy/du, if the integral is against dy and not against a probability."""
        return None

    def nearest(self, wanted: float, is_upper: bool) -> float:
        """The least tail, from the wanted one on, that the map can resolve."""
        return wanted


@dataclass(frozen=True)
class Flat(Shape):
    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats:
        return np.where(is_upper, 1 - tail, tail)


@dataclass(frozen=True)
class Bell(Shape):
    """The standard normal distribution."""

    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats:
        return np.where(is_upper, -1.0, 1.0) * self.at(tail)

    def at(self, u: Floats) -> Floats:
        from scipy.special import ndtri

        return np.asarray(ndtri(u))


@dataclass(frozen=True)
class WholeLine(Shape):
    """Like the logit in the middle, and like tail^(−1/κ) far out, so that no tail is cut off."""

    kappa: float

    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats:
        distance = self.kappa * np.sinh((np.log1p(-tail) - np.log(tail)) / self.kappa)
        return np.where(is_upper, distance, -distance)

    def slope(self, y: Floats) -> Floats:
        logit = self.kappa * np.arcsinh(y / self.kappa)
        return np.asarray(np.hypot(1, y / self.kappa) * (2 + 2 * np.cosh(logit)))

    def nearest(self, wanted: float, is_upper: bool) -> float:
        return max(wanted, 1e-100)  # Beyond, the slope could overflow.


@dataclass(frozen=True)
class HalfLine(WholeLine):
    """Like −log(1 − u) near 0, with the same far end as `WholeLine`."""

    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats:
        logs = np.where(is_upper, np.log(tail), np.log1p(-tail))
        return np.asarray(self.kappa * np.expm1(-logs / self.kappa))

    def slope(self, y: Floats) -> Floats:
        return np.asarray((1 + y / self.kappa) ** (self.kappa + 1))

    def nearest(self, wanted: float, is_upper: bool) -> float:
        return super().nearest(wanted, is_upper) if is_upper else wanted


@dataclass(frozen=True, eq=False)
class Quantiles(Shape):
    """A distribution of SciPy, by its inverse functions from below and from above."""

    from_below: Any
    from_above: Any

    def at_tail(self, tail: Floats, is_upper: Flags) -> Floats:
        y = np.empty_like(tail)
        y[is_upper], y[~is_upper] = (
            self.from_above(tail[is_upper]),
            self.from_below(tail[~is_upper]),
        )
        return y

    def at(self, u: Floats) -> Floats:
        return np.asarray(self.from_below(u), dtype=np.float64)

    def nearest(self, wanted: float, is_upper: bool) -> float:
        """Far out an inverse may give up, or round onto the end of the support."""
        inverse = self.from_above if is_upper else self.from_below
        tails = np.array(
            [wanted, *(t for t in (1e-60, 1e-30, 1e-20, 1e-15, 1e-12, 1e-9, 1e-7) if t > wanted)]
        )
        with np.errstate(all="ignore"):
            y, end = np.asarray(inverse(tails), dtype=np.float64), float(inverse(0.0))
        is_inside = np.isfinite(y) & ((y != end) | (y[-1] == end))  # The end may be an atom.
        return float(tails[np.argmax(is_inside)]) if is_inside.any() else float(tails[-1])


FLAT, BELL = Flat(), Bell()


def spacing_at(end: float, width: float) -> float:
    """The step of floats beside an end, as a share of a width."""
    return math.ulp(end) / abs(width)
