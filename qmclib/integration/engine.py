"""Our lattices behind SciPy's `QMCEngine` interface."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import qmc

from qmclib._numerics.integers import is_power_of_two
from qmclib._support import checks
from qmclib._support.checks import Floats
from qmclib.lattice import Lattice, checked_lattice

Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None
_Arguments = ParamSpec("_Arguments")
_BELOW_ONE = 1 - 2.0**-53


def _none_is_fresh(initialize: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """Tell `rng=None`, by which SciPy asks for fresh entropy, from an `rng` that is left out."""

    @wraps(initialize)
    def wrapped(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> None:
        if "rng" in options:
            options.setdefault("seed", None)
        initialize(*arguments, **options)

    return wrapped


def _generator(seed: Any) -> np.random.Generator:
    if isinstance(seed, np.random.RandomState):  # SciPy cannot spawn from one.
        return np.random.default_rng(seed.randint(2**31, size=4))
    sources = np.random.Generator | np.random.BitGenerator | np.random.SeedSequence | None
    return np.random.default_rng(seed) if isinstance(seed, sources) else checks.generator(seed)


class LatticeEngine(qmc.QMCEngine):
    """A lattice as a `scipy.stats.qmc.QMCEngine`.

    With n = 2^m the points come in radical-inverse order, so every power of two of them is a
    lattice. Draw such a count, or all points if n is not a power of two; other counts warn.

    Parameters
    ----------
    lattice : Lattice
        The points, and the most that can be drawn.
    tent : bool, optional
        Fold them by the tent map. As SciPy requires, 1 gives way to the float below it.
    scramble : bool, optional
        Shift them at random. `scipy.integrate.qmc_quad` draws a new shift for each replicate.
    seed, rng : int, numpy.random.Generator or None, optional
        The source of the shift. `rng` is SciPy's newer name for `seed`. Passing None gives a
        fresh shift each time; leaving both out gives that of seed 0.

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

    @_none_is_fresh
    def __init__(
        self,
        lattice: Lattice,
        *,
        tent: bool = False,
        scramble: bool = True,
        seed: Seed = 0,
        rng: Seed = None,
    ) -> None:
        self._lattice, self._tent = checked_lattice(lattice), tent
        super().__init__(d=lattice.dim, rng=_generator(seed if rng is None else rng))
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
        return np.minimum(2 * np.minimum(x, 1 - x), _BELOW_ONE) if self._tent else x

    def integers(
        self,
        l_bounds: ArrayLike,
        *,
        u_bounds: ArrayLike | None = None,
        n: int = 1,
        endpoint: bool = False,
        workers: int = 1,
    ) -> np.ndarray:
        """Draw whole numbers, as every SciPy engine does.

        Parameters
        ----------
        l_bounds, u_bounds : array_like of int
            From the first to below the second; given only the first, from 0 to below it.
        n : int, optional
            How many points.
        endpoint : bool, optional
            Include the upper bound.
        workers : int, optional
            Has no effect.

        Returns
        -------
        ndarray of int, shape (n, dim)
            One point a row.

        Examples
        --------
        >>> import qmclib as q
        >>> engine = q.LatticeEngine(q.Lattice([1], n=2), tent=True, scramble=False)
        >>> engine.integers(1, u_bounds=7, n=2).ravel()
        array([1, 6])
        """
        drawn = super().integers(
            l_bounds, u_bounds=u_bounds, n=n, endpoint=endpoint, workers=workers
        )
        # Scaling can round a point just below 1 up to the bound.
        bound = np.asarray(l_bounds if u_bounds is None else u_bounds)
        return np.minimum(drawn, bound - (not endpoint))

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
