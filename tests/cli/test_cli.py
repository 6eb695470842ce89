import csv
import hashlib
import json
import shutil
import subprocess
import sys

import pytest
from matplotlib.image import imread

import gpufatigue as gf
from gpufatigue.views.opengl import ADVICE
from support import writers
from support.writers import put

CASE = 'material = "30CrNiMo8"\n[input]\nfiles = ["a.csv"]\n'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(tmp_path, "a.csv", writers.table(writers.STRESS))
    return tmp_path


def test_the_shaft_example(folder, opengl):
    subprocess.run([sys.executable, "-m", "gpufatigue", "example", "shaft", "-o", "out"], check=True)
    out = folder / "out"
    summary = json.loads((out / "summary.json").read_text())
    worst = summary["criteria"]["findley"]
    # In the groove; above the nominal stresses' utilisation of 0.43, by the notch factors of 1.2 to 1.5.
    assert abs(worst["point"][0]) < 1e-6 and 1.2 * 0.43 < worst["utilisation"] < 1.55 * 0.43
    assert {"file": "shaft.frd", "sha256": hashlib.sha256((out / "shaft.frd").read_bytes()).hexdigest()} in summary[
        "inputs"
    ]
    assert imread(out / "findley.png").std() > 0.1
    assert gf.run_case(out / "shaft.toml").summary()["criteria"] == summary["criteria"]


def test_an_edited_case_is_not_written_over(folder, cli):
    put(folder, "shaft.toml", "# mine")
    assert cli("example", "shaft", "-o", folder, "--no-pictures")[0] == 0
    assert (folder / "shaft.toml").read_text() == "# mine" and (folder / "shaft-bundled.toml").exists()


@pytest.mark.parametrize(("limit", "code"), [(0.1, 1), (5, 0)])
def test_fail_above(folder, cli, limit, code):
    assert cli("run", "a.csv", "--material", "30crnimo8", "--fail-above", limit, "--no-pictures")[0] == code


def test_a_refused_run_leaves_nothing_in_the_way(folder, cli):
    put(folder, "a.csv", writers.table(writers.STRESS * 1e6))
    command = ["run", "a.csv", "--material", "30CrNiMo8", "--no-pictures"]
    code, text = cli(*command)
    assert code == 2 and "a.csv: the stress reaches" in text and "--units Pa" in cli("info", "a.csv")[1]
    assert cli(*command, "--units", "Pa")[0] == 0


def test_no_data_never_passes(folder, cli):
    put(folder, "a.csv", "node,step,sxx,syy,szz,sxy,syz,sxz\n1,1,nan,0,0,0,0,0\n1,2,1,0,0,0,0,0\n")
    assert cli("run", "a.csv", "--material", "30CrNiMo8", "--fail-above", 1)[0] == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CASE + "unit = 'Pa'\n", "line 4: [input] Unknown key 'unit'. Did you mean 'units'?"),
        (CASE + "[analysis]\nstep = 'fine'\n", "line 5: [analysis] step is 'fine'"),
        (CASE + "units = 'MPaa'\n", "line 4: [input] Unknown unit 'MPaa'"),
        ("ratio = -1\n" + CASE, "Put it under [analysis]"),
        (CASE + "criteria = ['matake']\n", "top of the file"),
        (CASE.replace("a.csv", "b.csv"), "b.csv"),
        (CASE.replace('"30CrNiMo8"', "30CrNiMo8"), "not valid TOML"),
        ("format_version = 9\n" + CASE, "Upgrade"),
        (CASE.replace('"30CrNiMo8"', "{bending_limt = 5}"), "Did you mean 'bending_limit'"),
    ],
)
def test_a_bad_case_exits_with_two(folder, cli, text, message):
    code, printed = cli("run", put(folder, "case.toml", text), "--no-pictures")
    assert code == 2 and message in printed and not (folder / "case-results" / "summary.json").exists()


def test_a_case_in_another_encoding_and_letter_case(folder):
    plain = gf.run_case(put(folder, "a.toml", CASE))
    other = gf.run_case(
        put(folder, "b.toml", CASE.replace("material ", "Material\u00a0").replace("input", "INPUT"), "utf-16")
    )
    assert other["findley"].value.tolist() == plain["findley"].value.tolist()


def test_without_opengl_the_numbers_are_still_written(folder, cli, monkeypatch):
    from gpufatigue.cli import painter
    from gpufatigue.views import report

    monkeypatch.setattr(painter.sys, "executable", shutil.which("false"))
    monkeypatch.setattr(report, "can_draw", lambda: False)
    code, text = cli("example", "shaft", "-o", "out")
    assert code == 0 and ADVICE in text
    assert {"result.vtu", "summary.json", "hotspots.csv", "report.html"} <= {
        path.name for path in (folder / "out").iterdir()
    }


@pytest.fixture
def named(folder, cli, opengl):
    """A run whose names would be markup or formulas if they were not kept as text."""
    instance = "=<IMG SRC=X>"
    deck = (
        f'*Part, name=P\n{writers.mesh_lines()}*End Part\n*Assembly\n*Instance, name="{instance}", '
        "part=P\n*End Instance\n"
    )
    put(folder, "a.inp", deck + "*End Assembly\n")
    put(folder, "a.rpt", writers.report(writers.STRESS, instance=instance))
    case = "title = '<script>document.title=1</script>'\n" + CASE.replace('"a.csv"', '"a.inp", "a.rpt"')
    assert cli("run", put(folder, "case.toml", case), "--criterion", "findley,crossland", "-o", "out")[0] == 0
    return folder / "out"


def test_names_stay_text(named):
    assert next(csv.DictReader((named / "hotspots.csv").open()))["instance"] == "'=<IMG SRC=X>"
    page = (named / "report.html").read_text()
    assert (
        "<script" not in page and "<IMG" not in page and "http" not in page.replace("http-equiv", "").split("base64")[0]
    )
    order = [
        "Verdict",
        "Hot spots",
        "Maps",
        "Worst node",
        "Criteria compared",
        "Warnings",
        "Nodes without data",
        "To repeat",
    ]
    assert sorted(order, key=lambda heading: page.index(f">{heading}")) == order


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_report_in_chromium(named, tmp_path):
    offline = [
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    command = [
        "chromium",
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        *offline,
        "--dump-dom",
        (named / "report.html").as_uri(),
    ]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert page.count("<img") == page.count('<img src="data:image/png') == 4 and "<title>&lt;script&gt;" in page


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["info", "a.csv"], "3, time 1 to 3"), (["criteria"], "lu_out_of_phase"), (["materials"], "X105CrMo17")],
)
def test_listings(folder, cli, arguments, shown):
    code, text = cli(*arguments)
    assert code == 0 and shown in text


def test_doctor(cli):
    code, text = cli("doctor")
    states = {line.split()[0]: line.split()[1] for line in text.splitlines() if line.startswith("num")}
    assert code == 0 and states["numba"] == states["numpy"] == "ok" and "auto takes" in text
