"""CalculiX results."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.writers import STRESS, by_label, put


def test_frames_with_equal_times_stay_apart(tmp_path):
    text = writers.frd(STRESS).replace("102 2.00000E+00", "102 1.00000E+00")
    model = gf.read(put(tmp_path, "a.frd", text))
    assert model.times.tolist() == [1, 1, 3]
    np.testing.assert_allclose(by_label(model), STRESS)


def test_a_file_without_its_closing_line_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.frd.*cut short"):
        gf.read(put(tmp_path, "a.frd", writers.frd(STRESS).removesuffix(" 9999\n")))
