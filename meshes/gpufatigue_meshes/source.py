"""What a reader hands over: a labelled mesh, frames that load on demand, or both."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from .errors import InputError, choose
from .text import units
from .text.headers import Meaning, meaning

for _name in ("wedge15", "pyramid13"):  # meshio 5.3 reads these cells but cannot hold them
    meshio._mesh.topological_dimension.setdefault(_name, 3)


@dataclass(frozen=True)
class Options:
    """What a file may not say, and which part of it is wanted. See docs/solver-exports.md."""

    units: str | None = None
    length_units: str | None = None
    columns: str | Sequence[str] | Mapping[str, str] | None = None
    field: str | None = None
    missing: str = "refuse"
    shear_strain: str | None = None
    decimal: str | None = None
    integration_points: str = "nearest"
    steps: Any = None
    frames: Any = None
    sets: str | Sequence[str] | None = None
    surface: bool = False

    def __post_init__(self) -> None:
        choices = {"missing": ("refuse", "zero"), "shear_strain": ("tensor", "engineering"), "decimal": (".", ",")}
        for name, known in (choices | {"integration_points": ("nearest", "extrapolate")}).items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, choose(name, getattr(self, name), known))
        for name, table in (("units", units.STRESS), ("length_units", units.LENGTH)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, units.require(str(getattr(self, name)), table))

    def meanings(self, path: Path) -> list[Meaning] | None:
        """What the user says the unnamed value columns of this file are."""
        given: Any = self.columns
        if isinstance(given, Mapping):
            given = next((names for name, names in given.items() if Path(name).name.lower() == path.name.lower()), None)
        if given is None:
            return None
        found = []
        for name in given.replace(",", " ").split() if isinstance(given, str) else given:
            if (entry := meaning(name) or meaning(f"s{name}")) is None or entry.component is None:
                raise InputError(f"columns: {name!r} names no component. Use xx yy zz xy yz xz, or S11 and the like.")
            found.append(entry)
        return found


@dataclass
class Piece:
    """Rows of results. They sit at ``nodes``, at ``nodes`` of ``elements``, or at ``points`` in ``elements``."""

    columns: list[tuple[Meaning, np.ndarray]]
    nodes: np.ndarray | None = None
    elements: np.ndarray | None = None
    points: np.ndarray | None = None  # integration points, numbered as in Abaqus
    instance: str = ""
    side: str = ""  # a shell's face or a body: never mixed with another
    coordinates: np.ndarray | None = None
    path: Path = Path()
    line: Callable[[], int | None] = lambda: None

    def error(self, message: str) -> InputError:
        return InputError.at(self.path, self.line(), message)


@dataclass
class Frame:
    load: Callable[[], list[Piece]]
    supplies: frozenset[tuple[str, str | None]]  # (quantity, component)
    step: str = ""
    time: float | None = None
    label: str = ""
    job: str = ""
    instances: frozenset[str] = frozenset()
    modal: bool = False
    path: Path = Path()


@dataclass
class Source:
    path: Path
    format: str
    mesh: meshio.Mesh | None = None
    frames: list[Frame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stress_unit: str | None = None
    length_unit: str | None = None
    files: list[Path] = field(default_factory=list)  # others that it pulls in
    step_times: np.ndarray | None = None  # set where the rows of its one frame are the steps of a single point


LOCAL_AXES = (
    "Results are in local axes: values hold, but plane normals are local too, and a residual stress must be in "
    "the same axes."
)


def supplied(meanings: Iterable[Meaning]) -> frozenset[tuple[str, str | None]]:
    return frozenset((entry.quantity, entry.component) for entry in meanings)


def tensor_columns(
    quantity: str, values: np.ndarray, order: Sequence[str], engineering: bool | None = None
) -> list[tuple[Meaning, np.ndarray]]:
    return [(Meaning(quantity, name, engineering), values[:, k]) for k, name in enumerate(order)]


def labelled_mesh(
    points: np.ndarray,
    node_ids: np.ndarray,
    blocks: Sequence[tuple[str, np.ndarray, np.ndarray]] = (),
    point_sets: Mapping[str, np.ndarray] | None = None,
) -> meshio.Mesh:
    """A mesh of one instance from blocks of (cell type, rows of ``points``, element labels)."""
    points = np.pad(np.asarray(points, float), ((0, 0), (0, 3 - points.shape[1])))
    cell_data = {
        "element_id": [np.asarray(b[2], np.int64) for b in blocks],
        "instance": [np.zeros(len(b[2]), np.int32) for b in blocks],
    }
    return meshio.Mesh(
        points,
        [(kind, np.asarray(cells, np.int64)) for kind, cells, _ in blocks],
        point_data={"node_id": np.asarray(node_ids, np.int64), "instance": np.zeros(len(points), np.int32)},
        cell_data=cell_data,
        point_sets=dict(point_sets or {}),
        info={"instances": [""]},
    )


def find(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The place of each wanted label among the known, or -1."""
    if not len(known):
        return np.full(np.shape(wanted), -1)
    if known.shape == wanted.shape and np.array_equal(known, wanted):
        return np.arange(len(known))
    order = np.argsort(known, kind="stable")
    place = order[np.clip(np.searchsorted(known[order], wanted), 0, len(known) - 1)]
    return np.where(known[place] == wanted, place, -1)
