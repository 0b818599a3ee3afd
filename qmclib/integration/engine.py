"""Our lattices behind SciPy's `QMCEngine` interface."""

from __future__ import annotations

import warnings

import numpy as np
from scipy.stats import qmc

from qmclib._numerics.integers import is_power_of_two
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.lattice import Lattice, checked_lattice


class LatticeEngine(qmc.QMCEngine):
    """A lattice as a `scipy.stats.qmc.QMCEngine`.

    With n = 2^m the points come in radical-inverse order, so every power of two of them is a
    lattice. Draw such a count, or all points if n is not a power of two; other counts warn.

    Parameters
    ----------
    lattice : Lattice
        The points, and the most that can be drawn.
    tent : bool, optional
        Fold them by the tent map.
    scramble : bool, optional
        Shift them at random. `scipy.integrate.qmc_quad` draws a new shift for each replicate.
    seed, rng : int or numpy.random.Generator, optional
        The source of the shift. `rng` is SciPy's newer name for `seed`.

    Notes
    -----
    With `tent` these are the points of Section 4.1 of the paper, not merged.

    Examples
    --------
    >>> import qmclib as q
    >>> from scipy.integrate import qmc_quad
    >>> engine = q.LatticeEngine(q.published("cbc-a2", dim=2), tent=True)
    >>> result = qmc_quad(lambda x: x[0] * x[1], [0, 0], [1, 2], n_points=4096, qrng=engine)
    >>> round(float(result.integral), 5)
    1.0
    """

    def __init__(
        self,
        lattice: Lattice,
        *,
        tent: bool = False,
        scramble: bool = True,
        seed: int | np.random.Generator = 0,
        rng: int | np.random.Generator | None = None,
    ) -> None:
        self._lattice, self._tent = checked_lattice(lattice), tent
        seed = seed if rng is None else rng
        if not isinstance(seed, np.random.Generator):
            seed = checks.generator(seed)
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

    def fast_forward(self, n: int) -> LatticeEngine:
        """Skip points without making them.

        Parameters
        ----------
        n : int
            How many.

        Returns
        -------
        LatticeEngine
            The engine itself.

        Examples
        --------
        >>> import qmclib as q
        >>> q.LatticeEngine(q.Lattice([1], n=4), scramble=False).fast_forward(2).random(2).ravel()
        array([0.25, 0.75])
        """
        self.num_generated = self._after(n)
        return self

    def _after(self, n: int) -> int:
        stop = self.num_generated + checks.integer("n", n, 0)
        if stop > self._lattice.n:
            raise ValueError(
                f"That makes {stop} points, but the lattice has {self._lattice.n}: "
                "use a larger lattice, or reset()."
            )
        return int(stop)
