"""An archive or a ds.dat beside the results of its job. The results keep their mesh, and gain its sets.

The solver adds nodes and elements of its own and drops unused ones, so the two meshes need not be equal.
"""

from collections.abc import Sequence

import meshio
import numpy as np

from ..errors import InputError
from ..job_setup import setup_of
from ..labels import find
from ..source import Source
from ..text.units import LENGTH
from . import archive, rst
from .database import material_set

_ROUNDING = 1e-3  # as a share of the mesh's size
_SAME_JOB = "Give the mesh of the same job, or the results alone."


def hand_sets_to_results(sources: Sequence[Source]) -> None:
    decks = [source for source in sources if source.format == archive.FORMAT]
    results = [source for source in sources if source.format == rst.FORMAT]
    if len(decks) != 1 or not results or (deck_mesh := decks[0].mesh) is None:
        return
    for source in results:
        if source.mesh is not None:
            _check_same_job(decks[0], deck_mesh, source, source.mesh)
            _add_sets(deck_mesh, source.mesh)
    decks[0].mesh = None
    decks[0].warnings = [warning for warning in decks[0].warnings if warning.kind != archive.CHANGED_MATERIALS]


def _check_same_job(deck: Source, deck_mesh: meshio.Mesh, results: Source, mesh: meshio.Mesh) -> None:
    labels = mesh.point_data["node_id"]
    places = find(deck_mesh.point_data["node_id"], labels)
    is_needed = np.zeros(len(labels), bool)
    for block in mesh.cells:
        is_needed[block.data] |= block.type != "line"  # Workbench adds beams and their nodes by command
    is_lacking = is_needed & (places < 0)
    if is_lacking.any() or (places < 0).all():
        is_lacking = is_lacking if is_lacking.any() else places < 0
        cause = f"has {is_lacking.sum()} nodes that {deck.path.name} lacks, the first being {labels[is_lacking][0]}"
        raise InputError.at(results.path, None, f"{cause}. {_SAME_JOB}")
    scale = LENGTH[deck.length_unit] / LENGTH[results.length_unit] if deck.length_unit and results.length_unit else 1.0
    distances = np.linalg.norm(scale * deck_mesh.points[places] - mesh.points, axis=1) * (places >= 0)
    if distances.max() > _ROUNDING * np.linalg.norm(np.ptp(mesh.points, axis=0)):
        cause = f"puts node {labels[np.argmax(distances)]} elsewhere than {deck.path.name} does"
        raise InputError.at(results.path, None, f"{cause}. {_SAME_JOB}")


def _add_sets(deck_mesh: meshio.Mesh, mesh: meshio.Mesh) -> None:
    """Where both have a name, the results' set stays: it is the one that was solved. So are its materials."""
    known = {name.upper() for name in (*mesh.point_sets, *mesh.cell_sets)}
    for block in setup_of(deck_mesh).blocks:
        known |= {material_set(number) for number in np.unique(block.materials).tolist()}
    for name, rows in deck_mesh.point_sets.items():
        if name.upper() not in known:
            members = deck_mesh.point_data["node_id"][rows]
            mesh.point_sets[name] = np.flatnonzero(np.isin(mesh.point_data["node_id"], members))
    for name, rows_by_block in deck_mesh.cell_sets.items():
        if name.upper() not in known:
            by_block = zip(deck_mesh.cell_data["element_id"], rows_by_block, strict=True)
            members = np.concatenate([np.zeros(0, np.int64), *(labels[rows] for labels, rows in by_block)])
            mesh.cell_sets[name] = [np.flatnonzero(np.isin(labels, members)) for labels in mesh.cell_data["element_id"]]
