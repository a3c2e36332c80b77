"""Fractional differential and convolution Volterra equations, by FFT and QTT.

solve_linear       D^alpha y = mass*y + f(t), on up to 2^62 steps
solve_ivp          D^alpha y = f(t, y), with SciPy's arguments and result
solve_volterra     y = g + k*y for any kernel, and Abel's equation
derivative         fractional derivatives and integrals of samples
mittag_leffler     the Mittag-Leffler function
toeplitz_inverse   the inverse of a lower triangular Toeplitz matrix
Qtt                a compressed vector of length 2^d

Bad input is a ValueError or a TypeError, and work that cannot fit a MemoryError.
A solver that cannot deliver raises SolverError, and a doubt is a SolverWarning.
"""

from ._errors import SolverError, SolverWarning
from ._events import Event
from ._functions import derivative, mittag_leffler, toeplitz_inverse, toeplitz_solve
from ._linear import LinearProblem, solve_linear
from ._native import VERSION as __version__
from ._ode import MethodInfo, OdeProblem, methods, solve_ivp
from ._qtt import Qtt
from ._result import OdeResult, OdeSolution
from ._solution import LinearSolution, load
from ._volterra import VolterraProblem, solve_volterra

__all__ = [
    "Event",
    "LinearProblem",
    "LinearSolution",
    "MethodInfo",
    "OdeProblem",
    "OdeResult",
    "OdeSolution",
    "Qtt",
    "SolverError",
    "SolverWarning",
    "VolterraProblem",
    "__version__",
    "derivative",
    "load",
    "methods",
    "mittag_leffler",
    "solve_ivp",
    "solve_linear",
    "solve_volterra",
    "toeplitz_inverse",
    "toeplitz_solve",
]

# Pickles then name the package, and not the private module that holds a class today.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
