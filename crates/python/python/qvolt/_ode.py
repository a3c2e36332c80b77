"""Nonlinear fractional differential equations, after SciPy's solve_ivp."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, constants, floats, initial_data, numeric, reals, vector
from ._callbacks import Adapter, is_formulas
from ._errors import warn
from ._events import Event, Function, as_events
from ._options import native_options
from ._result import OdeResult, shape_result


@dataclass(frozen=True, eq=False)
class OdeProblem:
    """The equation of `solve_ivp` as an object, to keep or to send to a worker.

    It pickles if its functions do, as formulas always do.
    """

    fun: Function
    t_span: ArrayLike
    y0: ArrayLike
    alpha: ArrayLike
    _: KW_ONLY
    events: Function | Event | Sequence[Function | Event] | None = None
    vectorized: bool = False
    args: Sequence[Any] | None = None
    jac: Any = None
    dy0: ArrayLike | None = None
    initial_derivatives: ArrayLike | None = None
    lower_orders: ArrayLike = ()
    delays: ArrayLike = ()
    past: Function | None = None
    breakpoints: ArrayLike = ()
    derivative: str = "caputo"
    params: Mapping[str, float] | None = None

    def solve(
        self,
        method: str | None = None,
        t_eval: ArrayLike | None = None,
        dense_output: bool = False,
        **options: Any,
    ) -> OdeResult:
        """Solves it. The arguments are those of `solve_ivp`."""
        span = floats("t_span", self.t_span)
        if len(span) != 2 or not span[0] < span[1]:
            raise ValueError(
                f"t_span is {span}, but it must be a start and a later end: a "
                "fractional derivative remembers the past, and cannot run backwards"
            )
        times = None if t_eval is None else _output_times(t_eval, *span)
        y0, alpha = vector("y0", numeric("y0", self.y0)), floats("alpha", self.alpha)
        top = max(alpha, default=0.0)
        initial, notes = initial_data(y0, self.dy0, self.initial_derivatives, top)
        is_complex = initial.dtype.kind == "c"
        if is_complex and len(alpha) > 1:
            alpha = np.repeat(alpha, 2).tolist()
        adapt, events = (
            Adapter(self._args(), y0.size, is_complex),
            as_events(self.events),
        )
        ode = {
            "alpha": alpha,
            "initial": initial.view(float).tolist(),
            "t_span": tuple(span),
            **self._functions(adapt, events),
        }
        settings, doubts = native_options({"method": method, **options})
        if "start_values" in settings:
            settings["start_values"] = adapt.state(
                "start_values", options["start_values"]
            )

        run = _native.solve_ode(ode, settings, None if dense_output else times)
        watched = None if self.events is None else events
        result = shape_result(run, watched, times, dense_output, is_complex)
        result.warnings = notes + doubts + result.warnings
        warn(result.warnings + ([] if result.success else [result.message]))
        return result

    def _args(self) -> tuple[Any, ...]:
        if self.args is None:
            return ()
        if not np.iterable(self.args):
            raise TypeError(f"args must be a tuple; write args=({self.args},)")
        return tuple(self.args)

    def _has_callables(self, events: list[Event]) -> bool:
        of_events = (f for event in events for f in (event.condition, event.reset))
        return any(map(callable, [self.jac, self.past, *of_events]))

    def _functions(self, adapt: Adapter, events: list[Event]) -> dict[str, Any]:
        delays = floats("delays", self.delays)
        if delays and is_formulas(self.fun):
            raise ValueError("a formula states its own delays, as in y(t - 1)")
        if self._args() and is_formulas(self.fun) and not self._has_callables(events):
            raise TypeError(
                "args are for callables; give a formula's constants as params"
            )
        if any(event.reset is not None and event.terminal == 1 for event in events):
            raise ValueError("an event both ends the run and resets it; choose one")
        watched = [
            {
                "condition": adapt.plain("an event", event.condition),
                "direction": event.direction,
                "stops": event.terminal == 1,
                "reset": adapt.state("reset", event.reset),
            }
            for event in events
        ]
        return {
            "fun": adapt.fun(self.fun, self.vectorized, len(delays)),
            "jac": adapt.jac(self.jac),
            "past": adapt.state("past", self.past),
            "events": watched,
            "derivative": self.derivative,
            "lower_orders": floats("lower_orders", self.lower_orders),
            "delays": delays,
            "breakpoints": floats("breakpoints", self.breakpoints),
            "params": constants(self.params),
        }


def _output_times(t_eval: ArrayLike, start: float, end: float) -> Array:
    times = vector("t_eval", reals("t_eval", t_eval))
    if not ((times >= start) & (times <= end)).all():
        raise ValueError(f"t_eval must lie within t_span, from {start} to {end}")
    if (times[1:] < times[:-1]).any():
        raise ValueError("t_eval must be sorted")
    return times


def solve_ivp(
    fun: Function,
    t_span: ArrayLike,
    y0: ArrayLike,
    alpha: ArrayLike,
    method: str | None = None,
    t_eval: ArrayLike | None = None,
    dense_output: bool = False,
    events: Function | Event | Sequence[Function | Event] | None = None,
    vectorized: bool = False,
    args: Sequence[Any] | None = None,
    *,
    jac: Any = None,
    dy0: ArrayLike | None = None,
    initial_derivatives: ArrayLike | None = None,
    lower_orders: ArrayLike = (),
    delays: ArrayLike = (),
    past: Function | None = None,
    breakpoints: ArrayLike = (),
    derivative: str = "caputo",
    params: Mapping[str, float] | None = None,
    **options: Any,
) -> OdeResult:
    """Solves D^alpha y = fun(t, y), with the arguments and the result of SciPy's.

    By default it picks its own steps to meet a tolerance, stiff problems included.
    With `steps` or `step_size` it takes equal steps, and nothing bounds the error.

    Parameters
    ----------
    fun : callable, str or sequence of str
        fun(t, y) returns n values for a y of the shape (n,). Or a formula in t and
        y, or n formulas in t and y1, y2, ..., which run without the interpreter.
    t_span : pair of float
        The start, where the memory of the derivative begins, and a later end.
    y0 : array_like, shape (n,)
        The state at the start. It may be complex, except with formulas.
    alpha : float or sequence
        The order, above 0 and up to 100: one for all, or one for each equation.
    method : str, optional
        One of `methods()`. The default is "adaptive", or "trapezoid" on equal steps.
    t_eval : array_like, optional
        The sorted times at which to report. The default is every step.
    dense_output : bool
        Whether the result has `sol`, the state at any time.
    events : callable, str or Event, or a sequence of them, optional
        event(t, y) changes sign at an event, and may have the attributes `terminal`
        and `direction`. Events, delays and breakpoints need the adaptive method.
    vectorized : bool
        Whether fun takes y as a matrix of columns. It then gets one column.
    args : tuple, optional
        Further arguments for every callable.
    jac : callable, array_like or rows of formulas, optional
        The derivative of fun[i] by y[j]. The default is finite differences.
    dy0 : array_like, optional
        y' at the start, for orders above 1. Without it that is 0, with a warning.
    initial_derivatives : sequence of array_like, optional
        y', y'' and so on at the start, in place of dy0.
    lower_orders : sequence of float
        For one equation that holds lower derivatives, their rising orders. fun then
        gets y followed by these derivatives, and the result has a row for each. A
        formula needs none of this: it writes D(0.5).
    delays : sequence of float
        Constant delays. fun(t, y, late) then gets y(t - delays[k]) as late[k]. A
        formula writes y(t - 1) instead.
    past : callable, str or sequence of str, optional
        With delays, past(t) is the state before the start. The default is y0.
    breakpoints : sequence of float
        Times at which fun jumps, kinks or peaks, so that no step passes over them.
    derivative : {"caputo", "abc", "abc-gamma"}
        Caputo's, or Atangana and Baleanu's with B = 1 or 1 - a + a/Gamma(a).
    params : dict, optional
        Constants for the formulas.
    tol, rtol, atol : float, optional
        The least of those given is the tolerance, by default 1e-8. The error at any
        time is within 10*tol*(1 + |y|), and usually a tenth of that.
    max_step : float, optional
        The longest step of the adaptive method; also called `max_step_size`.
    steps : int, optional
        The number of equal steps. Or `step_size`, the longest of them.
    **options
        The other flags of `qvolt ode` by the same names, such as corrections,
        history, richardson and degree. A method refuses those that it lacks.

    Returns
    -------
    OdeResult
        As in SciPy, a run that fails has the status -1 and the steps so far. It also
        issues a SolverWarning.

    Examples
    --------
    >>> result = qvolt.solve_ivp(lambda t, y: -y, (0, 10), [1], 0.5, t_eval=[5, 10])
    >>> result.y.round(6)
    array([[0.232326, 0.170578]])
    """
    problem = OdeProblem(
        fun,
        t_span,
        y0,
        alpha,
        events=events,
        vectorized=vectorized,
        args=args,
        jac=jac,
        dy0=dy0,
        initial_derivatives=initial_derivatives,
        lower_orders=lower_orders,
        delays=delays,
        past=past,
        breakpoints=breakpoints,
        derivative=derivative,
        params=params,
    )
    return problem.solve(method, t_eval, dense_output, **options)


@dataclass(frozen=True, kw_only=True)
class MethodInfo:
    """What a method of `solve_ivp` does, what it costs and where it fails."""

    name: str
    summary: str
    order: str
    cost: str
    suits_stiff: bool
    limits: str
    source: str


def methods() -> dict[str, MethodInfo]:
    """The methods of `solve_ivp`, by name.

    Examples
    --------
    >>> qvolt.methods()["bdf2"].suits_stiff
    True
    """
    return {info["name"]: MethodInfo(**info) for info in _native.methods()}
