"""The model that a results file holds."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .database import MOST_NODES, Component, Database, Elements
from .elements import ElementType
from .headers import Header, ResultFile, Sector, text_of
from .records import RecordFile

_NODE_VALUES = 7  # the label, three coordinates and three angles
_ATTRIBUTES = 10  # of an element, before its nodes
_LONGEST_DESCRIPTION = 1 << 16
_MOST_TYPES = 1 << 24
_NAME_END = 9
_OF_NODES = 1
_OF_ELEMENTS = 2


class Geometry(NamedTuple):
    database: Database
    node_angles: np.ndarray  # of the axes in which each node's displacement is stored
    files: np.ndarray  # of each element: the part of a distributed result that holds it
    places: np.ndarray  # and its place in that file's tables


def read_geometry(files: Sequence[ResultFile]) -> Geometry:
    """Of one file, or of all parts of a distributed result. The duplicate of a cyclic sector is left out."""
    node_rows = []
    element_groups = []
    types: dict[int, ElementType] = {}
    components: dict[str, Component] = {}
    for file in files:
        records = file.open()
        header = Header(records, file.geometry)
        if not 0 < header[3] <= records.word_count or header[4] != file.element_count:
            raise records.damaged("its mesh has impossible counts")
        node_rows.append(_nodes(records, header))
        element_groups.append(_elements(records, header))
        types |= _types(records, header)
        if not set(np.unique(element_groups[-1].types).tolist()) <= set(types):
            raise records.damaged("an element has a type that is not defined")
        for component in _components(records, header):
            earlier = components.get(component.name, component._replace(packed=component.packed[:0]))
            components[component.name] = component._replace(packed=np.concatenate([earlier.packed, component.packed]))
    nodes = np.concatenate(node_rows)
    if (np.diff(nodes[:, 0]) <= 0).any():  # parts share the nodes of their borders
        nodes = nodes[np.unique(nodes[:, 0], return_index=True)[1]]
    elements = Elements.joined(element_groups)
    owners = np.repeat(np.arange(len(files)), [file.element_count for file in files])
    places = np.concatenate([np.arange(file.element_count) for file in files])
    if sector := files[0].sector:
        kept, nodes = _base_sector(sector, elements, nodes)
        elements, owners, places = elements.take(kept), owners[kept], places[kept]
    labels = nodes[:, 0].astype(np.int64)
    database = Database(files[0].path, labels, nodes[:, 1:4], elements, types, list(components.values()))
    return Geometry(database, nodes[:, 4:], owners, places)


def with_end_nodes_only(geometry: Geometry) -> Geometry:
    """For a model of beams and links. The nodes that orient a beam or lie inside it have no stress, and need none."""
    database = geometry.database
    lines = np.concatenate([rows for element_type, rows in database.by_type() if element_type.shape])
    is_kept = np.isin(database.node_labels, database.elements.nodes[lines, :2])
    database = replace(database, node_labels=database.node_labels[is_kept], points=database.points[is_kept])
    return geometry._replace(database=database, node_angles=geometry.node_angles[is_kept])


def _base_sector(sector: Sector, elements: Elements, nodes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows of its elements, and its nodes."""
    if sector.last_element <= 0 or sector.last_node <= 0:
        return np.arange(len(elements.labels)), nodes
    is_duplicate = (elements.labels > sector.last_element) & (elements.nodes[:, 0] > sector.last_node)
    is_used = np.isin(nodes[:, 0], elements.nodes[~is_duplicate])
    return np.flatnonzero(~is_duplicate), nodes[is_used | (nodes[:, 0] <= sector.last_node)]


def _nodes(records: RecordFile, header: Header) -> np.ndarray:
    pointers = records.chain(header.pointer(26, 27) or header[8], header[3])
    nodes = np.zeros((len(pointers), _NODE_VALUES))
    for places, values in records.groups(pointers, _NODE_VALUES, "f"):
        nodes[places, : values.shape[1]] = values
    labels = nodes[:, 0]
    if not (np.abs(nodes) < 1e30).all() or ((labels < 1) | (labels >= 2**31) | (labels != np.rint(labels))).any():
        raise records.damaged("a node has an impossible label or place")
    return nodes


def _elements(records: RecordFile, header: Header) -> Elements:
    start = header.pointer(28, 29) or header[10]
    pointers = start + records.long_integers(start, header[4])
    elements = Elements.blank(len(pointers))
    for places, values in records.groups(pointers, _LONGEST_DESCRIPTION, "i"):
        if values.shape[1] < _ATTRIBUTES:
            raise records.damaged("the description of an element is incomplete")
        elements.materials[places] = values[:, 0]
        elements.types[places] = values[:, 1]
        elements.real_constants[places] = values[:, 2]
        elements.sections[places] = values[:, 3]
        elements.axes[places] = values[:, 4]
        elements.labels[places] = values[:, 8]
        nodes = values[:, _ATTRIBUTES : _ATTRIBUTES + MOST_NODES]
        elements.nodes[places, : nodes.shape[1]] = nodes
    return elements


def _types(records: RecordFile, header: Header) -> dict[int, ElementType]:
    start = header.pointer(20, 21) or header[6]
    lists_references_first = header[64] == 1
    offsets = records.integers(records.after(start) if lists_references_first else start, _MOST_TYPES)
    types = {}
    for _, descriptions in records.groups(start + offsets[offsets != 0], _LONGEST_DESCRIPTION, "i"):
        if descriptions.shape[1] < 14:
            raise records.damaged("the description of an element type is incomplete")
        for reference, number, *options in descriptions[:, :14].tolist():
            types[reference] = ElementType(number, tuple(options))
    return types


def _components(records: RecordFile, header: Header) -> list[Component]:
    """Assemblies of components are left out."""
    start = header.pointer(50, 51)
    components = []
    for pointer in records.chain(start, header[48] if start else 0).tolist():
        values = records.integers(pointer, records.word_count)
        if len(values) >= _NAME_END and values[0] in (_OF_NODES, _OF_ELEMENTS):
            components.append(Component(text_of(values[1:_NAME_END]), values[0] == _OF_NODES, values[_NAME_END:]))
    return components
