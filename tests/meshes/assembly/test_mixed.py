"""Solids, shells, beams and springs in one file."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.writers import LABELS, at_nodes, by_label, put, report_frame

SHELL_NODES = [101, 102, 103, 104]
BEAM_NODES = [LABELS[0], 200]
SOLID = ("Node S11 S22 S33 S12 S13 S23", at_nodes(LABELS, 1, 2, 3, 4, 6, 5))
SHELL = ("Node S11 S22 S12", at_nodes(SHELL_NODES, 400, 100, 50))
BEAM = ("Node S11 S12", at_nodes(BEAM_NODES, 900, 9))


@pytest.fixture
def mixed_deck(tmp_path):
    nodes = "*Node\n101,2,0\n102,3,0\n103,3,1\n104,2,1\n200,5\n"
    shell = "*Element, type=S4R\n2,101,102,103,104\n"
    others = f"*Element, type=B31\n3,{LABELS[0]},200\n*Element, type=SPRINGA\n4,101,200\n"
    return put(tmp_path, "mixed.inp", writers.mesh_lines() + nodes + shell + others)


def assert_solid_and_shell(model, left_out):
    np.testing.assert_array_equal(by_label(model)[:, 0], np.tile([1, 2, 3, 4, 5, 6], (8, 1)))
    np.testing.assert_array_equal(by_label(model, SHELL_NODES)[:, 0], np.tile([400, 100, 0, 50, 0, 0], (4, 1)))
    assert len(model.rows_of(LABELS[0])) == 1
    assert any(warning.startswith(f"{left_out} rows of each frame hold no stress") for warning in model.warnings)


def test_tables_of_different_widths(tmp_path, mixed_deck):
    report = put(tmp_path, "a.rpt", report_frame(1, BEAM, SOLID, SHELL))
    assert_solid_and_shell(gf.read(mixed_deck, report), left_out=2)
    assert_solid_and_shell(gf.read(report), left_out=2)


def test_a_wide_table_in_two_parts_beside_a_shell(tmp_path, mixed_deck):
    halves = ("Node S11 S22 S33 S12", at_nodes(LABELS, 1, 2, 3, 4)), ("Node S13 S23", at_nodes(LABELS, 6, 5))
    assert_solid_and_shell(gf.read(mixed_deck, put(tmp_path, "a.rpt", report_frame(1, *halves, SHELL, BEAM))), 2)


@pytest.mark.parametrize("layout", ["report", "csv"])
def test_no_value_in_one_wide_table(tmp_path, mixed_deck, layout):
    rows = SOLID[1] + at_nodes(SHELL_NODES, 400, 100, "NoValue", 50, "NoValue", "NoValue")
    rows += at_nodes(BEAM_NODES, 900, *["NoValue"] * 5)
    csv = "".join(",".join(map(str, row)) + "\n" for row in [SOLID[0].split(), *rows])
    text = csv if layout == "csv" else report_frame(1, (SOLID[0], rows))
    assert_solid_and_shell(gf.read(mixed_deck, put(tmp_path, "a", text)), left_out=2)


def test_results_by_element_leave_out_beams_and_springs(tmp_path, mixed_deck):
    solid = ("Element S11 S22 S33 S12 S13 S23", [[1, 1, 2, 3, 4, 6, 5], [4, 7, 0, 0, 0, 0, 0]])
    tables = solid, ("Element S11 S22 S12", [[2, 400, 100, 50]]), ("Element S11", [[3, 900]])
    assert_solid_and_shell(gf.read(mixed_deck, put(tmp_path, "a.rpt", report_frame(1, *tables))), left_out=2)


def test_a_solid_that_lacks_components_is_not_taken_for_a_shell(tmp_path, mixed_deck):
    narrow = ("Node S11 S22 S33 S12", at_nodes(LABELS, 1, 2, 3, 4))
    with pytest.raises(gf.InputError, match="incomplete.*lacks yz xz"):
        gf.read(mixed_deck, put(tmp_path, "a.rpt", report_frame(1, narrow, SHELL)))
