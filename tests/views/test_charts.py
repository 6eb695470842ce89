import numpy as np
import pytest

import gpufatigue as gf
from support.paths import STEEL, F, random_histories


def test_the_depth_profile_peaks_at_the_hot_spot(buried):
    depth, utilisation = buried.plot_depth().axes[0].lines[0].get_data()
    assert depth[np.argmax(utilisation)] == pytest.approx(5, abs=0.1)


def test_a_depth_profile_needs_elements():
    with pytest.raises(gf.InputError, match="needs solid or plane elements"):
        gf.analyse(random_histories(2), STEEL, "crossland", backend="numpy").plot_depth()


def test_the_comparison_has_each_highest_utilisation(buried):
    widths = [bar.get_width() for bar in buried.compare().axes[0].patches]
    assert widths == pytest.approx([900 / F] * 2, rel=1e-3)


def test_an_infinite_life_leaves_a_gap_in_a_curve():
    result = gf.analyse(random_histories(1), STEEL, "crossland", backend="numpy")
    result.add_chart("sweep", "Sweep", ("torque", "life"), {"lu": ([1, 2, 3], [np.inf, 1e6, 1e5])}, log=True)
    axes = result.charts()["sweep"].axes[0]
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), [np.nan, 1e6, 1e5])
    assert axes.get_yscale() == "log"
