"""Several solver files as one labelled mesh with frames of tensors, in MPa and mm."""

import glob
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import meshio
import numpy as np

from ..abaqus.elements import is_shell
from ..calculix import dat, frd
from ..errors import InputError
from ..job_setup import setup_of
from ..notes import Note, Remarks
from ..options import Options
from ..source import Piece, Source
from ..text.file_names import natural_key
from . import timeline
from .cautions import RisingLoad, averaged_across_materials, misleading_steps, renumbered_labels
from .expanded import bending_problem, thin_nodes
from .formats import blaming
from .job_mesh import job_mesh, mesh_of
from .layout import Layout
from .opening import open_sources
from .selection import Selection, element_keys, element_sets, select_nodes, with_rows
from .tensors import Context, FrameTensors, Tensors
from .unit_system import settle_units

_MODAL = (
    "its sets are modes or frequencies, not a load history. Use a static or transient result, or choose one set with "
    "frames= and scale it with a load ratio."
)
_MODE_SHAPE = Note(
    "mode_shape",
    "The frame is a mode shape, whose stress has an arbitrary scale, or one part (real or imaginary) of a harmonic "
    "response, which may be less than its amplitude.",
)
_ELEMENT_LABELS = Note("element_labels", "There is no mesh, so the labels are those of elements.")
_KINDS_ABOUT_STRESS = ("no_stress", "averaged_at_nodes", "stress_field")


def expand(paths: Sequence[str | PathLike[str]]) -> list[Path]:
    """Paths in natural order, each once, with patterns such as ``frame_*.rpt`` filled in."""
    files: list[Path] = []
    for path in paths:
        matches = [] if Path(path).exists() else glob.glob(str(path))
        files += map(Path, matches or [str(path)])
    if not files:
        raise InputError("No file is given. Name a result file, and its mesh if that is separate.")
    distinct = {file.resolve(): file for file in files}
    return sorted(distinct.values(), key=natural_key)


class Reading:
    """The mesh is read at once and each frame on request, so that a history never has to fit in memory.

    ``notes`` and ``warnings`` grow as frames are read. ``problem`` says why the files give no load history, if so.
    """

    def __init__(self, paths: Sequence[str | PathLike[str]], options: Options) -> None:
        self.options = options
        self.sources = open_sources(expand(paths), options)
        self._remarks = Remarks()
        self.notes = self._remarks.notes
        self.warnings = self._remarks.warnings
        for source in self.sources:
            self._remarks.note(*(note.about(source.path.name) for note in source.notes))
            self._remarks.warn(*source.warnings)
        self.problem = ""

        self.instants = timeline.select(timeline.instants_of(self.sources), options.steps, options.frames)
        step_times = [source.step_times for source in self.sources if source.step_times is not None]
        self._single_point_times = step_times[0] if step_times else None
        self._check_files_join()
        self._first_pieces = self._load(0) if self.instants else []
        self._modes = [frame for instant in self.instants for frame in instant if frame.modal]
        self._rising_load = RisingLoad(0 if self._modes else len(self.times))

        unit_system = settle_units(self.sources, self._first_pieces, options)
        self.units_known = unit_system.stress_is_known
        self._remarks.note(unit_system.note)

        frd_source = next((source for source in self.sources if source.format == frd.FORMAT), None)
        thin_labels = thin_nodes(frd_source.mesh) if frd_source and frd_source.mesh else None
        stress_pieces = [piece for piece in self._first_pieces if piece.only("stress").columns]
        if self.instants and not stress_pieces:
            raise self._no_stress(0)
        self._layout = Layout(job_mesh(self.sources, stress_pieces, unit_system, self._remarks), options.extrapolates)
        scales = unit_system.length_scales(self.sources)
        context = Context(unit_system.stress, scales, len(self.instants) > 1, bool(self._modes))
        self.tensors = Tensors(self._layout, options, context, self._remarks)
        if self.instants:
            if not self.tensors.set_out(self._first_pieces):
                raise self._no_stress(0)
            self._note_positions(stress_pieces)

        has_data = self._layout.has_data if self.instants else None
        selection = select_nodes(self._layout.mesh, options.sets, options.surface, has_data)
        self._kept_rows: np.ndarray | slice = slice(None)
        self.mesh = self._selected_mesh(selection) if self._single_point_times is None else _one_point()
        self._remarks.warn(*averaged_across_materials(self._layout, selection.nodes))
        self._remarks.warn(*renumbered_labels(self.sources, self._layout))
        self._remarks.warn(*misleading_steps(self.instants, self._layout))
        if frd_source and thin_labels is not None:
            self.problem = bending_problem(frd_source, thin_labels, self._layout.mesh, selection.nodes, self._remarks)
        self._judge_history()

    @property
    def files(self) -> list[Path]:
        return [path for source in self.sources for path in source.paths]

    @property
    def times(self) -> np.ndarray:
        """Steps are counted from 0 unless every one has a time."""
        if self._single_point_times is not None:
            return self._single_point_times
        stated = [timeline.time_of(instant) for instant in self.instants]
        return np.arange(len(stated), dtype=float) if None in stated else np.array(stated, float)

    def frame(self, index: int) -> FrameTensors:
        """``(rows, steps, 6)``, with one step but for a single point. Frames are to be read in their order."""
        tensors = self.tensors.of_frame(self._first_pieces if index == 0 else self._load(index))
        if tensors is None:
            raise self._no_stress(index)
        stress = self._as_history(tensors.stress)
        self._remarks.warn(*self._rising_load.see(stress))
        return FrameTensors(stress, None if tensors.strain is None else self._as_history(tensors.strain))

    def _no_stress(self, index: int) -> InputError:
        message = (
            f"frame {index + 1} holds no stress tensor, or only zeros. Export it again, or leave it out with frames=."
        )
        return InputError.at(self.instants[index][0].path, None, message)

    def _as_history(self, tensor: np.ndarray) -> np.ndarray:
        if self._single_point_times is not None:
            return tensor[None]  # its rows are the steps
        return tensor[self._kept_rows, None]

    def _load(self, index: int) -> list[Piece]:
        pieces = []
        for frame in self.instants[index]:
            with blaming(frame.path):
                pieces += frame.load()
        return pieces

    def _check_files_join(self) -> None:
        has_mesh = any(source.mesh is not None for source in self.sources)
        if not has_mesh and not self.instants:
            raise InputError.at(self.sources[0].path, None, f"holds no stress. {self._advice_on_stress()}")
        with_stress = {source.format: source.path for source in self.sources if _has_stress(source)}
        if frd.FORMAT in with_stress and dat.FORMAT in with_stress:
            message = f"holds stress in elements, and {with_stress[frd.FORMAT].name} at nodes. Give one of the two."
            raise InputError.at(with_stress[dat.FORMAT], None, message)
        if self._single_point_times is not None and (len(self.instants) > 1 or has_mesh):
            raise InputError(
                "A table without a node column is one point's history, and cannot join other files. Add a node column."
            )
        if self.instants and not any(frame.stress_supplies for frame in self.instants[0]):
            raise InputError.at(
                self.instants[0][0].path, None, "holds strain but no stress. Give the stress files too."
            )

    def _note_positions(self, stress_pieces: list[Piece]) -> None:
        """Tell the user if the values were not given at nodes."""
        mesh = self._layout.mesh
        in_elements = [piece for piece in stress_pieces if piece.nodes is None]
        if not in_elements:
            return
        if mesh.info.get("from_results"):
            self._remarks.note(_ELEMENT_LABELS)
        how = "extrapolated to" if self.options.extrapolates else "taken unchanged to"
        other_way = "" if self.options.extrapolates else ", or use integration_points='extrapolate'"
        text = (
            f"Results are at integration points or centroids, {how} the nearest corners. Where stress rises "
            f"towards the surface, its peak is higher: prefer nodal output{other_way}."
        )
        if in_elements[0].through_thickness and any(is_shell(block.element_type) for block in setup_of(mesh).blocks):
            text += " Shells are always extrapolated to their faces, except S4R and composites, which may lack bending."
        if in_elements[0].through_thickness and any(block.element_type[:1] == "B" for block in setup_of(mesh).blocks):
            text += " Beams are never extrapolated, and lack part of their bending: read the .frd for them."
        self._remarks.warn(Note("integration_points", text))

    def _selected_mesh(self, selection: Selection) -> meshio.Mesh:
        """A point for each row at the nodes that were asked for. Frames keep the same rows."""
        sites = self._layout.sites
        if not selection.nodes.all():
            self._kept_rows = np.flatnonzero(selection.nodes[sites])
        mesh = with_rows(self._layout.mesh, sites[self._kept_rows], selection)
        further_count = len(mesh.points) - int(selection.nodes.sum())
        if further_count and self._layout.elements.any():
            mesh.point_data["element"] = element_keys(
                self._layout.elements[self._kept_rows], mesh.point_data["instance"]
            )
            mesh.info["element_sets"] = element_sets(self._layout.mesh)
        if further_count:
            text = (
                f"{further_count} further values at repeated nodes are kept apart, not averaged; a node's worst counts."
            )
            self.notes.append(Note("repeated_nodes", text))
        return mesh

    def _judge_history(self) -> None:
        if not self.instants:
            self.problem = f"{self.sources[0].path}: holds a mesh but no stress. {self._advice_on_stress()}"
        elif self._modes and len(self.instants) == 1 and self.options.frames is not None:
            self._remarks.warn(_MODE_SHAPE)
        elif self._modes:
            self.problem = f"{self._modes[0].path}: is a modal result: {_MODAL}"

    def _advice_on_stress(self) -> str:
        hints = [note for source in self.sources for note in source.notes if note.kind in _KINDS_ABOUT_STRESS]
        return " ".join(hints) or "Give the result files too."


def _has_stress(source: Source) -> bool:
    return any(frame.stress_supplies for frame in source.frames)


def _one_point() -> meshio.Mesh:
    node = Piece([], nodes=np.array([1]))
    return with_rows(mesh_of([node]), sites=np.array([0]), selection=Selection(np.array([True])))
