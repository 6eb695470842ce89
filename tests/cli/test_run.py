import hashlib
import json
import shutil
import subprocess
import sys

import pytest
from matplotlib.image import imread

import gpufatigue as gf
from gpufatigue.cli import painter
from gpufatigue.views import report
from gpufatigue.views.opengl import ADVICE
from support import writers
from support.writers import put

RUN = ("run", "a.csv", "--material", "30crnimo8")


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text())


def test_the_shaft_example(folder, opengl):
    subprocess.run([sys.executable, "-m", "gpufatigue", "example", "shaft", "-o", "out"], check=True)
    output = folder / "out"
    summary = summary_in(output)
    worst = summary["criteria"]["findley"]
    assert abs(worst["point"][0]) < 1e-6  # in the groove
    # The nominal stresses' utilisation is 0.43, and the notch factors are 1.2 to 1.5.
    assert 1.2 * 0.43 < worst["utilisation"] < 1.55 * 0.43
    checksum = hashlib.sha256((output / "shaft.frd").read_bytes()).hexdigest()
    assert {"file": "shaft.frd", "sha256": checksum} in summary["inputs"]
    assert imread(output / "findley.png").std() > 0.1
    assert gf.run_case(output / "shaft.toml").summary()["criteria"] == summary["criteria"]


def test_an_edited_case_is_not_written_over(folder, cli):
    put(folder, "shaft.toml", "# mine")
    assert cli("example", "shaft", "-o", folder, "--no-pictures")[0] == 0
    assert (folder / "shaft.toml").read_text() == "# mine"
    assert (folder / "shaft-bundled.toml").exists()


@pytest.mark.parametrize(("limit", "code"), [(0.1, 1), (5, 0)])
def test_fail_above(folder, cli, limit, code):
    assert cli(*RUN, "--fail-above", limit, "--no-pictures")[0] == code


def test_no_data_never_passes(folder, cli):
    put(folder, "a.csv", "node,step,sxx,syy,szz,sxy,syz,sxz\n1,1,nan,0,0,0,0,0\n1,2,1,0,0,0,0,0\n")
    assert cli(*RUN, "--fail-above", 1)[0] == 1


def test_flags_override_the_case_key_by_key(folder, cli):
    case = 'material = "30CrNiMo8"\n[input]\nfiles = ["a.csv"]\n[analysis]\nshear = "chord"\nstep = 10\n'
    flags = ("--step", 15, "--frames", "1-2", "--criterion", "crossland, matake", "--no-pictures")
    assert cli("run", put(folder, "case.toml", case), *flags)[0] == 0
    summary = summary_in(folder / "case-results")
    assert (summary["settings"]["shear"], summary["settings"]["step"]) == ("chord", 15)
    assert summary["steps"] == 2
    assert list(summary["criteria"]) == ["crossland", "matake"]


def test_a_bad_case_exits_with_two(folder, cli):
    code, text = cli("run", put(folder, "case.toml", "[input]\nfile = 'a.csv'\n"), "--no-pictures")
    assert code == 2 and "case.toml, line 2" in text
    assert not (folder / "case-results" / "summary.json").exists()


def test_a_refused_run_leaves_nothing_in_the_way(folder, cli):
    put(folder, "a.csv", writers.table(writers.STRESS * 1e6))
    code, text = cli(*RUN, "--no-pictures")
    assert code == 2 and "a.csv: the stress reaches" in text
    assert "--units Pa" in cli("info", "a.csv")[1]
    assert cli(*RUN, "--no-pictures", "--units", "Pa")[0] == 0


def test_without_opengl_the_numbers_are_still_written(folder, cli, monkeypatch):
    monkeypatch.setattr(painter.sys, "executable", shutil.which("false"))
    monkeypatch.setattr(report, "can_draw", lambda: False)
    code, text = cli("example", "shaft", "-o", "out")
    assert code == 0 and ADVICE in text
    names = {path.name for path in (folder / "out").iterdir()}
    assert {"result.vtu", "summary.json", "hotspots.csv", "report.html"} <= names
