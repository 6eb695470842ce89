"""The history store: one HDF5 file, written a frame at a time and read a block of nodes at a time.

``stress`` and ``strain`` are float32 ``(steps, nodes, 6)`` in MPa; docs/formats.md has the rest of the layout.
"""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import InputError
from ..files import check_version, replacing
from .history import LazyHistory
from .model import Model

FORMAT, FORMAT_VERSION = "gpufatigue store", 1
_ARRAYS = ("points", "node_ids", "times", "site", "instance_index", "depth")
_DESCRIBED = ("units", "instance_names", "notes", "warnings", "problem", "strain_problem")


def write_store(path: Path, model: Model, frames: Iterable[tuple[np.ndarray, np.ndarray | None]]) -> None:
    """``frames`` yields stress and strain, ``(nodes, some steps, 6)``, in order; ``model`` gives all else."""
    with replacing(path) as temporary, h5py.File(temporary, "w", rdcc_nbytes=0) as file:
        shape, step, with_strain = model.stress.shape, 0, True
        chunks = (max(1, min(shape[1], 2048 // shape[0])), min(shape[0], 2048), 6)
        for stress, strain in frames:
            with_strain = with_strain and strain is not None
            for name, values in [("stress", stress), ("strain", strain)][: 1 + with_strain]:
                dataset = file.require_dataset(name, (shape[1], shape[0], 6), "f4", chunks=chunks)
                dataset[step : step + stress.shape[1]] = np.ascontiguousarray(
                    np.swapaxes(np.asarray(values), 0, 1), "f4"
                )
            step += stress.shape[1]
        if "strain" in file and not with_strain:
            del file["strain"]
        for name in _ARRAYS:
            if getattr(model, name) is not None:
                file[name] = getattr(model, name)
        named = {"cells": model.cells, "node_sets": list(model.node_sets.items()), "fields": list(model.fields.items())}
        for group, entries in named.items():
            for index, (_, values) in enumerate(entries):
                file[f"{group}/{index}"] = values
        described = {name: getattr(model, name) for name in _DESCRIBED} | {
            group: [name for name, _ in entries] for group, entries in named.items()
        }
        file["description"] = json.dumps(described)
        file.attrs["format"], file.attrs["format_version"] = FORMAT, FORMAT_VERSION


def is_store(path: Path) -> bool:
    try:
        with h5py.File(path, "r") as file:
            return bool(file.attrs.get("format") == FORMAT)
    except OSError:
        return False


def open_store(path: Path) -> Model:
    file = h5py.File(path, "r", rdcc_nbytes=0)
    check_version(path, int(file.attrs["format_version"]), FORMAT_VERSION)
    described = json.loads(file["description"][()])
    named = {
        group: [(name, file[f"{group}/{k}"][()]) for k, name in enumerate(described[group])]
        for group in ("cells", "node_sets", "fields")
    }
    return Model(
        _history(path, file["stress"]),
        strain=_history(path, file["strain"]) if "strain" in file else None,
        cells=named["cells"],
        node_sets=dict(named["node_sets"]),
        fields=dict(named["fields"]),
        files=[path],
        **{name: file[name][()] for name in _ARRAYS if name in file},
        **{name: described[name] for name in _DESCRIBED},
    )


def _history(path: Path, dataset: Any) -> LazyHistory:
    def form(rows: Any) -> np.ndarray:
        try:
            if isinstance(rows, slice):
                # A tensor moves as one 24-byte item, which makes the transposition several times faster.
                block = np.ascontiguousarray(dataset[:, rows].view("V24")[:, :, 0].T)
                return block.view("f4").reshape(*block.shape, 6)
            unique, back = np.unique(rows, return_inverse=True)
            return np.swapaxes(dataset[:, unique], 0, 1)[back]
        except OSError as error:
            raise InputError.at(path, None, f"is damaged ({error}). Convert it again.") from None

    return LazyHistory(dataset.shape[1], dataset.shape[0], form)
