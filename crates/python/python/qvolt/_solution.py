"""The solution of a linear equation, which stays compressed."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, Key, numeric, reals, select
from ._qtt import Qtt


class LinearSolution:
    """What `solve_linear`, `solve_volterra` and `load` return.

    ``sol(t)`` gives y at a time or an array of times, and is linear between grid
    points. ``sol[j]`` gives it at a grid index, a slice or an array of indices, and
    ``sol.time(j)`` gives their times. Only what is asked for is ever expanded. For a
    system the first axis of every result is the component.

    Attributes
    ----------
    t_end, steps
        The grid. Index j is at t = j*t_end/steps, and ``len(sol)`` is steps + 1.
    alpha, mass
        Those of a single real equation with one derivative; else None.
    method
        The method that delivered.
    seconds
        The time that the solve took, its check included.
    tol
        The tolerance that was met, if there was one.
    error_estimate
        The estimated largest distance from the exact solution of the discrete
        system, relative to max_abs. The error of the rule is not included.
    residual
        The largest relative residual at sample indices.
    max_abs
        max|y|, as far as a search found it.
    max_rank
        The largest QTT rank, or None for a dense solution.
    stored_values
        How many numbers the solution holds.
    forcing_evaluations
        At how many grid points the forcing was read.
    warnings
        What to know before trusting it. Each was also issued as a SolverWarning.
    """

    t_end: float
    steps: int
    alpha: float | None
    mass: float | None
    method: str
    seconds: float
    tol: float | None
    error_estimate: float
    residual: float
    max_abs: float
    max_rank: int | None
    stored_values: int
    forcing_evaluations: int
    warnings: list[str]

    def __init__(self, native: _native.Solution) -> None:
        """Private: a solution comes from a solver, or from `load`."""
        attributes = native.attributes()
        names = attributes.pop("names")
        vars(self).update(attributes)
        self._native, self._parts = native, len(names)
        halves = [name[-3:] for name in names]
        self._is_complex = halves == ["_re", "_im"] * (len(names) // 2)
        self._is_system = len(names) > 1 + self._is_complex or names[0][:2] == "y1"

    def _gather(self, read: Callable[[int], Any]) -> Any:
        """Joins what `read` gives for each real part of each component."""
        rows = [read(part) for part in range(self._parts)]
        if self._is_complex:
            rows = [re + 1j * im for re, im in zip(rows[::2], rows[1::2], strict=True)]
        return np.array(rows) if self._is_system else rows[0]

    def __call__(self, t: ArrayLike) -> Any:
        """y at these times, which lie in [0, t_end]."""
        times = reals("t", t)
        at_times, flat = self._native.at_times, times.reshape(-1)
        return self._gather(lambda part: at_times(part, flat).reshape(times.shape)[()])

    def __getitem__(self, key: Key) -> Any:
        """y at these grid indices. Negative ones count from the end."""

        def read(part: int) -> Any:
            entries = partial(self._native.at_indices, part)
            return select(key, len(self), entries, partial(self._native.read, part))[()]

        return self._gather(read)

    def __len__(self) -> int:
        return self.steps + 1

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> Array:
        if copy is False:
            raise ValueError("a solution becomes an array only by a copy")
        return np.asarray(self[:], dtype)

    def time(self, key: Key) -> Any:
        """The times of these grid indices: an integer, a slice or an array."""
        return select(key, len(self), self._native.times)[()]

    def integral(self) -> Any:
        """The integral of y over [0, t_end], by the trapezoidal rule."""
        return self._gather(self._native.integral)

    def laplace(self, s: complex) -> Any:
        """h times the sum of y[j]*exp(-s*t[j]), which tends to the Laplace transform.

        It is off by h*y[0]/2, and needs exp(-s*t_end) to be negligible.
        """
        given = numeric("s", s).item()

        def transform(part: int) -> complex:
            re, im = self._native.laplace(part, (given.real, given.imag))
            return complex(re, im) if isinstance(given, complex) else re

        return self._gather(transform)

    def to_qtt(self, component: int = 0) -> Qtt | None:
        """The compressed values of one component, or None for a dense solution.

        Entry j is y at grid index j, so it serves as a forcing. Zeros pad it to a
        power of two.
        """
        width = 1 + self._is_complex
        first = range(0, self._parts, width)[component]
        found = (self._native.to_qtt(first + half) for half in range(width))
        halves = [Qtt._wrap(half) for half in found if half is not None]
        if not halves:
            return None
        return halves[0] + 1j * halves[1] if self._is_complex else halves[0]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .npz file for `qvolt.load`, and for the command `qvolt eval`.

        The file is replaced whole or not at all.
        """
        _native.save(self._native, path)

    def __getstate__(self) -> bytes:
        return _native.to_bytes(self._native)

    def __setstate__(self, state: bytes) -> None:
        LinearSolution.__init__(self, _native.from_bytes(state))

    def __repr__(self) -> str:
        return (
            f"<LinearSolution: {self.steps} steps to t = {self.t_end:g} by "
            f"{self.method}, error estimate {self.error_estimate:.1e}>"
        )


def load(path: str | os.PathLike[str]) -> Any:
    """Reads the LinearSolution or the Qtt that its `save` wrote.

    It also reads the files of the command line's --save. A file that is damaged or
    holds something else is a ValueError.
    """
    loaded = _native.load(path)
    is_vector = isinstance(loaded, _native.Vector)
    return Qtt._wrap(loaded) if is_vector else LinearSolution(loaded)
