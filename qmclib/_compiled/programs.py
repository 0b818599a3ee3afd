"""Running a list of arithmetic instructions on blocks of points; see `formulas/programs.py`."""

import numpy as np

from qmclib._compiled.jit import Floats, Integers, compiled, inlined

ADD, SUBTRACT, MULTIPLY, DIVIDE, MIN, MAX, ABS, SQRT, FILL, VARIABLE, COORDINATE = range(11)
ADD_MULTIPLE = 11  # left + right · constant, with both roundings
# Added to an operation: its right side is a constant, or its result replaces its left side.
BY_CONSTANT, GATHER = 16, 32
_BLOCK = 256
_STRIDE = _BLOCK + 8  # Registers a power of two apart would compete for the same cache lines.


@inlined
def _apply(operation: int, a: float, b: float) -> float:
    if operation == ADD:
        return a + b
    if operation == SUBTRACT:
        return a - b
    if operation == MULTIPLY:
        return a * b
    if operation == DIVIDE:
        return a / b
    if operation == MIN:
        return a if a < b or a != a else b
    if operation == MAX:
        return a if a > b or a != a else b
    return abs(a) if operation == ABS else np.sqrt(a)


# Offsets are unsigned, so that no test for a negative index keeps a loop from vectorizing.
@inlined
def _pairs(operation: int, r: Floats, target: int, left: int, right: int) -> None:
    for i in range(_BLOCK):
        r[np.uint64(target + i)] = _apply(
            operation, r[np.uint64(left + i)], r[np.uint64(right + i)]
        )


@inlined
def _by_constant(operation: int, r: Floats, target: int, left: int, constant: float) -> None:
    for i in range(_BLOCK):
        r[np.uint64(target + i)] = _apply(operation, r[np.uint64(left + i)], constant)


@inlined
def _gather(operation: int, r: Floats, target: int, right: int) -> None:
    for i in range(_BLOCK):
        place = np.uint64(target + i)
        r[place] = _apply(operation, r[place], r[np.uint64(right + i)])


@compiled
def run(
    code: Integers,
    parts: Integers,
    constants: Floats,
    registers: int,
    result: int,
    columns: Floats,
    values: Floats,
) -> None:
    """`columns` has all points' first coordinates, then their second ones, and so on."""
    r, size = np.zeros(registers * _STRIDE), len(values)
    for first in range(0, size, _BLOCK):
        count = min(_BLOCK, size - first)
        for part in range(len(parts)):
            for j in range(parts[part, 2]):
                for row in range(parts[part, 0], parts[part, 1]):
                    operation, a, b = code[row, 0], code[row, 2], code[row, 3]
                    target, left, right = _STRIDE * code[row, 1], _STRIDE * a, _STRIDE * b
                    # Each call names its operation, so that its loop holds no branch.
                    if operation == MULTIPLY:
                        _pairs(MULTIPLY, r, target, left, right)
                    elif operation == ADD:
                        _pairs(ADD, r, target, left, right)
                    elif operation == SUBTRACT:
                        _pairs(SUBTRACT, r, target, left, right)
                    elif operation == ADD_MULTIPLE:
                        constant = constants[code[row, 4], j]
                        for i in range(_BLOCK):
                            term = r[np.uint64(right + i)] * constant
                            r[np.uint64(target + i)] = r[np.uint64(left + i)] + term
                    elif operation == BY_CONSTANT + MULTIPLY:
                        _by_constant(MULTIPLY, r, target, left, constants[b, j])
                    elif operation == BY_CONSTANT + ADD:
                        _by_constant(ADD, r, target, left, constants[b, j])
                    elif operation == BY_CONSTANT + DIVIDE:
                        _by_constant(DIVIDE, r, target, left, constants[b, j])
                    elif operation == GATHER + MULTIPLY:
                        _gather(MULTIPLY, r, target, right)
                    elif operation == GATHER + ADD:
                        _gather(ADD, r, target, right)
                    elif operation == DIVIDE:
                        _pairs(DIVIDE, r, target, left, right)
                    elif operation == FILL:
                        constant = constants[a, j]
                        for i in range(_BLOCK):
                            r[np.uint64(target + i)] = constant
                    elif operation in (VARIABLE, COORDINATE):
                        start = first + size * (a if operation == VARIABLE else j)
                        for i in range(count):
                            r[np.uint64(target + i)] = columns[np.uint64(start + i)]
                    else:
                        _pairs(operation % GATHER, r, target, left, right)
        for i in range(count):
            values[np.uint64(first + i)] = r[np.uint64(_STRIDE * result + i)]
