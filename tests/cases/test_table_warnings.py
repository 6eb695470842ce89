"""What the table reader warns of reaches the user, whatever the table is for."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.cli import main
from support.writers import mesh_lines, put, table, warning_kinds


@pytest.fixture
def cube(tmp_path):
    deck = put(tmp_path, "mesh.inp", mesh_lines())
    labels = gf.read(deck).node_ids
    stress = np.tile([[100.0, 0, 0, 0, 0, 0], [-100, 0, 0, 0, 0, 0]], (len(labels), 1, 1))
    return gf.read(deck, put(tmp_path, "stress.csv", table(stress, labels)))


def test_load_channels_that_may_be_cut_short(tmp_path):
    history = gf.superpose({"pull": [[100, 0, 0, 0, 0, 0]]}, put(tmp_path, "road.csv", "time,pull\n0,1\n1,-1"))
    steel = gf.load_material("30CrNiMo8").replace(sn_slope=8, sn_knee_cycles=2e6)
    result = gf.analyse(gf.duty_cycle({"road": (history, 2)}), steel, counting="rainflow", backend="numpy")
    assert any("road.csv" in warning and "cut short" in warning for warning in result.warnings)


def test_a_profile_with_a_misspelt_column(tmp_path, cube):
    profile = put(tmp_path, "profile.csv", "depth,hardness,residuals\n0,700,-300\n0.3,400,50\n")
    treatment = gf.Treatment(
        profile="table", table=profile, surfaces="TOP", surface_critical_stress=675, core_critical_stress=235
    )
    result = gf.analyse(cube, "30CrNiMo8", treatment=treatment, backend="numpy")
    assert any("not used: 'residuals'" in warning for warning in result.warnings)


def test_a_histogram_in_an_unknown_unit(tmp_path, cube):
    result = gf.analyse(cube, "30CrNiMo8", backend="numpy")
    with pytest.warns(gf.FatigueWarning, match=r"unit of 'position \(yd\)' is not known"):
        gf.spread_impacts(result, histogram=put(tmp_path, "impacts.csv", "position (yd),count\n-1,1\n1,3\n"))
    assert "unknown_unit" in warning_kinds(result)


def test_fatigue_tests_with_an_unused_column(tmp_path, capsys):
    rows = "".join(f"{0.02 * cycles**-0.2:.5f},{cycles:g},50\n" for cycles in np.geomspace(1e3, 1e5, 6))
    tests = put(tmp_path, "tests.csv", f"eps_a,cycles,preload\n{rows}")
    with pytest.warns(gf.FatigueWarning, match="not used: 'preload'"):
        gf.calibrate(tests, "normal_strain", "SAE1045")
    options = ["--criterion", "normal_strain", "--material", "SAE1045", "-o", str(tmp_path / "steel.toml")]
    assert main(["calibrate", str(tests), *options]) == 0
    assert "warning: tests.csv: These columns are not used: 'preload'" in capsys.readouterr().err
