"""The one reader for users' tables."""

import numpy as np
import pytest

from gpufatigue_meshes import InputError
from gpufatigue_meshes.text import Column, Columns, read_table, read_text
from support.writers import put

DEPTH = Column("depth")
HARDNESS = Column("hardness", aliases=("hv",))
PROFILE = Columns("depth", [DEPTH, HARDNESS])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("depth,hardness\n0.5,700\n1.25,450\n", "utf-8"),
        ("Prüfling 3\r\nDepth;HV\r\nmm;-\r\n0,5;700\r\n1,25;450\r\n", "cp1252"),
        ("hardness\tdepth\n700\t0,5\n\n450\t1,25\n", "utf-16"),
        ("# depth hardness\n0.5 700\n# core\n1.25 450\n", "utf-8-sig"),
    ],
)
def test_columns_are_found_however_the_table_was_saved(tmp_path, text, encoding):
    table = read_table(put(tmp_path, "a.csv", text, encoding), PROFILE)
    assert table.numbers(DEPTH).tolist() == [0.5, 1.25]
    assert table.numbers(HARDNESS).tolist() == [700, 450]


def test_a_gap_is_refused_unless_it_is_allowed(tmp_path):
    table = read_table(put(tmp_path, "a.csv", "depth,hardness\n0,700\n1,\n2,400\n"), PROFILE)
    np.testing.assert_array_equal(table.numbers(HARDNESS, gaps=True), [700, np.nan, 400])
    with pytest.raises(InputError, match="a.csv, line 3.*gap"):
        table.numbers(HARDNESS)


def test_a_comma_that_may_group_thousands_must_be_explained(tmp_path):
    path = put(tmp_path, "a.csv", "depth\thardness\n1,250\t700\n")
    with pytest.raises(InputError, match="line 2.*thousands"):
        read_table(path, PROFILE)
    assert read_table(path, PROFILE, decimal=",").numbers(DEPTH).tolist() == [1.25]


def test_a_misspelt_column_is_not_taken_for_an_absent_one(tmp_path):
    table = read_table(put(tmp_path, "a.csv", "depth,hardnes\n0,700\n"), PROFILE)
    with pytest.raises(InputError, match="Did you mean 'hardness'"):
        table.refuse_misspelt(PROFILE)


def read(folder, text, *columns, encoding="utf-8"):
    return read_table(put(folder, "a.csv", text, encoding), Columns("columns", [DEPTH, *columns]))


@pytest.mark.parametrize(
    ("name", "header", "written", "value"),
    [
        ("eps_a", "eps_a (%)", 0.2, 0.002),
        ("eps_a", "eps_a %", 0.2, 0.002),
        ("eps_a", "EPS_A [µε]", 1500, 0.0015),
        ("eps_a", "eps_a (μm/m)", 1500, 0.0015),
        ("gamma_a", "gamma_a (rad)", 0.004, 0.004),
        ("sigma_a", "sigma_a (ksi)", 10, 68.94757),
        ("sigma_a", "sigma_a_GPa", 0.4, 400),
        ("phase_deg", "Phase angle (deg)", 90, 90),
        ("phase_deg", "phase [°]", 90, 90),
        ("phase_deg", "phase_rad", 3.1415927, 180),
        ("radius", "radius (in)", 2, 50.8),
        ("hardness", "Hardness HV1", 700, 700),
        ("hardness", "HV0.3", 700, 700),
        ("hardness", "hardness (HRC)", 60, 697),
    ],
)
def test_units_in_the_header_are_converted(tmp_path, name, header, written, value):
    table = read(tmp_path, f"depth,{header}\n1,{written}\n", Column(name))
    assert table.numbers(Column(name)) == pytest.approx([value]) and not table.remarks.warnings


@pytest.mark.parametrize("text", ["hardness (HB)\n1,300\n", "hardness (HRC)\n1,10\n"])
def test_a_hardness_that_cannot_be_converted_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="line 2.*in HV"):
        read(tmp_path, f"depth,{text}", HARDNESS).numbers(HARDNESS)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('depth,cycles\n1,"20,000"\n', 20000),
        ("depth;cycles\n0,5;20.000\n", 20000),
        ("depth;cycles\n1;1.200.000\n", 1200000),
        ("depth;cycles\n1;20 000\n", 20000),
        ("depth,cycles\n1,20.000\n", 20),
    ],
)
def test_marks_between_thousands(tmp_path, text, value):
    assert read(tmp_path, text).numbers("cycles").tolist() == [value]


@pytest.mark.parametrize("repeats", [1, 20000])
@pytest.mark.parametrize(
    "text", ["depth;load\n1;1.150\n", "depth\tload\n1\t850\n2\t1.150\n", "depth;cycles\n1;20,000\n"]
)
def test_a_mark_that_could_be_either_is_asked_about(tmp_path, text, repeats):
    header, _, rows = text.partition("\n")
    with pytest.raises(InputError, match=r"line \d.*between thousands. Save the table without"):
        read(tmp_path, f"{header}\n{rows * repeats}")


@pytest.mark.parametrize(("separator", "cell"), [(";", "{},25"), ("\t", "{},25"), (",", '"{},25"')])
def test_a_long_table_with_decimal_commas_is_parsed_in_bulk(tmp_path, separator, cell):
    rows = "".join(f"{row}{separator}{cell.format(row)}\n" for row in range(10000))
    table = read(tmp_path, f"depth{separator}load\n{rows}")
    assert table.cells[1].dtype == float
    np.testing.assert_array_equal(table.numbers("load"), np.arange(10000) + 0.25)


@pytest.mark.parametrize("count", [2, 20000])
def test_total_rows_are_left_out(tmp_path, count):
    table = read(tmp_path, "depth,hardness\n" + "1,700\n" * count + "Total,1400\nMax:,700\n", HARDNESS)
    assert table.numbers(HARDNESS).tolist() == [700] * count
    assert [note.kind for note in table.remarks.notes] == ["total_row"] * 2


def test_what_is_not_used_or_not_understood_is_named(tmp_path):
    table = read(tmp_path, "depth (mil),Eigenspannung,remark\n1,-300,ground\n2,-10,5")
    table.numbers(DEPTH)
    assert [warning.kind for warning in table.remarks.warnings] == ["cut_short", "unused_columns", "unknown_unit"]
    assert "'Eigenspannung'" in table.remarks.warnings[1]


@pytest.mark.parametrize(
    ("words", "encoding"),
    [
        ("Сталь вала", "cp1251"),
        ("Напряжение", "cp1251"),
        ("节点编号\t法向应力", "gbk"),
        ("齿轮轴", "gbk"),
        ("節点番号\t垂直応力", "cp932"),
        ("Größe ÄÖÜ “é”", "cp1252"),
    ],
)
def test_a_few_words_in_a_code_page(tmp_path, words, encoding):
    text = f'name = "{words}"\n'
    assert read_text(put(tmp_path, "a.toml", text, encoding)) == text


@pytest.mark.parametrize("text", ["```\ndepth\n-1.5\n```\n", "depth\n－１．５\n", "depth (mm),x\nmm,-\n-1.5,a\n"])
def test_tables_as_they_are_pasted_or_typed(tmp_path, text):
    assert read(tmp_path, text).numbers(DEPTH).tolist() == [-1.5]


@pytest.mark.parametrize(
    ("cell", "message"), [("(1.5)", "minus sign"), ("3 mm", "number alone"), ("inf", "infinite"), ("2,5", "one mark")]
)
def test_a_bad_cell_is_refused_with_its_own_cause(tmp_path, cell, message):
    with pytest.raises(InputError, match=f"line 3.*{message}"):
        read(tmp_path, f"depth;x\n0.5;1\n{cell};1\n").numbers(DEPTH)
