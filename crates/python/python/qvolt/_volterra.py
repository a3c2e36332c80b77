"""Convolution Volterra equations."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Count, floats, real
from ._errors import warn
from ._linear import request
from ._signals import Signal, Signals
from ._solution import LinearSolution


@dataclass(frozen=True, eq=False)
class VolterraProblem:
    """The equation of `solve_volterra` as an object, to keep or to send to a worker.

    It pickles if its kernel and its right-hand side do.
    """

    kernel: Signal
    rhs: Signal
    t_end: float
    steps: Count
    _: KW_ONLY
    first_kind: bool = False
    exponent: float | None = None
    params: Mapping[str, float] | None = None
    breakpoints: ArrayLike = ()
    kernel_breakpoints: ArrayLike = ()
    vectorized: bool | None = None

    def solve(
        self, method: str = "auto", tol: float | None = None, *, max_rank: int = 256
    ) -> LinearSolution:
        """Solves it. The arguments are those of `solve_volterra`."""
        asked = request(self, method, tol, max_rank)
        signals = Signals(asked["t_end"], asked["steps"], self.vectorized)
        kernel = signals.parts("kernel", self.kernel, signals.t_end / 2)
        rhs = signals.parts("rhs", self.rhs)
        if len(kernel + rhs) > 2:
            raise TypeError("kernel or rhs is complex, but they must be real")
        native = _native.solve_volterra(
            kernel[0],
            rhs[0],
            bool(self.first_kind),
            None if self.exponent is None else real("exponent", self.exponent),
            floats("kernel_breakpoints", self.kernel_breakpoints),
            asked,
        )
        solution = LinearSolution(native)
        warn(solution.warnings)
        return solution


def solve_volterra(
    kernel: Signal,
    rhs: Signal,
    t_end: float,
    steps: Count,
    method: str = "auto",
    tol: float | None = None,
    *,
    first_kind: bool = False,
    exponent: float | None = None,
    params: Mapping[str, float] | None = None,
    breakpoints: ArrayLike = (),
    kernel_breakpoints: ArrayLike = (),
    vectorized: bool | None = None,
    max_rank: int = 256,
) -> LinearSolution:
    """Solves y(t) = rhs(t) + the integral of kernel(t - s)*y(s) from 0 to t.

    The rule takes y as a broken line, and integrates the kernel against it to
    rounding accuracy. Its error is of order h^2 for a smooth solution.

    Parameters
    ----------
    kernel, rhs : number, str, callable or array_like
        A constant, a formula in t, a function of t, or the steps + 1 values on the
        grid. The kernel may be weakly singular at 0, where it is never called.
    t_end : float
        The last time.
    steps : int
        The number of equal steps, up to 2^62.
    method : {"auto", "fft", "qtt"}
        "auto" is dense for few steps, and compressed for many.
    tol : float, optional
        As in `solve_linear`. The default is 1e-10 or, with a warning, what the first
        kind can reach on a fine grid.
    first_kind : bool
        Solves Abel's equation instead: the integral equals rhs(t), with rhs(0) = 0.
    exponent : float, optional
        Declares that the kernel starts like t^-exponent. Only samples need it. They
        still hold the whole kernel, and the one at t = 0 is ignored.
    breakpoints, kernel_breakpoints : sequence of float
        Where rhs and the kernel jump, kink or peak.
    params, vectorized, max_rank
        As in `solve_linear`.

    Returns
    -------
    LinearSolution

    Examples
    --------
    >>> cosine = qvolt.solve_volterra("-t", 1, 10, 2**28)
    >>> print(f"{cosine(10):.9f}")
    -0.839071529
    """
    problem = VolterraProblem(
        kernel,
        rhs,
        t_end,
        steps,
        first_kind=first_kind,
        exponent=exponent,
        params=params,
        breakpoints=breakpoints,
        kernel_breakpoints=kernel_breakpoints,
        vectorized=vectorized,
    )
    return problem.solve(method, tol, max_rank=max_rank)
