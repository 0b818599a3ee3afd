"""Arbitrary precision."""

from typing import Any


def precise_context(bits: int = 100) -> Any:
    """An mpmath context of our own, since the global one is shared between threads."""
    from mpmath import MPContext

    context = MPContext()
    context.prec = bits
    return context
