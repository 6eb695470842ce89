import shutil
import subprocess

import pytest

from support.writers import mesh_lines, put


@pytest.fixture
def deck(tmp_path):
    return put(tmp_path, "mesh.inp", mesh_lines())


@pytest.fixture
def ccx(tmp_path):
    """Solves a deck with CalculiX, and gives the paths of its .inp, .frd and .dat."""
    if not shutil.which("ccx"):
        pytest.skip("CalculiX (ccx) is not installed")

    def solve(text, name="job"):
        deck = put(tmp_path, f"{name}.inp", text)
        run = subprocess.run(["ccx", name], cwd=tmp_path, capture_output=True, text=True, check=True)
        assert "*ERROR" not in run.stdout, run.stdout
        return deck, deck.with_suffix(".frd"), deck.with_suffix(".dat")

    return solve
