"""A while loop as a function, so that JAX can put its compiled ``while_loop`` in its place."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from ..arrays import Mask

State = TypeVar("State")


class Loop(Protocol):
    def __call__(
        self, unfinished: Callable[[State], Mask], step: Callable[[State], State], state: State, /
    ) -> State: ...


def python_loop(unfinished: Callable[[State], Mask], step: Callable[[State], State], state: State) -> State:
    while bool(unfinished(state)):
        state = step(state)
    return state
