"""Parts placed as instances, joined into one mesh with their labels and sets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import meshio
import numpy as np

from ..labels import find, rows_among
from .elements import is_plane_stress, shape_of
from .keywords import Keyword
from .part import Elements, Part


class Instance(NamedTuple):
    part: Part
    placement: Keyword | None = None


class SetMembers(NamedTuple):
    """What one instance adds to a set."""

    kind: str  # NSET or ELSET
    name: str
    instance: str
    labels: np.ndarray


def assemble(instances: Mapping[str, Instance], assembly_sets: Sequence[SetMembers]) -> meshio.Mesh:
    points = []
    node_ids = []
    node_owners = []
    cells = []
    element_ids = []
    cell_owners = []
    element_types = []
    first_row = 0
    for index, (part, placement) in enumerate(instances.values()):
        labels, part_points = part.nodes()
        for elements in part.elements:
            connectivity = _connectivity(elements, labels)
            shape = shape_of(elements.element_type)
            if shape and len(connectivity):
                cells.append((shape.cell_type, first_row + connectivity))
                element_ids.append(elements.rows[:, 0])
                cell_owners.append(np.full(len(connectivity), index, np.int32))
                element_types.append(elements.element_type)
        points.append(_placed(part_points, placement) if placement else part_points)
        node_ids.append(labels)
        node_owners.append(np.full(len(labels), index, np.int32))
        first_row += len(labels)
    plane_stress = bool(element_types) and all(map(is_plane_stress, element_types))
    mesh = meshio.Mesh(
        np.concatenate(points),
        cells,
        point_data={"node_id": np.concatenate(node_ids), "instance": np.concatenate(node_owners)},
        cell_data={"element_id": element_ids, "instance": cell_owners},
        info={"instances": list(instances), "plane_stress": plane_stress},
    )
    _add_sets(mesh, [*assembly_sets, *_sets_of_parts(instances)], node_ids)
    return mesh


def _connectivity(elements: Elements, node_labels: np.ndarray) -> np.ndarray:
    """Each element's nodes, as places among ``node_labels``."""
    nodes = elements.rows[:, 1:]
    place = find(node_labels, nodes)
    if (place < 0).any():
        row, column = np.argwhere(place < 0)[0]
        cause = f"element {elements.rows[row, 0]} uses node {nodes[row, column]}, which is not defined"
        raise elements.keyword.error(f"{cause}. Is an include or part of the deck missing?")
    return place


def _placed(points: np.ndarray, placement: Keyword) -> np.ndarray:
    """Abaqus translates first, then rotates."""
    for row in placement.numeric_rows(1):
        if len(row) <= 3:
            translation = [*row, 0, 0][:3]
            points = points + translation
        elif len(row) == 7 and row[:3] != row[3:6]:
            points = _rotated(points, start=np.array(row[:3]), end=np.array(row[3:6]), degrees=row[6])
        else:
            raise placement.error("the rotation needs two different points and an angle. Correct its second data line.")
    return points


def _rotated(points: np.ndarray, start: np.ndarray, end: np.ndarray, degrees: float) -> np.ndarray:
    """About the axis from ``start`` to ``end``."""
    from scipy.spatial.transform import Rotation

    axis = end - start
    rotation = Rotation.from_rotvec(axis / np.linalg.norm(axis) * degrees, degrees=True)
    return rotation.apply(points - start) + start


def _sets_of_parts(instances: Mapping[str, Instance]) -> list[SetMembers]:
    """Named as in Abaqus: INSTANCE.SET."""
    sets = []
    for instance_name, instance in instances.items():
        prefix = f"{instance_name}." if instance_name else ""
        for kind in ("NSET", "ELSET"):
            for name, labels in instance.part.sets(kind).items():
                sets.append(SetMembers(kind, prefix + name, instance_name, labels))
    return sets


def _add_sets(mesh: meshio.Mesh, sets: Sequence[SetMembers], node_ids_by_instance: Sequence[np.ndarray]) -> None:
    instance_names = mesh.info["instances"]
    first_rows = np.cumsum([0, *map(len, node_ids_by_instance)])
    for members in sets:
        if members.instance not in instance_names:
            continue
        index = instance_names.index(members.instance)
        if members.kind == "NSET":
            rows = first_rows[index] + rows_among(node_ids_by_instance[index], members.labels)
            mesh.point_sets[members.name] = np.union1d(mesh.point_sets.get(members.name, rows), rows)
        else:
            _add_to_cell_set(mesh, members, index)


def _add_to_cell_set(mesh: meshio.Mesh, members: SetMembers, instance_index: int) -> None:
    blocks = []
    for labels, owners in zip(mesh.cell_data["element_id"], mesh.cell_data["instance"], strict=True):
        blocks.append(np.flatnonzero(np.isin(labels, members.labels) & (owners == instance_index)))
    earlier = mesh.cell_sets.get(members.name, blocks)
    mesh.cell_sets[members.name] = [np.union1d(old, new) for old, new in zip(earlier, blocks, strict=True)]
