"""The printed tables of Abaqus."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.writers import put, warning_kinds

MAP = """GLOBAL TO LOCAL NODE AND ELEMENT MAPS
  Global     Local
  element    element
  number     number
                        Instance name
   1          1         A-1
   2          1         B-1

"""
ZERO = "  ALL VALUES IN THIS TABLE ARE ZERO"


def printed(*rows):
    """An increment for each row."""
    text = "   S T E P       1     S T A T I C   A N A L Y S I S\n"
    for number, row in enumerate(rows, 1):
        text += f"   INCREMENT     {number} SUMMARY\n\n    ELEMENT  PT FOOT-  S11  S22  S33  S12  S13  S23\n"
        text += f"                NOTE\n\n{row}\n\n"
    return text + "   THE ANALYSIS HAS BEEN COMPLETED\n"


def two_instances(folder, second_label):
    second = writers.mesh_lines().replace("ALL\n1,", f"ALL\n{second_label},")
    parts = f"*Part, name=A\n{writers.mesh_lines()}*End Part\n*Part, name=B\n{second}*End Part\n"
    instances = "".join(f"*Instance, name={name}-1, part={name}\n*End Instance\n" for name in "AB")
    return put(folder, "a.inp", f"{parts}*Assembly, name=X\n{instances}*End Assembly\n")


def test_global_labels_follow_the_printed_map(tmp_path):
    model = gf.read(two_instances(tmp_path, 1), put(tmp_path, "a.dat", MAP + printed("  2  1  500. 0. 0. 0. 0. 0.")))
    assert set(model.instances[model.stress[:, 0, 0] == 500]) == {"B-1"}
    with pytest.raises(gf.InputError, match="label 3 is not in the file's map"):
        gf.read(put(tmp_path, "a.dat", MAP + printed("  3  1  500. 0. 0. 0. 0. 0.")))


def test_global_labels_without_a_map_are_warned_of(tmp_path):
    model = gf.read(two_instances(tmp_path, 2), put(tmp_path, "a.dat", printed("  2  1  500. 0. 0. 0. 0. 0.")))
    assert "global_labels" in warning_kinds(model)


def test_the_footnote_of_an_orientation(tmp_path):
    model = gf.read(put(tmp_path, "a.dat", printed("  1  1  OR  500. 0. 0. 0. 0. 0.")))
    assert "local_axes" in warning_kinds(model) and model.stress[0, 0, 0] == 500


def test_a_table_of_zero_stress_is_a_frame(tmp_path):
    model = gf.read(put(tmp_path, "a.dat", printed(ZERO, "  1  1  500. 0. 0. 0. 0. 0.", ZERO)))
    np.testing.assert_array_equal(model.stress[0, :, 0], [0, 500, 0])
