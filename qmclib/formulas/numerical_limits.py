"""The numerical limit of a formula at a point of the cube, approached from within the cube.

The formula is evaluated in multiple precision along one path towards the point, until its values
converge. Other paths must then lead to the same limit: straight lines from other directions, paths
along axes, faces and the diagonal, and curves on which the terms of a divisor have equal size.
The places where a divisor changes sign are checked too. This is a search for a counterexample,
and not a proof. A divisor here is any sum or call inside a denominator, a power or the argument of
a function, since its zeros may be singular. Depth d on a path means a distance of about 2^-d.
The paths along axes, faces and the diagonal are called *special*. The term divisor is wider here
than in `singularity_analysis`.

`smoothness.asymptotic_expansions` has a different job. It computes whole series in one variable,
for the functions that have such series. This module returns only a number, but it does so in any
number of variables and for every function, including cases such as x sin(1/x) and x gamma(x).
"""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from qmclib.formulas import tree
from qmclib.formulas.multiprecision import NoValueError, PreciseEvaluator, RoundedValue
from qmclib.formulas.tree import Node

# The depths grow fast, so that slow convergence shows too. The last ones serve terms such as
# 1/log(x). They can be reached only where a coordinate is 0, since any other would need more bits.
_DEPTHS = (61, 127, 257, 1021, 2039, 4001, 2**14, 2**70, 2**140, 2**280)
# These precisions, in bits, are tried in turn until a value is accurate.
_PRECISIONS = (256, 512, 1024, 2048, 4096, 8192)
# On a special path a divisor may vanish throughout, and then more bits than these would not help.
_SPECIAL_PATH_PRECISION = 1024
# A value or an offset with this many correct bits is accurate enough for a result in float64.
_ACCURATE_BITS = 64
# A tiny coordinate gets this many more bits for each halving, enough for x^4 to show beside 1.
_BITS_PER_HALVING = 4
# An absolute error below 2^-1100 is smaller than any float64.
_UNDERFLOW_BITS = 1100

# These constants limit the work for one point. From `_MANY_VARIABLES` on, one axis is examined.
# Each variable adds to the steps that are allowed, since a sum over j has a term for each.
_BASE_STEPS, _STEPS_PER_VARIABLE, _MAX_STEPS = 100_000, 500, 1_000_000
_MAX_AXES = 6
_MANY_VARIABLES = 100
_MAX_DIVISORS = 8
_MAX_SECANT_STEPS = 40
# A single variable gets more pairs of straight paths, since it has no other paths to check them.
_LINE_PAIRS_IN_ONE_VARIABLE, _LINE_PAIRS = 6, 2
# The components of the direction of a straight path have random sizes in this range, so that no
# special ratio between them is hit by accident.
_SPEED_RANGE = (0.5, 2)
# Repeated evaluations meet the same few singular points, so a small cache is enough.
_CACHE_SIZE = 256
# A float stands for a fraction only if the denominator is so small that chance is unlikely.
_MAX_DENOMINATOR = 2**24

# The remaining constants are heuristics, which trade missed limits against false ones.
# Values have converged if their step has shrunk by this factor, and is below their last bit.
_STEP_REDUCTION = 16
_CONVERGED_BITS = 56
# Values tend to 0 if they shrink by the first number of bits, and then by the second.
_VANISHING_BITS = (16, 32)
# Two paths agree if they match to this many bits. If the limit is 0, the bits are relative to the
# value at `_SCALE_DEPTH`. If that is of no use either, the tolerance is 2^-300.
_AGREEMENT_BITS = 44
_SCALE_DEPTH = 4
_FALLBACK_TOLERANCE_BITS = 300
# Just before the values on a path reach the limit, their distance from it must have fallen to half
# of its maximum, or to this multiple of the tolerance. Otherwise they reached it only by chance.
_NEARLY_AGREES = 2**36
# Near a zero of a divisor, a deviation that has grown by this factor shows a pole.
_POLE_GROWTH = 2**16
# A value is taken for a pole if it is this large, and the neighbouring floats on both sides give
# less than 63/64 of it. The steps to these neighbours take seven different sizes across the axes.
_MIN_POLE_VALUE = 2**20
_PEAK_SHARPNESS = 64
_NEIGHBOUR_STEP_SIZES = 7
# The order of a divisor's zero is measured between this depth and twice this depth. It is used if
# it lies in the given range, and is rounded to a fraction with at most the given denominator.
_ORDER_DEPTH = 60
_MIN_ORDER, _MAX_ORDER = 0.05, 100
_MAX_ORDER_DENOMINATOR = 60

# A path maps each axis that moves to a pair (c, p). At depth d, that axis is offset by c 2^(-pd).
Path = dict[int, tuple[float, Fraction]]


class _PathStart(NamedTuple):
    """The values of the formula and of its divisors at the first depth of a path."""

    path: Path
    result: RoundedValue
    divisors: list[RoundedValue | None]


@lru_cache(maxsize=_CACHE_SIZE)
def value_or_limit(
    node: Node, coordinates: tuple[tuple[int, float], ...], axis_of_j: int, dim: int
) -> tuple[float, int]:
    """Return the value or the limit at a point, and the number of steps that were needed.

    The value is infinite at a pole, and NaN if no limit was found. `coordinates` holds the axis and
    the value of each coordinate that the node uses. The node's x_j is the one on `axis_of_j`.
    """
    if not all(math.isfinite(value) for _, value in coordinates):
        return math.nan, 1
    max_steps = min(_BASE_STEPS + _STEPS_PER_VARIABLE * len(coordinates), _MAX_STEPS)
    evaluator = PreciseEvaluator(node, axis_of_j, dim, max_steps)
    try:
        value = _LimitSearch(evaluator, node, dict(coordinates)).run()
    except NoValueError:
        value = math.nan
    return float(value), evaluator.steps


class _LimitSearch:
    """The state of the search for one limit."""

    def __init__(self, evaluator: PreciseEvaluator, node: Node, point: dict[int, float]) -> None:
        self._evaluator = evaluator
        self._mp = evaluator.mp
        self._node = node
        self._point = {axis: _intended_fraction(value) for axis, value in point.items()}
        self._divisor_ids: list[int] = []
        self._path_starts: list[_PathStart] = []
        self._limit = self._mp.zero
        self._tolerance = self._mp.zero

    def run(self) -> Any:
        """Return the value at the point if it has one, and else the limit, infinity or NaN."""
        mp = self._mp
        smallest_exponent = min(math.frexp(value)[1] for value in self._point.values())
        extra_bits = _BITS_PER_HALVING * max(-smallest_exponent, 0)
        for bits in (_PRECISIONS[0], _SPECIAL_PATH_PRECISION + extra_bits):
            at_point = self._evaluate({}, 0, bits)
            if self._is_accurate(at_point):
                return mp.inf if self._is_float_nearest_pole(at_point, bits) else at_point.value
        if mp.isinf(at_point.value):
            return mp.inf

        self._divisor_ids = [id(part) for part in _divisors(self._node)][:_MAX_DIVISORS]
        main_line, *other_lines = self._straight_lines()
        self._limit = self._limit_along(main_line)
        if not mp.isfinite(self._limit):
            return self._limit
        scale = abs(self._limit)
        if not scale:
            scale = abs(self._evaluate(main_line, _SCALE_DEPTH, _PRECISIONS[0]).value)
        if scale and mp.isfinite(scale):
            self._tolerance = mp.ldexp(scale, -_AGREEMENT_BITS)
        else:
            self._tolerance = mp.ldexp(1, -_FALLBACK_TOLERANCE_BITS)

        agrees = all(map(self._agrees, other_lines))
        if agrees and len(self._point) > 1:
            agrees = (
                all(self._agrees(path, is_special=True) for path in self._special_paths(main_line))
                and all(map(self._agrees, self._balancing_curves(main_line)))
                and all(map(self._stays_near_limit_at_zero, range(len(self._divisor_ids))))
            )
        return self._limit if agrees else mp.nan

    def _evaluate(self, path: Path, depth: int, bits: int) -> RoundedValue:
        self._mp.prec = bits
        return self._evaluator.evaluate(self._offset_point(self._offsets(path, depth)))

    def _last_divisor_values(self) -> list[RoundedValue | None]:
        return list(map(self._evaluator.values_by_id.get, self._divisor_ids))

    def _offsets(self, path: Path, depth: int) -> dict[int, Any]:
        return {axis: self._mp.ldexp(c, -int(p * depth)) for axis, (c, p) in path.items()}

    def _offset_point(self, offsets: dict[int, Any]) -> dict[int, RoundedValue]:
        return {
            axis: self._evaluator.rounded(
                self._mp.mpf(value.numerator) / value.denominator + offsets.get(axis, 0)
            )
            for axis, value in self._point.items()
        }

    def _is_accurate(self, result: RoundedValue) -> bool:
        mp = self._mp
        if not mp.isfinite(result.value):
            return False
        return bool(result.error <= mp.ldexp(abs(result.value), -_ACCURATE_BITS))

    def _is_float_nearest_pole(self, at_point: RoundedValue, bits: int) -> bool:
        """Return whether the point is the float nearest to a pole, as of 1/(x - pi/4)."""
        if abs(at_point.value) < _MIN_POLE_VALUE:
            return False
        threshold = abs(at_point.value) * (_PEAK_SHARPNESS - 1) / _PEAK_SHARPNESS
        for sign in 1, -1:
            step = {
                axis: (sign * math.ulp(x) / (1 + axis % _NEIGHBOUR_STEP_SIZES), Fraction(0))
                for axis, x in self._point.items()
            }
            try:
                neighbour = self._evaluate(step, 0, bits)
            except NoValueError:
                return False
            if not abs(neighbour.value) < threshold:
                return False
        return True

    def _values_along(
        self, path: Path, max_error: Any, precisions: tuple[int, ...]
    ) -> Iterator[RoundedValue]:
        """Yield the values at growing depths, while each is accurate or within `max_error`."""
        # An offset from a nonzero coordinate survives rounding only if there are enough bits.
        bits_per_depth = max((p for axis, (_, p) in path.items() if self._point[axis]), default=0)
        for depth in _DEPTHS:
            usable = [bits for bits in precisions if bits > bits_per_depth * depth + _ACCURATE_BITS]
            for bits in usable:
                result = self._evaluate(path, depth, bits)
                is_close_enough = self._mp.isfinite(result.value) and result.error <= max_error
                if is_close_enough or self._is_accurate(result):
                    break
            else:
                if usable and depth == _DEPTHS[0] and self._mp.isinf(result.value):
                    yield result
                return
            if depth == _DEPTHS[0]:
                self._path_starts.append(_PathStart(path, result, self._last_divisor_values()))
            precisions = tuple(precision for precision in precisions if precision >= bits)
            yield result

    def _limit_along(self, path: Path) -> Any:
        """Return the limit along one path, infinity if the values keep growing, or else NaN."""
        mp = self._mp
        values, errors = [], []
        for result in self._values_along(path, mp.ldexp(1, -_UNDERFLOW_BITS), _PRECISIONS):
            values.append(mp.zero if result.may_vanish else result.value)
            errors.append(result.error)
            if len(values) >= 3:
                a, b, c = values[-3:]
                is_slowing = abs(c - b) <= abs(b - a) / _STEP_REDUCTION + 2 * sum(errors[-2:])
                if is_slowing and abs(c - b) <= mp.ldexp(abs(c), -_CONVERGED_BITS):
                    return c
                first_drop, second_drop = _VANISHING_BITS
                has_dropped = abs(b) <= mp.ldexp(abs(a), -first_drop)
                if has_dropped and abs(c) <= mp.ldexp(abs(b), -second_drop):
                    return mp.zero
        return mp.inf if len(values) > 1 and abs(values[-1]) > 2 * abs(values[-2]) else mp.nan

    def _agrees(self, path: Path, *, is_special: bool = False) -> bool:
        """Return whether the values along the path approach the limit.

        On a special path the formula may be 0/0 throughout, which is no evidence against the limit.
        """
        gaps: list[Any] = []
        precisions = (_SPECIAL_PATH_PRECISION,) if is_special else _PRECISIONS
        for result in self._values_along(path, self._tolerance / 4, precisions):
            gap = abs(result.value - self._limit)
            if gap <= self._tolerance:
                # The values must have closed in, and not hit the limit by chance as sign(sin(1/x)).
                return not gaps or gaps[-1] <= max(max(gaps) / 2, _NEARLY_AGREES * self._tolerance)
            gaps.append(gap)
        return is_special and not gaps

    def _straight_lines(self) -> list[Path]:
        """Return random lines into the cube, in pairs from opposite sides where both exist."""
        generator = random.Random(0)
        lines = []
        for _ in range(_LINE_PAIRS_IN_ONE_VARIABLE if len(self._point) == 1 else _LINE_PAIRS):
            signs = {axis: generator.choice((-1, 1)) for axis in self._point}
            for side in (1, -1):
                line = {}
                for axis, sign in signs.items():
                    speed = generator.uniform(*_SPEED_RANGE) * side * sign
                    line[axis] = self._inward(axis, speed), Fraction(1)
                lines.append(line)
        return lines

    def _inward(self, axis: int, offset: float) -> float:
        """Reverse the offset if it would lead out of the cube."""
        if self._point[axis] == 0:
            return abs(offset)
        if self._point[axis] == 1:
            return -abs(offset)
        return offset

    def _axes_to_examine(self) -> list[int]:
        """Choose a few axes: first those that the formula names, then those on the boundary."""
        named = [part.axis for part in tree.walk(self._node) if isinstance(part, tree.Variable)]
        on_boundary = [axis for axis, value in self._point.items() if value in (0, 1)]
        count = _MAX_AXES if len(self._point) < _MANY_VARIABLES else 1
        return list(dict.fromkeys([*named, *on_boundary, *self._point]))[:count]

    def _special_paths(self, main_line: Path) -> Iterator[Path]:
        """Yield paths on which one axis moves, on which one axis is fixed, and the diagonal."""
        for axis in self._axes_to_examine():
            for offset in {self._inward(axis, side * main_line[axis][0]) for side in (1, -1)}:
                yield {axis: (offset, Fraction(1))}
            if len(main_line) > 2:
                yield {other: motion for other, motion in main_line.items() if other != axis}
        yield {axis: (self._inward(axis, 1.0), Fraction(1)) for axis in main_line}

    def _balancing_curves(self, main_line: Path) -> Iterator[Path]:
        """Yield curves such as x2 = x1², on which each axis adds equally much to a divisor."""
        # For each divisor, find the order with which it vanishes along each axis.
        orders_by_divisor: list[dict[int, Fraction]] = [{} for _ in self._divisor_ids]
        for axis in self._axes_to_examine():
            values = []
            for depth in (_ORDER_DEPTH, 2 * _ORDER_DEPTH):
                self._evaluate({axis: main_line[axis]}, depth, _SPECIAL_PATH_PRECISION)
                values.append(self._last_divisor_values())
            for orders, far, near in zip(orders_by_divisor, *values, strict=True):
                if far and near and self._is_accurate(far) and self._is_accurate(near):
                    if not near.value:
                        continue
                    order = float(self._mp.log(abs(far.value / near.value), 2)) / _ORDER_DEPTH
                    if _MIN_ORDER < order < _MAX_ORDER:
                        orders[axis] = Fraction(order).limit_denominator(_MAX_ORDER_DENOMINATOR)
        for orders in orders_by_divisor:
            if len(set(orders.values())) > 1:
                highest = max(orders.values())
                yield {
                    axis: (c, highest / orders.get(axis, highest))
                    for axis, (c, _) in main_line.items()
                }

    def _stays_near_limit_at_zero(self, divisor_index: int) -> bool:
        """Return whether the formula stays near the limit where a divisor changes sign.

        If the divisor had opposite signs on two paths, the Illinois method [1]_ approaches its zero
        on the segment between them.

        References
        ----------
        .. [1] M. Dowell and P. Jarratt, A modified regula falsi method for computing the root of an
           equation, BIT 11 (1971).
        """
        mp = self._mp
        start_by_sign: dict[bool, tuple[_PathStart, Any]] = {}
        for start in self._path_starts:
            divisor = start.divisors[divisor_index]
            if divisor and mp.isfinite(divisor.value) and not divisor.may_vanish:
                start_by_sign.setdefault(divisor.value > 0, (start, divisor.value))
        if len(start_by_sign) < 2:
            return True
        mp.prec = _SPECIAL_PATH_PRECISION
        (first, at_older), (second, at_newer) = start_by_sign.values()
        deviation = max(abs(start.result.value - self._limit) for start in (first, second))
        allowed = self._tolerance + _POLE_GROWTH * deviation
        older, newer = (self._offsets(start.path, _DEPTHS[0]) for start in (first, second))
        for _ in range(_MAX_SECANT_STEPS):
            fraction = at_older / (at_older - at_newer)
            between = {
                axis: (1 - fraction) * older.get(axis, 0) + fraction * newer.get(axis, 0)
                for axis in self._point
            }
            result = self._evaluator.evaluate(self._offset_point(between))
            if abs(result.value - self._limit) > allowed + result.error:
                return False
            divisor = self._evaluator.values_by_id[self._divisor_ids[divisor_index]]
            if divisor.may_vanish or not mp.isfinite(divisor.value):
                break
            if divisor.value * at_newer > 0:
                at_older = at_older / 2
            else:
                older, at_older = newer, at_newer
            newer, at_newer = between, divisor.value
        return True


def _intended_fraction(value: float) -> Fraction:
    """Return the simple fraction that a float stands for, as 0.3 does for 3/10, or the float."""
    exact = Fraction(value)
    simple = exact.limit_denominator(_MAX_DENOMINATOR)
    return simple if float(simple) == value else exact


def _divisors(node: Node, *, is_inside: bool = False) -> Iterator[Node]:
    """Yield the divisors of the formula, without looking into the terms of a reduction over j.

    `is_inside` says that the node lies in a denominator, a power or the argument of a function.
    """
    if is_inside and isinstance(node, tree.Sum | tree.Call | tree.Reduction):
        yield node
    if isinstance(node, tree.Reduction):
        return
    for position, operand in enumerate(tree.children(node)):
        is_denominator = isinstance(node, tree.Quotient) and position == 1
        enters = is_denominator or isinstance(node, tree.Power | tree.Call)
        yield from _divisors(operand, is_inside=is_inside or enters)
