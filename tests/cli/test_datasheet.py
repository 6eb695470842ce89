"""From a datasheet or the library to a report, by flags and by case file."""

import json

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.cli.listing import runnable_criteria
from gpufatigue.criteria import CRITERIA
from support import writers

CASE = 'criteria = ["crossland"]\n[input]\nfiles = ["a.csv"]\nunits = "MPa"\n'


def material_of_run(cli, folder, *arguments):
    code, text = cli("run", *arguments, "--backend", "numpy", "--no-pictures", "-o", "out")
    assert code == 0, text
    return json.loads((folder / "out/summary.json").read_text("utf-8"))["material_properties"]


def test_a_group_by_flags(folder, cli):
    flags = ["--material", "steel", "--tensile-strength", 800, "--yield-strength", 600, "--criterion", "crossland"]
    properties = material_of_run(cli, folder, "a.csv", "--units", "MPa", *flags)
    assert properties["yield_strength"] == {"value": 600, "unit": "MPa", "origin": "given", "source": ""}
    assert (properties["bending_limit"]["value"], properties["bending_limit"]["origin"]) == (360, "estimated")
    assert properties["bending_limit"]["source"].startswith("0.45·Rm")

    gf.load(folder / "out/result.vtu").save(folder / "again.html")
    row = "<td>bending limit</td><td>360</td><td>MPa</td><td>estimated</td><td>0.45·Rm"
    assert row in (folder / "again.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("material", "flags", "limit"),
    [
        ('{base = "steel", tensile_strength = 800}', [], 360),
        ('{group = "cast steel", tensile_strength = 800}', [], 272),
        ('{group = "steel", tensile_strength = 800}', ["--tensile-strength", 1000], 450),
        ('"steel"', ["--tensile-strength", 1000], 450),
        ('"hub.toml"', ["--tensile-strength", 1000], 450),
        ('"42CrMo4"', ["--tensile-strength", 1200], 440),
        ('"SAE4340"', ["--estimate"], 1964 * 2e6**-0.102),
        ('{base = "steel", bending_limit = 500}', ["--material", "cast_steel", "--tensile-strength", 800], 272),
    ],
)
def test_flags_on_top_of_a_case(folder, cli, material, flags, limit):
    writers.put(folder, "hub.toml", 'group = "steel"\n')
    writers.put(folder, "case.toml", f"material = {material}\n{CASE}")
    assert material_of_run(cli, folder, "case.toml", *flags)["bending_limit"]["value"] == pytest.approx(limit)


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--material", "steel"], "(--tensile-strength)"),
        (["--material", "SAE4340"], "--estimate"),
        (["--material", "grey_iron", "--tensile-strength", 250], "normal_stress"),
        (["--material", "grey_iron", "--tensile-strength", 250, "--criterion", "papadopoulos_p1"], "normal_stress"),
    ],
)
def test_errors_name_the_fix(folder, cli, flags, advice):
    code, text = cli("run", "a.csv", "--units", "MPa", "--no-pictures", *flags)
    assert code == 2
    assert advice in text


def test_searching_the_library(cli):
    _, one = cli("materials", "1.7225")
    assert "42CrMo4" in one and "DIN 743-3" in one and "runs: findley" in one
    _, several = cli("materials", "aluminum")
    assert "AA7075-T6" in several and "cast_aluminium" in several and "42CrMo4" not in several
    code, none = cli("materials", "42CrMo5")
    assert code == 2 and "Did you mean '42CrMo4'" in none


@pytest.mark.parametrize("name", ["42CrMo4", "AA7075-T6"])
def test_the_listed_criteria_are_those_that_run(name):
    material = gf.load_material(name)
    history = np.zeros((1, 2, 6))
    history[0, :, 0] = 100, -100

    def runs(criterion):
        try:
            gf.analyse(history, material, criterion, backend="numpy", step=15)
        except gf.InputError:
            return False
        return True

    assert runnable_criteria(material) == [criterion for criterion in CRITERIA if runs(criterion)]
