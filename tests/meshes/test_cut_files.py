"""A file that is cut short is refused by name, or gives no value but those written, with a warning.

Nothing shows a cut in a text file that falls just where a whole file could end. Such a file gives the whole frames,
nodes or keywords before the cut.
"""

import re

import meshio
import netCDF4
import numpy as np
import pandas as pd
import pytest

import gpufatigue as gf
from support import writers
from support.writers import ABAQUS, CUBE, STRESS, put

NAMES = ("xx", "yy", "zz", "xy", "yz", "xz")
BRICK = [("hexahedron", np.arange(8)[None])]


def calculix_dat(stress):
    text = ""
    for time, frame in enumerate(stress.swapaxes(0, 1), 1):
        text += f"\n stresses (elem, integ.pnt.,sxx,syy,szz,sxy,sxz,syz) for set E and time  {time:.7E}\n\n"
        for point, row in enumerate(frame, 1):
            text += f"{1:10d}{point:4d}" + "".join(f"{value:14.6E}" for value in row[ABAQUS]) + "\n"
    return text


def exodus(path, layout):
    with netCDF4.Dataset(path, "w", format=layout) as file:
        for name, size in {"time": None, "nodes": 8, "one": 1, "six": 6, "letters": 33}.items():
            file.createDimension(name, size)
        for axis, column in zip("xyz", CUBE.T, strict=True):
            file.createVariable(f"coord{axis}", "f8", ["nodes"])[:] = column
        file.createVariable("connect1", "i4", ["one", "nodes"])[:] = np.arange(1, 9)
        file["connect1"].elem_type = "HEX8"
        names = np.array([f"Stress {name}_ave" for name in NAMES], "S33")
        file.createVariable("name_nod_var", "S1", ["six", "letters"])[:] = names.view("S1").reshape(6, 33)
        file.createVariable("time_whole", "f8", ["time"])[:] = [1, 2, 3]
        for place in range(6):
            file.createVariable(f"vals_nod_var{place + 1}", "f8", ["time", "nodes"])[:] = STRESS[:, :, place].T


def by_meshio(path, **options):
    meshio.write(path, meshio.Mesh(CUBE, BRICK, {"S": STRESS[:, 0]}), **options)


def med(path):
    listed = {"med:nom": [[f"SI{name.upper()}" for name in NAMES]]}
    meshio.write(path, meshio.Mesh(CUBE, BRICK, {"SIGM_NOEU": STRESS[:, 0]}, field_data=listed))


def workbook(path):
    pd.read_csv(put(path.parent, "rows.csv", writers.table(STRESS))).to_excel(path, index=False)


# By the file's name: its text or its writer, and a pattern for the ends at which nothing shows a cut
SAMPLES = {
    "a.rpt": (writers.report(STRESS), rb"\n\s*\n( +M[^\n]*)?\s*\*{0,4}"),
    "a.dat": (writers.el_print(STRESS), None),
    "ccx.dat": (calculix_dat(STRESS), rb"\n +1 +[1248] [^\n]*\n\s*"),
    "a.lis": (writers.prnsol(STRESS), rb"\n\s*"),
    "a.csv": (writers.table(STRESS), rb"\n"),
    "a.frd": (writers.frd(STRESS), None),
    "a.fil": (writers.fil(STRESS), rb"2\n?0\n?0\n?1\s*"),
    "binary.fil": (lambda path: path.write_bytes(writers.binary_fil(writers.fil_records(STRESS))), rb"\0\x10\0\0"),
    "a.inp": (writers.mesh_lines(points=CUBE * 1.25), rb"\n(\*[^\n]*)?"),
    "classic.e": (lambda path: exodus(path, "NETCDF3_CLASSIC"), None),
    "offset.e": (lambda path: exodus(path, "NETCDF3_64BIT_OFFSET"), None),
    "data.e": (lambda path: exodus(path, "NETCDF3_64BIT_DATA"), None),
    "hdf.e": (lambda path: exodus(path, "NETCDF4"), None),
    "a.med": (med, None),
    "a.vtu": (by_meshio, None),
    "ascii.vtk": (lambda path: by_meshio(path, binary=False), None),
    "binary.vtk": (by_meshio, None),
    "a.xdmf": (lambda path: by_meshio(path, data_format="XML"), None),
    "a.xlsx": (workbook, None),
}


@pytest.mark.filterwarnings("ignore:.*[Vv][Tt][Kk]")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_gives_no_other_values(tmp_path, name):
    sample, unseen_end = SAMPLES[name]
    path = tmp_path / name
    if isinstance(sample, str):
        path.write_text(sample)
    else:
        sample(path)
    data = path.read_bytes()
    whole = gf.read(path)
    cuts = {*np.linspace(1, len(data) - 1, 40 if name.endswith((".e", ".med")) else 150, dtype=int)}
    for cut in sorted(cuts | {*range(len(data) - 30, len(data))}):
        path.write_bytes(data[:cut])
        try:
            model = gf.read(path)
        except gf.InputError as error:
            assert name in str(error), cut
            continue
        if model.problem and not whole.problem:
            assert name in model.problem, cut
            continue
        check_values(model, whole, data[:cut], unseen_end)


def check_values(model, whole, data, unseen_end):
    is_warned = "cut_short" in writers.warning_kinds(model)
    is_complete = model.stress.shape == whole.stress.shape
    if not is_complete:
        assert is_warned or re.search(unseen_end + rb"\Z", data), data[-80:]
    rows = np.flatnonzero(np.isin(model.node_ids, whole.node_ids))
    unpaired = {label: iter(whole.rows_of(label)) for label in whole.node_ids}
    partners = [next(unpaired[label]) for label in model.node_ids[rows]]
    differing = 0
    for part, original in ((model.stress, whole.stress[:, : model.stress.shape[1]]), (model.points, whole.points)):
        is_same = np.isclose(np.asarray(part)[rows], np.asarray(original)[partners], equal_nan=True)
        differing += np.sum(~is_same.reshape(len(rows), -1).all(axis=1)) if is_same.size else 0
    # Only the last row may differ, where it has no line end.
    assert differing <= (is_warned and not data.endswith(b"\n")), data[-80:]
