"""Opening a result.vtu again."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..criteria import CRITERIA
from ..criteria.base import Criterion
from ..errors import InputError
from ..files import check_version
from ..loading.duty_cycle import Event, Sequenced
from ..materials.material import Material
from ..model.history import LazyHistory, Rows
from ..model.model import Cells, Model
from ..model.stored_notes import restored_notes
from ..records import build
from ..settings import Settings
from .criterion_result import CriterionResult, from_arrays
from .data import ResultData
from .regions import AssessedRegion
from .vtu import DESCRIPTION, FORMAT_VERSION, array_name

if TYPE_CHECKING:
    import pyvista as pv


def read_vtu(path: Path) -> ResultData:
    from gpufatigue_meshes.assembly.formats import blaming
    from gpufatigue_meshes.exchange.vtk import open_grid

    with blaming(path):
        return _SavedResult(path, open_grid(path)).result()


def _during(history: LazyHistory, start: int, steps: int) -> LazyHistory:
    return LazyHistory(len(history), steps, lambda rows: history[rows][:, start : start + steps])


class _SavedResult:
    def __init__(self, path: Path, grid: "pv.UnstructuredGrid") -> None:
        if DESCRIPTION not in grid.field_data:
            raise InputError.at(path, None, "is no saved result. To analyse a solver's file, use gf.read.")
        self._path = path
        self._grid = grid
        self._description = json.loads(np.asarray(grid.field_data[DESCRIPTION], np.uint8).tobytes())
        check_version(path, self._description.get("format_version"), FORMAT_VERSION)
        self._note_kinds = self._description.get("note_kinds", {})
        self._arrays = {name: np.array(values) for name, values in grid.point_data.items()}
        self._times = np.array(grid.field_data["times"])

    def result(self) -> ResultData:
        description = self._description
        settings = description["settings"]
        return ResultData(
            criteria={label: self._criterion_result(label) for label in description["criteria"]},
            model=self._model(),
            material=build(Material, self._with_arrays(description["material"])),
            settings=build(Settings, settings | {"probabilities": tuple(settings["probabilities"])}),
            run=description["run"],
            warnings=restored_notes(description["warnings"], self._note_kinds),
            residual=self._arrays.get("residual"),
            findings=description["findings"],
            regions=[self._region(number) for number in range(len(description.get("regions", [])))],
        )

    def _region(self, number: int) -> AssessedRegion:
        described = self._description["regions"][number]
        criteria = {
            label: self._criterion(entry["name"], entry["arguments"]) for label, entry in described["criteria"].items()
        }
        return AssessedRegion(described["name"], build(Material, self._with_arrays(described["material"])), criteria)

    def _criterion(self, name: str | None, arguments: Mapping[str, object]) -> Criterion | None:
        return build(CRITERIA[name], self._with_arrays(arguments)) if name else None

    def _model(self) -> Model:
        description, grid, arrays = self._description, self._grid, self._arrays
        node_sets = {
            name: np.array(grid.field_data.get(f"set_{index}", []), np.int64)
            for index, name in enumerate(description["node_sets"])
        }
        return Model(
            self._stress(),
            points=np.array(grid.points) if description["has_geometry"] else None,
            node_ids=arrays["node_id"],
            times=self._times,
            strain=self._strain("hotspot_strain", len(self._times)),
            cells=self._cells() if description["has_cells"] else [],
            units="MPa",
            node_sets=node_sets,
            depth=arrays.get("depth"),
            fields={name: arrays[name] for name in description["fields"]},
            site=arrays["site"],
            instance_names=description["model"]["instance_names"],
            instance_index=arrays["instance"],
            notes=restored_notes(description["model"]["notes"], self._note_kinds),
        )

    def _cells(self) -> Cells:
        from gpufatigue_meshes.grids import from_grid

        mesh = from_grid(self._grid, self._arrays["node_id"], np.arange(self._grid.n_cells))
        return [(block.type, block.data) for block in mesh.cells]

    def _stress(self) -> LazyHistory:
        whole = self._history("hotspot_stress", len(self._times))
        events, start = [], 0
        for number, event in enumerate(self._description.get("events", [])):
            strain = self._strain(f"hotspot_strain_{number}", event["steps"])
            model = Model(_during(whole, start, event["steps"]), strain=strain, units="MPa")
            events.append(Event(event["name"], model, event["repeats"]))
            start += event["steps"]
        return Sequenced(events) if events else whole

    def _strain(self, name: str, steps: int) -> LazyHistory | None:
        return self._history(name, steps) if name in self._grid.field_data else None

    def _history(self, name: str, steps: int) -> LazyHistory:
        path, nodes = self._path, self._grid.n_points
        kept_rows = self._description["history_rows"]
        tensors = np.array(self._grid.field_data.get(name, [])).reshape(len(kept_rows), steps, 6)

        def form(rows: Rows) -> np.ndarray:
            wanted = np.arange(nodes)[rows].tolist()
            if not set(wanted) <= set(kept_rows):
                advice = "For other nodes, run the analysis in Python."
                raise InputError.at(path, None, f"keeps the histories of its hot spots only. {advice}")
            return tensors[[kept_rows.index(row) for row in wanted]]

        return LazyHistory(nodes, steps, form)

    def _criterion_result(self, label: str) -> CriterionResult:
        described = self._description["criteria"][label]
        criterion = self._criterion(described["name"], described["arguments"])
        arrays = self._own_arrays(label, ["value", "utilisation", "safety_factor", "normal", "life"])
        return from_arrays(criterion, described["unit"], arrays, self._own_arrays(label, described["extras"]))

    def _own_arrays(self, label: str, names: list[str]) -> dict[str, np.ndarray]:
        """Each row's own values, where the file also has those of its node's worst row."""
        arrays = {}
        for name in names:
            for key in (array_name(label, name), array_name("own", label, name)):
                if key in self._arrays:
                    arrays[name] = self._arrays[key]
        return arrays

    def _with_arrays(self, entries: Mapping[str, object]) -> dict[str, object]:
        """An entry with one value a node is stored as the name of its array."""
        filled = dict(entries)
        for name, entry in entries.items():
            if isinstance(entry, dict) and set(entry) == {"array"}:
                filled[name] = self._arrays[entry["array"]]
        return filled
