"""What `solve_ivp` returns."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, reals
from ._events import Event

_PICKLE_VERSION = 1


class OdeSolution:
    """The state at any time from `t_min` to `t_max`.

    ``sol(t)`` has the shape (n,) for one time, and (n, n_points) for an array. The
    adaptive method meets its tolerance here too; between equal steps it is a
    polynomial of about the method's order. It does not extrapolate.
    """

    def __init__(
        self, curve: _native.Curve, t_min: float, t_max: float, is_complex: bool
    ) -> None:
        """Private: a solution comes from `solve_ivp`."""
        self.t_min, self.t_max = t_min, t_max
        self._curve, self._is_complex = curve, is_complex

    def __call__(self, t: ArrayLike) -> Array:
        """The states at these times."""
        times = reals("t", t)
        outside = times[~((times >= self.t_min) & (times <= self.t_max))]
        if outside.size:
            raise ValueError(
                f"t is {outside[0]}, but it must be from {self.t_min} to {self.t_max}"
            )
        rows = self._rows(self._curve.at_times(times.reshape(-1)))
        return rows.T.reshape(rows.shape[1], *times.shape)

    def _rows(self, states: ArrayLike) -> Array:
        rows = np.asarray(states, float).reshape(-1, self._curve.dim())
        return rows.view(complex) if self._is_complex else rows

    def __getstate__(self) -> tuple[Any, ...]:
        interval = self.t_min, self.t_max
        return _PICKLE_VERSION, *self._curve.pack(), *interval, self._is_complex

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        if state[0] != _PICKLE_VERSION:
            raise ValueError(f"the pickle is of version {state[0]}; upgrade qvolt")
        OdeSolution.__init__(self, _native.Curve.unpack(*state[1:3]), *state[3:])

    def __repr__(self) -> str:
        return f"<OdeSolution from t = {self.t_min:g} to {self.t_max:g}>"


class OdeResult(dict[str, Any]):
    """The result of `solve_ivp`. As in SciPy, its keys are also attributes.

    Attributes
    ----------
    t : ndarray, shape (n_points,)
        The steps, or those of t_eval that the run reached.
    y : ndarray, shape (n, n_points)
        The states there.
    sol : OdeSolution or None
        The state at any time, with dense_output.
    t_events, y_events : list of ndarray, or None
        For each event, its times and the states then, before any reset.
    status : int
        0 at the end of the interval, 1 at a terminal event, and -1 after a failure.
    message : str
        Why the run ended. After a failure it gives the time, the cause and a remedy.
    success : bool
        Whether status is not -1.
    nfev, njev, nlu : int
        The numbers of calls of fun, of Jacobians and of LU factorisations.
    method, seconds, steps, rejected_steps
        The method that ran, and its work.
    tol : float or None
        The tolerance of the adaptive method.
    error_estimate : float or None
        In units of 1 + |y|: the estimated largest error of the adaptive method, or
        that of richardson at the end.
    warnings : list of str
        What to know before trusting it. Each was also issued as a SolverWarning.
    """

    t: Array
    y: Array
    sol: OdeSolution | None
    t_events: list[Array] | None
    y_events: list[Array] | None
    status: int
    message: str
    success: bool
    nfev: int
    njev: int
    nlu: int
    method: str
    seconds: float
    steps: int
    rejected_steps: int
    tol: float | None
    error_estimate: float | None
    warnings: list[str]

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        with np.printoptions(threshold=8, edgeitems=2):
            lines = [f"{name:>14}: {value}" for name, value in self.items()]
        return "\n".join(line.replace("\n", "\n" + " " * 16) for line in lines)


def shape_result(
    run: dict[str, Any],
    events: list[Event] | None,
    t_eval: Array | None,
    dense_output: bool,
    is_complex: bool,
) -> OdeResult:
    """Puts a native run in SciPy's form, and cuts it at a terminal event."""
    curve, failure = run["curve"], run["failure"]
    status = -1 if failure else 0
    message = failure or "The solver reached the end of the interval."
    t = curve.times()
    sol = OdeSolution(curve, float(t[0]), float(t[-1]), is_complex)
    t_events: list[list[float]] = [[] for _ in events or ()]
    y_events: list[list[list[float]]] = [[] for _ in events or ()]
    for index, time, state in run["crossings"]:
        if status == 1 and time > sol.t_max:
            break
        t_events[index].append(time)
        y_events[index].append(state)
        if events and len(t_events[index]) == events[index].terminal:
            status, message = 1, "A terminal event ended the run."
            sol.t_max = min(sol.t_max, time)

    if t_eval is not None:
        t = t_eval[t_eval <= sol.t_max]
        y = sol(t)
    elif sol.t_max < t[-1]:
        t = np.append(t[t < sol.t_max], sol.t_max)
        y = sol(t)
    else:
        y = sol._rows(curve.states()).T
    return OdeResult(
        message=message,
        success=status >= 0,
        status=status,
        t=t,
        y=y,
        sol=sol if dense_output else None,
        t_events=None if events is None else [np.array(times) for times in t_events],
        y_events=None if events is None else [sol._rows(y) for y in y_events],
        **run["report"],
    )
