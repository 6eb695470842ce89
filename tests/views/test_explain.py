import numpy as np
import pytest

import gpufatigue as gf
from support.paths import LIFE_STEEL, clock, history


def explained(criterion):
    """The figure for reversed torsion of 200 MPa."""
    stress = history(xy=200 * np.sin(clock()))[None]
    return gf.analyse(stress, LIFE_STEEL, criterion, backend="numpy").explain()


def titles_of(figure):
    return [axes.get_title() for axes in figure.axes]


def test_a_node_has_four_panels(buried):
    worst_node = int(buried.hotspots()["node"][0])
    titles = " | ".join(titles_of(buried.explain(worst_node)))
    for words in ("history", "each plane", "Shear path", "Dang Van"):
        assert words in titles


@pytest.mark.parametrize("criterion", ["findley", "papadopoulos_p2", "chen_xu_huang", "liu_mahadevan"])
def test_a_criterion_with_planes_is_drawn_over_them(criterion):
    assert f"{criterion} on each plane" in titles_of(explained(criterion))


def test_a_criterion_without_planes_shows_the_shear_amplitude():
    figure = explained("crossland")
    assert "Shear amplitude on each plane" in titles_of(figure)
    shear_path = next(axes for axes in figure.axes if axes.get_title().startswith("Shear path"))
    assert shear_path.lines[1].get_label() == "radius 200 MPa"


def test_a_node_without_data_is_refused(buried):
    with pytest.raises(gf.InputError, match="no data"):
        buried.explain(0)


def test_the_signed_stress_is_drawn_with_the_history():
    result = gf.analyse([[[0, 0, 0, 100, 0, 0], [0, 0, 0, -50, 0, 0]]], "30CrNiMo8", "signed_von_mises")
    (line,) = [line for line in result.explain().axes[0].lines if line.get_label() == "signed_von_mises"]
    assert line.get_ydata() == pytest.approx([100 * 3**0.5, -50 * 3**0.5])


def test_a_corrected_node_shows_its_loop():
    stress = [[[446.88, 0, 0, 0, 0, 0], [-446.88, 0, 0, 0, 0, 0]]]
    result = gf.analyse(stress, "RQC-100", "smith_watson_topper", plasticity="neuber")
    (loop,) = result.explain().axes[-1].lines
    assert max(loop.get_ydata()) == pytest.approx(439.09, abs=0.05)
    assert max(loop.get_xdata()) == pytest.approx(0.22404, abs=1e-4)
