"""Loops as functions, so that JAX can put its compiled ``while_loop`` and ``scan`` in their place."""

from collections.abc import Callable
from typing import Protocol, TypeVar

from ..arrays import Array, Mask, Namespace

State = TypeVar("State")


class Loop(Protocol):
    def __call__(
        self, unfinished: Callable[[State], Mask], step: Callable[[State], State], state: State, /
    ) -> State: ...


def python_loop(unfinished: Callable[[State], Mask], step: Callable[[State], State], state: State) -> State:
    while bool(unfinished(state)):
        state = step(state)
    return state


class Scan(Protocol):
    def __call__(
        self, step: Callable[[State, Array], tuple[State, Array]], state: State, inputs: Array, /
    ) -> tuple[State, Array]: ...


def python_scan(xp: Namespace) -> Scan:
    """Steps along the first axis of the inputs, and stacks what each step gives."""

    def scan(step: Callable[[State, Array], tuple[State, Array]], state: State, inputs: Array) -> tuple[State, Array]:
        outputs = []
        for index in range(inputs.shape[0]):
            state, output = step(state, inputs[index, ...])
            outputs.append(output)
        return state, xp.stack(outputs, axis=0)

    return scan
