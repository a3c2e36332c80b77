"""A caller's function of one variable, called on many points at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, numeric


class Vectorized:
    """A caller's function, as one from an array of points to an array of values.

    `shape` is that of the value at one point. Unless `vectorized` tells, a trial at
    the `points` shows whether the function takes arrays.
    """

    def __init__(
        self,
        name: str,
        function: Callable[[Any], Any],
        points: ArrayLike,
        vectorized: bool | None,
        shape: tuple[int, ...] = (),
    ) -> None:
        self.name, self.function, self.shape = f"the value of {name}", function, shape
        self.takes_arrays = vectorized is None or vectorized
        # With as many points as rows, a transposed result would pass.
        trial = np.resize(points, 4 if shape == (3,) else 3)
        values = None
        if vectorized is None:
            try:
                values = self._evaluate(trial.copy())
            except (TypeError, ValueError):
                self.takes_arrays = False
        if values is None:
            values = self._evaluate(trial)
        self.is_complex = values.dtype.kind == "c"

    def _evaluate(self, points: Array) -> Array:
        if self.takes_arrays:
            found, expected = self.function(points), (*self.shape, points.size)
            if self.shape and isinstance(found, list | tuple):
                found = np.broadcast_arrays(*found)
            values = numeric(self.name, found)
            shape = values.shape
        else:
            values = numeric(self.name, [self.function(t) for t in points.tolist()])
            shape, expected = values.shape[1:], self.shape
            values = values.T
        if shape != expected:
            raise ValueError(f"{self.name} has the shape {shape}, not {expected}")
        return values

    def __call__(self, points: Array) -> Array:
        values = self._evaluate(points)
        if values.dtype.kind == "c" and not self.is_complex:
            raise TypeError(f"{self.name} turns complex; make it complex everywhere")
        return values
