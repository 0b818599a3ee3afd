"""The limit of a formula at a point of the cube, from within the cube.

The formula is followed along one path until its values settle. Other paths must then agree: from
other directions, along axes, faces and the diagonal, along the curve on which the terms of a
divisor balance, and where one changes sign. That is a search for a counterexample, not a proof.
"""

import math
import random
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from qmclib.formulas import tree
from qmclib.formulas.enclosures import Enclosure, NoValueError, PreciseFormula
from qmclib.formulas.tree import Node

# A path is visited at distances 2^-depth. The last ones are for 1/log(x), and need a coordinate 0.
_DEPTHS = (61, 127, 257, 1021, 2039, 4001, 2**14, 2**70, 2**140, 2**280)
_PRECISIONS = (256, 512, 1024, 2048, 4096, 8192)
_EDGE_PRECISION = 1024  # where a divisor may vanish all along a path, more bits would not help
_MAX_STEPS = 1_000_000
_MAX_AXES = 6
_MAX_DIVISORS = 8
_MAX_SECANTS = 40
_MAX_DENOMINATOR = 2**24

# For each axis that moves, (c, p): it is offset by c 2^(-p depth).
Route = dict[int, tuple[float, Fraction]]


class _Evaluated(NamedTuple):
    route: Route
    result: Enclosure
    divisors: list[Enclosure | None]


@lru_cache(maxsize=256)
def value_or_limit(
    node: Node, coordinates: tuple[tuple[int, float], ...], row: int, dim: int
) -> tuple[float, int]:
    """The value or the limit, infinity at a pole, or else NaN; and the steps that it took.

    `coordinates` has the axis and the value of each that the node uses; its x_j is on axis `row`.
    """
    if not all(math.isfinite(value) for _, value in coordinates):
        return math.nan, 1
    formula = PreciseFormula(node, row, dim, _MAX_STEPS)
    try:
        value = _Approach(formula, node, dict(coordinates)).value()
    except NoValueError:
        value = math.nan
    return float(value), formula.steps


class _Approach:
    def __init__(self, formula: PreciseFormula, node: Node, point: dict[int, float]) -> None:
        self._formula, self._mp, self._node = formula, formula.mp, node
        self._point = {axis: _meant(value) for axis, value in point.items()}
        self._divisors: list[int] = []
        self._visits: list[_Evaluated] = []
        self._precision = _PRECISIONS[0]
        self._limit = self._tolerance = self._mp.zero

    def value(self) -> Any:
        mp = self._mp
        smallest = min(math.frexp(value)[1] for value in self._point.values())
        for bits in (_PRECISIONS[0], _EDGE_PRECISION - 4 * min(smallest, 0)):
            here = self._at({}, 0, bits)
            if self._is_sharp(here):
                return here.value if self._is_steady(here, bits) else mp.inf
        if mp.isinf(here.value):
            return mp.inf
        self._divisors = [id(part) for part in _under_divisors(self._node)][:_MAX_DIVISORS]
        main, *others = self._directions()
        self._limit = self._settled(main)
        if not mp.isfinite(self._limit):
            return self._limit
        size = abs(self._limit) or abs(self._at(main, 4, _PRECISIONS[0]).value)
        self._tolerance = mp.ldexp(size, -44) if size and mp.isfinite(size) else mp.ldexp(1, -300)
        agrees = all(self._agrees(route, is_edge=False) for route in others)
        if agrees and len(self._point) > 1:
            agrees = (
                all(self._agrees(route, is_edge=True) for route in self._edges(main))
                and all(self._agrees(route, is_edge=False) for route in self._balanced(main))
                and all(map(self._is_tame_at_zero, range(len(self._divisors))))
            )
        return self._limit if agrees else mp.nan

    def _at(self, route: Route, depth: int, bits: int) -> Enclosure:
        self._mp.prec = bits
        return self._formula.at(self._moved(self._offsets(route, depth)))

    def _offsets(self, route: Route, depth: int) -> dict[int, Any]:
        return {axis: self._mp.ldexp(c, -int(p * depth)) for axis, (c, p) in route.items()}

    def _moved(self, offsets: dict[int, Any]) -> dict[int, Enclosure]:
        return {
            axis: self._formula.rounded(
                self._mp.mpf(value.numerator) / value.denominator + offsets.get(axis, 0)
            )
            for axis, value in self._point.items()
        }

    def _is_sharp(self, result: Enclosure) -> bool:
        mp = self._mp
        return bool(mp.isfinite(result.value) and result.error <= mp.ldexp(abs(result.value), -64))

    def _is_steady(self, here: Enclosure, bits: int) -> bool:
        """False if this is the float nearest to a pole, such as that of 1/(x - pi/4)."""
        if abs(here.value) < 2**20:
            return True
        for sign in 1, -1:
            steps = {axis: sign * math.ulp(x) / (1 + axis % 7) for axis, x in self._point.items()}
            try:
                beside = self._at({axis: (c, Fraction(0)) for axis, c in steps.items()}, 0, bits)
            except NoValueError:
                return True
            if not abs(beside.value) < abs(here.value) * 63 / 64:
                return True
        return False

    def _along(self, route: Route, enough: Any, precisions: tuple[int, ...]) -> Iterator[Enclosure]:
        """The values at growing depths, as long as they are known or within `enough`."""
        reach = max((p for axis, (_, p) in route.items() if self._point[axis]), default=0)
        for depth in _DEPTHS:
            usable = [bits for bits in precisions if bits > reach * depth + 64]
            for bits in usable:
                result = self._at(route, depth, bits)
                is_known = self._mp.isfinite(result.value) and result.error <= enough
                if is_known or self._is_sharp(result):
                    break
            else:
                if usable and depth == _DEPTHS[0] and self._mp.isinf(result.value):
                    yield result
                return
            if depth == _DEPTHS[0]:
                divisors = list(map(self._formula.parts.get, self._divisors))
                self._visits.append(_Evaluated(route, result, divisors))
            precisions = tuple(more for more in precisions if more >= bits)
            yield result

    def _settled(self, route: Route) -> Any:
        """The limit along one path; infinity if the values grow to the last."""
        mp, values, errors = self._mp, [], []
        for result in self._along(route, self._mp.ldexp(1, -1100), _PRECISIONS):
            values.append(mp.zero if result.may_vanish else result.value)
            errors.append(result.error)
            if len(values) >= 3:
                a, b, c = values[-3:]
                is_slowing = abs(c - b) <= abs(b - a) / 16 + 2 * sum(errors[-2:])
                if is_slowing and abs(c - b) <= mp.ldexp(abs(c), -56):
                    return c
                if abs(c) <= mp.ldexp(abs(b), -32) and abs(b) <= mp.ldexp(abs(a), -16):
                    return mp.zero
        return mp.inf if len(values) > 1 and abs(values[-1]) > 2 * abs(values[-2]) else mp.nan

    def _agrees(self, route: Route, *, is_edge: bool) -> bool:
        """On an edge the formula may be 0/0 throughout, which says nothing."""
        gaps: list[Any] = []
        precisions = (_EDGE_PRECISION,) if is_edge else _PRECISIONS
        for result in self._along(route, self._tolerance / 4, precisions):
            gap = abs(result.value - self._limit)
            if gap <= self._tolerance:  # It must have closed in, unlike sign(sin(1/x)).
                return not gaps or gaps[-1] <= max(max(gaps) / 2, 2**36 * self._tolerance)
            gaps.append(gap)
        return is_edge and not gaps

    def _directions(self) -> list[Route]:
        """Straight lines into the cube, in opposite pairs where there are two sides."""
        generator, routes = random.Random(0), []
        for _ in range(6 if len(self._point) == 1 else 2):
            signs = {axis: generator.choice((-1, 1)) for axis in self._point}
            for side in (1, -1):
                sizes = {axis: generator.uniform(0.5, 2) * side * signs[axis] for axis in signs}
                routes.append({k: (self._inward(k, c), Fraction(1)) for k, c in sizes.items()})
        return routes

    def _inward(self, axis: int, offset: float) -> float:
        value = self._point[axis]
        return abs(offset) if value == 0 else -abs(offset) if value == 1 else offset

    def _axes(self) -> list[int]:
        named = [part.axis for part in tree.walk(self._node) if isinstance(part, tree.Variable)]
        ends = [axis for axis, value in self._point.items() if value in (0, 1)]
        count = _MAX_AXES if len(self._point) < 100 else 1
        return list(dict.fromkeys([*named, *ends, *self._point]))[:count]

    def _edges(self, main: Route) -> Iterator[Route]:
        for axis in self._axes():
            for offset in {self._inward(axis, side * main[axis][0]) for side in (1, -1)}:
                yield {axis: (offset, Fraction(1))}
            if len(main) > 2:
                yield {other: move for other, move in main.items() if other != axis}
        yield {axis: (self._inward(axis, 1.0), Fraction(1)) for axis in main}

    def _balanced(self, main: Route) -> Iterator[Route]:
        """Curves such as x2 = x1², on which each axis adds as much to a divisor as any other."""
        orders: list[dict[int, Fraction]] = [{} for _ in self._divisors]
        for axis in self._axes():
            sizes = []
            for depth in (60, 120):
                self._at({axis: main[axis]}, depth, _EDGE_PRECISION)
                sizes.append(list(map(self._formula.parts.get, self._divisors)))
            for found, far, near in zip(orders, *sizes, strict=True):
                if far and near and self._is_sharp(far) and self._is_sharp(near) and near.value:
                    order = float(self._mp.log(abs(far.value / near.value), 2)) / 60
                    if 0.05 < order < 100:
                        found[axis] = Fraction(order).limit_denominator(60)
        for found in orders:
            if len(set(found.values())) > 1:
                top = max(found.values())
                yield {axis: (c, top / found.get(axis, top)) for axis, (c, _) in main.items()}

    def _is_tame_at_zero(self, place: int) -> bool:
        """Whether the formula stays near the limit where a divisor changes sign near the point."""
        mp = self._mp
        ends: dict[bool, tuple[_Evaluated, Any]] = {}
        for visit in self._visits:
            divisor = visit.divisors[place]
            if divisor and mp.isfinite(divisor.value) and not divisor.may_vanish:
                ends.setdefault(divisor.value > 0, (visit, divisor.value))
        if len(ends) < 2:
            return True
        mp.prec = _EDGE_PRECISION
        (first, low), (second, high) = ends.values()
        spread = max(abs(visit.result.value - self._limit) for visit in (first, second))
        left, right = (self._offsets(visit.route, _DEPTHS[0]) for visit in (first, second))
        for _ in range(_MAX_SECANTS):  # the Illinois method
            share = low / (low - high)
            between = {
                axis: (1 - share) * left.get(axis, 0) + share * right.get(axis, 0)
                for axis in self._point
            }
            result = self._formula.at(self._moved(between))
            if abs(result.value - self._limit) > self._tolerance + 2**16 * spread + result.error:
                return False
            divisor = self._formula.parts[self._divisors[place]]
            if divisor.may_vanish or not mp.isfinite(divisor.value):
                break
            left, low = (left, low / 2) if divisor.value * high > 0 else (right, high)
            right, high = between, divisor.value
        return True


def _meant(value: float) -> Fraction:
    """The simple fraction that a float stands for, as 0.3 does for 3/10, or else the float."""
    exact = Fraction(value)
    simple = exact.limit_denominator(_MAX_DENOMINATOR)
    return simple if float(simple) == value else exact


def _under_divisors(node: Node, *, is_under: bool = False) -> Iterator[Node]:
    """The sums and calls whose zeros may be singular. Those of one term of a reduction aside."""
    if is_under and isinstance(node, tree.Sum | tree.Call | tree.Reduction):
        yield node
    if isinstance(node, tree.Reduction):
        return
    for place, operand in enumerate(tree.children(node)):
        is_denominator = isinstance(node, tree.Quotient) and place == 1
        is_inner = is_denominator or isinstance(node, tree.Power | tree.Call)
        yield from _under_divisors(operand, is_under=is_under or is_inner)
