"""No command replaces an input, or a file that it did not write, without --force."""

import base64
import shutil
from pathlib import Path

import pytest

from support.writers import put

RUN = ("run", "a.csv", "--material", "30CrNiMo8", "--criterion", "crossland", "--backend", "numpy", "-o", "out")
RELEASED = Path(__file__).parents[1] / "compatibility" / "5dc2e6b"
CALIBRATE = ("calibrate", "tests.csv", "--criterion", "smith_watson_topper", "--set", "youngs_modulus=202000")


def users_file(path, text="mine\n"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize(
    "name",
    [
        "result.vtu",
        "summary.json",
        "hotspots.csv",
        "report.html",
        "crossland.png",
        "worst-node.png",
        "checkpoint/checkpoint.json",
        "checkpoint/block-0.npz",
    ],
)
def test_run_keeps_a_users_file(folder, cli, name):
    mine = users_file(folder / "out" / name)
    code, text = cli(*RUN, "--restart")
    assert code == 2 and mine.name in text and "--force" in text
    assert mine.read_text() == "mine\n"


def test_run_replaces_it_when_forced(folder, cli):
    mine = users_file(folder / "out" / "summary.json", '{"project": "mine"}')
    assert cli(*RUN, "--no-pictures")[0] == 2
    assert cli(*RUN, "--no-pictures", "--force")[0] == 0
    assert "crossland" in mine.read_text()


def test_run_replaces_its_own_files(folder, cli):
    assert cli(*RUN)[0] == 0
    (folder / "out" / "report.html").unlink()
    assert cli(*RUN)[0] == 0


def test_run_replaces_the_files_of_the_release(folder, cli):
    shutil.copytree(RELEASED / "single-cycle", folder / "out")
    users_file(folder / "out" / "crossland.png", "unsigned")
    inlined = base64.b64encode(b"unsigned").decode()
    page = f'<meta name="generator" content="gpufatigue 0.1.0"><img src="data:image/png;base64,{inlined}">'
    users_file(folder / "out" / "report.html", page)
    assert cli(*RUN)[0] == 0


def test_a_run_removes_the_pictures_of_an_earlier_one_and_no_others(folder, cli):
    assert cli(*RUN)[0] == 0
    users_file(folder / "out" / "depth-profile.png")
    assert cli(*RUN, "--no-pictures")[0] == 0
    names = {path.name for path in (folder / "out").iterdir()}
    assert names == {"result.vtu", "summary.json", "hotspots.csv", "depth-profile.png"}


def test_run_keeps_its_input(folder, cli):
    table = users_file(folder / "out" / "hotspots.csv", (folder / "a.csv").read_text())
    assert cli("run", table, *RUN[2:], "--no-pictures")[0] == 2
    assert table.read_text() == (folder / "a.csv").read_text()


@pytest.mark.parametrize("target", ["a.csv", "mine.h5"])
def test_convert(folder, cli, target):
    put(folder, "mine.h5", "mine")
    before = (folder / target).read_bytes()
    code, text = cli("convert", "a.csv", "-o", target)
    assert code == 2 and "--force" in text
    assert (folder / target).read_bytes() == before
    assert cli("convert", "a.csv", "-o", target, "--force")[0] == 0
    assert (folder / target).read_bytes().startswith(b"\x89HDF")


def test_convert_replaces_a_store(folder, cli):
    shutil.copy(RELEASED / "store.h5", folder / "a.h5")
    assert cli("convert", "a.csv")[0] == 0


@pytest.fixture
def with_tests(folder):
    shutil.copy(RELEASED / "tests.csv", folder)
    return folder


@pytest.mark.parametrize("name", ["steel.toml", "steel.png", "steel-predicted.csv"])
def test_calibrate_keeps_a_users_file(with_tests, cli, name):
    mine = users_file(with_tests / name, "bending_limit = 300\n")
    code, text = cli(*CALIBRATE, "-o", "steel.toml")
    assert code == 2 and name in text
    assert mine.read_text() == "bending_limit = 300\n"


def test_calibrate_replaces_its_own_files_unless_it_reads_them(with_tests, cli):
    shutil.copy(RELEASED / "fitted.toml", with_tests / "steel.toml")
    assert cli(*CALIBRATE, "-o", "steel.toml")[0] == 0
    assert cli(*CALIBRATE, "-o", "steel.toml")[0] == 0
    code, text = cli(*CALIBRATE, "-o", "steel.toml", "--material", "steel.toml")
    assert code == 2 and "is an input" in text
    assert cli(*CALIBRATE, "-o", "steel.toml", "--material", "steel.toml", "--force")[0] == 0


def test_calibrate_keeps_a_material_that_was_annotated(with_tests, cli):
    users_file(with_tests / "steel.toml", "# checked\n" + (RELEASED / "fitted.toml").read_text())
    assert cli(*CALIBRATE, "-o", "steel.toml")[0] == 2


def test_two_materials_never_share_a_file(folder, cli):
    header, *rows = (RELEASED / "tests.csv").read_text().splitlines()
    lines = [f"{name},{row}" for name in ("A/1", "A.1") for row in rows]
    put(folder, "tests.csv", "\n".join([f"material,{header}", *lines]) + "\n")
    assert cli(*CALIBRATE[:4], "-o", "fits")[0] == 0
    assert len(list((folder / "fits").glob("*.toml"))) == 2
