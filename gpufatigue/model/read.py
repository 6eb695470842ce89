"""From solver files to a model."""

import shutil
import tempfile
import weakref
from dataclasses import fields
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from .history import LazyHistory
from .model import Model

IN_MEMORY_BYTES = 1 << 29
"""Larger histories go through a temporary store."""


def read(*paths: str | PathLike[str], **options: Any) -> Model:
    """Read mesh and result files, in any order; the format of each is told from its content.

    Parameters
    ----------
    units, length_units
        Where the files do not say: ``"Pa"``, ``"psi"``, ... and ``"m"``, ``"in"``, ... Length defaults to the unit
        that is consistent with the stress unit.
    steps, frames, sets, surface
        Read only these: steps by name or number, frames counted from 1 (``-1`` is the last, ``"3-8"`` a range),
        node or element sets by name, or the surface nodes.
    columns, field, missing, shear_strain, decimal, integration_points
        For files that leave something open. The error message names the one that is needed.
    """
    from gpufatigue_meshes.text import encodings as text

    from .store import is_store, open_store

    paths = tuple(path for entry in paths for path in (entry if isinstance(entry, list | tuple) else [entry]))
    if stores := [Path(path) for path in paths if is_store(Path(path))]:
        given = [
            name
            for name, value in options.items()
            if value is not None and value is not False and (name, value) != ("units", "MPa")
        ]
        if len(paths) > 1 or given:
            raise InputError.at(
                stores[0],
                None,
                "is a store, which is read alone and whole. Give other files and options to 'gpufatigue convert'.",
            )
        return open_store(stores[0]).replace(**({"units": "MPa"} if options.get("units") else {}))
    reading, model = _open(paths, options)
    if 8 * np.prod(model.stress.shape) > IN_MEMORY_BYTES:
        folder = tempfile.mkdtemp(prefix="gpufatigue-")
        _write(reading, model, Path(folder) / "history.h5")
        model = open_store(Path(folder) / "history.h5").replace(files=model.files)
        weakref.finalize(model.stress, shutil.rmtree, folder, ignore_errors=True)
    elif reading.instants:
        stress, strain = zip(*map(reading.frame, range(len(reading.instants))), strict=True)
        whole = None if any(part is None for part in strain) else np.concatenate(strain, axis=1)
        model = model.replace(
            stress=np.concatenate(stress, axis=1), strain=whole, strain_problem=reading.tensors.strain_problem
        )
    text.release()
    return model


def convert(paths: list[str], target: Path, **options: Any) -> Model:
    """Write solver files to a store, a frame at a time."""
    from .store import open_store

    reading, model = _open(tuple(paths), options)
    if not reading.instants:
        raise InputError(reading.problem)
    if target.resolve() in {path.resolve() for path in reading.files}:
        raise InputError.at(target, None, "is one of the inputs. Choose another name for the store.")
    _write(reading, model, target)
    return open_store(target)


def _write(reading: Any, model: Model, target: Path) -> None:
    from .store import write_store

    def frames() -> Any:
        yield from map(reading.frame, range(len(reading.instants)))
        model.strain_problem = reading.tensors.strain_problem

    write_store(target, model, frames())


def _open(paths: tuple[Any, ...], options: dict[str, Any]) -> tuple[Any, Model]:
    """The files' reader, and a model that lacks only its tensors."""
    from gpufatigue_meshes.assembly.job import Reading
    from gpufatigue_meshes.source import Options

    known = [entry.name for entry in fields(Options)]
    for name in options.keys() - known:
        raise InputError(f"read has no option {name!r}. {suggestion(name, known)}")
    reading = Reading(paths, Options(**{name: value for name, value in options.items() if value is not None}))
    mesh, times = reading.mesh, reading.times
    reading.notes[:0] = [f"{s.path.name}: {s.format}, {len(s.frames)} frames." for s in reading.sources[:12]]
    return reading, Model(
        LazyHistory(len(mesh.points), len(times), lambda rows: np.zeros((len(mesh.points), 0, 6))[rows]),
        points=mesh.points,
        node_ids=mesh.point_data["node_id"],
        times=times,
        cells=[(block.type, block.data) for block in mesh.cells if len(block.data)],
        units="MPa" if reading.units_known else None,
        node_sets=mesh.point_sets,
        site=mesh.point_data["site"],
        instance_names=mesh.info["instances"],
        instance_index=mesh.point_data["instance"],
        notes=reading.notes,
        warnings=reading.warnings,
        files=reading.files,
        problem=reading.problem,
    )
