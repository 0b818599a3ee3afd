"""Our lattices behind SciPy's `QMCEngine` interface."""

import warnings
from typing import Any

import numpy as np
from scipy.stats import qmc

from qmclib import _checks
from qmclib._checks import Floats
from qmclib._integers import is_power_of_two
from qmclib.lattice import Lattice, checked_lattice


class LatticeEngine(qmc.QMCEngine):
    """The points of `lattice`, randomly shifted unless `scramble` is off, and folded if `tent`.

    With n = 2^m they come in radical-inverse order, so every power of two of them is a lattice.
    `rng` is SciPy's newer name for `seed`; either takes an integer or a NumPy generator.
    """

    def __init__(
        self,
        lattice: Lattice,
        *,
        tent: bool = False,
        scramble: bool = True,
        seed: Any = 0,
        rng: Any = None,
    ) -> None:
        self._lattice, self._tent = checked_lattice(lattice), tent
        seed = seed if rng is None else rng
        if not isinstance(seed, np.random.Generator):
            seed = _checks.generator(seed)
        super().__init__(d=lattice.dim, rng=seed)
        self._shift = self.rng.random(self.d) if scramble else np.zeros(self.d)
        # qmc_quad makes each further replicate from these arguments and a seed of its own.
        self._init_quad = {"lattice": lattice, "tent": tent}

    def _random(self, n: int = 1, *, workers: int = 1) -> Floats:
        start, size = self.num_generated, self._lattice.n
        stop = self._after(n)
        extensible = is_power_of_two(size)
        if start == 0 and stop not in (0, size) and not (extensible and is_power_of_two(stop)):
            whole = "a power of two" if extensible else f"all {size}"
            warnings.warn(f"{stop} points are not a whole lattice: draw {whole}.", stacklevel=3)
        order = "radical-inverse" if extensible else "linear"
        x = (self._lattice.points(order, start=start, stop=stop) + self._shift) % 1.0
        return 2 * np.minimum(x, 1 - x) if self._tent else x

    def fast_forward(self, n: int) -> "LatticeEngine":
        self.num_generated = self._after(n)
        return self

    def _after(self, n: int) -> int:
        stop = self.num_generated + _checks.integer("n", n, 0)
        if stop > self._lattice.n:
            raise ValueError(
                f"That makes {stop} points, but the lattice has {self._lattice.n}: "
                "use a larger lattice, or reset()."
            )
        return int(stop)
