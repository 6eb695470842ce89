"""Tables of stress, from users and from Workbench."""

import numpy as np
import pandas as pd
import pytest

import gpufatigue as gf
from support import writers
from support.writers import LABELS, STRESS, by_label, put


@pytest.mark.parametrize(
    ("encoding", "separator", "decimal"),
    [("utf-8-sig", ";", ","), ("utf-16", "\t", ","), ("cp1252", "\t", "."), ("utf-8", " ", ".")],
)
def test_tables_as_users_save_them(tmp_path, encoding, separator, decimal):
    header = ("NODE", "Step", "S11", "S22", "S33", "S12", "S23", "S13")
    path = put(tmp_path, "a.csv", "Prüfstand\n" + writers.table(STRESS, LABELS, separator, decimal, header), encoding)
    np.testing.assert_allclose(by_label(gf.read(path)), STRESS)


def test_excel_and_a_single_point(tmp_path):
    frame = pd.read_csv(put(tmp_path, "a.csv", writers.table(STRESS)))
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    np.testing.assert_allclose(by_label(gf.read(tmp_path / "a.xlsx")), STRESS)
    frame[:3].drop(columns="node").to_csv(tmp_path / "b.csv", index=False)
    np.testing.assert_allclose(gf.read(tmp_path / "b.csv").stress, STRESS[:1])


def test_workbench_one_file_a_component(tmp_path):
    for k, name in enumerate(("sx", "sy", "sz", "sxy", "syz", "sxz")):
        rows = "".join(f"{n}\t{v * 1e6:.6e}\n".replace(".", ",") for n, v in zip(LABELS, STRESS[:, 0, k], strict=True))
        put(tmp_path, f"{name}.txt", f"Knotennummer\t{'Normal' if k < 3 else 'Schub'}spannung (Pa)\n{rows}", "cp1252")
    np.testing.assert_allclose(by_label(gf.read(tmp_path / "s*.txt")), STRESS[:, :1])
    (tmp_path / "sz.txt").unlink()
    with pytest.raises(gf.InputError, match="incomplete.*lacks zz"):
        gf.read(tmp_path / "s*.txt")


def test_a_table_without_a_header_is_refused(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.txt.*order of its columns"):
        gf.read(put(tmp_path, "a.txt", "1 1 2 3 4 5 6\n2 1 2 3 4 5 6\n"), deck)


def test_a_cell_that_is_no_number_is_refused_with_its_line(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.csv.*line 6.*no number"):
        gf.read(put(tmp_path, "a.csv", writers.table(STRESS).replace("\n5,2,", "\n5,2,abc")), deck)


def workbook(path, **sheets):
    with pd.ExcelWriter(path) as book:
        for name, frame in sheets.items():
            frame.to_excel(book, sheet_name=name, index=False)
    return path


def test_steps_on_several_sheets(tmp_path):
    rows = pd.read_csv(put(tmp_path, "a.csv", writers.table(STRESS)))
    sheets = {"early": rows[rows.step < 3], "late": rows[rows.step == 3], "loads": pd.DataFrame({"force": [5]})}
    model = gf.read(workbook(tmp_path / "a.xlsx", **sheets))
    np.testing.assert_allclose(by_label(model), STRESS)
    assert "'loads'" in model.warnings[0]


def test_sheets_with_the_same_steps_are_refused_by_name(tmp_path):
    rows = pd.read_csv(put(tmp_path, "a.csv", writers.table(STRESS)))
    with pytest.raises(gf.InputError, match="sheets 'old', 'new'"):
        gf.read(workbook(tmp_path / "a.xlsx", old=rows, new=rows.assign(sxx=1)))


def test_thousands_are_asked_about(tmp_path):
    path = put(tmp_path, "a.csv", "node;step;sxx;syy;szz;sxy;syz;sxz\n1;1;1.150;0;0;0;0;0\n")
    with pytest.raises(gf.InputError, match="line 2.*--decimal"):
        gf.read(path)
    assert [gf.read(path, decimal=mark).stress[0, 0, 0] for mark in ",."] == [1150, 1.15]


def test_gaps_and_unused_columns_are_named(tmp_path):
    text = "node,sxx,syy,szz,sxy,syz,sxz,Mises,Temperature\n1,1,0,0,0,0,0,1,20\n2,1,0,0,0,0,,1,20\n"
    unused, gap = gf.read(put(tmp_path, "a.csv", text)).warnings
    assert "'Temperature'" in unused and "Mises" not in unused and "line 3" in gap


def test_a_single_row_without_a_header(tmp_path):
    model = gf.read(put(tmp_path, "a.txt", "1\t2\t3\t4\t6\t5\n"), columns="xx yy zz xy xz yz")
    assert model.stress.tolist() == [[[1, 2, 3, 4, 5, 6]]]


def pulled(title="", unit="", column="", cells=("", "")):
    names = ";".join(f"s{name}{unit}" for name in ("xx", "yy", "zz", "xy", "yz", "xz"))
    return f"{title}node;step;{names}{column}\n1;1;20;0;0;0;0;0{cells[0]}\n1;2;-20;0;0;0;0;0{cells[1]}\n"


@pytest.mark.parametrize(
    ("text", "megapascals"),
    [
        (pulled("Axle\nAll stresses in ksi;;;\n"), 137.895),
        (pulled("# Units: GPa\n"), 20_000),
        (pulled("Stress [kN/cm²]\n"), 200),
        (pulled(column=";Unit", cells=(";ksi", ";ksi")), 137.895),
        (pulled("Stresses in ksi\n", unit=" (MPa)"), 20),
        (pulled("Torsion bar at 200 psi\nStress in bar\n"), 20),
        (pulled(unit=", ГПа"), 20_000),
        (pulled(unit=", N/mm²"), 20),
        (pulled(unit=" [daN/mm2]"), 200),
    ],
)
def test_the_unit_is_found_where_users_write_it(tmp_path, text, megapascals):
    model = gf.read(put(tmp_path, "a.csv", text))
    assert model.stress[0, 0, 0] == pytest.approx(megapascals, rel=1e-5) and not model.warnings


def test_the_unit_above_the_header_of_a_sheet(tmp_path):
    rows = [line.split(";") for line in pulled("Units;ksi\n").splitlines()]
    pd.DataFrame(rows).to_excel(tmp_path / "a.xlsx", index=False, header=False)
    assert gf.read(tmp_path / "a.xlsx").stress[0, 0, 0] == pytest.approx(137.895, rel=1e-5)


def test_a_unit_that_a_title_only_mentions_is_warned_of(tmp_path):
    path = put(tmp_path, "a.csv", pulled("Axle, run 3 (lbf, in, ksi)\n"))
    assert "mentions ksi" in gf.read(path).warnings[0] and gf.read(path).stress[0, 0, 0] == 20
    assert not gf.read(path, units="ksi").warnings


def test_rows_in_different_units_are_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.csv.*different units: MPa, ksi"):
        gf.read(put(tmp_path, "a.csv", pulled(column=";unit", cells=(";ksi", ";MPa"))))
