"""The one reader for users' tables."""

import numpy as np
import pytest

from gpufatigue_meshes import InputError
from gpufatigue_meshes.text import Column, Columns, read_table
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
