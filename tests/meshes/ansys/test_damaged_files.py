"""Cut and damaged files."""

import tracemalloc

import numpy as np
import pytest

import gpufatigue as gf
import gpufatigue_meshes
from gpufatigue_meshes.assembly.job import Reading
from gpufatigue_meshes.options import Options
from support import writers
from support.rst_writer import Element, Rst, Set
from support.writers import CUBE, put

MOST_BYTES = 100e6  # of memory, for files of a few thousand bytes
EXTREMES = [0, 1, -1, 2, 33, 1000, -1000, 2**15, 2**24, 2**30, 2**31 - 1, -(2**31), 0x08000000, 0x10000000, 0x18000000]


def sample(path, packing):
    """A solid, a shell and a link, with components, angles, displacements and a killed element."""
    random = np.random.default_rng(0)

    def values(*shape):
        return random.choice([0, 0, 3, 3, -7.5], shape)

    results = [
        {"stress": values(8, 6), "elastic": values(8, 7) / 1e5, "plastic": np.zeros(56), "angles": values(3)},
        {"stress": values(8, 6), "elastic": values(8, 7) / 1e5, "angles": values(14)},
        {"stress": [5, 5]},
    ]
    elements = [Element(list(range(1, 9))), Element([5, 6, 7, 8], 181, material=2), Element([1, 7], 180)]
    sets = [Set(results, displacement=values(8, 6) / 100), Set(results, displacement=values(8, 6) / 100, killed=[3])]
    components = {"TOP": (1, [5, -8]), "SKIN": (2, [2])}
    return Rst(CUBE, elements, sets, components=components, packing=packing, large_rotation=True).write(path)


def read_or_refusal(path):
    """The refusal must be our own account of the file, not an exception that was caught on the way."""
    try:
        return gpufatigue_meshes.read(path)
    except gf.InputError as error:
        assert path.name in str(error) and error.__cause__ is None, error
        return None


@pytest.mark.parametrize("packing", ["plain", "sparse"])
def test_a_result_that_is_cut_anywhere_is_refused(tmp_path, packing):
    path = sample(tmp_path / "a.rst", packing)
    data = path.read_bytes()
    for length in range(4, len(data) - 8, 61):
        path.write_bytes(data[:length])
        assert read_or_refusal(path) is None, length


@pytest.mark.parametrize("packing", ["plain", "sparse"])
def test_a_changed_word_is_refused_or_read_in_bounded_memory(tmp_path, packing):
    """The format has no checksum, so a changed value may read as another. It never reads as one that is not finite."""
    path = sample(tmp_path / "a.rst", packing)
    words = np.fromfile(path, "<i4")
    assert read_or_refusal(path) is not None
    random = np.random.default_rng(1)
    refused = 0
    tracemalloc.start()
    try:
        for place in random.choice(np.flatnonzero(words)[1:], 50):
            changed = words.copy()
            changed[place] = (
                random.choice(EXTREMES) if random.random() < 0.7 else words[place] ^ 1 << int(random.integers(31))
            )
            changed.tofile(path)
            mesh = read_or_refusal(path)
            refused += mesh is None
            assert mesh is None or not np.isinf(mesh.point_data["stress"]).any(), place
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert refused and peak < MOST_BYTES


def test_a_value_that_is_no_number_is_refused(tmp_path):
    path = Rst(CUBE, [Element(list(range(1, 9)))], [Set([{"stress": np.full(48, np.nan)}])]).write(tmp_path / "a.rst")
    with pytest.raises(gf.InputError, match=r"a\.rst.*damaged"):
        gf.read(path)


def test_a_file_that_the_solver_still_writes_is_refused(tmp_path):
    path = sample(tmp_path / "a.rst", "plain")
    reading = Reading([path], Options())
    with path.open("ab") as stream:
        stream.write(bytes(4))
    with pytest.raises(gf.InputError, match=r"a\.rst.*has changed"):
        reading.frame(1)


def test_an_archive_that_is_cut_anywhere_is_refused_or_keeps_its_nodes(tmp_path):
    text = writers.cdb()
    for length in range(text.index("NBLOCK"), len(text), 7):
        mesh = read_or_refusal(put(tmp_path, "a.cdb", text[:length]))
        assert mesh is None or sorted(mesh.points.tolist()) == sorted(CUBE.tolist()), length


def test_an_impossible_node_count_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.cdb.*999999999"):
        gf.read(put(tmp_path, "a.cdb", writers.cdb().replace("890,8", "890,999999999")))
