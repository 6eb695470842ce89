"""Another run in the folder, a disk that fills, and an install that cannot be written to."""

import os
import subprocess
import sys

import pytest

from gpufatigue.locking import locked

RUN = ("run", "a.csv", "--material", "30CrNiMo8", "--criterion", "crossland", "--backend", "numpy", "-o", "out")


def python(code, *arguments, **environment):
    command = [sys.executable, "-B", "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)


def test_a_second_run_is_kept_out(folder, cli):
    with locked(folder / "out", print):
        code, text = cli(*RUN, "--no-pictures", "--force", "--restart")
    assert code == 2 and "in use by another run" in text
    assert cli(*RUN, "--no-pictures")[0] == 0


def test_a_run_that_was_killed_leaves_no_lock(folder, cli):
    dies = "import os, pathlib, gpufatigue.locking as lock\nwith lock.locked(pathlib.Path('out'), print): os._exit(9)"
    assert python(dies).returncode == 9
    assert cli(*RUN, "--no-pictures")[0] == 0


def with_files_up_to(size, *arguments):
    """Runs the command where no file can grow beyond that size, which is how a full disk looks to a writer."""
    pytest.importorskip("resource")
    code = (
        "import resource, sys, gpufatigue.cli\n"
        f"resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))\n"
        "sys.exit(gpufatigue.cli.main())"
    )
    ended = python(code, *arguments)
    return ended.returncode, [line for line in ended.stderr.splitlines() if not line.startswith("nodes")]


def test_a_full_disk_gets_one_line_and_the_checkpoint_survives(folder, cli):
    assert cli(*RUN, "-o", "warm")[0] == 0  # so that Matplotlib has its list of fonts
    code, lines = with_files_up_to(40_000, *RUN)
    assert code == 2 and len(lines) == 1 and ".png: cannot be written" in lines[0]
    code, text = cli(*RUN, "--no-pictures")
    assert code == 0 and "Resumed" in text


def test_a_disk_that_fills_while_the_result_is_written(folder, cli):
    assert cli(*RUN, "--no-pictures", "-o", "whole")[0] == 0
    size = (folder / "whole" / "result.vtu").stat().st_size
    code, lines = with_files_up_to(size - 500, *RUN, "--no-pictures")
    assert code == 2 and len(lines) == 1 and "result.vtu: cannot be written (File too large)" in lines[0]
    assert "Resumed" in cli(*RUN, "--no-pictures")[1]


@pytest.mark.parametrize("size", [1000, 5000])
def test_a_disk_that_fills_while_a_store_is_written(folder, size):
    code, lines = with_files_up_to(size, "convert", "a.csv")
    assert code == 2 and len(lines) == 1 and "a.h5: cannot be written (File too large)" in lines[0]
    assert [path.name for path in folder.iterdir()] == ["a.csv"]


def test_numba_runs_without_a_folder_for_its_cache():
    """At the surface, in the middle of a contact, σzz is the peak pressure."""
    code = (
        "import gpufatigue as gf, gpufatigue_backends\n"
        "contact = gf.hertz_contact(1000, (10, 10), (10, 10))\n"
        "print(gpufatigue_backends.get_backend('numba').name, contact.stress(0, 0, 0)[2] / contact.pressure)"
    )
    ended = python(code, NUMBA_CACHE_LOCATOR_CLASSES="IPythonCacheLocator")  # which finds none for a module
    assert ended.returncode == 0, ended.stderr
    name, share = ended.stdout.split()
    assert name == "numba" and float(share) == pytest.approx(-1, abs=1e-3)
