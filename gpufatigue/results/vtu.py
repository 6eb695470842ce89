"""result.vtu: the map for ParaView, with all that is needed to open the result again. See docs/formats.md."""

import json
import re
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import to_host

from ..criteria import CRITERIA
from ..errors import InputError
from ..files import check_version, replacing
from ..materials.material import Material
from ..model.history import LazyHistory
from ..model.model import Model
from ..result import Result
from ..settings import Settings
from ..version import __version__
from .criterion_result import CriterionResult
from .hotspots import worst_rows
from .summary import arguments_of, inputs_of

FORMAT_VERSION = 1


def _array_name(*parts: str) -> str:
    """VTK writes names into XML as they are."""
    return re.sub(r"[^ -~]|[<>&\"'%]", lambda found: f"%{ord(found[0]):x}", "_".join(parts))


def as_grid(result: Result) -> Any:
    grid = result.model.to_pyvista(None)
    for label, own in result.items():
        worst = worst_rows(result.model, own.utilisation)
        repeated = not np.array_equal(worst, np.arange(len(worst)))
        for name, values in own.arrays().items():
            grid.point_data.set_array(values[worst] if repeated else values, _array_name(label, name))
            if repeated:
                grid.point_data.set_array(values, _array_name("own", label, name))
    grid.set_active_scalars(_array_name(result.label(), "utilisation"))
    return grid


def write_vtu(result: Result, path: Path) -> None:
    model, grid = result.model, as_grid(result)
    inputs_of(result)
    arrays = {"site": model.site, "instance": model.instance_index} | (
        {} if result.residual is None else {"residual": np.array(result.residual)}
    )

    def stored(owner: str, entries: dict[str, Any]) -> dict[str, Any]:
        """Per-node entries go to the point data, and their names stay."""
        arrays.update({_array_name(owner, name): v for name, v in entries.items() if isinstance(v, np.ndarray)})
        return {
            name: {"array": _array_name(owner, name)} if isinstance(v, np.ndarray) else v for name, v in entries.items()
        }

    rows = sorted({row for label in result for row in result.hotspot_rows(label)})
    material = result.material
    described = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "criteria": {
            label: {
                "name": own.criterion.name
                if own.criterion and CRITERIA.get(own.criterion.name) is type(own.criterion)
                else None,
                "arguments": stored(f"argument_{label}", arguments_of(own.criterion)),
                "unit": own.unit,
                "extras": list(own.extras),
            }
            for label, own in result.items()
        },
        "material": stored("material", material.properties())
        | {"name": material.name, "constants": material.constants, "sources": material.sources},
        "settings": asdict(result.settings),
        "model": {"instance_names": model.instance_names, "notes": model.notes},
        "has_geometry": model.has_geometry,
        "has_cells": bool(model.cells),
        "fields": list(model.fields),
        "node_sets": list(model.node_sets),
        "history_rows": rows,
    } | {name: getattr(result, name) for name in ("run", "warnings", "findings")}
    whole = {
        "gpufatigue": np.frombuffer(json.dumps(described, default=_listed).encode(), np.uint8),
        "times": model.times,
    }
    for name, history in (("stress", model.stress), ("strain", model.strain)):
        if history is not None and rows:
            whole[f"hotspot_{name}"] = np.concatenate([to_host(history[row : row + 1, ...])[0] for row in rows])
    for name, values in (
        whole | {f"set_{k}": members for k, members in enumerate(model.node_sets.values()) if len(members)}
    ).items():
        grid.field_data[name] = np.array(values)
    for name, values in arrays.items():
        grid.point_data.set_array(values, name)
    with replacing(path) as temporary:
        _write(grid, temporary)


def _listed(entry: Any) -> Any:
    return entry.tolist() if hasattr(entry, "tolist") else str(entry)


def _write(grid: Any, path: Path) -> None:
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    writer = vtkXMLUnstructuredGridWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.SetDataModeToBinary()
    writer.SetHeaderTypeToUInt64()
    writer.SetCompressionLevel(1)
    if not writer.Write() or writer.GetErrorCode():
        raise OSError("VTK could not write it")


def load(path: str | PathLike[str]) -> Result:
    """Open a result that was saved as ``.vtu``, or the folder that holds a ``result.vtu``.

    The file keeps the stress histories of the hot spots only, so ``explain`` works for those.
    """
    from gpufatigue_meshes.assembly.formats import blaming
    from gpufatigue_meshes.exchange.vtk import open_grid
    from gpufatigue_meshes.grids import from_grid

    path = Path(path) / "result.vtu" if Path(path).is_dir() else Path(path)
    with blaming(path):
        grid = open_grid(path)
        if "gpufatigue" not in grid.field_data:
            raise InputError.at(path, None, "is no saved result. To analyse a solver's file, use gf.read.")
        described = json.loads(np.asarray(grid.field_data["gpufatigue"], np.uint8).tobytes())
        check_version(path, described.get("format_version"), FORMAT_VERSION)
        data = {name: np.array(values) for name, values in grid.point_data.items()}
        mesh = from_grid(grid, data["node_id"], np.arange(grid.n_cells)) if described["has_cells"] else None
        return _restore(path, described, data, grid, [(block.type, block.data) for block in mesh.cells] if mesh else [])


def _restore(path: Path, described: dict[str, Any], data: dict[str, np.ndarray], grid: Any, cells: list[Any]) -> Result:
    times, kept, nodes = np.array(grid.field_data["times"]), described["history_rows"], grid.n_points

    def history(name: str) -> LazyHistory:
        values = np.array(grid.field_data.get(name, [])).reshape(len(kept), len(times), 6)

        def form(rows: Any) -> np.ndarray:
            if not set(wanted := np.arange(nodes)[rows].tolist()) <= set(kept):
                raise InputError.at(
                    path,
                    None,
                    "keeps the histories of its hot spots only. For other nodes, run the analysis in Python.",
                )
            return values[[kept.index(row) for row in wanted]]

        return LazyHistory(nodes, len(times), form)

    def filled(entries: dict[str, Any]) -> dict[str, Any]:
        return {
            name: data[v["array"]] if isinstance(v, dict) and set(v) == {"array"} else v for name, v in entries.items()
        }

    model = Model(
        history("hotspot_stress"),
        points=np.array(grid.points) if described["has_geometry"] else None,
        node_ids=data["node_id"],
        times=times,
        strain=history("hotspot_strain") if "hotspot_strain" in grid.field_data else None,
        cells=cells,
        units="MPa",
        node_sets={
            name: np.array(grid.field_data.get(f"set_{k}", []), np.int64)
            for k, name in enumerate(described["node_sets"])
        },
        depth=data.get("depth"),
        fields={name: data[name] for name in described["fields"]},
        site=data["site"],
        instance_index=data["instance"],
        **described["model"],
    )
    criteria = {}
    for label, entry in described["criteria"].items():

        def own(name: str, shape: tuple[int, ...] = (nodes,), label: str = label) -> np.ndarray:
            return data.get(
                _array_name("own", label, name), data.get(_array_name(label, name), np.broadcast_to(np.nan, shape))
            )

        criterion = CRITERIA[entry["name"]](**filled(entry["arguments"])) if entry["name"] else None
        arrays = (own("value"), own("utilisation"), own("normal", (nodes, 3)), own("life"))
        criteria[label] = CriterionResult(
            criterion, entry["unit"], *arrays, {name: own(name) for name in entry["extras"]}
        )
    settings = Settings(**described["settings"] | {"probabilities": tuple(described["settings"]["probabilities"])})
    return Result(
        criteria,
        model,
        Material(**filled(described["material"])),
        settings,
        described["run"],
        described["warnings"],
        data.get("residual"),
        described["findings"],
    )
