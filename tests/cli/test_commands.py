"""The commands that analyse no model."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [(["info", "a.csv"], "3, time 1 to 3"), (["criteria"], "lu_out_of_phase"), (["materials"], "X105CrMo17")],
)
def test_listings(folder, cli, arguments, shown):
    code, text = cli(*arguments)
    assert code == 0 and shown in text


def test_doctor(cli):
    code, text = cli("doctor")
    rows = [line.split() for line in text.splitlines() if line.startswith(("numba", "numpy"))]
    assert {row[0]: row[1] for row in rows} == {"numba": "ok", "numpy": "ok"}
    assert code == 0 and "auto takes" in text


def test_help_loads_no_slow_library():
    command = [sys.executable, "-X", "importtime", "-m", "gpufatigue", "--help"]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in listing.splitlines()}
    assert "numpy" in imported
    assert not imported & {"matplotlib", "pyvista", "vtkmodules", "numba", "jax", "pandas", "scipy", "pydantic"}
