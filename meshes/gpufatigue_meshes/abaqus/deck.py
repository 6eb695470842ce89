"""Abaqus and CalculiX input decks: parts placed as instances, with their labels and sets."""

from pathlib import Path

import meshio
import numpy as np

from ..errors import InputError, suggestion
from ..source import LOCAL_AXES, Options, Source, find
from .elements import cell_type, is_plane_stress
from .keywords import Keyword, read_keywords
from .part import Part, numeric_rows, refusal


def read(path: Path, _: Options) -> Source:
    keywords, included = read_keywords(path)
    source = Source(path, "Abaqus input deck", files=included)
    top = current = Part()
    parts: dict[str, Part] = {}
    instances: dict[str, tuple[Part, Keyword | None]] = {}
    shared: list[tuple[str, str, str, np.ndarray]] = []  # sets of the assembly: kind, name, instance, labels
    opened = None
    for keyword in keywords:
        if keyword.name == "PART":
            current, opened = parts.setdefault(keyword.require("NAME").upper(), Part()), keyword
        elif keyword.name == "INSTANCE":
            if (part := keyword.require("PART").upper()) not in parts:
                raise keyword.error(f"there is no part {part!r}. {suggestion(part, parts)}")
            current, opened = parts[part].copy(), keyword
            instances[keyword.require("NAME")] = (current, keyword)
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            current, opened = top, None
        elif keyword.name in ("NCOPY", "NMAP", "ELCOPY") or (keyword.name == "SYSTEM" and keyword.data):
            raise refusal(keyword, f"*{keyword.name}")
        elif keyword.name == "ORIENTATION" and LOCAL_AXES not in source.warnings:
            source.warnings.append(LOCAL_AXES)
        elif keyword.name in ("NSET", "ELSET") and current is top and instances:
            shared += _assembly_set(keyword, {"": top} | {name: entry[0] for name, entry in instances.items()}, shared)
        else:
            current.take(keyword)
    if opened is not None:
        raise opened.error(f"*{opened.name} is never ended: the deck is cut short. Write it again.")
    if not instances:
        instances = {name: (part, None) for name, part in parts.items()}
    if top.labels:
        instances[""] = (top, None)
    if not any(part.labels for part, _ in instances.values()):
        raise InputError.at(path, None, "defines no node. Give the deck that holds or includes the mesh.")
    source.mesh = _assemble(instances, shared)
    if skipped := sorted(set().union(*(part.skipped for part, _ in instances.values()))):
        source.notes.append(f"Elements of type {', '.join(skipped)} are not drawn; their nodes are kept.")
    return source


def _assembly_set(
    keyword: Keyword, parts: dict[str, Part], earlier: list[tuple[str, str, str, np.ndarray]]
) -> list[tuple[str, str, str, np.ndarray]]:
    kind, name, spelt = keyword.name, keyword.require(keyword.name).upper(), {key.upper(): key for key in parts}
    if (owner := keyword.parameters.get("INSTANCE", "").upper()) not in spelt:
        raise keyword.error(f"there is no instance {owner!r}. {suggestion(owner, parts)}")
    found = [(kind, name, spelt[owner], parts[spelt[owner]].members(keyword))]
    for cell in (cell.upper() for _, _, row in keyword.rows() for cell in row if not cell.isdecimal()):
        prefix, _, member = cell.rpartition(".")
        if prefix and (prefix := prefix.strip('"')) in spelt:
            sets = parts[spelt[prefix]].node_sets if kind == "NSET" else parts[spelt[prefix]].element_sets
            found.append(
                (
                    kind,
                    name,
                    spelt[prefix],
                    np.array([int(member)]) if member.isdecimal() else sets.get(member, np.zeros(0, int)),
                )
            )
        found += [
            (kind, name, instance, labels)
            for other, known, instance, labels in earlier
            if (other, known) == (kind, cell)
        ]
    return found


def _placed(points: np.ndarray, instance: Keyword | None) -> np.ndarray:
    """Abaqus translates first, then rotates about the axis from a to b."""
    for row in numeric_rows(instance, 1) if instance else []:
        if len(row) <= 3:
            points = points + [*row, 0, 0][:3]
            continue
        from scipy.spatial.transform import Rotation

        a, axis = np.array(row[:3]), np.array([*row, 0, 0][3:6]) - row[:3]
        if instance and (len(row) != 7 or not axis.any()):
            raise instance.error("the rotation needs two different points and an angle. Correct its second data line.")
        points = Rotation.from_rotvec(axis / np.linalg.norm(axis) * row[6], degrees=True).apply(points - a) + a
    return points


def _assemble(
    instances: dict[str, tuple[Part, Keyword | None]], shared: list[tuple[str, str, str, np.ndarray]]
) -> meshio.Mesh:
    points, labels, owners, cells, element_ids, cell_owners, types = [], [], [], [], [], [], []
    sets, offset = list(shared), 0
    for index, (name, (part, placement)) in enumerate(instances.items()):
        own_labels, own_points = part.nodes()
        for keyword, kind, rows in part.elements:
            if ((place := find(own_labels, rows[:, 1:])) < 0).any():
                element, node = rows[(place < 0).any(axis=1)][0, 0], rows[:, 1:][place < 0][0]
                raise keyword.error(
                    f"element {element} uses node {node}, which is not defined. Is an include or part of the "
                    "deck missing?"
                )
            if len(rows) and (known := cell_type(kind)):
                cells.append((known[0], place + offset))
                element_ids.append(rows[:, 0])
                cell_owners.append(np.full(len(rows), index, np.int32))
                types.append(kind)
        for kind, own in (("NSET", part.node_sets), ("ELSET", part.element_sets)):
            sets += [(kind, f"{name}.{key}" if name else key, name, members) for key, members in own.items()]
        points.append(_placed(own_points, placement))
        labels.append(own_labels)
        owners.append(np.full(len(own_labels), index, np.int32))
        offset += len(own_labels)
    mesh = meshio.Mesh(
        np.concatenate(points),
        cells,
        point_data={"node_id": np.concatenate(labels), "instance": np.concatenate(owners)},
        cell_data={"element_id": element_ids, "instance": cell_owners},
        info={"instances": list(instances), "plane_stress": bool(types) and all(map(is_plane_stress, types))},
    )
    starts = np.cumsum([0, *map(len, labels)])
    for kind, name, instance, members in sets:
        if instance not in instances:
            continue
        index = list(instances).index(instance)
        if kind == "NSET":
            rows = np.flatnonzero(np.isin(labels[index], members)) + starts[index]
            mesh.point_sets[name] = np.union1d(mesh.point_sets.get(name, rows), rows)
        else:
            found = [
                np.flatnonzero(np.isin(ids, members) & (owner == index))
                for ids, owner in zip(element_ids, cell_owners, strict=True)
            ]
            mesh.cell_sets[name] = [
                np.union1d(*pair) for pair in zip(mesh.cell_sets.get(name, found), found, strict=True)
            ]
    return mesh
