"""Loops on plain arrays that Numba compiles to machine code.

The loops validate nothing, not even array bounds, so their callers must. They are written so that
LLVM can *vectorize* them, that is, turn them into SIMD instructions, each of which works on several
numbers at once. One position in a SIMD vector is called a *lane*. Where the code multiplies by a
condition or repeats a short loop, it usually does so to keep branches out of an inner loop.

The first use of a loop waits for its compilation. So the loops avoid what compiles slowly, such as
slices, array expressions and NumPy's functions on arrays, and use `primitives` where that matters.
"""
