"""Several solver files as one labelled mesh with frames of tensors, in MPa and mm."""

import glob
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import meshio
import numpy as np

from ..errors import InputError
from ..source import Options, Piece, Source
from ..text import encodings as text
from ..text import units
from . import timeline
from .components import Tensors
from .formats import blaming, open_source
from .layout import Layout, mesh_of
from .selection import chosen_nodes, with_rows

MODAL = (
    "its sets are modes or frequencies, not a load history. Use a static or transient result, or choose one set with "
    "frames= and scale it with a load ratio."
)


def expand(paths: Sequence[str | PathLike[str]]) -> list[Path]:
    """Paths in natural order, with patterns such as ``frame_*.rpt`` filled in."""
    found: list[Path] = []
    for path in paths:
        matches = [] if Path(path).exists() else glob.glob(str(path))
        found += map(Path, matches or [str(path)])
    if not found:
        raise InputError("No file is given. Name a result file, and its mesh if that is separate.")
    return sorted({path.resolve(): path for path in found}.values(), key=text.natural_key)


class Reading:
    """The mesh is read at once and each frame on request, so that a history never has to fit in memory."""

    def __init__(self, paths: Sequence[str | PathLike[str]], options: Options) -> None:
        self.options = options
        self.sources = [open_source(path, options) for path in expand(paths)]
        self.notes = [f"{source.path.name}: {note}" for source in self.sources for note in source.notes]
        self.warnings = list(dict.fromkeys(warning for source in self.sources for warning in source.warnings))
        self.instants = timeline.select(
            timeline.instants([f for source in self.sources for f in source.frames]), options
        )
        self.problem = ""
        self._single_point = next((s.step_times for s in self.sources if s.step_times is not None), None)
        if self._single_point is not None and (len(self.instants) > 1 or any(s.mesh for s in self.sources)):
            raise InputError(
                "A table without a node column is one point's history, and cannot join other files. Add a node column."
            )
        if self.instants and not any(entry[0] == "stress" for frame in self.instants[0] for entry in frame.supplies):
            raise InputError.at(
                self.instants[0][0].path, None, "holds strain but no stress. Give the stress files too."
            )
        self._first = self._pieces(0) if self.instants else []
        self._settle_units()
        self._lay_out(self._choose_mesh())
        self.tensors = Tensors(self._layout, options, self.stress_unit, self.notes, self.warnings)
        if not self.instants:
            hints = " ".join(note for source in self.sources for note in source.notes if "stress" in note)
            self.problem = (
                f"{self.sources[0].path}: holds a mesh but no stress. {hints or 'Give the result files too.'}"
            )
        elif modal := [frame for instant in self.instants for frame in instant if frame.modal]:
            if len(self.instants) > 1 or options.frames is None:
                self.problem = f"{modal[0].path}: is a modal result: {MODAL}"
            else:
                self.warnings.append("The frame is a mode shape, whose stress has an arbitrary scale.")

    @property
    def files(self) -> list[Path]:
        return [path for source in self.sources for path in (source.path, *source.files)]

    @property
    def times(self) -> np.ndarray:
        if self._single_point is not None:
            return self._single_point
        stated = [next((frame.time for frame in instant if frame.time is not None), None) for instant in self.instants]
        return np.arange(len(stated), dtype=float) if None in stated else np.array(stated, float)

    def frame(self, index: int) -> tuple[np.ndarray, np.ndarray | None]:
        """Stress and, where there is one, total strain: ``(rows, steps, 6)``, with one step but for a single point."""
        pieces = self._layout.located(self._first if index == 0 else self._pieces(index))
        stress = self.tensors.tensor(pieces, "stress")
        if stress is None:
            raise InputError.at(
                self.instants[index][0].path, None, f"frame {index + 1} holds no stress. Leave it out with frames=."
            )
        strain = self.tensors.strain(pieces, stress)
        shaped = [
            t if t is None else t[None] if self._single_point is not None else t[self._kept, None]
            for t in (stress, strain)
        ]
        return np.asarray(shaped[0]), shaped[1]

    def _pieces(self, index: int) -> list[Piece]:
        found = []
        for frame in self.instants[index]:
            with blaming(frame.path):
                found += frame.load()
        return found

    def _settle_units(self) -> None:
        in_headers = [
            units.known(e.unit, units.STRESS)
            for piece in self._first
            for e, _ in piece.columns
            if e.unit and e.quantity == "stress"
        ]
        stated = next((unit for unit in (*in_headers, *(source.stress_unit for source in self.sources)) if unit), None)
        given = self.options.units
        if given and stated and units.STRESS[given] != units.STRESS[stated]:
            raise InputError.at(
                self.sources[0].path,
                None,
                f"the files say that stress is in {stated}, and units says {given}. Leave units out.",
            )
        self.stress_unit, self.units_known = given or stated or "MPa", bool(given or stated)
        self._fallback_length = (
            self.options.length_units
            or next((s.length_unit for s in self.sources if s.length_unit), None)
            or units.consistent_length(self.stress_unit)
        )
        how = "as given" if given else "as the files say" if stated else "assumed"
        self.notes.append(
            f"Units: stress in {self.stress_unit} ({how}), length in {self._fallback_length}; converted to MPa and mm."
        )

    def _length(self, source: Source) -> float:
        return units.LENGTH[self.options.length_units or source.length_unit or self._fallback_length]

    def _choose_mesh(self) -> meshio.Mesh:
        owners = sorted(
            (s for s in self.sources if s.mesh is not None),
            key=lambda s: (not getattr(s.mesh, "cells", None), bool(s.frames)),
        )
        if not owners:
            mesh = mesh_of(self._first)
            mesh.points = mesh.points * self._length(self.sources[0])
            if self._first[0].nodes is None:
                self.notes.append("There is no mesh, so the labels are those of elements.")
            return mesh
        mesh: meshio.Mesh = owners[0].mesh  # type: ignore[no-redef]
        mesh.points = mesh.points * self._length(owners[0])
        for other in owners[1:]:
            own: meshio.Mesh = other.mesh
            if not other.frames and own.cells:
                raise InputError.at(other.path, None, f"is a second mesh beside {owners[0].path.name}. Give one.")
            series = other.format == owners[0].format  # its points may have moved with the load
            if (
                series
                and not own.info.get("labelled")
                and [b.data.tobytes() for b in own.cells] != [b.data.tobytes() for b in mesh.cells]
            ):
                raise InputError.at(
                    other.path, None, f"has another mesh than {owners[0].path.name}. Give results of one mesh."
                )
            piece = Piece([], own.point_data["node_id"], coordinates=own.points, path=other.path)
            _check_places(Layout(mesh, False), piece, self._length(other), 0.2 if series else 1e-3)
            other.mesh = None
        lengths = {source.path: self._length(source) for source in self.sources}
        for piece in self._first:
            if piece.coordinates is not None and piece.nodes is not None:
                _check_places(Layout(mesh, False), piece, lengths[piece.path], 0.2)
        return mesh

    def _lay_out(self, mesh: meshio.Mesh) -> None:
        self._layout = Layout(mesh, self.options.integration_points == "extrapolate")
        if self._first:
            stress = [
                piece
                for piece in self._layout.located(self._first)
                if any(e.quantity == "stress" for e, _ in piece.columns)
            ]
            if not stress:
                raise InputError.at(
                    self.instants[0][0].path, None, "the first frame holds no stress. Leave it out with frames=."
                )
            leading = next(entry for entry, _ in stress[0].columns if entry.quantity == "stress")
            self._layout.set_out(
                [piece for piece in stress if any(entry[:2] == leading[:2] for entry, _ in piece.columns)]
            )
        if any(piece.nodes is None for piece in self._first):
            how = "extrapolated to" if self.options.integration_points == "extrapolate" else "taken unchanged to"
            self.warnings.append(
                f"Results are at integration points or centroids, {how} the nearest corners. Where stress "
                "rises towards "
                "the surface, its peak is higher: prefer nodal output, or use integration_points='extrapolate'."
            )
        if self._single_point is not None:
            self.mesh = with_rows(mesh_of([Piece([], np.array([1]))]), np.array([0]), np.array([True]), None)
            return
        wanted, faces = chosen_nodes(mesh, self.options)
        sites = self._layout.sites
        self._kept = slice(None) if wanted.all() else np.flatnonzero(wanted[sites])
        self.mesh = with_rows(mesh, sites[self._kept], wanted, faces)
        if further := len(self.mesh.points) - int(wanted.sum()):
            self.notes.append(
                f"{further} further values at repeated nodes are kept apart, not averaged; a node's worst counts."
            )


def _check_places(layout: Layout, piece: Piece, factor: float, tolerance: float) -> None:
    points = layout.mesh.points
    apart = np.linalg.norm(points[layout.sites_of(piece)] - np.asarray(piece.coordinates) * factor, axis=1)
    if apart.max() > tolerance * np.linalg.norm(np.ptp(points, axis=0)) + 1e-9:
        node = np.asarray(piece.nodes)[np.argmax(apart)]
        raise piece.error(
            f"puts node {node} {apart.max():.4g} mm from where the mesh has it. Give the mesh of the same job, "
            "and check length_units."
        )
