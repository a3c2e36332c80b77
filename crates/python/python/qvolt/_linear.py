"""Linear fractional differential equations."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import (
    Count,
    constants,
    count,
    floats,
    initial_data,
    numeric,
    real,
    real_form,
    vector,
)
from ._errors import warn
from ._signals import Signal, Signals
from ._solution import LinearSolution


@dataclass(frozen=True, eq=False)
class LinearProblem:
    """The equation of `solve_linear` as an object, to keep or to send to a worker.

    It pickles if its forcing does, as numbers, formulas and samples always do.
    """

    alpha: ArrayLike
    mass: ArrayLike
    y0: ArrayLike
    t_end: float
    steps: Count
    forcing: Signal | Sequence[Signal] | None = None
    _: KW_ONLY
    dy0: ArrayLike | None = None
    initial_derivatives: ArrayLike | None = None
    coefficients: ArrayLike | None = None
    tempering: float = 0.0
    params: Mapping[str, float] | None = None
    breakpoints: ArrayLike = ()
    vectorized: bool | None = None

    def solve(
        self, method: str = "auto", tol: float | None = 1e-10, *, max_rank: int = 256
    ) -> LinearSolution:
        """Solves it. The arguments are those of `solve_linear`."""
        asked = request(self, method, tol, max_rank)
        mass = numeric("mass", self.mass)
        if mass.ndim and not (mass.ndim == 2 and 0 < len(mass) == mass.shape[1]):
            raise ValueError(
                f"mass has the shape {mass.shape}, but it must be a number or a square "
                "matrix"
            )
        matrix = np.atleast_2d(mass)
        dim = len(matrix)
        y0 = vector("y0", numeric("y0", self.y0))
        if y0.size != dim:
            raise ValueError(f"y0 has {y0.size} values, but mass is for {dim}")
        alpha, coefficients, top = self._orders(dim)
        initial, notes = initial_data(y0, self.dy0, self.initial_derivatives, top)
        signals = Signals(asked["t_end"], asked["steps"], self.vectorized)
        forcing: Any = 0.0 if self.forcing is None else self.forcing
        if mass.ndim:
            forcings = signals.rows("forcing", forcing, dim)
        else:
            forcings = [signals.parts("forcing", forcing)]
        names = [f"y{k + 1}" for k in range(dim)] if mass.ndim else ["y"]

        if np.result_type(mass, initial).kind == "c" or max(map(len, forcings)) > 1:
            matrix, alpha = real_form(matrix), np.repeat(alpha, 2).tolist()
            initial = initial.astype(complex).view(float)
            forcings = [[*halves, 0.0][:2] for halves in forcings]
            names = [f"{name}_{half}" for name in names for half in ("re", "im")]
        tempering = real("tempering", self.tempering)
        if coefficients is not None and (names != ["y"] or tempering):
            raise ValueError(
                "coefficients are for one real equation, with no tempering"
            )
        linear = {
            "alpha": alpha,
            "coefficients": coefficients,
            "matrix": matrix.tolist(),
            "initial": initial.tolist(),
            "tempering": tempering,
            "names": names,
            "warnings": notes,
        }
        flat = [half for halves in forcings for half in halves]
        solution = LinearSolution(_native.solve_linear(linear, flat, asked))
        warn(solution.warnings)
        return solution

    def _orders(self, dim: int) -> tuple[list[float], list[float] | None, float]:
        """The orders, their coefficients if any, and the highest that counts."""
        alpha = floats("alpha", self.alpha)
        if self.coefficients is None:
            if len(alpha) not in (1, dim):
                raise ValueError(
                    f"alpha has {len(alpha)} values; give one, or one for each row of "
                    "mass, or add coefficients for a multi-term equation"
                )
            return alpha * (dim // len(alpha)), None, max(alpha)
        factors = floats("coefficients", self.coefficients)
        if len(factors) != len(alpha):
            raise ValueError(
                f"alpha has {len(alpha)} values, but coefficients has {len(factors)}"
            )
        terms = list(zip(factors, alpha, strict=True))
        kept = (a for a in alpha if sum(c for c, order in terms if order == a))
        return alpha, factors, max(kept, default=0.0)


def request(
    problem: Any, method: str, tol: float | None, max_rank: int
) -> dict[str, Any]:
    """What linear and Volterra problems tell the native module alike."""
    return {
        "t_end": real("t_end", problem.t_end),
        "steps": count("steps", problem.steps),
        "params": constants(problem.params),
        "breakpoints": floats("breakpoints", problem.breakpoints),
        "method": str(method),
        "tol": None if tol is None else real("tol", tol),
        "max_rank": count("max_rank", max_rank),
    }


def solve_linear(
    alpha: ArrayLike,
    mass: ArrayLike,
    y0: ArrayLike,
    t_end: float,
    steps: Count,
    forcing: Signal | Sequence[Signal] | None = None,
    method: str = "auto",
    tol: float | None = 1e-10,
    *,
    dy0: ArrayLike | None = None,
    initial_derivatives: ArrayLike | None = None,
    coefficients: ArrayLike | None = None,
    tempering: float = 0.0,
    params: Mapping[str, float] | None = None,
    breakpoints: ArrayLike = (),
    vectorized: bool | None = None,
    max_rank: int = 256,
) -> LinearSolution:
    """Solves D^alpha y = mass*y + forcing(t) on [0, t_end], with Caputo's derivative.

    The product trapezoidal rule makes it a triangular Toeplitz system, which is
    solved by FFT or, in logarithmic time, in the QTT format.

    Parameters
    ----------
    alpha : float or sequence
        The order, between 0 and 2. A system may have one for each equation.
    mass : float, complex or (n, n) array_like
        The coefficient of y. A negative one damps, and a matrix makes a system.
    y0 : float, complex or (n,) array_like
        The value at t = 0.
    t_end : float
        The last time.
    steps : int
        The number of equal steps, up to 2^62.
    forcing : number, str, callable, array_like or Qtt, optional
        A constant, a formula in t, a function of t, or the steps + 1 values on the
        grid, which may be the first entries of a Qtt. A system takes n of these, or
        one function that gives n rows.
    method : {"auto", "fft", "qtt", "qtt-symbol", "fft-bini", "qtt-bini"}
        "auto" is dense for few steps, and compressed for many.
    tol : float or None
        The distance allowed from the exact solution of the discrete system, at any
        index and relative to max|y|. The error of the rule comes on top. With None
        the approximate Bini methods deliver what they can.
    dy0 : float, complex or (n,) array_like, optional
        y'(0), for an order above 1. Without it that is 0, with a warning.
    initial_derivatives : sequence, optional
        y'(0), y''(0) and so on, in place of dy0.
    coefficients : sequence of float, optional
        A factor c for each of the orders in alpha, which may then be from 0 to 10.
        The left-hand side is the sum of c*D^alpha y.
    tempering : float
        L in the tempered derivative exp(-L*t) D^alpha (exp(L*t) y).
    params : dict, optional
        Constants for the formulas.
    breakpoints : sequence of float
        Times at which the forcing jumps, kinks or peaks. QTT needs them only for a
        pulse narrower than t_end/19000, and a formula such as step(t - a) supplies
        its own.
    vectorized : bool, optional
        Whether a function takes an array of times. By default a trial finds out.
    max_rank : int
        The rank at which QTT gives up.

    Returns
    -------
    LinearSolution
        ``sol(t)`` reads it at times, and ``sol[j]`` at grid indices.

    Raises
    ------
    SolverError
        If the tolerance is missed, or if the forcing does not compress. In that case
        "auto" first solves densely, if 40 bytes a step fit in memory.

    Examples
    --------
    >>> sol = qvolt.solve_linear(0.5, -1, 1, 10, 2**28)
    >>> print(f"{sol(10):.10f}")
    0.1705777183
    """
    problem = LinearProblem(
        alpha,
        mass,
        y0,
        t_end,
        steps,
        forcing,
        dy0=dy0,
        initial_derivatives=initial_derivatives,
        coefficients=coefficients,
        tempering=tempering,
        params=params,
        breakpoints=breakpoints,
        vectorized=vectorized,
    )
    return problem.solve(method, tol, max_rank=max_rank)
