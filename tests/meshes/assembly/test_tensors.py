"""Whole tensors from the components that the files hold."""

import pytest

import gpufatigue as gf
from support.paths import LIFE_STEEL
from support.writers import put


def test_engineering_shear_is_halved_and_the_strain_is_said(tmp_path):
    text = (
        "node,step,S11,S22,S33,S12,S13,S23,E11,E22,E33,E12,E13,E23\n1,1"
        + ",0" * 12
        + "\n1,2,0,0,0,80,0,0,0,0,0,0.004,0,0\n"
    )
    model = gf.read(put(tmp_path, "a.csv", text))
    stored, derived = (gf.analyse(model, LIFE_STEEL, "shear_strain", strain=how) for how in ("auto", "elastic"))
    assert (stored["shear_strain"].value[0], stored.run["strain"]) == (pytest.approx(0.002), "stored")
    assert derived["shear_strain"].value[0] == pytest.approx(40 * 2.6 / 210e3) and "Hooke" in derived.run["strain"]


def test_an_incomplete_tensor_is_refused(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.csv.*incomplete"):
        gf.read(put(tmp_path, "a.csv", "node,sxx,syy,sxy\n3,1,2,3\n"), deck)
