"""A caller's functions of the state, as the native steppers call them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, numeric, real_form

Callback = Callable[..., Any]


def is_formulas(given: object) -> bool:
    return isinstance(given, str) or (
        isinstance(given, list | tuple) and any(map(is_formulas, given))
    )


def _formulas(given: Any) -> list[str]:
    if isinstance(given, list | tuple):
        return [text for item in given for text in _formulas(item)]
    if callable(given):
        raise TypeError("formulas and callables do not mix; give one callable for all")
    return [str(given)]


@dataclass(frozen=True)
class Adapter:
    """Wraps a function only in what it needs, since every layer slows each call."""

    args: tuple[Any, ...]
    size: int
    is_complex: bool

    def plain(self, name: str, given: Any) -> Any:
        """A list of formulas, or a callable that takes real states and no args."""
        if is_formulas(given):
            if self.is_complex:
                raise TypeError(f"{name} is a formula, which cannot take a complex y0")
            return _formulas(given)
        if not callable(given):
            raise TypeError(f"{name} is {given!r}; give a callable or formulas")
        args = self.args
        bound: Callback = (lambda *own: given(*own, *args)) if args else given
        if self.is_complex:
            return lambda t, *states: bound(t, *(y.view(complex) for y in states))
        return bound

    def state(self, name: str, given: Any) -> Any:
        """The same for a function whose value is like the state."""
        if given is None:
            return None
        function = self.plain(name, given)
        if not self.is_complex:
            return function

        def parts(*own: Any) -> Array:
            values = numeric(f"the value of {name}", function(*own))
            return values.astype(complex).reshape(-1).view(float)

        return parts

    def fun(self, given: Any, vectorized: bool, delays: int) -> Any:
        function = self.state("fun", given)
        if not callable(function) or not (vectorized or delays):
            return function
        shape = (-1, 1 + self.is_complex) if vectorized else (-1,)
        if delays:
            return lambda t, y, late: function(
                t, y.reshape(shape), late.reshape(delays, -1)
            )
        return lambda t, y: function(t, y.reshape(shape))

    def jac(self, given: Any) -> Any:
        """As in SciPy it may also be a constant matrix, and dense or sparse."""
        if given is None:
            return None

        def dense(matrix: Any) -> Any:
            matrix = matrix.toarray() if hasattr(matrix, "toarray") else matrix
            if self.is_complex:
                return real_form(numeric("jac", matrix).reshape(self.size, -1))
            return matrix

        if not callable(given) and not is_formulas(given):
            constant = numeric("jac", dense(given)).reshape(-1)
            return lambda t, y: constant
        function = self.plain("jac", given)
        if not callable(function):
            return function
        return lambda t, y: np.ravel(dense(function(t, y)))
