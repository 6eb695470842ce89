import pytest

from support.writers import mesh_lines, put


@pytest.fixture
def deck(tmp_path):
    return put(tmp_path, "mesh.inp", mesh_lines())
