"""Joining rows of results to the nodes of a mesh by (instance, label).

Nothing is averaged. A node that has several values (bodies, elements, a shell's faces) gets a row for each: the first
at the node's own place, the others after all the nodes.
"""

from dataclasses import replace

import meshio
import numpy as np

from ..elemental import at_nodes
from ..errors import suggestion
from ..source import Piece, find, labelled_mesh


def mesh_of(pieces: list[Piece]) -> meshio.Mesh:
    """Points without cells, for results that come with no mesh. Elements stand in for nodes where there are none."""
    names = list({piece.instance.upper(): piece.instance for piece in pieces}.values())
    points, labels, owners = [], [], []
    for index, name in enumerate(names):
        own = [piece for piece in pieces if piece.instance.upper() == name.upper()]
        listed = np.concatenate([np.asarray(piece.elements if piece.nodes is None else piece.nodes) for piece in own])
        unique, first = (
            (listed, np.arange(len(listed))) if (np.diff(listed) > 0).all() else np.unique(listed, return_index=True)
        )
        if all(piece.coordinates is not None for piece in own):
            points.append(np.concatenate([np.asarray(piece.coordinates) for piece in own])[first])
        else:
            points.append(np.full((len(unique), 3), np.nan))
        labels.append(unique)
        owners.append(np.full(len(unique), index, np.int32))
    mesh = labelled_mesh(np.concatenate(points), np.concatenate(labels))
    mesh.point_data["instance"] = np.concatenate(owners)
    mesh.info |= {"instances": names, "from_results": True}
    return mesh


class Layout:
    """Which row each value belongs to, as the first frame sets it out."""

    def __init__(self, mesh: meshio.Mesh, extrapolate: bool) -> None:
        self.mesh, self._extrapolate = mesh, extrapolate
        self._sides: dict[str, int] = {"": 0}
        self._keys = np.zeros((5, 0), np.int64)
        self._rows = np.zeros(0, np.int64)
        self.sites = np.arange(len(mesh.points))

    def located(self, pieces: list[Piece]) -> list[Piece]:
        """The same pieces, all with node labels."""
        elemental: dict[tuple[object, ...], list[Piece]] = {}
        found = []
        for piece in pieces:
            if piece.nodes is not None:
                found.append(piece)
            elif self.mesh.info.get("from_results"):
                found.append(replace(piece, nodes=piece.elements))
            else:
                elemental.setdefault((piece.instance, piece.side, *(entry for entry, _ in piece.columns)), []).append(
                    piece
                )
        for alike in elemental.values():
            found += at_nodes(alike, self.mesh, self._instance(alike[0]), self._extrapolate)
        return found

    def set_out(self, pieces: list[Piece]) -> None:
        self._keys = self._key(pieces)
        sites, count = self._keys[0], len(self.mesh.points)
        further = np.zeros(len(sites), bool)
        if not (np.diff(sites) > 0).all():
            further[:] = True
            further[np.unique(sites, return_index=True)[1]] = False
        self._rows = np.where(further, count + np.cumsum(further) - 1, sites)
        self.sites = np.concatenate([np.arange(count), sites[further]])

    def rows(self, pieces: list[Piece]) -> np.ndarray:
        """For pieces that together cover the model once."""
        keys = self._key(pieces)
        if np.array_equal(keys, self._keys):
            return self._rows
        import pandas as pd

        place = pd.MultiIndex.from_arrays(list(self._keys)).get_indexer(pd.MultiIndex.from_arrays(list(keys)))
        if (place < 0).any() or len(place) < len(self._rows):
            extra = (place < 0).any()
            site = keys[0, place < 0][0] if extra else self._keys[0, np.setdiff1d(np.arange(len(self._rows)), place)[0]]
            cause = (
                f"has {'a' if extra else 'no'} value for node {self.mesh.point_data['node_id'][site]} where the first "
                f"stress frame has {'none' if extra else 'one'}"
            )
            raise pieces[-1].error(
                f"{cause}. It is cut short or covers another region: export every frame and component for "
                "the same nodes."
            )
        return self._rows[place]

    def _instance(self, piece: Piece) -> int:
        """The piece's instance in the mesh, or -1 for any."""
        names = [name.upper() for name in self.mesh.info["instances"]]
        if piece.instance.upper() in names and piece.instance:
            return names.index(piece.instance.upper())
        if not piece.instance:
            named = [k for k, name in enumerate(names) if name]
            return named[0] if len(named) == 1 else -1
        if names == [""]:  # a flat deck, whose one instance Abaqus calls PART-1-1
            if self.mesh.info.setdefault("only_instance", piece.instance.upper()) == piece.instance.upper():
                return 0
        raise piece.error(
            f"has results for instance {piece.instance!r}, which the mesh lacks. "
            f"{suggestion(piece.instance, self.mesh.info['instances'])} Give the mesh of the same job."
        )

    def sites_of(self, piece: Piece) -> np.ndarray:
        labels, instance, nodes = self.mesh.point_data["node_id"], self._instance(piece), np.asarray(piece.nodes)
        if len(self.mesh.info["instances"]) == 1:
            sites = find(labels, nodes)
        else:
            own = (
                np.flatnonzero(self.mesh.point_data["instance"] == instance)
                if instance >= 0
                else np.arange(len(labels))
            )
            unique, counts = np.unique(labels[own], return_counts=True)
            if np.isin(nodes, unique[counts > 1]).any():
                raise piece.error(
                    "names no instance, and its node labels occur in several. Export it with instance names, or "
                    "read it without the deck."
                )
            place = find(labels[own], nodes)
            sites = np.where(place < 0, -1, own[place])
        if (sites < 0).any():
            raise piece.error(
                f"has results for {(sites < 0).sum()} nodes that the mesh lacks, the first being "
                f"{nodes[sites < 0][0]}. Give the mesh of the same job."
            )
        return sites

    def _key(self, pieces: list[Piece]) -> np.ndarray:
        """Rows of site, element, point, side, and how often those four came before."""
        keys, start = np.zeros((5, sum(len(piece.columns[0][1]) for piece in pieces)), np.int64), 0
        for piece in pieces:
            own = keys[:, start : (start := start + len(piece.columns[0][1]))]
            own[0], own[3] = self.sites_of(piece), self._sides.setdefault(piece.side.upper(), len(self._sides))
            own[1], own[2] = (0 if part is None else part for part in (piece.elements, piece.points))
        if not (np.diff(keys[0]) > 0).all():
            order = np.lexsort(keys[:4])
            new = np.concatenate([[True], np.diff(keys[:4, order], axis=1).any(axis=0)])
            keys[4, order] = np.arange(len(order)) - np.maximum.accumulate(np.where(new, np.arange(len(order)), 0))
        return keys
