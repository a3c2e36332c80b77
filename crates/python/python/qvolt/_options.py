"""The keyword options of `solve_ivp`."""

import difflib
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import count, floats, real

_FINEST_TOL = 1e-14
#: SciPy's, which only steer its solvers.
_WITHOUT_EFFECT = ["first_step", "min_step", "jac_sparsity", "lband", "uband"]


def _as_given(name: str, given: object) -> object:
    return given


def _function(name: str, given: object) -> object:
    if not callable(given):
        raise TypeError(f"{name} is {given!r}, but it must be callable")
    return given


def _split(name: str, given: Any) -> tuple[float, int]:
    if np.shape(given) != (2,):
        raise TypeError(f"{name} is {given!r}, but it must be a time and a count")
    time, nodes = given
    return real(name, time), count(name, nodes)


_GROUPS: list[tuple[Callable[[str, Any], Any], str]] = [
    (_as_given, "method history remainder reduction collocation_points"),
    (_as_given, "check_error cold_start derivative_form projected"),
    (count, "steps max_steps richardson corrections starting_terms stencil nodes"),
    (count, "window ratio degree order smoothness"),
    (real, "tol max_step max_step_size step_size corrector_tol history_tol support"),
    (floats, "rtol atol richardson_exponents starting_exponents"),
    (_split, "split"),
    (_function, "start_values"),
]
_READERS = {name: read for read, names in _GROUPS for name in names.split()}
_RIVALS = [
    ("steps", "step_size"),
    ("max_step", "max_step_size"),
    ("richardson", "richardson_exponents"),
    ("starting_terms", "starting_exponents"),
]


def native_options(options: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """The options as the native module takes them, and warnings."""
    for name in options.keys() - _READERS.keys() - set(_WITHOUT_EFFECT):
        close = difflib.get_close_matches(name, _READERS, n=1)
        hint = f"; did you mean {close[0]}?" if close else ""
        raise TypeError(f"there is no option {name}{hint}")
    given = {name: value for name, value in options.items() if value is not None}
    notes = [f"{name} has no effect" for name in _WITHOUT_EFFECT if name in given]
    read = {n: _READERS[n](n, value) for n, value in given.items() if n in _READERS}
    for first, second in _RIVALS:
        if first in read and second in read:
            raise ValueError(f"give either {first} or {second}")
    if "max_step_size" in read:
        read["max_step"] = read.pop("max_step_size")
    if read.get("max_step") == math.inf:
        del read["max_step"]

    if bounds := read.pop("rtol", []) + read.pop("atol", []):
        if not all(bound >= 0 for bound in bounds):
            raise ValueError("rtol and atol must be 0 or more")
        least = min((bound for bound in bounds if bound), default=0.0)
        tol = read["tol"] = min(read.get("tol", math.inf), max(least, _FINEST_TOL))
        if min(bounds) < _FINEST_TOL:
            notes.append(
                f"rtol or atol is out of reach, so the error is held to {tol:g} in "
                "units of 1 + |y|; scale up any unknown that is smaller"
            )
    return read, notes
