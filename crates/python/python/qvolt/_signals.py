"""Functions of time: numbers, formulas, samples and callables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, numeric
from ._qtt import Qtt
from ._vectorized import Vectorized

#: A number, a formula in t, a function of t, or a value for each grid point.
Signal: TypeAlias = str | Callable[[Any], Any] | ArrayLike | Qtt
#: A real signal, as the native module takes it.
Part: TypeAlias = str | float | Callable[[Array], Array] | Array | _native.Vector


@dataclass(frozen=True)
class Signals:
    """Splits a signal into its real part and, if it has one, its imaginary part."""

    t_end: float
    steps: int
    vectorized: bool | None

    def parts(self, name: str, signal: Signal, start: float = 0.0) -> list[Part]:
        """A function is tried from `start` to the end."""
        if isinstance(signal, str):
            return [signal]
        if isinstance(signal, Qtt):
            if signal.size <= self.steps:
                raise ValueError(
                    f"{name} has {signal.size} entries, but it needs one for each of "
                    f"the {self.steps + 1} grid points"
                )
            if signal.dtype.kind == "c":
                return [signal.real._native, signal.imag._native]
            return [signal._native]
        if callable(signal):
            function = Vectorized(name, signal, start, self.t_end, self.vectorized)
            return _function_parts(function, slice(None))
        values = numeric(name, signal)
        if values.ndim > 1:
            raise ValueError(
                f"{name} has the shape {values.shape}, but samples must be a vector"
            )
        halves = [values.real, values.imag] if values.dtype.kind == "c" else [values]
        return [np.ascontiguousarray(x) if x.ndim else float(x) for x in halves]

    def rows(self, name: str, signal: Any, count: int) -> list[list[Part]]:
        """The same for each equation of a system."""
        if callable(signal):
            whole = Vectorized(name, signal, 0.0, self.t_end, self.vectorized, (count,))
            return [_function_parts(whole, row) for row in range(count)]
        is_single = isinstance(signal, str | Qtt | Mapping | set)
        if not is_single and not np.iterable(signal):
            signal = [signal] * count
        if is_single or len(signal) != count:
            raise ValueError(
                f"{name} must be a list of {count}: a row for each equation"
            )
        return [self.parts(name, item) for item in signal]


def _function_parts(function: Vectorized, row: int | slice) -> list[Part]:
    def part(take: Callable[[Array], Array]) -> Part:
        return lambda points: np.ascontiguousarray(take(function(points)[row]))

    return [part(np.real), part(np.imag)] if function.is_complex else [part(np.real)]
