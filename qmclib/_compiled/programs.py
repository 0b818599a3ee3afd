"""An interpreter that evaluates the arithmetic of a formula on blocks of points.

The package `formulas` translates a formula into a *program* for this interpreter, so that a new
formula needs no compilation. The interpreter is a register machine. A *register* holds one value
for each point of a block, and so the cost of decoding an instruction is shared by the whole block.

An instruction is a row (operation, target, left, right, factor) of integers. It writes the register
`target`, and its operands are normally the registers `left` and `right`. The exceptions are:

- ABS and SQRT use `left` only.
- FILL loads the constant with the number `left`.
- VARIABLE loads the coordinate with the number `left`, and COORDINATE loads coordinate j.
- ADD_MULTIPLE computes left + right · c, where c is the constant with the number `factor`. It
  rounds twice, as NumPy would.

The instructions are grouped into *parts*. A part is a row (start, stop, repetitions), and runs the
instructions from `start` to `stop` once for each j < repetitions. This is how a sum or a product
over the coordinates is evaluated. Constant i may depend on j, and has the value `constants[i, j]`.
"""

import numpy as np

from qmclib._compiled.jit import Floats, Integers, compiled, inlined
from qmclib._compiled.primitives import minimum, zeros

ADD, SUBTRACT, MULTIPLY, DIVIDE, MIN, MAX, ABS, SQRT, FILL, VARIABLE, COORDINATE = range(11)
ADD_MULTIPLE = 11
# This flag is added to ADD, MULTIPLY or DIVIDE if `right` is the number of a constant.
BY_CONSTANT = 16
# This flag is added to ADD, MULTIPLY, MIN or MAX if `target` is the same register as `left`.
ACCUMULATE = 32

# A block has this many points. The value is a compromise: longer blocks spend less time on decoding
# instructions, and shorter ones let more registers fit the first-level cache.
_BLOCK = 256
# The registers lie one after another in one array, with one cache line between them. If they were a
# power of two apart, they would compete for the same sets of the cache.
_REGISTER_STRIDE = _BLOCK + 8


@inlined
def _apply(operation: int, a: float, b: float) -> float:
    """Return the result of one operation. MIN and MAX propagate NaN, as they do in NumPy."""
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


# In the next three functions, `target`, `left` and `right` are offsets into `registers`. The
# indices are unsigned, because the test for a negative index would keep a loop from vectorizing.
@inlined
def _apply_to_registers(
    operation: int, registers: Floats, target: int, left: int, right: int
) -> None:
    for i in range(_BLOCK):
        registers[np.uint64(target + i)] = _apply(
            operation, registers[np.uint64(left + i)], registers[np.uint64(right + i)]
        )


@inlined
def _apply_with_constant(
    operation: int, registers: Floats, target: int, left: int, constant: float
) -> None:
    for i in range(_BLOCK):
        registers[np.uint64(target + i)] = _apply(
            operation, registers[np.uint64(left + i)], constant
        )


@inlined
def _apply_in_place(operation: int, registers: Floats, target: int, right: int) -> None:
    for i in range(_BLOCK):
        place = np.uint64(target + i)
        registers[place] = _apply(operation, registers[place], registers[np.uint64(right + i)])


@compiled
def run(
    code: Integers,
    parts: Integers,
    constants: Floats,
    register_count: int,
    result_register: int,
    columns: Floats,
    values: Floats,
) -> None:
    """Run the program whose instructions are `code`, and write its results to `values`.

    `columns` holds the first coordinates of all points, then their second coordinates, and so on.
    """
    registers, size = zeros(register_count * _REGISTER_STRIDE), len(values)
    for first in range(0, size, _BLOCK):
        count = minimum(_BLOCK, size - first)
        for part in range(len(parts)):
            for j in range(parts[part, 2]):
                for row in range(parts[part, 0], parts[part, 1]):
                    operation, a, b = code[row, 0], code[row, 2], code[row, 3]
                    target, left, right = (
                        _REGISTER_STRIDE * code[row, 1],
                        _REGISTER_STRIDE * a,
                        _REGISTER_STRIDE * b,
                    )
                    # Each call passes its operation as a constant, so that the inlined loop has no
                    # branch.
                    if operation == MULTIPLY:
                        _apply_to_registers(MULTIPLY, registers, target, left, right)
                    elif operation == ADD:
                        _apply_to_registers(ADD, registers, target, left, right)
                    elif operation == SUBTRACT:
                        _apply_to_registers(SUBTRACT, registers, target, left, right)
                    elif operation == ADD_MULTIPLE:
                        constant = constants[code[row, 4], j]
                        for i in range(_BLOCK):
                            term = registers[np.uint64(right + i)] * constant
                            registers[np.uint64(target + i)] = registers[np.uint64(left + i)] + term
                    elif operation == BY_CONSTANT + MULTIPLY:
                        _apply_with_constant(MULTIPLY, registers, target, left, constants[b, j])
                    elif operation == BY_CONSTANT + ADD:
                        _apply_with_constant(ADD, registers, target, left, constants[b, j])
                    elif operation == BY_CONSTANT + DIVIDE:
                        _apply_with_constant(DIVIDE, registers, target, left, constants[b, j])
                    elif operation == ACCUMULATE + MULTIPLY:
                        _apply_in_place(MULTIPLY, registers, target, right)
                    elif operation == ACCUMULATE + ADD:
                        _apply_in_place(ADD, registers, target, right)
                    elif operation == DIVIDE:
                        _apply_to_registers(DIVIDE, registers, target, left, right)
                    elif operation == ABS:
                        _apply_to_registers(ABS, registers, target, left, left)
                    elif operation == FILL:
                        constant = constants[a, j]
                        for i in range(_BLOCK):
                            registers[np.uint64(target + i)] = constant
                    elif operation in (VARIABLE, COORDINATE):
                        start = first + size * (a if operation == VARIABLE else j)
                        for i in range(count):
                            registers[np.uint64(target + i)] = columns[np.uint64(start + i)]
                    elif operation == SQRT:
                        _apply_to_registers(SQRT, registers, target, left, left)
                    elif operation % ACCUMULATE == MIN:
                        _apply_to_registers(MIN, registers, target, left, right)
                    else:
                        _apply_to_registers(MAX, registers, target, left, right)
        for i in range(count):
            values[np.uint64(first + i)] = registers[
                np.uint64(_REGISTER_STRIDE * result_register + i)
            ]
