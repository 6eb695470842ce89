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
from .vtk_xml import write_grid

if TYPE_CHECKING:
    import pyvista as pv

PointArrays = dict[str, np.ndarray]

FORMAT_VERSION = 1
DESCRIPTION = "gpufatigue"
"""The field array that holds the JSON."""


def array_name(*parts: str) -> str:
    """VTK writes names into XML as they are, so all but plain ASCII is escaped."""
    return re.sub(r"[^ -~]|[<>&\"'%]", lambda match: f"%{ord(match[0]):x}", "_".join(parts))


def as_grid(result: ResultData) -> "pv.UnstructuredGrid":
    grid = result.model.to_pyvista(None)
    for name, values in _outcome_arrays(result).items():
        grid.point_data.set_array(values, name)
    grid.set_active_scalars(array_name(result.label(), "utilisation"))
    return grid


def _outcome_arrays(result: ResultData) -> PointArrays:
    """A node with several rows shows its worst; each row's own values are then in arrays named ``own_...``."""
    arrays = {}
    for label, outcome in result.items():
        worst = result.worst_rows(label)
        has_several_rows = not np.array_equal(worst, np.arange(len(worst)))
        for name, values in outcome.arrays().items():
            arrays[array_name(label, name)] = values[worst] if has_several_rows else values
            if has_several_rows:
                arrays[array_name("own", label, name)] = values
    return arrays


def write_vtu(result: ResultData, path: Path) -> None:
    model = result.model
    on_points = model._point_arrays() | _outcome_arrays(result) | {"site": model.site, "instance": model.instance_index}
    if result.residual is not None:
        on_points["residual"] = result.residual

    listed = [rows for label in result for rows in (result.hotspot_rows(label), *result.hotspots_by_region(label))]
    history_rows = sorted({row for rows in listed for row in rows})
    description = json.dumps(_description(result, on_points, history_rows), default=_as_json)
    whole = {DESCRIPTION: np.frombuffer(description.encode(), np.uint8), **_field_arrays(model, history_rows)}
    with replacing(path) as temporary:
        write_grid(temporary, model.points, model.cells, on_points, whole, array_name(result.label(), "utilisation"))


def _description(result: ResultData, on_points: PointArrays, history_rows: list[int]) -> dict[str, object]:
    """All that is no array. Entries with one value a node are added to ``on_points``, and named here."""
    model = result.model
    criteria = {
        label: _described_criterion(on_points, f"argument_{label}", outcome.criterion)
        | {"unit": outcome.unit, "extras": list(outcome.extras)}
        for label, outcome in result.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "criteria": criteria,
        "material": _described_material(on_points, "material", result.material),
        "regions": [
            _described_region(on_points, f"region{number}", region) for number, region in enumerate(result.regions)
        ],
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


def _described_criterion(on_points: PointArrays, owner: str, criterion: Criterion | None) -> dict[str, object]:
    arguments = entries_of(criterion) if criterion else {}
    return {"name": _built_in_name(criterion), "arguments": _arrays_to_points(on_points, owner, arguments)}


def _described_material(on_points: PointArrays, owner: str, material: Material) -> dict[str, object]:
    entries = {name: entry for name, entry in entries_of(material).items() if entry is not None}
    return _arrays_to_points(on_points, owner, entries)


def _described_region(on_points: PointArrays, owner: str, region: AssessedRegion) -> dict[str, object]:
    criteria = {
        label: _described_criterion(on_points, f"{owner}_argument_{label}", criterion)
        for label, criterion in region.criteria.items()
    }
    material = _described_material(on_points, f"{owner}_material", region.material)
    return {"name": region.name, "material": material, "criteria": criteria}


def _built_in_name(criterion: Criterion | None) -> str | None:
    """A user's own criterion cannot be built again from a file."""
    return criterion.name if criterion and CRITERIA.get(criterion.name) is type(criterion) else None


def _arrays_to_points(on_points: PointArrays, owner: str, entries: Mapping[str, object]) -> dict[str, object]:
    described = dict(entries)
    for name, entry in entries.items():
        if isinstance(entry, np.ndarray):
            on_points[array_name(owner, name)] = entry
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
