"""The history store: one HDF5 file, written a frame at a time and read a block of nodes at a time.

``stress`` and ``strain`` are float32 ``(steps, nodes, 6)`` in MPa; docs/formats.md has the rest of the layout.
"""

import contextlib
import json
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import h5py
import numpy as np

from ..errors import InputError
from ..files import check_version, replacing
from .history import LazyHistory, Rows
from .model import Model
from .stored_notes import kinds_of, restored_notes

FORMAT = "gpufatigue store"
FORMAT_VERSION = 1
CHUNK_TENSORS = 2048

_ARRAYS = ("points", "node_ids", "times", "site", "instance_index", "depth", "row_elements")
_TEXTS = ("units", "instance_names", "notes", "warnings", "problem", "strain_problem", "duration", "unused")


def write_store(path: Path, model: Model, frames: Iterable[tuple[np.ndarray, np.ndarray | None]]) -> None:
    """``frames`` yields stress and strain, ``(nodes, some steps, 6)``, in order; ``model`` gives all else."""
    with replacing(path) as temporary, _system_errors(), h5py.File(temporary, "w", rdcc_nbytes=0) as file:
        _write_frames(file, len(model), len(model.times), frames)
        _write_description(file, model)
        file.attrs["format"] = FORMAT
        file.attrs["format_version"] = FORMAT_VERSION


@contextlib.contextmanager
def _system_errors() -> Iterator[None]:
    """HDF5 buries the system's error, such as a full disk, in a long message, and often in a RuntimeError."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        number = re.search(r"errno = (\d+)", str(error))
        if number is None:
            raise
        raise OSError(int(number[1]), os.strerror(int(number[1]))) from None


def _write_frames(
    file: h5py.File, nodes: int, steps: int, frames: Iterable[tuple[np.ndarray, np.ndarray | None]]
) -> None:
    chunks = (max(1, min(steps, CHUNK_TENSORS // nodes)), min(nodes, CHUNK_TENSORS), 6)

    def write(name: str, first_step: int, tensors: np.ndarray) -> None:
        dataset = file.require_dataset(name, (steps, nodes, 6), "f4", chunks=chunks)
        by_step = np.swapaxes(np.asarray(tensors), 0, 1)
        dataset[first_step : first_step + len(by_step)] = np.ascontiguousarray(by_step, "f4")

    step = 0
    strain_is_whole = True
    for stress, strain in frames:
        write("stress", step, stress)
        if strain is None:
            strain_is_whole = False
        elif strain_is_whole:
            write("strain", step, strain)
        step += stress.shape[1]
    if "strain" in file and not strain_is_whole:
        del file["strain"]


def _write_description(file: h5py.File, model: Model) -> None:
    for name in _ARRAYS:
        if getattr(model, name) is not None:
            file[name] = getattr(model, name)
    description = {name: getattr(model, name) for name in _TEXTS}
    description["note_kinds"] = kinds_of([*model.notes, *model.warnings])
    # Users' names need not be valid in HDF5, so the arrays are numbered and the description names them.
    groups = {"cells": model.cells, "node_sets": list(model.node_sets.items()), "fields": list(model.fields.items())}
    groups["element_sets"] = list(model.element_sets.items())
    for group, entries in groups.items():
        description[group] = [name for name, _ in entries]
        for index, (_, values) in enumerate(entries):
            file[f"{group}/{index}"] = values
    file["description"] = json.dumps(description)


def is_store(path: Path) -> bool:
    try:
        with h5py.File(path, "r") as file:
            return bool(file.attrs.get("format") == FORMAT)
    except OSError:
        return False


def open_store(path: Path) -> Model:
    file = h5py.File(path, "r", rdcc_nbytes=0)
    check_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
    description = json.loads(file["description"][()])
    kinds = description.get("note_kinds", {})

    def named(group: str) -> list[tuple[str, np.ndarray]]:
        return [(name, file[f"{group}/{index}"][()]) for index, name in enumerate(description.get(group, []))]

    return Model(
        _history(path, file["stress"]),
        strain=_history(path, file["strain"]) if "strain" in file else None,
        cells=named("cells"),
        node_sets=dict(named("node_sets")),
        fields=dict(named("fields")),
        element_sets=dict(named("element_sets")),
        units=description["units"],
        instance_names=description["instance_names"],
        notes=restored_notes(description["notes"], kinds),
        warnings=restored_notes(description["warnings"], kinds),
        problem=description["problem"],
        strain_problem=description["strain_problem"],
        duration=description.get("duration"),
        unused=description.get("unused", ()),
        files=[path],
        **{name: file[name][()] for name in _ARRAYS if name in file},
    )


def _history(path: Path, dataset: h5py.Dataset) -> LazyHistory:
    def form(rows: Rows) -> np.ndarray:
        try:
            return _block(dataset, rows) if isinstance(rows, slice) else _scattered(dataset, rows)
        except OSError as error:
            raise InputError.at(path, None, f"is damaged ({error}). Convert it again.") from None

    steps, nodes, _ = dataset.shape
    return LazyHistory(nodes, steps, form)


def _block(dataset: h5py.Dataset, rows: slice) -> np.ndarray:
    # A tensor moves as one 24-byte item, which makes the transposition several times faster.
    by_step = dataset[:, rows].view("V24")[:, :, 0]
    by_node = np.ascontiguousarray(by_step.T)
    return by_node.view("f4").reshape(*by_node.shape, 6)


def _scattered(dataset: h5py.Dataset, rows: np.ndarray) -> np.ndarray:
    ascending, places = np.unique(rows, return_inverse=True)  # as HDF5 wants them
    return np.swapaxes(dataset[:, ascending], 0, 1)[places]
