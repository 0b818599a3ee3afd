"""Argument checks whose messages give the value, the reason and the way out."""

import math
import numbers
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qmclib._support import machine
from qmclib._support.errors import Refusal

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Complexes = NDArray[np.complex128]

Number = TypeVar("Number", int, float)

MAX_ARRAY_NUMBERS = 2**30


def shown(value: object) -> str:
    """A value as a message shows it: short, and large powers of two as such."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, int) and abs(value) >= 2**16:
        if value > 0 and value.bit_count() == 1:
            return f"2^{value.bit_length() - 1}"
        if abs(value) >= 10**20:
            return f"about {'-' * (value < 0)}2^{math.log2(abs(value)):.0f}"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def scalar(value: Any) -> Any:
    """The number in a NumPy scalar or an array without axes; anything else as it is."""
    is_single = isinstance(value, np.ndarray | np.generic) and value.ndim == 0
    return value.item() if is_single and not np.ma.is_masked(value) else value


def integer(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """`value` as a Python int in [low, high]. Floats pass only where they are exact."""
    value = scalar(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        exact = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        if not exact:
            raise Refusal(f"must be an integer, not {shown(value)}.", parameter=name)
    return _in_range(name, int(value), low, high)


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """`value` as a finite float in [low, high]."""
    value = scalar(value)
    is_real = isinstance(value, numbers.Real) and not isinstance(value, bool)
    try:
        number = float(value) if is_real else math.nan
    except OverflowError:
        number = math.inf
    if not math.isfinite(number):
        raise Refusal(f"must be a finite number, not {shown(value)}.", parameter=name)
    return _in_range(name, number, low, high)


def _in_range(name: str, number: Number, low: float, high: float) -> Number:
    if not low <= number <= high:
        fault, side, limit = ("small", "least", low) if number < low else ("large", "most", high)
        remedy = f"use at {side} {shown(limit) if isinstance(number, int) else f'{limit:g}'}"
        raise Refusal(f"= {shown(number)} is too {fault}:", remedy, parameter=name)
    return number


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """`value`, if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        known = ", ".join(map(repr, options))
        raise Refusal(f"= {shown(value)} is unknown:", f"use one of {known}", parameter=name)
    return value


def finite_array(name: str, value: Any) -> Floats:
    """`value` as a float64 array of finite numbers."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        if np.ma.is_masked(value):
            raise TypeError("some of it is masked")
        array = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}.") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds {array[~np.isfinite(array)].flat[0]}.")
    return array


def points(name: str, value: Any, dim: int | None = None) -> Floats:
    """`value` as an (m, dim) float64 array inside the closed unit cube."""
    array = finite_array(name, value)
    if array.ndim != 2 or array.shape[1] == 0 or (dim is not None and array.shape[1] != dim):
        raise ValueError(
            f"{name} has shape {array.shape}, but must have shape (m, {dim or 'dim'}): "
            "one row for each point."
        )
    if array.size and (array.min() < 0 or array.max() > 1):
        row, column = np.argwhere((array < 0) | (array > 1))[0]
        raise ValueError(
            f"{name}[{row}, {column}] = {array[row, column]} is outside [0, 1]: "
            "scale the points to the unit cube."
        )
    return array


def array_fits(rows: int, dim: int, way_out: str) -> None:
    """Refuse an array of points that would exhaust memory."""
    if rows * dim > MAX_ARRAY_NUMBERS:
        raise ValueError(
            f"{shown(rows)} points in {dim} dimensions pass the limit of "
            f"{shown(MAX_ARRAY_NUMBERS)} numbers (8 GB) in one array: {way_out}."
        )
    machine.require(8 * rows * dim, "These points", way_out)


def generator(seed: Any) -> np.random.Generator:
    """A generator of our own, so that NumPy's global state is untouched."""
    return np.random.default_rng(integer("seed", seed, 0))
