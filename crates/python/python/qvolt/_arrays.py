"""Arguments, in the types and the layout that the native module takes."""

import math
import numbers
import operator
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import require_memory

Array: TypeAlias = NDArray[Any]
#: A whole number, which may be written as 1e6.
Count: TypeAlias = SupportsIndex | float
#: What can pick entries along one axis.
Key: TypeAlias = slice | ArrayLike

# The library refuses an order as high as this.
_HIGHEST_ORDER = 101


def numeric(name: str, given: object) -> Array:
    """A contiguous float64 or complex128 array of the same shape."""
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries; fill them, or leave them out")
    array = np.asarray(given)
    kind = array.dtype.kind
    if kind == "O" and all(isinstance(x, numbers.Number) for x in array.flat):
        kind = "c" if any(isinstance(x, complex) for x in array.flat) else "f"
    if kind not in "biufc":
        found = f"an array of {array.dtype}" if array.ndim else repr(given)
        raise TypeError(f"{name} is {found}, but it must be made of numbers")
    dtype = np.dtype(np.complex128 if kind == "c" else np.float64)
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    require_memory(array.size * dtype.itemsize)
    return np.array(array, dtype, order="C")


def reals(name: str, given: object) -> Array:
    array = numeric(name, given)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex, but it must be real")
    return array


def real(name: str, given: object) -> float:
    array = reals(name, given)
    if array.ndim:
        raise TypeError(f"{name} has the shape {array.shape}, but it must be a number")
    return float(array)


def vector(name: str, array: Array) -> Array:
    """A number counts as a vector of one."""
    if array.ndim > 1:
        raise ValueError(f"{name} has the shape {array.shape}, but it must be a vector")
    return array.reshape(-1)


def floats(name: str, given: object) -> list[float]:
    return [] if given is None else list(vector(name, reals(name, given)).tolist())


def count(name: str, given: Any, bits: int = 64) -> int:
    """A whole number, which may be written as 1e6."""
    if isinstance(given, float | np.floating):
        if not float(given).is_integer():
            raise ValueError(f"{name} is {given}, but it must be a whole number")
        given = int(given)
    if not hasattr(given, "__index__"):
        raise TypeError(f"{name} is {given!r}, but it must be a whole number")
    if not 0 <= (value := operator.index(given)) < 2**bits:
        fault = "negative" if value < 0 else "too large"
        raise ValueError(f"{name} is {value}, which is {fault}")
    return value


def returned(name: str, given: object) -> Array:
    """What a function of the state gave. The native module calls this."""
    return reals(f"the value of {name}", given).reshape(-1)


def constants(params: Mapping[str, float] | None) -> list[tuple[str, float]]:
    return [(name, real(name, value)) for name, value in (params or {}).items()]


def real_form(matrix: Array) -> Array:
    """The matrix as it acts on real and imaginary parts that take turns."""
    return np.kron(matrix.real, np.eye(2)) + np.kron(matrix.imag, [[0, -1], [1, 0]])


def initial_data(
    y0: Array, dy0: object, initial_derivatives: Any, top: float
) -> tuple[Array, list[str]]:
    """The rows y, y', ... that an equation of order `top` needs, and any warning."""
    if dy0 is not None and initial_derivatives is not None:
        raise TypeError("dy0 is the first of the initial_derivatives; give only one")
    if dy0 is not None:
        name, given = "dy0", [dy0]
    elif initial_derivatives is None or np.iterable(initial_derivatives):
        name = "initial_derivatives"
        given = [] if initial_derivatives is None else list(initial_derivatives)
    else:
        raise TypeError("initial_derivatives must be a sequence: y', y'' and so on")
    needed = math.ceil(top) if 0 < top < _HIGHEST_ORDER else 1
    rows = [y0, *(vector(name, numeric(name, row)) for row in given)]
    for order, row in enumerate(rows):
        if row.size != y0.size:
            raise ValueError(f"{name} has {row.size} values, but y0 has {y0.size}")
        if order >= needed and row.any():
            raise ValueError(
                f"an equation of order {top:g} takes no initial derivative of order "
                f"{order}; leave it out of {name}"
            )
    missing = range(len(rows), needed)
    notes = [
        f"no initial derivative of order {k} was given, so it is 0" for k in missing
    ]
    return np.array(rows[:needed] + [np.zeros(y0.size)] * len(missing)), notes


def select(
    key: Key,
    size: int,
    entries: Callable[[Array], Array],
    read: Callable[[int, int], Array] | None = None,
) -> Array:
    """Indexes a long vector as NumPy would, by reading only the entries asked for.

    `entries(indices)` gives any of them, and `read(start, length)` neighbours.
    """
    if isinstance(key, slice):
        start, stop, step = key.indices(size)
        length = max(0, -((start - stop) // step))
        require_memory(8 * length)
        if read and step == 1 and length:
            return read(start, length)
        indices = max(start, 0) + (step if length > 1 else 1) * np.arange(length)
        return entries(indices.astype(np.uint64))
    given = np.asarray(key)
    is_whole = given.dtype.kind in "iu" or (
        given.dtype.kind == "O" and type(key) is int
    )
    if isinstance(key, tuple) or not (is_whole or given.size == 0):
        raise IndexError("an index must be an integer, a slice or an array of integers")
    for index in (int(given.min()), int(given.max())) if given.size else ():
        if not -size <= index < size:
            raise IndexError(f"index {index} is out of range for {size} entries")
    indices = given.reshape(-1).astype(np.uint64)
    indices[given.reshape(-1) < 0] += np.uint64(size)
    return entries(indices).reshape(given.shape)
