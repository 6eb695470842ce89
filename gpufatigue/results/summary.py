"""summary.json and hotspots.csv."""

import csv
import json
import math
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..files import checksum, replacing
from ..materials.material import describe
from ..result import Result
from ..version import __version__

FORMAT_VERSION = 1


def plain(entry: Any) -> Any:
    """As strict JSON has it: infinite and missing numbers are null."""
    if isinstance(entry, dict):
        return {str(key): plain(value) for key, value in entry.items()}
    if isinstance(entry, list | tuple | np.ndarray):
        return [plain(value) for value in entry]
    entry = entry.item() if isinstance(entry, np.generic) else entry
    if isinstance(entry, float):
        return entry if math.isfinite(entry) else None
    return entry if entry is None or isinstance(entry, int | str) else str(entry)


def inputs_of(result: Result) -> list[dict[str, str]]:
    if "inputs" not in result.run:
        result.run["inputs"] = [
            {"file": path.name, "sha256": checksum(path)} for path in result.model.files if path.is_file()
        ]
    return list(result.run["inputs"])


def arguments_of(criterion: Any) -> dict[str, Any]:
    return {entry.name: getattr(criterion, entry.name) for entry in fields(criterion)} if criterion else {}


def summarise(result: Result) -> dict[str, Any]:
    criteria = {}
    for label, own in result.items():
        rows = result.hotspot_rows(label, 1)
        worst = result.at(rows[0], label) if rows else dict.fromkeys(("node", "point", "utilisation", "safety_factor"))
        arguments = {
            name: describe(v) if isinstance(v, np.ndarray) else v for name, v in arguments_of(own.criterion).items()
        }
        counts = {
            "nodes_past_limit": (own.utilisation > 1).sum(),
            "nodes_without_data": np.isnan(own.utilisation).sum(),
        }
        runout = {"runout": own.runout[rows[0]]} if rows and own.has_life else {}
        criteria[label] = worst | runout | counts | {"unit": own.unit, "arguments": arguments}
    without = np.any([np.isnan(own.utilisation) for own in result.values()], axis=0)
    properties = {name: describe(values) for name, values in result.material.properties().items()}
    return plain(
        {"format_version": FORMAT_VERSION, "version": __version__}
        | result.run
        | {
            "settings": asdict(result.settings),
            "inputs": inputs_of(result),
            "material": {"name": result.material.name} | properties,
            "nodes": len(result.model),
            "nodes_without_data": without.sum(),
            "criteria": criteria,
            "findings": result.findings,
            "warnings": result.warnings,
            "notes": result.model.notes,
        }
    )


def write_summary(result: Result, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(json.dumps(result.summary(), indent=2, allow_nan=False) + "\n", encoding="utf-8")


def write_csv(records: list[dict[str, Any]], path: Path) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""

    def cell(entry: Any) -> Any:
        if isinstance(entry, str):
            return f"'{entry}" if entry.lstrip()[:1] in ("=", "+", "-", "@") or entry[:1] in ("\t", "\r") else entry
        return f"{entry:.7g}" if isinstance(entry, float) else entry

    names = list(dict.fromkeys(name for record in records for name in record))
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows(
            [[cell(name) for name in names], *([cell(record.get(name, "")) for name in names] for record in records)]
        )
