"""Several files as one history, and the choice of a part of it."""

import meshio
import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_meshes.assembly.job import Reading
from gpufatigue_meshes.options import Options
from support import writers
from support.writers import STRESS, by_label, put


def test_one_file_a_frame_in_natural_order(tmp_path, deck):
    paths = [put(tmp_path, f"f{n}.rpt", writers.report(STRESS[:, [k]], first=k)) for k, n in enumerate((1, 2, 10))]
    np.testing.assert_allclose(by_label(gf.read(*paths[::-1], deck)), STRESS)


def test_choosing_frames_sets_and_the_surface(tmp_path, deck):
    model = gf.read(deck, put(tmp_path, "a.rpt", writers.report(STRESS)), frames="2-3", sets="top", steps="step-1")
    np.testing.assert_allclose(model.stress, STRESS[4:, 1:])
    points, cells = writers.brick_grid(*[range(4)] * 3)
    meshio.write(tmp_path / "b.vtu", meshio.Mesh(points, [("hexahedron", cells)], {"S": np.ones((64, 6))}))
    assert len(gf.read(tmp_path / "b.vtu", surface=True)) == 64 - 8


def test_an_empty_file_is_refused(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.rpt.*empty"):
        gf.read(put(tmp_path, "a.rpt", ""), deck)


def test_notes_and_warnings_have_kinds(tmp_path):
    local_output = "*Orientation, name=O\n*Step\n*Static\n*El File, global=no\nS\n*End Step\n"
    deck = put(tmp_path, "a.inp", writers.mesh_lines() + local_output)
    reading = Reading([deck, put(tmp_path, "b.frd", writers.frd(STRESS))], Options())
    assert [note.kind for note in reading.notes] == ["averaged_at_nodes", "units"]
    assert [warning.kind for warning in reading.warnings] == ["local_axes"]
    assert reading.notes[0].startswith("b.frd: ")
