"""Writing result.vtu: the map for ParaView, with all that is needed to open the result again. See docs/formats.md."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from gpufatigue_backends import to_host

from ..criteria import CRITERIA
from ..criteria.base import Criterion
from ..files import replacing
from ..loading.duty_cycle import Event, Sequenced
from ..materials.material import Material
from ..model.model import Model
from ..model.stored_notes import kinds_of
from ..records import entries_of
from ..version import __version__
from .data import ResultData
from .regions import AssessedRegion
from .summary import inputs_of

if TYPE_CHECKING:
    import pyvista as pv

FORMAT_VERSION = 1
DESCRIPTION = "gpufatigue"
"""The field array that holds the JSON."""


def array_name(*parts: str) -> str:
    """VTK writes names into XML as they are, so all but plain ASCII is escaped."""
    return re.sub(r"[^ -~]|[<>&\"'%]", lambda match: f"%{ord(match[0]):x}", "_".join(parts))


def as_grid(result: ResultData) -> "pv.UnstructuredGrid":
    """A node with several rows shows its worst; each row's own values are then in arrays named ``own_...``."""
    grid = result.model.to_pyvista(None)
    for label, outcome in result.items():
        worst = result.worst_rows(label)
        has_several_rows = not np.array_equal(worst, np.arange(len(worst)))
        for name, values in outcome.arrays().items():
            grid.point_data.set_array(values[worst] if has_several_rows else values, array_name(label, name))
            if has_several_rows:
                grid.point_data.set_array(values, array_name("own", label, name))
    grid.set_active_scalars(array_name(result.label(), "utilisation"))
    return grid


def write_vtu(result: ResultData, path: Path) -> None:
    model = result.model
    grid = as_grid(result)
    grid.point_data.set_array(model.site, "site")
    grid.point_data.set_array(model.instance_index, "instance")
    if result.residual is not None:
        grid.point_data.set_array(np.array(result.residual), "residual")

    listed = [rows for label in result for rows in (result.hotspot_rows(label), *result.hotspots_by_region(label))]
    history_rows = sorted({row for rows in listed for row in rows})
    description = json.dumps(_description(result, grid, history_rows), default=_as_json)
    grid.field_data[DESCRIPTION] = np.array(np.frombuffer(description.encode(), np.uint8))
    for name, values in _field_arrays(model, history_rows).items():
        grid.field_data[name] = np.array(values)
    with replacing(path) as temporary:
        _write(grid, temporary)


def _description(result: ResultData, grid: "pv.UnstructuredGrid", history_rows: list[int]) -> dict[str, object]:
    """All that is no array. Entries with one value a node are added to the grid, and named here."""
    model = result.model
    criteria = {
        label: _described_criterion(grid, f"argument_{label}", outcome.criterion)
        | {"unit": outcome.unit, "extras": list(outcome.extras)}
        for label, outcome in result.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "criteria": criteria,
        "material": _described_material(grid, "material", result.material),
        "regions": [_described_region(grid, f"region{number}", region) for number, region in enumerate(result.regions)],
        "settings": asdict(result.settings),
        "model": {"instance_names": model.instance_names, "notes": model.notes},
        "has_geometry": model.has_geometry,
        "has_cells": bool(model.cells),
        "fields": list(model.fields),
        "node_sets": list(model.node_sets),
        "history_rows": history_rows,
        **_described_events(model),
        "run": {**result.run, "inputs": inputs_of(result)},
        "warnings": result.warnings,
        "note_kinds": kinds_of([*model.notes, *result.warnings]),
        "findings": result.findings,
    }


def _events(model: Model) -> list[Event]:
    return model.stress.events if isinstance(model.stress, Sequenced) else []


def _described_events(model: Model) -> dict[str, object]:
    """A duty cycle's history shows each event once."""
    events = [{"name": name, "steps": len(own.times), "repeats": repeats} for name, own, repeats in _events(model)]
    return {"events": events} if events else {}


def _described_criterion(grid: "pv.UnstructuredGrid", owner: str, criterion: Criterion | None) -> dict[str, object]:
    arguments = entries_of(criterion) if criterion else {}
    return {"name": _built_in_name(criterion), "arguments": _arrays_to_grid(grid, owner, arguments)}


def _described_material(grid: "pv.UnstructuredGrid", owner: str, material: Material) -> dict[str, object]:
    entries = {name: entry for name, entry in entries_of(material).items() if entry is not None}
    return _arrays_to_grid(grid, owner, entries)


def _described_region(grid: "pv.UnstructuredGrid", owner: str, region: AssessedRegion) -> dict[str, object]:
    criteria = {
        label: _described_criterion(grid, f"{owner}_argument_{label}", criterion)
        for label, criterion in region.criteria.items()
    }
    material = _described_material(grid, f"{owner}_material", region.material)
    return {"name": region.name, "material": material, "criteria": criteria}


def _built_in_name(criterion: Criterion | None) -> str | None:
    """A user's own criterion cannot be built again from a file."""
    return criterion.name if criterion and CRITERIA.get(criterion.name) is type(criterion) else None


def _arrays_to_grid(grid: "pv.UnstructuredGrid", owner: str, entries: Mapping[str, object]) -> dict[str, object]:
    described = dict(entries)
    for name, entry in entries.items():
        if isinstance(entry, np.ndarray):
            grid.point_data.set_array(entry, array_name(owner, name))
            described[name] = {"array": array_name(owner, name)}
    return described


def _field_arrays(model: Model, history_rows: list[int]) -> dict[str, np.ndarray]:
    arrays = {"times": model.times}
    histories = {"hotspot_stress": model.stress, "hotspot_strain": model.strain}
    histories |= {f"hotspot_strain_{number}": event.model.strain for number, event in enumerate(_events(model))}
    for name, history in histories.items():
        if history is not None and history_rows:
            arrays[name] = np.concatenate([to_host(history[row : row + 1, ...])[0] for row in history_rows])
    for index, members in enumerate(model.node_sets.values()):
        if len(members):
            arrays[f"set_{index}"] = members
    return arrays


def _as_json(entry: object) -> object:
    return entry.tolist() if hasattr(entry, "tolist") else str(entry)


def _write(grid: "pv.UnstructuredGrid", path: Path) -> None:
    """Python writes the file, since VTK aborts the process when the disk is full."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.WriteToOutputStringOn()
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    if not writer.Write() or writer.GetErrorCode():
        raise OSError("VTK could not write it")
    path.write_text(writer.GetOutputString(), encoding="utf-8", newline="")
