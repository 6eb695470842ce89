"""CalculiX solves shells and beams as solids on new nodes. This ties its results back to the deck."""

from dataclasses import replace

import meshio
import numpy as np

from ..abaqus.elements import is_shell
from ..grids import dimension
from ..job_setup import setup_of
from ..labels import find
from ..notes import Note, Remarks
from ..source import Source

EXPANDED = Note(
    "expanded_elements",
    "CalculiX has expanded shells or beams into solids. Labels are those of its new nodes, and each of the deck's sets "
    "takes them through the whole thickness.",
)
_NO_BENDING = (
    "holds its shells at their mid-surface (OUTPUT=2D), where there is no bending stress. Solve again with "
    "*EL FILE, OUTPUT=3D."
)
_MAY_LACK_BENDING = Note(
    "no_bending",
    "If the flat or line elements of the .frd are shells or beams, their stress has no bending (OUTPUT=2D): solve "
    "again with OUTPUT=3D. Give the deck too, to have shells told from plane elements.",
)
_ONE_POINT_TYPES = ("S4R", "B31R")
_ONE_POINT = Note(
    "no_bending",
    f"CalculiX solves {' and '.join(_ONE_POINT_TYPES)} elements with one integration point, so their stress has no "
    "bending, and the result can be far too low. Solve again with S8R or S4 shells, and B32R beams.",
)


def deck_nodes_of(results: meshio.Mesh, deck: meshio.Mesh) -> np.ndarray | None:
    """For each node of the results, the node of the deck that it stands for. None unless it is the deck, expanded."""
    from scipy.spatial import KDTree

    origins = find(deck.point_data["node_id"], results.point_data["node_id"])
    thin_blocks = [index for index, block in enumerate(deck.cells) if dimension(block.type) < 3]
    is_new = origins < 0
    if not is_new.any() or not thin_blocks:
        return None
    # The nearest node of the same element is right even where shells meet or lie close.
    for index in thin_blocks:
        for block, labels in zip(results.cells, results.cell_data["element_id"], strict=True):
            place = find(deck.cell_data["element_id"][index], labels)
            candidates = deck.cells[index].data[place[place >= 0]]
            nodes = block.data[place >= 0]
            if not _lie_together(results.points[nodes], deck.points[candidates]):
                return None
            for column in nodes.T:
                distances = np.linalg.norm(deck.points[candidates] - results.points[column, None], axis=2)
                nearest = candidates[np.arange(len(candidates)), distances.argmin(axis=1)]
                origins[column] = np.where(is_new[column], nearest, origins[column])
    # The layers of a composite get element labels of their own.
    thin_nodes = np.unique(np.concatenate([deck.cells[index].data.ravel() for index in thin_blocks]))
    distances, nearest = KDTree(deck.points[thin_nodes]).query(results.points[origins < 0])
    origins[origins < 0] = thin_nodes[nearest]
    is_close = distances < 0.5 * np.linalg.norm(np.ptp(deck.points, axis=0))
    return origins if is_close.all() else None


def _lie_together(solids: np.ndarray, originals: np.ndarray) -> bool:
    """Whether each solid, by its points, encloses its element but for an offset of the size of that solid."""
    offsets = np.linalg.norm(solids.mean(axis=1) - originals.mean(axis=1), axis=1)
    return bool((offsets <= np.linalg.norm(np.ptp(solids, axis=1), axis=1)).all())


def adopt_deck(results: meshio.Mesh, deck: meshio.Mesh, origins: np.ndarray) -> None:
    """Give the mesh of the results the deck's sets and setup."""
    for name, rows in deck.point_sets.items():
        results.point_sets[name] = np.flatnonzero(np.isin(origins, rows))
    for name, members_by_block in deck.cell_sets.items():
        rows = [block.data[members].ravel() for block, members in zip(deck.cells, members_by_block, strict=True)]
        results.point_sets.setdefault(name, np.flatnonzero(np.isin(origins, np.concatenate(rows))))
    has_one_point = np.zeros(len(deck.points), bool)
    for block, setup in zip(deck.cells, setup_of(deck).blocks, strict=True):
        has_one_point[block.data] |= setup.element_type in _ONE_POINT_TYPES
    blocks = setup_of(results).blocks
    results.info["setup"] = replace(setup_of(deck), blocks=blocks, one_point_nodes=has_one_point[origins])


def thin_nodes(results: meshio.Mesh) -> np.ndarray:
    """The labels of the nodes of the elements that CalculiX wrote as faces or lines."""
    rows = [block.data.ravel() for block in results.cells if dimension(block.type) < 3]
    return results.point_data["node_id"][np.unique(np.concatenate([np.zeros(0, np.int64), *rows]))]


def bending_problem(
    source: Source, thin_labels: np.ndarray, mesh: meshio.Mesh, wanted: np.ndarray, remarks: Remarks
) -> str:
    """Why the wanted nodes cannot be assessed, if CalculiX wrote shells among them as faces."""
    one_point_nodes = setup_of(mesh).one_point_nodes
    if one_point_nodes is not None and (wanted & one_point_nodes).any():
        remarks.warn(_ONE_POINT)
    is_thin = wanted & np.isin(mesh.point_data["node_id"], thin_labels)
    for block, setup in zip(mesh.cells, setup_of(mesh).blocks, strict=True):
        if dimension(block.type) == 3 or not is_thin[block.data].any():
            continue
        element_type = setup.element_type
        leaves_the_plane = dimension(block.type) == 2 and mesh.points[block.data, 2].any()
        bends = is_shell(element_type) and not element_type.startswith("M3D") if element_type else leaves_the_plane
        if bends:
            return f"{source.path}: {_NO_BENDING}"
        if not element_type or element_type.startswith("B"):
            remarks.warn(_MAY_LACK_BENDING)
    return ""
