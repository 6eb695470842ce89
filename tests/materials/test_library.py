"""The bundled materials: their names, their soundness, and what ``gpufatigue materials`` says of them."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.materials import catalogue
from gpufatigue.materials.curves import axial_strain_life, ramberg_osgood_stress
from gpufatigue.materials.library import library_names

LIBRARY = {name: gf.load_material(name) for name in library_names()}
WITH_CYCLIC_CURVE = [name for name, material in LIBRARY.items() if material.has("cyclic_strength_coefficient")]


def test_every_value_has_a_source():
    for name, material in LIBRARY.items():
        assert material.name == name
        stated = [key for key in material.properties() if material.origin(key) != "default"]
        assert all(material.records()[key]["source"] for key in stated), name


def test_no_spelling_is_shared():
    spellings = [spelling for entry in catalogue.entries() for spelling in set(entry.spellings)]
    assert len(spellings) == len(set(spellings))
    assert not any(map(catalogue.group_named, spellings))


def test_cyclic_curves_agree_with_basquin_at_ten_thousand_cycles():
    for name in set(WITH_CYCLIC_CURVE) - {"SAE1045"}:  # whose curves are separate fits of our own
        life = axial_strain_life(LIBRARY[name])
        stress = ramberg_osgood_stress(life.strain_curve().parameter(1e4), LIBRARY[name])
        assert stress == pytest.approx(life.strength * 2e4**life.b, rel=0.105), name


def test_din_743_steels_have_the_axial_limit():
    steel = LIBRARY["42CrMo4"]
    assert (steel.tensile_strength, steel.bending_limit) == (1100, 440)
    assert steel.torsion_limit == pytest.approx(440 / np.sqrt(3), rel=1e-4)


def test_library_materials_are_not_filled_unless_asked():
    assert LIBRARY["30CrNiMo8"].group == "steel"
    assert LIBRARY["30CrNiMo8"].sn_slope is None
    filled = gf.estimate_material("30CrNiMo8")
    assert (filled.bending_limit, filled.torsion_limit, filled.sn_slope) == (549, 370, 5)


def test_a_limit_estimated_beside_measured_constants_is_not_above_them():
    assert gf.estimate_material("SAE 4340").bending_limit == pytest.approx(447, abs=0.5)  # 1964·(2e6)^−0.102


@pytest.mark.parametrize(
    ("spelling", "name"),
    [("42 crmo 4", "42CrMo4"), ("1.7225", "42CrMo4"), ("AISI 4140", "SAE4140"), ("7075-T6", "AA7075-T6")],
)
def test_aliases(spelling, name):
    assert gf.load_material(spelling).name == name


@pytest.mark.parametrize(("spelling", "name"), [("42CrMo5", "42CrMo4"), ("S355", "S355N"), ("7075", "AA7075-T6")])
def test_an_unknown_name_suggests_the_nearest(spelling, name):
    with pytest.raises(gf.InputError, match=f"Unknown material '{spelling}'. Did you mean '{name}'"):
        gf.load_material(spelling)
