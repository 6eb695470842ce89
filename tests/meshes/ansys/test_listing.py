"""PRNSOL listings that were appended to."""

import numpy as np
import pytest

import gpufatigue as gf
from support.writers import CUBE, cdb, put

HEADING = " PRINT S    NODAL SOLUTION PER NODE\n\n"


def page(xx_by_node, substep=1, time=1.0, part=""):
    rows = "".join(f"{node:8d}{xx:13.5E}" + f"{0:13.5E}" * 5 + "\n" for node, xx in xx_by_node.items())
    return (
        f"  ***** POST1 NODAL STRESS LISTING *****\n\n  LOAD STEP=     1  SUBSTEP= {substep:5d}\n"
        f"   TIME= {time:9.4f}      LOAD CASE=   0\n{part}\n"
        "  THE FOLLOWING X,Y,Z VALUES ARE IN GLOBAL COORDINATES\n\n"
        f"    NODE     SX           SY           SZ           SXY          SYZ          SXZ\n{rows}\n"
    )


@pytest.mark.parametrize("heading", [HEADING, ""])
def test_two_runs_are_refused_by_name_and_can_be_chosen(tmp_path, heading):
    path = put(tmp_path, "a.lis", heading + page({1: 300, 2: 300}) + heading + page({1: -300, 2: -300}))
    with pytest.raises(gf.InputError, match=r"a\.lis.*run 1, from line \d+.*run 2, from line \d+"):
        gf.read(path)
    assert gf.read(path, frames=2).stress[:, :, 0].tolist() == [[-300], [-300]]
    assert gf.read(path, frames="1-2").stress[:, :, 0].tolist() == [[300, -300], [300, -300]]


def test_a_second_run_with_other_times_is_refused(tmp_path):
    times = [(1, 0.5), (2, 1.0), (1, 0.2), (2, 0.4)]
    path = put(tmp_path, "a.lis", "".join(HEADING + page({1: 100 * time}, *own) for own in times for time in own[1:]))
    with pytest.raises(gf.InputError, match="run 1.*run 2"):
        gf.read(path)


def test_a_run_that_differs_on_its_second_page_only_begins_at_its_first(tmp_path):
    runs = [HEADING + page({1: 0, 2: 0}) + page({3: xx, 4: xx}) for xx in (100, 200)]
    assert gf.read(put(tmp_path, "a.lis", "".join(runs)), frames=2).stress[:, 0, 0].tolist() == [0, 0, 200, 200]


@pytest.mark.parametrize(
    ("pages", "values"),
    [
        ([page({1: 10, 2: 20}), page({2: 20, 3: 30})], [10, 20, 30]),
        ([page({1: 10}, part=f" SHELL NODAL RESULTS ARE AT {face}\n") for face in ("TOP", "TOP")], [10]),
        (
            [page({1: xx}, part=f" SHELL NODAL RESULTS ARE AT {face}\n") for xx, face in ((5, "TOP"), (-5, "BOTTOM"))],
            [-5, 5],
        ),
        ([page({1: 10 * number}, part=f" NODAL RESULTS ARE FOR MATERIAL {number}\n") for number in (1, 2)], [10, 20]),
    ],
    ids=["selections that overlap", "the same twice", "faces", "materials"],
)
def test_one_run_may_list_a_set_more_than_once(tmp_path, pages, values):
    model = gf.read(put(tmp_path, "a.lis", "".join(HEADING + text for text in pages)))
    assert model.stress.shape[1] == 1 and np.unique(model.stress[:, 0, 0]).tolist() == values


def test_a_listing_is_turned_back_by_its_listed_displacements(tmp_path):
    """A cube under tension along its own x, at rest and after a quarter turn about z."""
    nodes = list(range(1, 9))
    archive = put(tmp_path, "a.cdb", cdb(nodes) + "NLGEOM, 1\n")
    moves = [0 * CUBE, CUBE @ np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]]) - CUBE]
    stresses = [page(dict.fromkeys(nodes, 100), number, number) for number in (1, 2)]
    stresses[1] = stresses[1].replace("SX           SY", "SY           SX")
    with_u = ""
    for text, move in zip(stresses, moves, strict=True):
        rows = "".join(f"{node:8d}{x:13.5E}{y:13.5E}{z:13.5E}{0:13.5E}\n" for node, (x, y, z) in enumerate(move, 1))
        with_u += text + text[: text.index("    NODE")] + "    NODE       UX       UY       UZ       USUM\n" + rows
    np.testing.assert_allclose(gf.read(archive, put(tmp_path, "a.lis", with_u)).stress[:, :, 0], 100)
    without_u = gf.read(archive, put(tmp_path, "b.lis", "".join(stresses)))
    assert "large_rotation" in [warning.kind for warning in without_u.warnings]


def test_listed_creep_strain_is_named_as_unused(tmp_path):
    text = page({1: 100}) + page({1: 0.01}).replace("  S", "  EPCR").replace("EPCRUBSTEP", "SUBSTEP")
    assert "creep_strain" in [warning.kind for warning in gf.read(put(tmp_path, "a.lis", text)).warnings]
