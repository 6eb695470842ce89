import csv
import shutil
import subprocess

import pytest

from support import writers
from support.writers import put

INSTANCE = "=<IMG SRC=X>"
CASE = """
title = '<script>document.title=1</script>'
material = "30CrNiMo8"
criteria = ["findley", "crossland"]
[input]
files = ["a.inp", "a.rpt"]
"""


@pytest.fixture
def output(tmp_path, cli, opengl):
    """The folder of a run whose names would be markup or formulas if they were not kept as text."""
    part = f"*Part, name=P\n{writers.mesh_lines()}*End Part\n"
    assembly = f'*Assembly\n*Instance, name="{INSTANCE}", part=P\n*End Instance\n*End Assembly\n'
    put(tmp_path, "a.inp", part + assembly)
    put(tmp_path, "a.rpt", writers.report(writers.STRESS, instance=INSTANCE))
    code, text = cli("run", put(tmp_path, "case.toml", CASE), "-o", tmp_path / "out")
    assert code == 0, text
    return tmp_path / "out"


def test_names_stay_text(output):
    worst = next(csv.DictReader((output / "hotspots.csv").read_text().splitlines()))
    assert worst["instance"] == f"'{INSTANCE}"
    page = (output / "report.html").read_text()
    assert "<script" not in page and "<IMG" not in page
    before_the_pictures = page.split("base64")[0]
    assert "http" not in before_the_pictures.replace("http-equiv", "")


def test_the_verdict_comes_first(output):
    page = (output / "report.html").read_text()
    headings = ["Verdict", "Hot spots", "Maps", "Worst node", "Criteria compared", "Warnings", "Given, but unused"]
    headings += ["Nodes without data", "To repeat"]
    positions = [page.index(f">{heading}") for heading in headings]
    assert positions == sorted(positions)


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_report_in_chromium(output, tmp_path):
    command = [
        "chromium",
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path / 'profile'}",
        "--dump-dom",
        (output / "report.html").as_uri(),
    ]
    page = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert page.count("<img") == page.count('<img src="data:image/png') == 4
    assert "<title>&lt;script&gt;" in page
