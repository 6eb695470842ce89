"""What the runner asks of the work that it runs."""

from collections.abc import Callable, Mapping
from typing import Protocol, Self, TypeVar

import numpy as np

from gpufatigue_backends import Backend


class Input(Protocol):
    """All that some nodes need. It can be pickled."""

    def __len__(self) -> int: ...

    def part(self, rows: slice) -> Self:
        """Some of its nodes."""

    def on(self, backend: Backend) -> Self:
        """With its arrays on the backend's device."""


class Output(Protocol):
    """Results with one row a node."""

    def __len__(self) -> int: ...

    def put(self, start: int, part: Self) -> None:
        """Take another's rows, from that row on."""

    def to_arrays(self) -> dict[str, np.ndarray]:
        """For a file."""


InputT = TypeVar("InputT", bound=Input)
OutputT = TypeVar("OutputT", bound=Output, covariant=True)


class Work(Protocol[InputT, OutputT]):
    """One function, to be applied to every chunk of some nodes."""

    @property
    def nodes(self) -> int: ...

    @property
    def steps(self) -> int:
        """The size of one node's input, which sets how many nodes a chunk and a checkpoint's block have."""

    @property
    def precision(self) -> str: ...

    @property
    def function(self) -> Callable[[Backend, InputT], OutputT]:
        """Workers get this and the chunks, and not the whole work."""

    def chunk(self, rows: slice) -> InputT: ...

    def blank(self, nodes: int) -> OutputT: ...

    def from_arrays(self, arrays: Mapping[str, np.ndarray]) -> OutputT: ...

    def fingerprints(self) -> dict[str, str]:
        """A digest of each input that the results depend on, by a name that the user knows."""
