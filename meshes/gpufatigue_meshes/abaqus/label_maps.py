"""The map from the global labels of a .dat file to each instance's own."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..labels import find
from ..source import Piece
from ..text.contents import Content
from ..text.decoding import decode

_SPACED_HEADING = re.compile(rb"[A-Z] [A-Z] [A-Z] [A-Z]")
_LINE = re.compile(r"^ *(?:(node|element) +\1|(\d+) +(\d+)(?: +(\S.*?))?) *\r?$", re.M | re.I)


class _Map(NamedTuple):
    global_labels: np.ndarray
    local_labels: np.ndarray
    instances: np.ndarray


class LabelMaps(NamedTuple):
    nodes: _Map
    elements: _Map

    def localised(self, piece: Piece) -> list[Piece]:
        """A piece for each instance, with its own labels."""
        instances = np.full(piece.row_count, "")
        if piece.nodes is not None:
            nodes, instances = _looked_up(self.nodes, piece.nodes, piece)
            piece = replace(piece, nodes=nodes)
        if piece.elements is not None:
            elements, instances = _looked_up(self.elements, piece.elements, piece)
            piece = replace(piece, elements=elements)
        return [replace(piece.subset(instances == name), instance=name) for name in np.unique(instances).tolist()]


def _looked_up(label_map: _Map, labels: np.ndarray, piece: Piece) -> tuple[np.ndarray, np.ndarray]:
    place = find(label_map.global_labels, labels)
    if (place < 0).any():
        raise piece.error(f"label {labels[place < 0][0]} is not in the file's map of global labels. Copy it again.")
    return label_map.local_labels[place], label_map.instances[place]


def read_label_maps(data: Content) -> LabelMaps | None:
    start = data.find(b"GLOBAL TO LOCAL NODE AND ELEMENT MAPS")
    if start < 0:
        return None
    next_heading = _SPACED_HEADING.search(data, start)
    rows_of: dict[str, list[list[str]]] = {"node": [], "element": []}
    kind = "node"
    for heading, *row in _LINE.findall(decode(data[start : next_heading.start() if next_heading else len(data)])):
        if heading:
            kind = heading.lower()
        else:
            rows_of[kind].append(row)
    return LabelMaps(_as_map(rows_of["node"]), _as_map(rows_of["element"]))


def _as_map(rows: list[list[str]]) -> _Map:
    global_labels, local_labels, instances = np.array(rows, str).reshape(-1, 3).T
    return _Map(global_labels.astype(np.int64), local_labels.astype(np.int64), instances)
