"""Every key of a case is used, refused or listed as unused."""

import numpy as np
import pytest

import gpufatigue as gf
from support.writers import put

HEADER = "node,step,sxx,syy,szz,sxy,syz,sxz\n"
STEEL = {"base": "30CrNiMo8", "sn_slope": 8, "sn_knee_cycles": 2e6}
CASE = 'material = "30CrNiMo8"\ncriteria = "crossland"\n[input]\nfiles = "a.csv"\n'
HARDENED = {"surface_hardness": 700, "core_hardness": 400, "case_depth": 1.0}
STRENGTH = {"surface_critical_stress": 675, "core_critical_stress": 235}


@pytest.fixture
def uniaxial(tmp_path):
    """Writes one node's history of σxx."""

    def write(name, *stresses):
        rows = [f"1,{step},{stress},0,0,0,0,0\n" for step, stress in enumerate(stresses, 1)]
        return put(tmp_path, name, HEADER + "".join(rows))

    return write


def unused_names(result):
    return {line.partition(" (")[0] for line in result.unused}


def test_a_preload_reaches_a_solved_event(uniaxial, tmp_path):
    load_cases = [
        {"name": "bend", "files": uniaxial("unit.csv", 450)},
        {"name": "preload", "files": uniaxial("preload.csv", 550), "static": True},
    ]
    events = [
        {"name": "calm", "channels": put(tmp_path, "calm.csv", "bend\n0.01\n-0.01\n")},
        {"name": "kerb", "files": uniaxial("kerb.csv", 450, -450)},
    ]
    analysis = {"counting": "rainflow", "miner": "original"}
    result = gf.run_case({"material": STEEL, "load_case": load_cases, "event": events, "analysis": analysis})
    np.testing.assert_allclose(result.history(0)[:, 0], [554.5, 545.5, 1000, 100], rtol=1e-6)
    assert result["findley"].utilisation[0] == pytest.approx(1.21, abs=0.01)


@pytest.mark.parametrize("load", [1, 5000])
def test_a_preload_acts_in_full_on_the_only_event(uniaxial, load):
    preload = {"name": "bolt", "files": uniaxial("preload.csv", 550), "static": True, "load": load}
    event = {"name": "kerb", "files": uniaxial("kerb.csv", 450, -450)}
    result = gf.run_case({"material": STEEL, "criteria": "crossland", "load_case": preload, "event": event})
    np.testing.assert_allclose(result.history(0)[:, 0], [1000, 100], rtol=1e-6)
    assert result["crossland"].cyclic_factor is not None
    assert ("load" in unused_names(result)) == (load != 1)


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"residual": {"stress": [100, 0, 0, 0, 0, 0], "units": "ksi"}}, "units"),
        ({"input": {"frames": "1-2"}, "event": {"name": "road", "frames": "2-3"}}, "frames"),
        ({"material": {"youngs_modulus": 2e5}}, "youngs_modulus"),
    ],
)
def test_a_key_without_effect_is_listed(run_text, changes, name):
    assert name in unused_names(run_text(CASE, **changes))


def test_an_event_with_channels_reads_no_stress(run_text, tmp_path):
    put(tmp_path, "road.csv", "torque\n1\n-1\n")
    event = {"name": "road", "channels": "road.csv", "units": "Pa"}
    result = run_text(CASE, load_case={"name": "torque", "frames": 1}, event=event)
    assert "units (event 'road': it has channels, and reads no stress)" in result.summary()["unused"]


def test_the_keys_of_a_part_and_its_treatment():
    treatment = HARDENED | STRENGTH | {"surfaces": "TREAD", "peak_depth": 0.1}
    wheel = {"refinement": 0.25, "friction": 0.5}
    result = gf.run_case(gf.example("wheel"), criteria="crossland", wheel=wheel, treatment=treatment)
    assert {"friction", "surfaces", "peak_depth", *STRENGTH} <= unused_names(result)
    assert not {"youngs_modulus", "refinement", *HARDENED} & unused_names(result)


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        (HARDENED | STRENGTH, set()),
        (HARDENED | {"core_sensitivity": 0.2}, {"core_sensitivity"}),
        (HARDENED | {"profile": "table", "table": "a.csv"}, {*HARDENED, "the table's residual"}),
        (STRENGTH | {"profile": "none"}, {"surface_critical_stress"}),
    ],
)
def test_what_a_treatment_leaves_unused(tmp_path, monkeypatch, keys, names):
    monkeypatch.chdir(tmp_path)
    put(tmp_path, "a.csv", "depth,hardness,residual\n0,700,-300\n2,400,0\n")
    assert set(gf.Treatment(**keys).unused(has_findley=True)) == names


def test_a_gears_flank_is_not_failed_for_its_pressure():
    """The Hertz pressure is far over this tensile strength, and the stress at the root is under it."""
    gear = {"teeth": 20, "module": 2, "face_width": 10, "torque": 40, "refinement": 0.25, "driving": False}
    material = {"bending_limit": 300, "torsion_limit": 200, "tensile_strength": 600}
    result = gf.run_case({"material": material, "criteria": "crossland", "gear": gear})
    assert result.findings["gear"]["pressure"] > 2 * 600
    assert "static_failure" not in [warning.kind for warning in result.warnings]
    assert "driving" in unused_names(result)
