"""The nodes, elements and components of an ANSYS model, from an archive or a results file, and their mesh."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError
from ..job_setup import JobSetup, plain_block
from ..labels import ElementBlock, labelled_mesh
from .elements import ElementType, Kind, cells_of

MOST_NODES = 20  # of an element; any further ones are not kept
_DENSE_LABELS = 8  # a table by label is used while it is at most this much longer than the labels


class Elements(NamedTuple):
    labels: np.ndarray
    types: np.ndarray  # the numbers that ET gave
    materials: np.ndarray
    sections: np.ndarray
    real_constants: np.ndarray
    axes: np.ndarray  # ESYS
    nodes: np.ndarray  # labels, (elements, MOST_NODES), filled up with 0

    def take(self, rows: np.ndarray) -> "Elements":
        return Elements(*(column[rows] for column in self))

    @classmethod
    def joined(cls, groups: Sequence["Elements"]) -> "Elements":
        if len(groups) == 1:
            return groups[0]
        return cls(*(np.concatenate(columns) for columns in zip(cls.blank(0), *groups, strict=True)))

    @classmethod
    def blank(cls, count: int) -> "Elements":
        labels, types, materials, sections, real_constants, axes = np.zeros((6, count), np.int64)
        return cls(labels, types, materials, sections, real_constants, axes, np.zeros((count, MOST_NODES), np.int32))


class Component(NamedTuple):
    name: str
    of_nodes: bool  # or else of elements
    packed: np.ndarray  # labels; a negative one ends a range that starts at the one before


@dataclass
class Database:
    path: Path
    node_labels: np.ndarray  # rising
    points: np.ndarray
    elements: Elements
    types: dict[int, ElementType]
    components: list[Component]

    def sites(self, labels: np.ndarray) -> np.ndarray:
        """The places of nodes among the points."""
        known = self.node_labels
        if not len(known):
            sites = np.full(labels.shape, -1)
        elif known[-1] <= _DENSE_LABELS * len(known):
            by_label = np.full(known[-1] + 2, -1)
            by_label[known] = np.arange(len(known))
            sites = by_label.take(labels, mode="clip")
        else:
            nearest = np.searchsorted(known, labels).clip(max=len(known) - 1)
            sites = np.where(known[nearest] == labels, nearest, -1)
        if (sites < 0).any():
            cause = f"uses node {labels[sites < 0][0]}, which it does not define: it is incomplete or damaged"
            raise InputError.at(self.path, None, f"{cause}. Write it again, with all nodes selected.")
        return sites

    def by_type(self) -> Iterator[tuple[ElementType, np.ndarray]]:
        """Each distinct element type, and the rows of its elements."""
        references: dict[ElementType, list[int]] = {}
        for reference in np.unique(self.elements.types).tolist():
            references.setdefault(self.types[reference], []).append(reference)
        for element_type, alike in references.items():
            yield element_type, np.flatnonzero(np.isin(self.elements.types, alike))


def members(packed: np.ndarray, rising_labels: np.ndarray) -> np.ndarray:
    """A mask of the labels that a component holds. Ranges are never written out, however long they are."""
    ends_range = packed < 0
    firsts = np.where(ends_range, np.roll(packed, 1), packed)
    starts = np.searchsorted(rising_labels, np.abs(firsts))
    stops = np.maximum(np.searchsorted(rising_labels, np.abs(packed), side="right"), starts)
    length = len(rising_labels) + 1
    return np.cumsum(np.bincount(starts, minlength=length) - np.bincount(stops, minlength=length))[:-1] > 0


def material_set(number: int) -> str:
    return f"MAT_{number}"


def mesh_of(database: Database, large_rotation: bool | None) -> meshio.Mesh:
    """Contact, surface-load and spring elements make no cells. Components and materials become sets."""
    cells: dict[str, list[np.ndarray]] = {}
    rows: dict[str, list[np.ndarray]] = {}
    for shape, of_type in _shapes(database):
        nodes = database.elements.nodes[of_type]
        for cell_type, places, columns in cells_of(shape, nodes):
            cells.setdefault(cell_type, []).append(database.sites(nodes[places][:, columns]))
            rows.setdefault(cell_type, []).append(of_type[places])
    rows_by_block = [np.concatenate(parts) for parts in rows.values()]
    blocks = [
        ElementBlock(cell_type, np.concatenate(cells[cell_type]), database.elements.labels[block_rows])
        for cell_type, block_rows in zip(cells, rows_by_block, strict=True)
    ]
    mesh = labelled_mesh(database.points, database.node_labels, blocks)
    _add_components(mesh, database, rows_by_block)
    materials_by_block = [database.elements.materials[block_rows] for block_rows in rows_by_block]
    for number in np.unique(np.concatenate([np.zeros(0, np.int64), *materials_by_block])).tolist():
        of_material = [np.flatnonzero(materials == number) for materials in materials_by_block]
        mesh.cell_sets.setdefault(material_set(number), of_material)
    setups = [
        plain_block(len(materials), materials=None if cell_type == "line" else materials)
        for cell_type, materials in zip(cells, materials_by_block, strict=True)
    ]
    has_shells = any(element_type.kind is Kind.SHELL for element_type, _ in database.by_type())
    mesh.info["setup"] = JobSetup(setups, large_rotation=large_rotation, has_shells=has_shells)
    return mesh


def _shapes(database: Database) -> list[tuple[str, np.ndarray]]:
    """The elements that make cells. Those of MESH200 do so only in a mesh that has no others."""
    by_type = list(database.by_type())
    shapes = [(element_type.shape, rows) for element_type, rows in by_type if element_type.shape]
    stand_ins = [(element_type.meshing_shape, rows) for element_type, rows in by_type if element_type.meshing_shape]
    return [(str(shape), rows) for shape, rows in shapes or stand_ins]


def _add_components(mesh: meshio.Mesh, database: Database, rows_by_block: list[np.ndarray]) -> None:
    elements = database.elements
    order = np.argsort(elements.labels)
    rising_labels = elements.labels[order]
    for component in database.components:
        if component.of_nodes:
            mesh.point_sets[component.name] = np.flatnonzero(members(component.packed, database.node_labels))
            continue
        is_member = np.empty(len(order), bool)
        is_member[order] = members(component.packed, rising_labels)
        cell_set = [np.flatnonzero(is_member[block_rows]) for block_rows in rows_by_block]
        mesh.cell_sets[component.name] = cell_set
        if sum(map(len, cell_set)) < is_member.sum():  # some make no cell, but their nodes still count
            nodes = np.flatnonzero(np.isin(database.node_labels, elements.nodes[is_member]))
            mesh.point_sets.setdefault(component.name, nodes)
