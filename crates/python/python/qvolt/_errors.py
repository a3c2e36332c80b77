"""The package's exception and its warning."""

import inspect
import warnings
from collections.abc import Iterable


class SolverError(RuntimeError):
    """The input is valid, but the method cannot deliver what was asked."""


class SolverWarning(UserWarning):
    """Something to know before trusting a result."""


def warn(messages: Iterable[str]) -> None:
    """Warns of each message, at the line that called into the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, SolverWarning, stacklevel=level)
