"""summary.json and hotspots.csv."""

import csv
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ..files import replacing
from ..materials.material import describe
from ..model.read_file import checksum_as_read
from ..records import Json, entries_of
from ..version import __version__
from .data import InputFile, ResultData
from .verdict import verdict

FORMAT_VERSION = 1


def plain(entry: object) -> Json:
    """As strict JSON has it: infinite and missing numbers are null."""
    if isinstance(entry, dict):
        return _plain_table(entry)
    if isinstance(entry, list | tuple | np.ndarray):
        return [plain(item) for item in entry]
    if isinstance(entry, np.generic):
        entry = entry.item()
    if isinstance(entry, float):
        return entry if math.isfinite(entry) else None
    return entry if entry is None or isinstance(entry, int) else str(entry)


def _plain_table(table: Mapping[str, object]) -> dict[str, Json]:
    return {str(key): plain(entry) for key, entry in table.items()}


def inputs_of(result: ResultData) -> list[InputFile]:
    if "inputs" not in result.run:
        checksums = [(path.name, checksum_as_read(path)) for path in result.model.files]
        result.run["inputs"] = [InputFile(file=name, sha256=sha256) for name, sha256 in checksums if sha256]
    return list(result.run["inputs"])


def summarise(result: ResultData) -> dict[str, Json]:
    without_data = np.any([np.isnan(outcome.utilisation) for outcome in result.values()], axis=0)
    without_data &= ~result.model.excluded
    properties = {name: describe(values) for name, values in result.material.properties().items()}
    return _plain_table(
        {
            "format_version": FORMAT_VERSION,
            "version": __version__,
            **result.run,
            "verdict": _verdict_summary(result),
            "unused": result.unused,
            "settings": asdict(result.settings),
            "inputs": inputs_of(result),
            "material": {"name": result.material.name, "group": result.material.group, **properties},
            "material_properties": result.material.records(),
            "regions": {region.name: _region_summary(result, number) for number, region in enumerate(result.regions)},
            "nodes_excluded": result.model.excluded.sum(),
            "nodes": len(result.model),
            "nodes_without_data": without_data.sum(),
            "criteria": {label: _criterion_summary(result, label) for label in result},
            "findings": result.findings,
            "warnings": result.warnings,
            "notes": result.model.notes,
        }
    )


def _criterion_summary(result: ResultData, label: str) -> dict[str, object]:
    """The most utilised node, the lowest factors and lives of all nodes, and how many are past the limit."""
    outcome = result[label]
    summary: dict[str, object] = {}
    if rows := result.hotspot_rows(label, 1):
        summary |= result.at(rows[0], label)
        summary |= _extremes(result, label)
    else:
        summary |= dict.fromkeys(("node", "point", "utilisation", "safety_factor"))
    arguments = entries_of(outcome.criterion) if outcome.criterion else {}
    return summary | {
        "nodes_past_limit": (outcome.utilisation > 1).sum(),
        "nodes_without_data": np.isnan(outcome.utilisation).sum(),
        "unit": outcome.unit,
        "arguments": {name: _as_range(argument) for name, argument in arguments.items()},
    }


def _extremes(result: ResultData, label: str) -> dict[str, object]:
    outcome = result[label]
    extremes: dict[str, object] = {}
    for name, values in outcome.arrays().items():
        if name.startswith("life") or name.endswith("_factor"):
            extremes[name] = np.fmin.reduce(values)
    if outcome.has_life:
        first_to_crack = int(np.nanargmin(outcome.life))
        is_runout = outcome.runout[first_to_crack]
        extremes["damage"] = np.nanmax(outcome.damage)
        extremes["runout"] = is_runout
        extremes["shortest_life_at"] = None if is_runout else result.place(first_to_crack)
    return extremes


def _region_summary(result: ResultData, number: int) -> dict[str, object]:
    """Its material, and each criterion's worst node in it."""
    material = result.regions[number].material
    properties = {name: describe(values) for name, values in material.properties().items()}
    worst = {}
    for label in result:
        for (row,) in result.hotspots_by_region(label, 1):
            if result.region_number(row, label) == number:
                worst[label] = result.at(row, label)
    return {
        "material": {"name": material.name, "group": material.group, **properties},
        "material_properties": material.records(),
        "criteria": worst,
    }


def _verdict_summary(result: ResultData) -> dict[str, object]:
    judged = verdict(result)
    return {
        "state": judged.state,
        "headline": judged.headline,
        "detail": judged.detail,
        "nodes_missing": len(result.missing_rows()),
    }


def _as_range(argument: object) -> object:
    return describe(argument) if isinstance(argument, np.ndarray) else argument


def write_summary(result: ResultData, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(summarise(result), indent=2, allow_nan=False) + "\n", encoding="utf-8")


def write_csv(records: Sequence[Mapping[str, object]], path: Path) -> None:
    names = list(dict.fromkeys(name for record in records for name in record))
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as stream:
        writer = csv.writer(stream)
        writer.writerow([_cell(name) for name in names])
        for record in records:
            writer.writerow([_cell(record.get(name, "")) for name in names])


def _cell(entry: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    if isinstance(entry, float):
        return f"{entry:.7g}"
    if isinstance(entry, str) and (entry.lstrip().startswith(("=", "+", "-", "@")) or entry.startswith(("\t", "\r"))):
        return f"'{entry}"
    return entry
