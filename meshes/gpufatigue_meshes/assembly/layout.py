"""Joining rows of results to the nodes of a mesh by (instance, label).

Nothing is averaged. A node that has several values (bodies, elements, a shell's faces) gets a row for each: the first
at the node's own place, the others after all the nodes.
"""

from dataclasses import replace

import meshio
import numpy as np

from ..errors import InputError, suggestion
from ..labels import find
from ..source import Piece
from ..text.headers import Meaning
from .integration_points import at_nodes

# A value's key. _REPEAT counts how often the other four came before.
_KEY_LENGTH = 5
_SITE, _ELEMENT, _POINT, _SIDE, _REPEAT = range(_KEY_LENGTH)


class Layout:
    """Which row each value belongs to, as the first frame sets it out."""

    def __init__(self, mesh: meshio.Mesh, extrapolate: bool) -> None:
        self.mesh = mesh
        self.sites = np.arange(len(mesh.points))  # of each row: its node's place in the mesh
        self._extrapolate = extrapolate
        self._side_numbers = {"": 0}
        self._keys = np.zeros((_KEY_LENGTH, 0), np.int64)
        self.first_rows = np.zeros(0, np.int64)  # of each value of the first frame
        self.first_are_nodal = np.zeros(0, bool)  # whether it belongs to no one element
        self.elements = np.zeros(len(self.sites), np.int64)  # of each row: the element that it comes from, or 0

    @property
    def has_data(self) -> np.ndarray:
        """A mask of the nodes that the first frame has a value for."""
        return np.bincount(self._keys[_SITE], minlength=len(self.mesh.points)) > 0

    def located(self, pieces: list[Piece]) -> list[Piece]:
        """The same pieces, all with node labels."""
        nodal = []
        in_elements: dict[tuple[str, str, tuple[Meaning, ...]], list[Piece]] = {}
        for piece in pieces:
            if piece.nodes is not None:
                nodal.append(piece)
            elif self.mesh.info.get("from_results"):
                nodal.append(replace(piece, nodes=piece.elements))
            else:
                in_elements.setdefault((piece.instance, piece.side, piece.meanings), []).append(piece)
        for alike in in_elements.values():
            nodal += at_nodes(alike, self.mesh, instance_of(alike[0], self.mesh), self._extrapolate)
        return nodal

    def set_out(self, pieces: list[Piece]) -> None:
        """Make a row for each value of pieces that together cover the model once."""
        self._keys = self._keys_of(pieces)
        self.first_are_nodal = np.concatenate([np.full(piece.row_count, piece.elements is None) for piece in pieces])
        sites = self._keys[_SITE]
        node_count = len(self.mesh.points)
        is_further = _is_repeat(sites)
        self.first_rows = np.where(is_further, node_count + np.cumsum(is_further) - 1, sites)
        self.sites = np.concatenate([np.arange(node_count), sites[is_further]])
        self.elements = np.zeros(len(self.sites), np.int64)
        self.elements[self.first_rows] = np.concatenate([_source_elements(piece) for piece in pieces])

    def rows(self, pieces: list[Piece]) -> np.ndarray:
        """The row of each value of pieces that together cover the model once."""
        keys = self._keys_of(pieces)
        if np.array_equal(keys, self._keys):
            return self.first_rows
        import pandas as pd

        known_keys = pd.MultiIndex.from_arrays(list(self._keys))
        place = known_keys.get_indexer(pd.MultiIndex.from_arrays(list(keys)))
        if (place < 0).any():
            raise self._mismatch(pieces[-1], keys[_SITE, place < 0][0], here="a", in_first="none")
        if len(place) < len(self.first_rows):
            absent = np.setdiff1d(np.arange(len(self.first_rows)), place)
            raise self._mismatch(pieces[-1], self._keys[_SITE, absent[0]], here="no", in_first="one")
        return self.first_rows[place]

    def _mismatch(self, piece: Piece, site: int, here: str, in_first: str) -> InputError:
        node = self.mesh.point_data["node_id"][site]
        cause = f"has {here} value for node {node} where the first stress frame has {in_first}"
        fix = "It is cut short or covers another region: export every frame and component for the same nodes."
        return piece.error(f"{cause}. {fix}")

    def _keys_of(self, pieces: list[Piece]) -> np.ndarray:
        """A column for each value."""
        keys = np.zeros((_KEY_LENGTH, sum(piece.row_count for piece in pieces)), np.int64)
        start = 0
        for piece in pieces:
            span = slice(start, start + piece.row_count)
            keys[_SITE, span] = sites_of(piece, self.mesh)
            keys[_SIDE, span] = self._side_numbers.setdefault(piece.side.upper(), len(self._side_numbers))
            if piece.elements is not None:
                keys[_ELEMENT, span] = piece.elements
            if piece.points is not None:
                keys[_POINT, span] = piece.points
            start = span.stop
        if not is_rising(keys[_SITE]):
            keys[_REPEAT] = _earlier_equals(keys[:_REPEAT])
        return keys


def _source_elements(piece: Piece) -> np.ndarray:
    elements = piece.bodies if piece.elements is None else piece.elements
    return np.zeros(piece.row_count, np.int64) if elements is None else elements


def is_rising(labels: np.ndarray) -> bool:
    """The usual case, in which nothing repeats and nothing needs sorting."""
    return bool((np.diff(labels) > 0).all())


def _is_repeat(sites: np.ndarray) -> np.ndarray:
    if is_rising(sites):
        return np.zeros(len(sites), bool)
    _, first_places = np.unique(sites, return_index=True)
    is_repeat = np.ones(len(sites), bool)
    is_repeat[first_places] = False
    return is_repeat


def _earlier_equals(keys: np.ndarray) -> np.ndarray:
    """For each column, how many before it are the same."""
    order = np.lexsort(keys)
    starts_run = np.concatenate([[True], np.diff(keys[:, order], axis=1).any(axis=0)])
    position = np.arange(len(order))
    run_start = np.maximum.accumulate(np.where(starts_run, position, 0))
    counts = np.empty(len(order), np.int64)
    counts[order] = position - run_start
    return counts


def sites_of(piece: Piece, mesh: meshio.Mesh) -> np.ndarray:
    """The places of the piece's nodes among the points of the mesh."""
    nodes = np.asarray(piece.nodes)
    sites = _sites_or_strays(piece, mesh)
    is_stray = sites < 0
    if is_stray.any():
        cause = f"has results for {is_stray.sum()} nodes that the mesh lacks, the first being {nodes[is_stray][0]}"
        raise piece.error(f"{cause}. Give the mesh of the same job.")
    return sites


def sites_if_any(piece: Piece, mesh: meshio.Mesh) -> np.ndarray:
    """As ``sites_of``, with -1 for a node that cannot be placed."""
    try:
        return _sites_or_strays(piece, mesh)
    except InputError:
        return np.full(piece.row_count, -1)


def _sites_or_strays(piece: Piece, mesh: meshio.Mesh) -> np.ndarray:
    instance = instance_of(piece, mesh)
    if len(mesh.info["instances"]) == 1:
        return find(mesh.point_data["node_id"], np.asarray(piece.nodes))
    return _sites_among_instances(piece, mesh, instance)


def _sites_among_instances(piece: Piece, mesh: meshio.Mesh, instance: int | None) -> np.ndarray:
    owners = mesh.point_data["instance"]
    candidates = np.arange(len(owners)) if instance is None else np.flatnonzero(owners == instance)
    labels = mesh.point_data["node_id"][candidates]
    nodes = np.asarray(piece.nodes)
    distinct, counts = np.unique(labels, return_counts=True)
    if np.isin(nodes, distinct[counts > 1]).any():
        fix = "Export it with instance names, or read it without the deck."
        raise piece.error(f"names no instance, and its node labels occur in several. {fix}")
    place = find(labels, nodes)
    return np.where(place < 0, -1, candidates[place])


def instance_of(piece: Piece, mesh: meshio.Mesh) -> int | None:
    """The index of the piece's instance in the mesh, or None if it could be any."""
    names = [name.upper() for name in mesh.info["instances"]]
    wanted = piece.instance.upper()
    if not wanted:
        named = [index for index, name in enumerate(names) if name]
        return named[0] if len(named) == 1 else None
    if wanted in names:
        return names.index(wanted)
    # Abaqus calls the one instance of a flat deck PART-1-1, so the first name that results bring stands for it.
    if names == [""] and mesh.info.setdefault("only_instance", wanted) == wanted:
        return 0
    cause = f"has results for instance {piece.instance!r}, which the mesh lacks"
    raise piece.error(f"{cause}. {suggestion(piece.instance, mesh.info['instances'])} Give the mesh of the same job.")
