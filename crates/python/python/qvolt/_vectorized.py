"""A caller's function of one variable, called on many points at once."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, numeric
from ._errors import warn

#: What a function raises for an argument of a form that it was not written for.
_MISFITS = (TypeError, ValueError, AttributeError, IndexError)
_COARSE = ("float16", "float32", "complex64")
#: Where the trial looks between the two ends: on several scales, and in no pattern.
_SHARES = np.array([0.618, 0.00073, 0.271, 0.913, 0.0377, 0.449])


class _Form(NamedTuple):
    """What a function is called with: arrays or points, as they are or as floats."""

    is_array: bool
    is_float: bool


_ARRAY, _FLOATS = _Form(True, False), _Form(True, True)
_POINT, _FLOAT = _Form(False, False), _Form(False, True)


def _agree(together: Array, alone: list[Array | None], slack: float) -> bool:
    """`slack` is relative to the largest value. A NaN is left to the solver."""
    error = slack * np.abs(together[np.isfinite(together)]).max(initial=0)
    pairs = zip(np.moveaxis(together, -1, 0), alone, strict=True)
    return all(
        own is None or (np.isnan(y) | np.isclose(y, own, 1e-9, error)).all()
        for y, own in pairs
    )


class Vectorized:
    """A caller's function, as one from an array of points to an array of values.

    The points lie from `start` to `end`, and have their type. `shape` is that of the
    value at one point. Unless `vectorized` tells, a trial shows whether the function
    gives for an array what it gives for each of its points.
    """

    def __init__(
        self,
        name: str,
        function: Callable[[Any], Any],
        start: float,
        end: float,
        vectorized: bool | None,
        shape: tuple[int, ...] = (),
    ) -> None:
        self.name, self.function, self.shape = f"the value of {name}", function, shape
        self.form = _ARRAY if vectorized is None or vectorized else _POINT
        self.is_coarse = False
        if isinstance(function, np.vectorize) and function.otypes is None:
            self.form, vectorized = _POINT, False
        inner = (start + _SHARES * (end - start)).astype(type(end))
        # With as many points as rows, a transposed result would pass.
        repeats = 2 if shape == (inner.size + 2,) else 1
        # An index must stay the same as a float.
        last = type(end)(np.nextafter(float(end), 0)) if end > 2**53 else end
        trial = np.concatenate([[start], inner, [last] * repeats])
        values = self._try_arrays(trial) if vectorized is None else None
        if values is None:
            values = self._evaluate(trial)
        self.is_complex = values.dtype.kind == "c"
        if self.is_coarse:
            warn([f"{self.name} has only single precision, which compresses badly"])

    def _try_arrays(self, trial: Array) -> Array | None:
        """The values for an array. Or none, and then it takes single points."""
        try:
            together = self._evaluate(trial.copy())
            # np.vectorize takes the type of all its values from the first.
            backwards = self._evaluate(trial[::-1].copy())[..., ::-1]
        except _MISFITS:
            self.form = _POINT
            return None
        form, alone = self._each_alone(trial)
        is_index = trial.dtype.kind == "i"
        # Where no other form is left, only a gross difference counts.
        slack = 1e-6 if form == _ARRAY else 0.0 if is_index else 1e-13
        if _agree(together, alone, slack) and _agree(backwards, alone, slack):
            self.form = _ARRAY
            return together
        if form == _ARRAY:
            raise ValueError(
                f"{self.name} at a point depends on the other points of the array; "
                "give a function of each point alone, or samples, or vectorized=True"
            )
        if is_index and form == _FLOAT:
            return self._settle_indices(trial, together, alone)
        self.form = form
        return None

    def _each_alone(self, trial: Array) -> tuple[_Form, list[Array | None]]:
        """Floats come first, since Python's integers can grow without end."""
        for form in (_FLOAT, _POINT, _ARRAY):
            with suppress(*_MISFITS):
                self._alone(trial[1], form)
                break
        return form, [self._alone(point, form) for point in trial]

    def _settle_indices(
        self, trial: Array, together: Array, alone: list[Array | None]
    ) -> Array | None:
        """Either int64 overflowed or the floats were rounded. Python's integers tell."""
        form, candidates = _FLOAT, {_ARRAY: together}
        with suppress(*_MISFITS):
            self.form = _FLOATS
            candidates[_FLOATS] = self._evaluate(trial)
            pairs = zip(trial, alone, strict=True)
            alone = [None if y is None else self._alone(k, _POINT) for k, y in pairs]
            form = _POINT
        agreeing = (own for own, y in candidates.items() if _agree(y, alone, 0.0))
        self.form = next(agreeing, form)
        if self.form == _ARRAY:
            remedy = "convert it to a float if int64 overflows, or pass vectorized=True"
            warn(
                [f"{self.name} differs for an index as integer and as float; {remedy}"]
            )
        return candidates.get(self.form)

    def _alone(self, point: Any, form: _Form) -> Array | None:
        """Python's numbers raise where NumPy's give an infinity, which says nothing."""
        self.form = form
        with suppress(ArithmeticError):
            return self._evaluate(np.array([point]))[..., 0]
        return None

    def _evaluate(self, points: Array) -> Array:
        if self.form.is_float:
            points = points.astype(float)
        if self.form.is_array:
            found, expected = self.function(points), (*self.shape, points.size)
            if self.shape and isinstance(found, list | tuple):
                found = np.broadcast_arrays(*found)
            self.is_coarse |= str(getattr(found, "dtype", "")) in _COARSE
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
