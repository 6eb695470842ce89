"""The one mesh of a job, in mm, and whether all its files agree with it."""

from collections.abc import Sequence

import meshio
import numpy as np

from ..calculix import frd
from ..errors import InputError
from ..labels import labelled_mesh
from ..notes import Remarks
from ..source import Piece, Source
from .expanded import EXPANDED, adopt_deck, deck_nodes_of
from .layout import is_rising, sites_of
from .unit_system import UnitSystem

# How far a file may put a node from where the mesh has it, as a share of the mesh's size.
_ROUNDING = 1e-3
_DEFORMATION = 0.2
_SAME_NUMBERS = 2e-5  # for files of one format that holds the undeformed mesh; an .frd has six digits
_SAME_JOB = "Give the mesh of the same job, and check length_units."
_MAY_DEFORM = ("VTK", "VTK series", "XDMF")


def job_mesh(
    sources: Sequence[Source], first_pieces: list[Piece], unit_system: UnitSystem, remarks: Remarks
) -> meshio.Mesh:
    """The best mesh that the files hold, or else points made from the results. The other meshes are let go."""
    holders = sorted((source for source in sources if source.mesh is not None), key=_preference)
    if not holders:
        mesh = mesh_of(first_pieces)
        mesh.points = mesh.points * unit_system.to_millimetres(sources[0])
        return mesh
    owner, *others = _without_expanded_deck(holders, remarks)
    mesh = _mesh_in(owner)
    mesh.points = mesh.points * unit_system.to_millimetres(owner)
    for other in others:
        _check_same_mesh(owner, other, unit_system.to_millimetres(other))
        other.mesh = None
    scales = unit_system.length_scales(sources)
    for piece in first_pieces:
        if piece.coordinates is not None and piece.nodes is not None:
            _check_places(mesh, piece, scales[piece.path], _DEFORMATION)
    return mesh


def _without_expanded_deck(holders: list[Source], remarks: Remarks) -> list[Source]:
    """Where CalculiX has expanded the deck's elements, the mesh of its results takes the deck's place."""
    deck, *others = holders
    if deck.frames or not others or others[0].format != frd.FORMAT:
        return holders
    deck_mesh = _mesh_in(deck)
    results = _mesh_in(others[0])
    origins = deck_nodes_of(results, deck_mesh)
    if origins is None:
        return holders
    is_kept = results.point_data["node_id"] == deck_mesh.point_data["node_id"][origins]
    if is_kept.any():
        kept = Piece([], results.point_data["node_id"], coordinates=results.points, path=others[0].path)
        _check_places(deck_mesh, kept.subset(is_kept), 1.0, _ROUNDING)
    adopt_deck(results, deck_mesh, origins)
    deck.mesh = None
    remarks.note(EXPANDED)
    return others


def _mesh_in(source: Source) -> meshio.Mesh:
    assert source.mesh is not None
    return source.mesh


def _preference(source: Source) -> tuple[bool, bool]:
    """A mesh with cells comes first, and a file of its own before one with results."""
    return not _mesh_in(source).cells, bool(source.frames)


def _check_same_mesh(owner: Source, other: Source, scale: float) -> None:
    mesh = _mesh_in(owner)
    other_mesh = _mesh_in(other)
    if other_mesh.cells and not other.frames:
        raise InputError.at(other.path, None, f"is a second mesh beside {owner.path.name}. Give one.")
    is_series = other.format == owner.format
    if is_series and not other_mesh.info.get("labelled") and _connectivity(other_mesh) != _connectivity(mesh):
        raise InputError.at(other.path, None, f"has another mesh than {owner.path.name}. Give results of one mesh.")
    nodes = Piece([], other_mesh.point_data["node_id"], coordinates=other_mesh.points, path=other.path)
    if not is_series:
        _check_places(mesh, nodes, scale, _ROUNDING)
    elif other.format in _MAY_DEFORM:  # its points may have moved with the load
        _check_places(mesh, nodes, scale, _DEFORMATION)
    else:
        fix = f"It is another geometry than {owner.path.name}, and the two are no load history: assess each alone."
        _check_places(mesh, nodes, scale, _SAME_NUMBERS, fix)


def _connectivity(mesh: meshio.Mesh) -> list[bytes]:
    return [block.data.tobytes() for block in mesh.cells]


def _check_places(mesh: meshio.Mesh, piece: Piece, scale: float, tolerance: float, fix: str = _SAME_JOB) -> None:
    expected = mesh.points[sites_of(piece, mesh)]
    distances = np.linalg.norm(expected - np.asarray(piece.coordinates) * scale, axis=1)
    largest = distances.max()
    size = np.linalg.norm(np.ptp(mesh.points, axis=0))
    if largest > tolerance * size + 1e-9:
        node = np.asarray(piece.nodes)[np.argmax(distances)]
        raise piece.error(f"puts node {node} {largest:.4g} mm from where the mesh has it. {fix}")


def mesh_of(pieces: list[Piece]) -> meshio.Mesh:
    """Points without cells, for results that come with no mesh. Elements stand in for nodes where there are none."""
    spellings = {piece.instance.upper(): piece.instance for piece in pieces}
    points = []
    labels = []
    owners = []
    for index, name in enumerate(spellings):
        instance_labels, instance_points = _distinct_nodes(
            [piece for piece in pieces if piece.instance.upper() == name]
        )
        labels.append(instance_labels)
        points.append(instance_points)
        owners.append(np.full(len(instance_labels), index, np.int32))
    mesh = labelled_mesh(np.concatenate(points), np.concatenate(labels))
    mesh.point_data["instance"] = np.concatenate(owners)
    mesh.info |= {"instances": list(spellings.values()), "from_results": True}
    return mesh


def _distinct_nodes(pieces: list[Piece]) -> tuple[np.ndarray, np.ndarray]:
    """Labels and points. The points are NaN unless every piece has coordinates."""
    labels = np.concatenate([_row_labels(piece) for piece in pieces])
    if is_rising(labels):
        first_rows = np.arange(len(labels))
    else:
        labels, first_rows = np.unique(labels, return_index=True)
    coordinates = [piece.coordinates for piece in pieces if piece.coordinates is not None]
    if len(coordinates) < len(pieces):
        return labels, np.full((len(labels), 3), np.nan)
    return labels, np.concatenate(coordinates)[first_rows]


def _row_labels(piece: Piece) -> np.ndarray:
    return np.asarray(piece.elements if piece.nodes is None else piece.nodes)
