"""Compressed vectors."""

import numbers
import operator
import os
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _native
from ._arrays import Array, Key, count, numeric, real, select, vector
from ._errors import warn
from ._vectorized import Vectorized

_TOL, _MAX_RANK = 1e-12, 256
_NO_QTT = "the other vector is no Qtt; compress it with Qtt.from_array"


def _rounding(tol: float, graded: bool, max_rank: int) -> tuple[float, bool, int]:
    return real("tol", tol), bool(graded), count("max_rank", max_rank)


def _one(name: str, number: complex) -> Array:
    return numeric(name, number).reshape(1)


class Qtt:
    """A real or complex vector of length 2^bits, in the quantized tensor train format.

    Entry k is the matrix product of ``cores[b][:, digit, :]`` over the binary digits
    of k, the lowest first. ``Qtt(cores)`` takes such arrays. A vector never changes.

    It is indexed like a NumPy array, and ``numpy.asarray`` expands it. ``+`` and
    ``-`` are exact and add the ranks, which `round` lowers again. ``*`` and ``/``
    act entry by entry, at the default tolerance.

    Whatever rounds takes three arguments. Each entry is within `tol` times the root
    mean square of the vector or, if `graded`, of its own block from 2^j to 2^(j+1).
    Needing a rank above `max_rank` is a SolverError.

    Examples
    --------
    >>> a = qvolt.Qtt.cross(lambda k: (k + 1.0) ** -2, 2**40, graded=True)
    >>> print(f"{a.sum():.9f}")
    1.644934067
    """

    # NumPy's operators then give way to these, and expand nothing.
    __array_ufunc__ = None

    def __init__(self, cores: Iterable[ArrayLike]) -> None:
        arrays = [numeric("a core", core) for core in cores]
        if any(core.ndim != 3 for core in arrays):
            raise ValueError("each core must have the shape (left rank, 2, right rank)")
        dtype = np.result_type(float, *{core.dtype for core in arrays})
        alike = [np.asarray(core, dtype) for core in arrays]
        self._native = _native.Vector(alike, dtype.kind == "c")

    @staticmethod
    def _wrap(native: _native.Vector, noise: float | None = None) -> "Qtt":
        if noise is not None:
            warn(
                [f"tol is below the noise of the values, and errors reach {noise:.1e}"]
            )
        wrapped = Qtt.__new__(Qtt)
        wrapped._native = native
        return wrapped

    @staticmethod
    def from_array(
        values: ArrayLike,
        tol: float = _TOL,
        *,
        graded: bool = False,
        max_rank: int = _MAX_RANK,
    ) -> "Qtt":
        """Compresses the values, padded with zeros to a power of two."""
        samples = vector("values", numeric("values", values))
        if not samples.size:
            raise ValueError("values is empty, but it must have an entry")
        rounding = _rounding(tol, graded, max_rank)
        return Qtt._wrap(*_native.Vector.from_samples(samples, rounding))

    @staticmethod
    def cross(
        function: Callable[[Any], Any],
        size: int,
        tol: float = _TOL,
        *,
        graded: bool = False,
        max_rank: int = _MAX_RANK,
        breakpoints: Iterable[int] = (),
        budget: int = 2**23,
        seed: int = 0,
        vectorized: bool | None = None,
    ) -> "Qtt":
        """Compresses function(k) for k below `size`, from a few of its values.

        The function gets arrays of int64 indices, at most `budget` in all. Unless
        `vectorized` is given, a trial finds out if it needs single indices, or floats
        because k**2 or the like overflows. Zeros pad the result to a power of two.
        Every jump and kink is found, and any pulse at least size/19000 wide; a
        narrower one needs its index among the `breakpoints`.
        """
        length = count("size", size)
        if not 1 <= length <= 2**63:
            raise ValueError(f"size is {length}, but it must be from 1 to 2^63")
        f = Vectorized("function", function, 0, length - 1, vectorized)
        found = _native.Vector.cross(
            lambda k: np.asarray(
                f(k.view(np.int64)), complex if f.is_complex else float
            ),
            f.is_complex,
            length,
            _rounding(tol, graded, max_rank),
            [count("a breakpoint", index) for index in breakpoints],
            count("budget", budget),
            count("seed", seed),
        )
        return Qtt._wrap(*found)

    @staticmethod
    def constant(bits: int, value: complex) -> "Qtt":
        """The vector of 2^bits equal entries."""
        return Qtt.polynomial(bits, _one("value", value))

    @staticmethod
    def spike(bits: int, index: int, value: complex = 1.0) -> "Qtt":
        """The vector that is `value` at `index`, and zero elsewhere."""
        place = count("bits", bits, 32), count("index", index)
        return Qtt._wrap(_native.Vector.spike(*place, _one("value", value)))

    @staticmethod
    def exponential(bits: int, rate: complex) -> "Qtt":
        """The vector exp(rate*k)."""
        digits = count("bits", bits, 32)
        return Qtt._wrap(_native.Vector.exponential(digits, _one("rate", rate)))

    @staticmethod
    def polynomial(bits: int, coefficients: ArrayLike) -> "Qtt":
        """The sum of coefficients[j]*x^j at x = k/2^bits."""
        factors = vector("coefficients", numeric("coefficients", coefficients))
        return Qtt._wrap(_native.Vector.polynomial(count("bits", bits, 32), factors))

    @property
    def cores(self) -> list[Array]:
        """Copies of the cores, each of the shape (left rank, 2, right rank)."""
        return self._native.cores()

    @property
    def ranks(self) -> list[int]:
        """The bits + 1 ranks, of which the first and the last are 1."""
        return self._native.ranks()

    @property
    def max_rank(self) -> int:
        """The largest rank."""
        return max(self.ranks)

    @property
    def bits(self) -> int:
        """The number of cores."""
        return len(self.ranks) - 1

    @property
    def size(self) -> int:
        """The number of entries, 2^bits."""
        return 1 << self.bits

    @property
    def dtype(self) -> np.dtype[Any]:
        """float64 or complex128."""
        return np.dtype(complex if self._native.is_complex() else float)

    @property
    def real(self) -> "Qtt":
        """The real parts."""
        return Qtt._wrap(self._native.real_part())

    @property
    def imag(self) -> "Qtt":
        """The imaginary parts."""
        return (self * -1j).real

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, key: Key) -> Any:
        return select(key, self.size, self._native.entries, self._native.read)[()]

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> Array:
        if copy is False:
            raise ValueError("a Qtt becomes an array only by a copy")
        return np.asarray(self[:], dtype)

    def __add__(self, other: "Qtt | complex") -> "Qtt":
        if isinstance(other, Qtt):
            return Qtt._wrap(self._native.add(other._native))
        if isinstance(other, numbers.Number):
            return self + Qtt.constant(self.bits, other)
        if isinstance(other, np.ndarray):
            raise TypeError(_NO_QTT)
        return NotImplemented

    def __mul__(self, other: "Qtt | complex") -> "Qtt":
        if isinstance(other, Qtt):
            return self.hadamard(other)
        if isinstance(other, numbers.Number):
            return Qtt._wrap(self._native.scale(_one("the factor", other)))
        return NotImplemented

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Qtt":
        return self * -1

    def __sub__(self, other: "Qtt | complex") -> "Qtt":
        return self + -1.0 * other

    def __rsub__(self, other: complex) -> "Qtt":
        return -self + other

    def __truediv__(self, other: "Qtt | complex") -> "Qtt":
        return self * (1 / other)

    def __rtruediv__(self, other: complex) -> "Qtt":
        return self.reciprocal() * other

    def round(
        self, tol: float = _TOL, *, graded: bool = False, max_rank: int = _MAX_RANK
    ) -> "Qtt":
        """The same vector at ranks as low as the tolerance allows."""
        return Qtt._wrap(self._native.round(_rounding(tol, graded, max_rank)))

    def hadamard(
        self,
        other: "Qtt",
        tol: float = _TOL,
        *,
        graded: bool = False,
        max_rank: int = _MAX_RANK,
    ) -> "Qtt":
        """The product of the entries."""
        rounding = _rounding(tol, graded, max_rank)
        return Qtt._wrap(self._native.hadamard(_operand(other), rounding))

    def reciprocal(
        self, tol: float = _TOL, *, graded: bool = False, max_rank: int = _MAX_RANK
    ) -> "Qtt":
        """The reciprocals of the entries, by Newton's iteration."""
        return Qtt._wrap(self._native.reciprocal(_rounding(tol, graded, max_rank)))

    def convolve(
        self,
        other: "Qtt",
        tol: float = _TOL,
        *,
        span: Literal["causal", "full", "circular"] = "causal",
        graded: bool = False,
        max_rank: int = _MAX_RANK,
    ) -> "Qtt":
        """The sums of self[j]*other[k - j], for two vectors of one size n.

        "causal" keeps the first n of them, "full" all and a final zero, and
        "circular" takes k - j modulo n.
        """
        rounding = _rounding(tol, graded, max_rank)
        return Qtt._wrap(self._native.convolve(_operand(other), span, rounding))

    def fourier(
        self,
        tol: float = _TOL,
        *,
        inverse: bool = False,
        graded: bool = False,
        max_rank: int = _MAX_RANK,
    ) -> "Qtt":
        """The discrete Fourier transform, signed and scaled as NumPy's fft and ifft."""
        rounding = _rounding(tol, graded, max_rank)
        return Qtt._wrap(self._native.fourier(bool(inverse), rounding))

    def toeplitz_inverse(
        self, tol: float = _TOL, *, max_rank: int = _MAX_RANK
    ) -> "Qtt":
        """As `qvolt.toeplitz_inverse` of this column, which should be graded."""
        tol, _, max_rank = _rounding(tol, True, max_rank)
        return Qtt._wrap(self._native.toeplitz_inverse(tol, max_rank))

    def dot(self, other: "Qtt") -> Any:
        """The sum of conj(self[k])*other[k], as NumPy's vdot."""
        return self._native.dot(_operand(other))[0]

    def norm(self) -> float:
        """The Euclidean norm."""
        return self._native.norm()

    def sum(self) -> Any:
        """The sum of the entries."""
        return self._native.sum()[0]

    def cumulative_sum(self) -> "Qtt":
        """The running sums."""
        return Qtt._wrap(self._native.cumulative_sum())

    def conj(self) -> "Qtt":
        """The complex conjugate."""
        return Qtt._wrap(self._native.conj())

    def reverse(self) -> "Qtt":
        """The entries in the opposite order."""
        return Qtt._wrap(self._native.reverse())

    def shift(self, offset: int) -> "Qtt":
        """The vector self[k - offset], with zeros where that is out of range."""
        return Qtt._wrap(self._native.shift(operator.index(offset)))

    def resize(self, bits: int) -> "Qtt":
        """The vector cut to 2^bits entries, or padded with zeros."""
        return Qtt._wrap(self._native.resize(count("bits", bits, 32)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .npz file for `qvolt.load`, whole or not at all."""
        _native.save(self._native, path)

    def __reduce__(self) -> tuple[Any, ...]:
        return Qtt, (self.cores,)

    def __repr__(self) -> str:
        return f"<Qtt: 2^{self.bits} entries of {self.dtype}, rank {self.max_rank}>"


def _operand(other: Qtt) -> _native.Vector:
    if not isinstance(other, Qtt):
        raise TypeError(_NO_QTT)
    return other._native
