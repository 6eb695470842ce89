"""What a reader hands over: a labelled mesh, frames that load on demand, or both."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import meshio
import numpy as np

from .errors import InputError
from .labels import find as find
from .notes import Note
from .options import Options as Options
from .text.headers import COMPONENTS, Meaning

ValueColumn = tuple[Meaning, np.ndarray]
Supplies = frozenset[tuple[str, str | None]]  # (quantity, component)

LOCAL_AXES = Note(
    "local_axes",
    "Results are in local axes: values hold, but plane normals are local too, and a residual stress must be in "
    "the same axes.",
)


@dataclass
class Piece:
    """Rows of results. They sit at ``nodes``, at ``nodes`` of ``elements``, or at ``points`` in ``elements``."""

    columns: list[ValueColumn]
    nodes: np.ndarray | None = None
    elements: np.ndarray | None = None
    points: np.ndarray | None = None  # integration points, numbered as in Abaqus
    instance: str = ""
    side: str = ""  # a shell's face or a body: never mixed with another
    coordinates: np.ndarray | None = None
    path: Path = Path()
    line: Callable[[], int | None] = lambda: None  # lines are counted only for an error

    @property
    def meanings(self) -> tuple[Meaning, ...]:
        return tuple(meaning for meaning, _ in self.columns)

    @property
    def row_count(self) -> int:
        _, values = self.columns[0]
        return len(values)

    def error(self, message: str) -> InputError:
        return InputError.at(self.path, self.line(), message)


@dataclass
class Frame:
    """The results of one file at one time."""

    load: Callable[[], list[Piece]]
    supplies: Supplies
    step: str = ""
    time: float | None = None
    label: str = ""
    job: str = ""
    instances: frozenset[str] = frozenset()
    modal: bool = False
    path: Path = Path()

    @property
    def stress_supplies(self) -> Supplies:
        return frozenset((quantity, component) for quantity, component in self.supplies if quantity == "stress")


@dataclass
class Source:
    """One file, as its reader understands it."""

    path: Path
    format: str
    mesh: meshio.Mesh | None = None
    frames: list[Frame] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    stress_unit: str | None = None
    length_unit: str | None = None
    files: list[Path] = field(default_factory=list)  # others that it pulls in
    step_times: np.ndarray | None = None  # set where the rows of its one frame are the steps of a single point


def supplied(meanings: Iterable[Meaning]) -> Supplies:
    return frozenset((meaning.quantity, meaning.component) for meaning in meanings)


def whole_tensors(quantities: Iterable[str]) -> Supplies:
    """All six components of each quantity."""
    return frozenset((quantity, component) for quantity in quantities for component in COMPONENTS)


def tensor_columns(quantity: str, values: np.ndarray, order: Sequence[str], engineering: bool) -> list[ValueColumn]:
    """The columns of ``values``, whose components are in that order."""
    return [(Meaning(quantity, component, engineering), values[:, place]) for place, component in enumerate(order)]
