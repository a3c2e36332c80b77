"""Zero crossings that are recorded, end a run or reset its state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ._arrays import count, real

#: A callable, or a formula for each value that it would return.
Function: TypeAlias = Callable[..., Any] | str | Sequence[str]


@dataclass(frozen=True)
class Event:
    """An event for `solve_ivp`, where a function with attributes will not do.

    Attributes
    ----------
    condition : callable or str
        condition(t, y), or a formula in t and y. The event is its change of sign.
    terminal : bool or int
        Whether it ends the run, or after how many times it does.
    direction : float
        A positive one counts only rising crossings, and a negative one only falling.
    reset : callable, str or sequence of str, optional
        reset(t, y) gives the state after each crossing. The memory stays.
    """

    condition: Callable[..., Any] | str
    terminal: bool | int = False
    direction: float = 0.0
    reset: Function | None = None


def as_events(given: Any) -> list[Event]:
    """The events as SciPy takes them: one or many, with optional attributes."""
    if given is None:
        return []
    is_one = callable(given) or isinstance(given, str | Event)
    return [
        Event(
            event.condition if isinstance(event, Event) else event,
            count("terminal", 1 * (getattr(event, "terminal", None) or 0)),
            real("direction", getattr(event, "direction", 0)),
            event.reset if isinstance(event, Event) else None,
        )
        for event in ([given] if is_one else given)
    ]
