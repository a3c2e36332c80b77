"""Functions from arrays to arrays."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, floats, numeric, real, reals, vector
from ._errors import warn


def derivative(
    y: ArrayLike,
    alpha: float,
    t: ArrayLike | None = None,
    *,
    dt: float | None = None,
    kind: Literal[
        "caputo", "riemann-liouville", "rl", "grunwald-letnikov", "gl", "integral"
    ] = "caputo",
    initial_derivatives: ArrayLike | None = None,
    noise: float = 0.0,
    axis: int = -1,
) -> Array:
    """A fractional derivative or integral of samples, from the first of them on.

    Derivatives take the L1 rule and integrals the product trapezoidal rule, in
    O(n log n). Both are exact for a broken line if alpha < 1.

    Parameters
    ----------
    y : array_like
        The real samples.
    alpha : float
        The order, above 0 and up to 8.
    t : array_like, optional
        The increasing times of the samples, even or not.
    dt : float, optional
        Or the step between them. One of the two must be given.
    kind : {"caputo", "riemann-liouville", "grunwald-letnikov", "integral"}
        The operator; "rl" and "gl" are short for the middle two. The
        Riemann-Liouville derivative is usually infinite at the first sample.
    initial_derivatives : sequence of float, optional
        y', y'' and so on at the first sample, for alpha > 1. By default they come
        from differences, which is accurate only if y is smooth there.
    noise : float
        The largest error of a sample. A derivative magnifies it: that is a warning,
        or a SolverError if no digit is left. Nothing is smoothed.
    axis : int
        The axis of y along which time runs.

    Returns
    -------
    ndarray
        A value for each sample.

    Examples
    --------
    >>> qvolt.derivative([0, 0.25, 0.5], 0.5, dt=0.25).round(4)
    array([0.    , 0.5642, 0.7979])
    """
    if (t is None) == (dt is None):
        raise TypeError("give either the times t or the step dt")
    samples = np.moveaxis(np.atleast_1d(reals("y", y)), axis, -1)
    spacing = real("dt", dt) if t is None else _spacing(t, samples.shape[-1])
    order, error = real("alpha", alpha), real("noise", noise)
    initial = floats("initial_derivatives", initial_derivatives)
    _native.require_memory(samples.nbytes)
    values, notes = np.empty(samples.shape), []
    for row in np.ndindex(samples.shape[:-1]):
        values[row], found = _native.derivative(
            np.ascontiguousarray(samples[row]), spacing, kind, order, initial, error
        )
        notes += found
    warn(dict.fromkeys(notes))
    return np.moveaxis(values, -1, axis)


def _spacing(t: ArrayLike, length: int) -> Array | float:
    """The step if the times are even up to their rounding, and else the times."""
    times = reals("t", t)
    if times.shape != (length,):
        raise ValueError(f"t has the shape {times.shape}, but y has {length} samples")
    if length < 2 or not np.isfinite(times).all() or (times[1:] <= times[:-1]).any():
        return times
    even, step = np.linspace(times[0], times[-1], length, retstep=True)
    rounding = min(4 * np.spacing(np.abs(times).max()), 1e-3 * step)
    return float(step) if np.abs(times - even).max() <= rounding else times


def mittag_leffler(z: ArrayLike, alpha: float, beta: float = 1.0) -> Any:
    """The Mittag-Leffler function E(z), the sum of z^k/Gamma(alpha*k + beta).

    `z` is a number or an array, real or complex, and the result is of its shape and
    kind. `alpha` is any number above 0. Each value is within 1e-12*(1 + |E|); one
    that is too large for a double is an OverflowError.

    Examples
    --------
    >>> qvolt.mittag_leffler([-1, 0, 1], 1).round(6)
    array([0.367879, 1.      , 2.718282])
    """
    given, order, shift = numeric("z", z), real("alpha", alpha), real("beta", beta)
    values = _native.mittag_leffler(given.reshape(-1), order, shift)
    return values.reshape(given.shape)[()]


def toeplitz_inverse(column: ArrayLike, method: str = "fft") -> Array:
    """The first column of the inverse of a lower triangular Toeplitz matrix.

    `column` is the first column of that matrix, real or complex. "fft" is accurate
    to rounding and "fft-bini" approximate; both take O(n log n). A matrix too
    ill-conditioned for the method is a SolverError. `Qtt.toeplitz_inverse` does the
    same for a compressed column.

    Examples
    --------
    >>> qvolt.toeplitz_inverse([1, -1, -1, 0, 0, 0])
    array([1., 1., 2., 3., 5., 8.])
    """
    return _native.toeplitz(vector("column", numeric("column", column)), None, method)


def toeplitz_solve(column: ArrayLike, rhs: ArrayLike) -> Array:
    """The solution x of A x = rhs, where A is as in `toeplitz_inverse`.

    It takes O(n log n), and checks its residual. Beyond 128 entries, a solution
    that rounding would change by 1e-6 of its size is a SolverError.

    Examples
    --------
    >>> qvolt.toeplitz_solve([1, -1, 0], [1, 2, 3])
    array([1., 3., 6.])
    """
    a, b = (
        vector("column", numeric("column", column)),
        vector("rhs", numeric("rhs", rhs)),
    )
    dtype = np.result_type(a, b)
    return _native.toeplitz(np.asarray(a, dtype), np.asarray(b, dtype), "fft")
