"""ANSYS structural results (.rst)."""

import functools
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import LOCAL_AXES, Frame, Source, whole_tensors
from .database import mesh_of
from .distributed import check_complete
from .elements import Kind
from .geometry import read_geometry, with_end_nodes_only
from .headers import ResultFile, ResultSet, read_headers
from .solution import Solution
from .survey import Survey, has_stress, survey
from .unit_label import state_units

FORMAT = "ANSYS results"
SIGNATURE = b"d\0\0\0"

_NOT_A_HISTORY = (1, 2, 3, 6, 8)  # buckling, modal, harmonic, harmonic by superposition, spectrum
_HARMONIC = (3, 6)

_AVERAGED = Note(
    "averaged_at_corners",
    "Stress is averaged at corner nodes within each material; ANSYS stores none at mid-side nodes.",
)
_OUTER_FACES = Note(
    "outer_faces",
    "Shells and layered solids are read at their two outer faces, each averaged within a section, not across a fold.",
)
_INNER_LAYERS = Note(
    "inner_layers",
    "Some elements have several layers. Their outer faces are assessed, not averaged; an inner layer may be worse.",
)
_AXIAL = Note(
    "axial_stress",
    "Beams and links give their axial stress as xx, at each point of a section, not averaged. The shear stress of "
    "torsion and of transverse force is not assessed.",
)
_NO_ANGLES = Note(
    LOCAL_AXES.kind,
    f"Some elements have no Euler angles (OUTRES,EANGL,ALL stores them), and are not averaged. {LOCAL_AXES}",
)
_NOT_EXTRAPOLATED = Note(
    "integration_points",
    "Stress was copied from the integration points to the corners (ERESX,NO). Where it rises towards the surface, its "
    "peak is higher.",
)
_CYCLIC = Note("cyclic_symmetry", "The model has cyclic symmetry; only its base sector is read.")
_CYCLIC_TERMS = Note(
    "cyclic_symmetry",
    "The model has cyclic symmetry, and its sets are the terms of several harmonic indices: none is the stress of a "
    "sector. Expand them with /CYCEXPAND, and list the sector with PRNSOL.",
)


def read(path: Path, options: Options) -> Source:
    return read_parts([read_headers(path)], options)


def read_parts(files: Sequence[ResultFile], options: Options) -> Source:
    """One file, or all parts of a distributed result."""
    check_complete(files)
    first = files[0]
    with_stress = [index for index in range(len(first.sets)) if has_stress(files, index)]
    if not with_stress:
        raise InputError.at(first.path, None, "holds no stress. Solve again with OUTRES,STRS,ALL.")
    geometry = read_geometry(files)
    on_first_mesh = [index for index in with_stress if first.sets[index].geometry in (0, first.geometry)]
    if not on_first_mesh:
        cause = "holds stress only on meshes that rezoning has made"
        raise InputError.at(first.path, None, f"{cause}. List it with PRNSOL, and the nodes with NLIST.")
    contents = survey(files, geometry, on_first_mesh[0])
    if not contents.batches:
        cause = f"holds no stress that can be read: {_left_out(contents) or 'no element carries any'}"
        raise InputError.at(first.path, None, f"{cause}. List the stresses with PRNSOL or export them from Workbench.")
    if all(element_type.shape in (None, "line") for element_type, _ in geometry.database.by_type()):
        geometry = with_end_nodes_only(geometry)
    solution = Solution(files, geometry, contents.batches)
    mesh = mesh_of(geometry.database, first.large_rotation)
    source = Source(first.path, FORMAT, mesh, files=[file.path for file in files[1:]], restrict=solution.restrict)
    state_units(source, first.unit_system, options)
    _remark_on_elements(source, contents)
    _remark_on_analysis(source, files)
    # frames= counts as ANSYS's SET does, so then every set is a frame.
    indices = with_stress if options.frames is None else range(len(first.sets))
    source.frames = [_frame(first, first.sets[index], solution) for index in indices]
    if skipped := len(first.sets) - len(indices):
        text = f"{skipped} of the {len(first.sets)} sets hold no stress, and are left out. See OUTRES,STRS,ALL."
        source.warnings.append(Note("sets_without_stress", text))
    return source


def _frame(file: ResultFile, result_set: ResultSet, solution: Solution) -> Frame:
    label = f"set {result_set.number}"
    if file.analysis in _HARMONIC:
        label += ", imaginary part" if result_set.is_imaginary else ", real part"
    load = functools.partial(solution.pieces, result_set.number - 1)
    is_modal = file.analysis in _NOT_A_HISTORY or _has_cyclic_terms(file)
    return Frame(
        load, whole_tensors(["stress"]), str(result_set.step), result_set.time, label, modal=is_modal, path=file.path
    )


def _has_cyclic_terms(file: ResultFile) -> bool:
    """With the harmonic index 0 alone, every sector bears the load of the base sector, and its sets are true states."""
    return file.sector is not None and bool(file.sector.harmonic_indices - {0})


def _remark_on_elements(source: Source, contents: Survey) -> None:
    kinds = {batch.element_type.kind for batch in contents.batches}
    if any(batch.is_axial for batch in contents.batches):
        source.warnings.append(_AXIAL)
    else:
        source.notes.append(_AVERAGED)
    if kinds & {Kind.SHELL, Kind.LAYERED_SOLID}:
        source.notes.append(_OUTER_FACES)
    if any(batch.has_several_layers for batch in contents.batches):
        source.warnings.append(_INNER_LAYERS)
    if any(batch.lacks_angles for batch in contents.batches):
        source.warnings.append(_NO_ANGLES)
    if contents.left_out:
        source.warnings.append(Note("no_tensor", f"{_left_out(contents)}. They are left out: assess them separately."))


def _left_out(contents: Survey) -> str:
    if not contents.left_out:
        return ""
    types = ", ".join(f"{count} of type {number}" for number, count in sorted(contents.left_out.items()))
    return f"{sum(contents.left_out.values())} elements, such as beams and links, give no stress tensor ({types})"


def _remark_on_analysis(source: Source, files: Sequence[ResultFile]) -> None:
    if len(files) > 1:
        source.notes.append(Note("distributed", f"The result is joined from its {len(files)} parts."))
    if not all(result_set.is_extrapolated for result_set in files[0].sets):
        source.warnings.append(_NOT_EXTRAPOLATED)
    if files[0].sector:
        source.warnings.append(_CYCLIC_TERMS if _has_cyclic_terms(files[0]) else _CYCLIC)
