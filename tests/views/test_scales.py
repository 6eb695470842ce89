import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.views.scales import scale_of
from support.paths import STEEL, F

PALE_YELLOW = [1.0, 1.0, 0.75]  # the middle of ColorBrewer's RdYlBu


def scale_for(utilisations, quantity):
    """Under reversed tension, the utilisation is the amplitude over the bending limit."""
    stress = np.zeros((len(utilisations), 1, 6))
    stress[:, 0, 0] = F * np.array(utilisations)
    result = gf.analyse(stress, STEEL, "crossland", ratio=-1, backend="numpy")
    return scale_of(result, "crossland", quantity, compared=["crossland"])


def colour_at(scale, value):
    steps = np.linspace(*scale.limits, len(scale.colours))
    return scale.colours[np.argmin(np.abs(steps - value)), :3]


@pytest.mark.parametrize("quantity", ["utilisation", "safety_factor"])
@pytest.mark.parametrize("highest", [0.7, 1.1, 2.0])
def test_the_limit_is_yellow_whatever_the_range(quantity, highest):
    assert colour_at(scale_for([0.1, highest], quantity), 1.0) == pytest.approx(PALE_YELLOW, abs=0.03)


@pytest.mark.parametrize("quantity", ["utilisation", "safety_factor"])
def test_a_map_that_is_safe_throughout_is_blue(quantity):
    colours = scale_for([0.1, 0.3], quantity).colours
    assert (colours[:, 2] > colours[:, 0]).all()


def test_an_unloaded_node_has_a_colour():
    scale = scale_for([0.0, 0.8], "safety_factor")
    assert scale.values[0] == scale.limits[1]


def test_a_life_needs_a_life_curve():
    with pytest.raises(gf.InputError, match="gave no life"):
        scale_for([0.5], "life")
