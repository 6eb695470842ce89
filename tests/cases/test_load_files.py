"""Load files in a case file, and on the command line."""

import numpy as np
import pytest

import gpufatigue as gf
from support.rpc_writer import write_rpc
from support.writers import put

CASE = """
material = { bending_limit = 549, torsion_limit = 370, tensile_strength = 1250, sn_slope = 8, sn_knee_cycles = 2e6 }
criteria = ["principal_stress"]
analysis = { counting = "rainflow", backend = "numpy" }

[[load_case]]
name = "Pull"
files = "unit.csv"
load = 1000
channel = "WFT_Fx"
scale = 1000

[[event]]
name = "road"
channels = "road.rsp"
"""
HEADER = "node,sxx,syy,szz,sxy,syz,sxz"
LIFE = 2e6 * (549 / 600) ** 8 / 8


@pytest.fixture
def road(tmp_path):
    put(tmp_path, "unit.csv", f"{HEADER}\n1,100,0,0,0,0,0\n")
    channels = {"speed": np.arange(16), "WFT_Fx": [12, -12] * 8, "half": [6, -6] * 8}
    return write_rpc(tmp_path / "road.rsp", channels, units=["km/h", "kN", "kN"])


@pytest.mark.parametrize("keys", ["", "mapping = { Pull = 3 }\nscale = 2", "mapping.pull = 'half'\nscale.PULL = -2"])
def test_channels_are_mapped_and_scaled(run_text, road, keys):
    result = run_text(CASE + keys)
    assert result["principal_stress"].life_hours[0] == pytest.approx(LIFE * 0.16 / 3600, rel=1e-3)
    assert "speed (channel of road.rsp: it scales no load case)" in result.unused
    assert "road.rsp" in [entry["file"] for entry in result.summary()["inputs"]]


def test_a_solved_event_with_a_time_step(run_text, road, tmp_path):
    put(tmp_path, "kerb.csv", f"step,{HEADER}\n1,1,600,0,0,0,0,0\n2,1,-600,0,0,0,0,0\n")
    kerb = "ignore = '*'\nrepeats = 2\n[[event]]\nname = 'kerb'\nfiles = 'kerb.csv'\ntime_step = 3\n"
    result = run_text(CASE + kerb)
    assert result["principal_stress"].life_hours[0] == pytest.approx(LIFE * 8 / 17 * 6.32 / 3600, rel=1e-3)
    assert "unused_channels" not in [warning.kind for warning in result.warnings]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE + "mapping = { push = 1 }", "'road', mapping names 'push', which is no load case"),
        (CASE + "scale = { pull = true }", "finite number"),
        (CASE + "time_step = -1", r"line 16: \[event\] time_step"),
        (CASE.replace('"WFT_Fx"', "0"), "line 10.*counted from 1"),
        (CASE.replace("load = 1000", "static = true"), "channel and scale cannot"),
        (CASE + "[[event]]\nname = 'kerb'\nfiles = 'a.csv'\nscale = 2", "scale is for channels"),
    ],
)
def test_bad_keys(run_text, road, text, message):
    with pytest.raises(gf.InputError, match=message):
        run_text(text)


def test_info_describes_a_load_file(cli, road):
    code, text = cli("info", road)
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert code == 0 and {"samples 16", "time step 0.01 s (100 Hz)", "1 speed km/h 0 7.5 3.75"} <= set(lines)
    assert cli("info", road, "--units", "Pa")[0] == 2
    assert "[[event]]" in cli("run", road, "--material", "C45")[1]


def test_info_tells_channels_from_stress(cli, tmp_path):
    code, text = cli("info", put(tmp_path, "a.csv", "Rig B\ntime;Fx;My\ns;kN;Nm\n0;1,5;2\n0,5;-1;\n1;2;3\n"))
    assert code == 0 and "1.5 s" in text and "kN" in text and "'My (Nm)' has a gap" in text
    code, text = cli("info", put(tmp_path, "b.csv", "node,sxx,syy\n1,2,3\n"))
    assert code == 2 and "load file" not in text
