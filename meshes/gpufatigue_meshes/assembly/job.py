"""Several solver files as one labelled mesh with frames of tensors, in MPa and mm."""

import glob
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Piece, supplied
from ..text.file_names import natural_key
from . import timeline
from .formats import blaming
from .job_mesh import job_mesh, mesh_of
from .layout import Layout
from .opening import open_sources
from .selection import Selection, select_nodes, with_rows
from .tensors import Tensors
from .unit_system import settle_units

_MODAL = (
    "its sets are modes or frequencies, not a load history. Use a static or transient result, or choose one set with "
    "frames= and scale it with a load ratio."
)
_MODE_SHAPE = Note("mode_shape", "The frame is a mode shape, whose stress has an arbitrary scale.")
_ELEMENT_LABELS = Note("element_labels", "There is no mesh, so the labels are those of elements.")
_KINDS_ABOUT_STRESS = ("no_stress", "averaged_at_nodes", "stress_field")


class FrameTensors(NamedTuple):
    """``(rows, steps, 6)``, with one step but for a single point."""

    stress: np.ndarray
    strain: np.ndarray | None  # total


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
        self.notes = [note.about(source.path.name) for source in self.sources for note in source.notes]
        self.warnings = list(dict.fromkeys(warning for source in self.sources for warning in source.warnings))
        self.problem = ""

        frames = [frame for source in self.sources for frame in source.frames]
        self.instants = timeline.select(timeline.instants_of(frames), options.steps, options.frames)
        step_times = [source.step_times for source in self.sources if source.step_times is not None]
        self._single_point_times = step_times[0] if step_times else None
        self._check_files_join()
        self._first_pieces = self._load(0) if self.instants else []

        unit_system = settle_units(self.sources, self._first_pieces, options)
        self.units_known = unit_system.stress_is_known
        self.notes.append(unit_system.note)

        self._layout = Layout(job_mesh(self.sources, self._first_pieces, unit_system), options.extrapolates)
        if self._first_pieces:
            self._layout.set_out(self._leading_pieces())
            self._note_positions()
        self._kept_rows: np.ndarray | slice = slice(None)
        self.mesh = self._selected_mesh() if self._single_point_times is None else _one_point()
        self.tensors = Tensors(self._layout, options, unit_system.stress, self.notes, self.warnings)
        self._judge_history()

    @property
    def files(self) -> list[Path]:
        return [path for source in self.sources for path in (source.path, *source.files)]

    @property
    def times(self) -> np.ndarray:
        """Steps are counted from 0 unless every one has a time."""
        if self._single_point_times is not None:
            return self._single_point_times
        stated = [timeline.time_of(instant) for instant in self.instants]
        return np.arange(len(stated), dtype=float) if None in stated else np.array(stated, float)

    def frame(self, index: int) -> FrameTensors:
        pieces = self._layout.located(self._first_pieces if index == 0 else self._load(index))
        stress = self.tensors.stress(pieces)
        if stress is None:
            message = f"frame {index + 1} holds no stress. Leave it out with frames=."
            raise InputError.at(self.instants[index][0].path, None, message)
        strain = self.tensors.strain(pieces, stress)
        return FrameTensors(self._as_history(stress), None if strain is None else self._as_history(strain))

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
        if self._single_point_times is not None and (len(self.instants) > 1 or has_mesh):
            raise InputError(
                "A table without a node column is one point's history, and cannot join other files. Add a node column."
            )
        if self.instants and not any(frame.stress_supplies for frame in self.instants[0]):
            raise InputError.at(
                self.instants[0][0].path, None, "holds strain but no stress. Give the stress files too."
            )

    def _leading_pieces(self) -> list[Piece]:
        """Those that hold the first stress component of the first frame: together they cover the model once."""
        pieces = self._layout.located(self._first_pieces)
        stresses = [meaning for piece in pieces for meaning in piece.meanings if meaning.quantity == "stress"]
        if not stresses:
            message = "the first frame holds no stress. Leave it out with frames=."
            raise InputError.at(self.instants[0][0].path, None, message)
        leading = ("stress", stresses[0].component)
        return [piece for piece in pieces if leading in supplied(piece.meanings)]

    def _note_positions(self) -> None:
        """Tell the user if the values were not given at nodes."""
        if self._layout.mesh.info.get("from_results") and self._first_pieces[0].nodes is None:
            self.notes.append(_ELEMENT_LABELS)
        if any(piece.nodes is None for piece in self._first_pieces):
            how = "extrapolated to" if self.options.extrapolates else "taken unchanged to"
            text = (
                f"Results are at integration points or centroids, {how} the nearest corners. Where stress rises "
                "towards the surface, its peak is higher: prefer nodal output, or use integration_points='extrapolate'."
            )
            self.warnings.append(Note("integration_points", text))

    def _selected_mesh(self) -> meshio.Mesh:
        """A point for each row at the nodes that were asked for. Frames keep the same rows."""
        selection = select_nodes(self._layout.mesh, self.options.sets, self.options.surface)
        sites = self._layout.sites
        if not selection.nodes.all():
            self._kept_rows = np.flatnonzero(selection.nodes[sites])
        mesh = with_rows(self._layout.mesh, sites[self._kept_rows], selection)
        further_count = len(mesh.points) - int(selection.nodes.sum())
        if further_count:
            text = (
                f"{further_count} further values at repeated nodes are kept apart, not averaged; a node's worst counts."
            )
            self.notes.append(Note("repeated_nodes", text))
        return mesh

    def _judge_history(self) -> None:
        if not self.instants:
            hints = [note for source in self.sources for note in source.notes if note.kind in _KINDS_ABOUT_STRESS]
            advice = " ".join(hints) or "Give the result files too."
            self.problem = f"{self.sources[0].path}: holds a mesh but no stress. {advice}"
            return
        modes = [frame for instant in self.instants for frame in instant if frame.modal]
        if not modes:
            return
        one_is_chosen = len(self.instants) == 1 and self.options.frames is not None
        if one_is_chosen:
            self.warnings.append(_MODE_SHAPE)
        else:
            self.problem = f"{modes[0].path}: is a modal result: {_MODAL}"


def _one_point() -> meshio.Mesh:
    node = Piece([], nodes=np.array([1]))
    return with_rows(mesh_of([node]), sites=np.array([0]), selection=Selection(np.array([True])))
