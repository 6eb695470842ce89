"""Parts placed as instances, joined into one mesh with their labels and sets."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import meshio
import numpy as np

from ..job_setup import NO_MATERIAL, BlockSetup, JobSetup, plain_block
from ..labels import find, rows_among
from .coordinates import placed
from .elements import shape_of
from .keywords import Keyword
from .part import NO_LABELS, Elements, Part


class Instance(NamedTuple):
    part: Part
    placement: Keyword | None = None


class SetMembers(NamedTuple):
    """What one instance adds to a set."""

    kind: str  # NSET or ELSET
    name: str
    instance: str
    labels: np.ndarray


def assemble(
    instances: Mapping[str, Instance], assembly_sets: Sequence[SetMembers], material_numbers: Mapping[str, int]
) -> meshio.Mesh:
    points = []
    node_ids = []
    node_owners = []
    cells = []
    element_ids = []
    cell_owners = []
    setup = JobSetup([])
    first_row = 0
    for index, (part, placement) in enumerate(instances.values()):
        labels, part_points = part.nodes()
        sections = _sections(part, material_numbers)
        for elements in part.elements:
            element_labels = elements.rows[:, 0]
            shape = shape_of(elements.element_type)
            if shape is None:
                earlier = setup.shapeless.get(elements.element_type, NO_LABELS)
                setup.shapeless[elements.element_type] = np.concatenate([earlier, element_labels])
            elif len(element_labels):
                cells.append((shape.cell_type, first_row + _connectivity(elements, labels)[:, shape.order]))
                element_ids.append(element_labels)
                cell_owners.append(np.full(len(element_labels), index, np.int32))
                setup.blocks.append(_block_setup(elements, sections))
        points.append(placed(part_points, placement) if placement else part_points)
        node_ids.append(labels)
        node_owners.append(np.full(len(labels), index, np.int32))
        first_row += len(labels)
    mesh = meshio.Mesh(
        np.concatenate(points),
        cells,
        point_data={"node_id": np.concatenate(node_ids), "instance": np.concatenate(node_owners)},
        cell_data={"element_id": element_ids, "instance": cell_owners},
        info={"instances": list(instances), "setup": setup},
    )
    _add_sets(mesh, [*assembly_sets, *_sets_of_parts(instances)], node_ids)
    return mesh


class _Sections(NamedTuple):
    """For each element of a part that has a section, in the order of their labels."""

    labels: np.ndarray
    materials: np.ndarray
    oriented: np.ndarray


def _sections(part: Part, material_numbers: Mapping[str, int]) -> _Sections:
    members = [part.set_labels("ELSET", section.setting("ELSET")) for section in part.sections]
    materials = [material_numbers.get(section.setting("MATERIAL"), NO_MATERIAL) for section in part.sections]
    oriented = ["ORIENTATION" in section.parameters for section in part.sections]
    counts = np.array([len(labels) for labels in members], int)
    labels, first = np.unique(np.concatenate([NO_LABELS, *members]), return_index=True)
    return _Sections(labels, np.repeat(materials, counts)[first], np.repeat(oriented, counts)[first])


def _block_setup(elements: Elements, sections: _Sections) -> BlockSetup:
    block = plain_block(len(elements.rows), elements.element_type)
    place = find(sections.labels, elements.rows[:, 0])
    has_section = place >= 0
    block.materials[has_section] = sections.materials[place[has_section]]
    block.oriented[has_section] = sections.oriented[place[has_section]]
    return block


def _connectivity(elements: Elements, node_labels: np.ndarray) -> np.ndarray:
    """Each element's nodes, as places among ``node_labels``."""
    nodes = elements.rows[:, 1:]
    place = find(node_labels, nodes)
    if (place < 0).any():
        row, column = np.argwhere(place < 0)[0]
        cause = f"element {elements.rows[row, 0]} uses node {nodes[row, column]}, which is not defined"
        raise elements.keyword.error(f"{cause}. Is an include or part of the deck missing?")
    return place


def _sets_of_parts(instances: Mapping[str, Instance]) -> list[SetMembers]:
    """Named as in Abaqus: INSTANCE.SET."""
    sets = []
    for instance_name, instance in instances.items():
        prefix = f"{instance_name}." if instance_name else ""
        for kind in ("NSET", "ELSET"):
            for name in instance.part.sets(kind):
                labels = instance.part.set_labels(kind, name)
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
