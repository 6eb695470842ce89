"""What a reader hands over: a labelled mesh, frames that load on demand, or both."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

import meshio
import numpy as np

from .errors import InputError
from .labels import find as find
from .notes import Note
from .options import Options as Options
from .text.headers import COMPANIONS, COMPONENTS, Meaning

ValueColumn = tuple[Meaning, np.ndarray]
Supplies = frozenset[tuple[str, str | None]]  # (quantity, component)
Axes = Literal["global", "local", "material"] | None
"""Those of a result, where the file says. If None, shells and oriented elements are in axes that turn with them."""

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
    axes: Axes = None
    through_thickness: bool = False  # whether a shell's integration points are those of a solid, as in CalculiX
    bodies: np.ndarray | None = None  # for a value that is averaged over some elements: one of them

    @property
    def meanings(self) -> tuple[Meaning, ...]:
        return tuple(meaning for meaning, _ in self.columns)

    @property
    def row_count(self) -> int:
        _, values = self.columns[0]
        return len(values)

    def only(self, quantity: str) -> "Piece":
        return replace(self, columns=[column for column in self.columns if column[0].quantity == quantity])

    def subset(self, rows: np.ndarray) -> "Piece":
        def chosen(values: np.ndarray | None) -> np.ndarray | None:
            return None if values is None else values[rows]

        return replace(
            self,
            columns=[(meaning, values[rows]) for meaning, values in self.columns],
            nodes=chosen(self.nodes),
            elements=chosen(self.elements),
            points=chosen(self.points),
            bodies=chosen(self.bodies),
            coordinates=chosen(self.coordinates),
        )

    def has_same_rows(self, other: "Piece") -> bool:
        keys = zip((self.nodes, self.elements, self.points), (other.nodes, other.elements, other.points), strict=True)
        same_keys = all(np.array_equal(np.asarray(mine), np.asarray(theirs)) for mine, theirs in keys)
        return same_keys and (self.instance, self.side) == (other.instance, other.side)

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

    @property
    def tensor_supplies(self) -> Supplies:
        return frozenset((quantity, component) for quantity, component in self.supplies if quantity not in COMPANIONS)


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
    restrict: Callable[[np.ndarray], None] | None = None  # takes the labels of the only nodes that frames need hold
    has_global_labels: bool = False  # whether Abaqus may have numbered the nodes of all instances anew

    @property
    def paths(self) -> list[Path]:
        return [self.path, *self.files]


def supplied(meanings: Iterable[Meaning]) -> Supplies:
    return frozenset((meaning.quantity, meaning.component) for meaning in meanings)


def whole_tensors(quantities: Iterable[str]) -> Supplies:
    """All six components of each quantity."""
    return frozenset((quantity, component) for quantity in quantities for component in COMPONENTS)


def tensor_columns(quantity: str, values: np.ndarray, order: Sequence[str], engineering: bool) -> list[ValueColumn]:
    """The columns of ``values``, whose components are in that order."""
    return [(Meaning(quantity, component, engineering), values[:, place]) for place, component in enumerate(order)]


def is_no_history(description: str) -> bool:
    """Whether a frame of this description is a mode, or the response at a frequency."""
    return bool(re.search(r"^mode\s|\bfreq(uency)?\s*=|eigen ?value\s*=", description, re.I))


def resolve_no_value(piece: Piece, no_value: Sequence[np.ndarray]) -> list[Piece]:
    """Abaqus writes NoValue for a component that an element does not have. ``no_value`` marks it in each column.

    In a shell or a plane element that is a zero. The rows of beams become a piece of their own, without it.
    """
    absent = dict(zip(((entry.quantity, entry.component) for entry in piece.meanings), no_value, strict=True))
    columns = []
    for (meaning, values), is_absent in zip(piece.columns, no_value, strict=True):
        first, second = ("x", "y") if meaning.quantity == "displacement" else ("xx", "yy")
        lacks_plane = absent.get((meaning.quantity, first), is_absent) | absent.get(
            (meaning.quantity, second), is_absent
        )
        columns.append((meaning, np.where(is_absent & ~lacks_plane, 0.0, values)))
    piece = replace(piece, columns=columns)
    if ("stress", "xx") not in absent or ("stress", "yy") not in absent:
        return [piece]
    is_beam = ~absent["stress", "xx"] & absent["stress", "yy"]
    beams = piece.only("stress").subset(is_beam)
    beams.columns = [column for column in beams.columns if column[0].component == "xx"]
    return [part for part in (piece.subset(~is_beam), beams) if part.row_count]
