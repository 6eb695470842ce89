"""What runs inside the isolated process: requests and answers are pickled on its standard streams."""

import functools
import os
import pickle
from typing import TYPE_CHECKING, TypedDict

import meshio
import numpy as np

from ..grids import from_grid
from ..labels import labelled_mesh, rows_among

if TYPE_CHECKING:
    import pyvista as pv
    from ansys.mapdl.reader.rst import Result

SHELLS = (41, 43, 63, 93, 181, 281)
_RECORDS = {
    "stress": ("ENS", "nodal_stress"),
    "elastic_strain": ("EEL", "nodal_elastic_strain"),
    "plastic_strain": ("EPL", "nodal_plastic_strain"),
}


Body = tuple[str, np.ndarray, np.ndarray | None, np.ndarray]  # side, nodes, elements, values


class Contents(TypedDict):
    mesh: meshio.Mesh
    times: np.ndarray
    steps: np.ndarray
    analysis: int
    units: str
    sectors: int
    shells: bool
    quantities: list[str]


def _mesh(
    grid: "pv.UnstructuredGrid", node_sets: dict[str, np.ndarray], element_sets: dict[str, np.ndarray]
) -> meshio.Mesh:
    nodes = np.asarray(grid.point_data["ansys_node_num"])
    sets = {name: rows_among(nodes, members) for name, members in node_sets.items()}
    mesh = from_grid(grid, nodes, np.asarray(grid.cell_data["ansys_elem_num"]), sets)
    for name, members in element_sets.items():
        mesh.cell_sets[name] = [rows_among(ids, members) for ids in mesh.cell_data["element_id"]]
    return mesh


def archive(_original: str, path: str) -> meshio.Mesh:
    import mapdl_archive

    found = mapdl_archive.Archive(path, parse_vtk=False)
    if not found.n_elem:
        return labelled_mesh(found.nodes, found.nnum)
    return _mesh(mapdl_archive.Archive(path).grid, found.node_components, found.element_components)


@functools.cache
def _result(path: str) -> "Result":
    from ansys.mapdl.reader.rst import Result

    return Result(path)


def contents(path: str) -> Contents:
    result = _result(path)
    header = result._resultheader
    return {
        "mesh": _mesh(result.quadgrid, result.mesh.node_components, result.mesh.element_components),
        "times": np.asarray(result.time_values, float),
        "steps": np.asarray(header["ls_table"]),
        "analysis": int(header["kan"]),
        "units": str(header["units"]),
        "sectors": int(header["nSector"]),
        "shells": bool(np.isin(result.mesh.etype, SHELLS).any()),
        "quantities": [name for name, (key, _) in _RECORDS.items() if result.available_results[key]],
    }


@functools.cache
def _bodies(path: str) -> list[tuple[str, np.ndarray]]:
    """Masks of solid elements to average together: all at once unless two materials share a node."""
    result = _result(path)
    materials, kinds = np.asarray(result.mesh.material_type), np.asarray(result.mesh.etype)
    solid = ~np.isin(kinds, SHELLS) & ~((kinds >= 151) & (kinds <= 156)) & ~((kinds >= 169) & (kinds <= 179))
    masks = [(f"material {number}", solid & (materials == number)) for number in np.unique(materials[solid])]
    nodes = (
        [np.unique(np.concatenate([result.mesh.elem[k][10:] for k in np.flatnonzero(mask)])) for _, mask in masks]
        if len(masks) > 1
        else []
    )
    listed = np.concatenate([[0], *(own[own > 0] for own in nodes)])
    return masks if len(np.unique(listed)) < len(listed) else [("", solid)] if solid.any() else []


def frame(path: str, index: int, quantity: str) -> list[Body]:
    """(side, nodes, elements, values) for each body, averaged within it, and each shell face, unaveraged."""
    result, (key, method), found = _result(path), _RECORDS[quantity], list[Body]()
    table, *rest = type(result)._element_solution_header(result, index)
    for side, mask in _bodies(path):
        # The library averages over all elements that have a record, so hide those of the other bodies from it.
        result._element_solution_header = lambda _, mask=mask: (np.where(mask, table, 0), *rest)
        try:
            nodes, values = getattr(result, method)(index)
        except ValueError as error:
            if "contains no" not in str(error):
                raise
            continue
        finally:
            del result._element_solution_header
        known = ~np.isnan(values[:, :6]).all(axis=1)
        found.append((side, np.asarray(nodes)[known], None, np.array(values[known, :6])))
    shells = set(np.asarray(result.mesh.enum)[np.isin(result.mesh.etype, SHELLS)].tolist())
    if shells:
        width = 7 if key != "ENS" else 6 if result._resultheader["rstsprs"] else 11
        corners = {int(element[8]): element[10:14] for element in result.mesh.elem if element[8] in shells}
        layers: dict[int, list[np.ndarray]] = {}
        for element, record in zip(*result.element_solution_data(index, key)[:2], strict=True):
            if element in shells and record is not None and len(record) >= 4 * width:
                for layer, values in enumerate(np.reshape(record, (-1, 4, width))):
                    layers.setdefault(layer, []).append(
                        np.column_stack([corners[element], [element] * 4, values[:, :6]])
                    )
        for layer, parts in layers.items():
            rows = np.concatenate(parts)
            found.append(
                (f"shell face {layer + 1}", rows[:, 0].astype(np.int64), rows[:, 1].astype(np.int64), rows[:, 2:])
            )
    return found


def serve() -> None:
    requests = os.fdopen(os.dup(0), "rb")
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the libraries print stays out of the answers
    while requests.peek(1):
        function, *arguments = pickle.load(requests)
        try:
            answer = (True, globals()[function](*arguments))
        except Exception as error:
            answer = (False, f"{type(error).__name__}: {error}".rstrip(". "))
        pickle.dump(answer, answers)
        answers.flush()


if __name__ == "__main__":
    serve()
