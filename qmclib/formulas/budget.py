"""The limit on the work of recomputing a formula's values in multiple precision.

Work is counted in the steps of `multiprecision`, and not in seconds, so that a computation has the
same outcome on every machine. An adaptive method calls a formula many times, and a limit for each
call would not bound its time. Such a method therefore lets all its calls share one budget.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

# So many steps take four or five seconds, and suffice for some ten thousand points.
MAX_STEPS = 200_000

_shared: ContextVar["Budget | None"] = ContextVar("shared_budget", default=None)


class CostlyFormulaError(ValueError):
    """More values of a formula need multiple precision than the budget allows."""

    def __init__(self, *_: object) -> None:
        super().__init__(
            "The formula overflows or loses its digits in float64 at too many points, and "
            "recomputing them all in higher precision would take too long. Rewrite it without "
            "overflow and cancellation, for example exp(x)/(1 + exp(x)) as 1/(1 + exp(-x)), or "
            "1 - cos(x) as 2 sin(x/2)^2."
        )


class Budget:
    """A number of steps, which several threads may spend."""

    def __init__(self, steps: int = MAX_STEPS) -> None:
        self.remaining = steps
        self._lock = threading.Lock()

    def spend(self, steps: int) -> None:
        with self._lock:
            self.remaining -= steps

    @contextmanager
    def shared(self) -> Iterator[None]:
        """Charge all evaluations of formulas inside the `with` block to this budget."""
        token = _shared.set(self)
        try:
            yield
        finally:
            _shared.reset(token)


def shared_budget() -> Budget | None:
    """Return the budget that the current computation shares, if it has one."""
    return _shared.get()
