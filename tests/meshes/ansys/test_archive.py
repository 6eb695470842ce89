"""Archives and Workbench input files, each block by its own format line."""

import numpy as np
import pytest

import gpufatigue as gf
import gpufatigue_meshes
from support.writers import CUBE, put

BOX = CUBE * [10, -20, 30]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]


def nblock(points=BOX, first=1, layout="(1i9,3e20.9e3)", row="{0:9d}{1:20.9E}{2:20.9E}{3:20.9E}"):
    rows = "".join(row.format(label, *point) + "\n" for label, point in enumerate(points, first))
    return f"nblock,3,,{len(points)}\n{layout}\n{rows}-1\n"


def lines(values, per_line=19, width=9):
    return "".join(
        "".join(f"{value:{width}d}" for value in values[at : at + per_line]) + "\n"
        for at in range(0, len(values), per_line)
    )


def eblock(*elements, type=1, material=1, first=1, width=9):
    rows = [
        [material, type, 1, 1, 0, 0, 0, 0, len(nodes), 0, label, *nodes] for label, nodes in enumerate(elements, first)
    ]
    return f"eblock,19,solid,,{len(rows)}\n(19i{width})\n" + "".join(lines(row, 19, width) for row in rows) + "-1\n"


BRICK = "et,1,185\n" + eblock(range(1, 9))


@pytest.fixture
def mesh(tmp_path):
    return lambda text: gpufatigue_meshes.read(put(tmp_path, "ds.dat", "/batch\n/prep7\n" + text))


@pytest.mark.parametrize(
    ("layout", "row"),
    [
        ("(1i9,3e20.9e3)", "{0:9d}{1:20.9E}{2:20.9E}{3:20.9E}"),
        ("(3i9,6e21.13e3)", "{0:9d}        0        0{1:21.13E}{2:21.13E}{3:21.13E}"),
        ("(3i8,6e16.9)", "{0:8d}       0       0{1:16.9E}{2:16.9E}{3:16.9E} 4.500000000E+01"),
        ("(1i7,2i9,6g16.9)", "{0:7d}        0        0{1:16.9E}{2:16.9E}{3:16.9E}"),
        ("(I10, 1P, 3(E16.9))", "{0:10d}{1:16.9E}{2:16.9E}{3:16.9E}"),
    ],
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_nodes_follow_their_format_line(mesh, layout, row, line_end):
    text = nblock(layout=layout, row=row) + BRICK
    np.testing.assert_array_equal(mesh(text.replace("\n", line_end)).points, BOX)


def test_zeros_at_the_end_of_a_line_are_left_out(mesh):
    text = "NBLOCK,6,SOLID,2,2\n(3i9,6e21.13e3)\n"
    text += "        1        0        0\n        2        0        0 2.5000000000000D+000\n"
    assert mesh(text + "N,UNBL,LOC,-1,\n").points.tolist() == [[0, 0, 0], [2.5, 0, 0]]


def test_every_block_counts_and_a_later_node_replaces_an_earlier(mesh):
    read = mesh(nblock(np.r_[BOX[:4], [[7, 7, 7]]]) + nblock(BOX[4:], first=5) + BRICK)
    np.testing.assert_array_equal(read.points, BOX)
    assert read.cells_dict["hexahedron"].tolist() == [list(range(8))]


def test_labels_that_fill_their_fields(mesh):
    read = mesh(nblock(first=100_000_001) + "et,1,185\n" + eblock(range(100_000_001, 100_000_009), first=999_999_999))
    assert read.cell_data["element_id"][0].tolist() == [999_999_999]
    np.testing.assert_array_equal(read.points[read.cells[0].data[0]], BOX)


@pytest.mark.parametrize(
    ("corners", "cell_type", "volume"),
    [
        ([0, 1, 2, 3, 4, 5, 6, 7], "hexahedron20", 1),
        ([0, 1, 2, 2, 4, 5, 6, 6], "wedge15", 1 / 2),
        ([0, 1, 2, 3, 4, 4, 4, 4], "pyramid13", 1 / 3),
        ([0, 1, 2, 2, 4, 4, 4, 4], "tetra10", 1 / 6),
    ],
)
def test_degenerate_bricks_become_their_own_cells(mesh, corners, cell_type, volume):
    from gpufatigue_meshes.grids import to_grid

    places = np.array([CUBE[corner] for corner in corners] + [CUBE[[corners[a], corners[b]]].mean(0) for a, b in EDGES])
    points, labels = np.unique(places, axis=0, return_inverse=True)
    read = mesh(nblock(points) + "ET,1,SOLID186\n" + eblock(labels + 1, width=10))
    assert list(read.cells_dict) == [cell_type]
    assert to_grid(read.points, list(read.cells_dict.items())).volume == pytest.approx(volume)


def test_an_element_without_a_mid_side_node_stands_by_its_corners(mesh):
    assert list(mesh(nblock() + "et,1,186\n" + eblock([*range(1, 9), *[0] * 12])).cells_dict) == ["hexahedron"]


@pytest.mark.parametrize(
    "elements",
    [
        "ETBLOCK,1,1\n(2i9,19a9)\n" + lines([1, 185, 0, 2]) + "       -1\n" + eblock(range(1, 9), material=6),
        "*set,tid,4\net,tid,185 ! a body\n" + eblock(range(1, 9), type=4, material=6),
        "et,4,185\nMAT,6 $ TYPE,4\neblock,9,COMPACT,,1\n(9i9)\n" + lines([1, *range(1, 9)]) + "-1\n",
        "et,4,185\nMAT,6\nTYPE,4\neblock,9,COMPACT\n(5i9)\n" + lines([1, *range(1, 9)], 5) + "-1\n",
        "et,4,185\neblock,10,,,1\n(15i9)\n" + lines([1, 4, 1, 6, 0, *range(1, 9)]) + "-1\n",
    ],
    ids=["ETBLOCK", "parameter", "compact", "compact on two lines", "not solid"],
)
def test_layouts_of_elements(mesh, elements):
    read = mesh(nblock() + elements)
    assert read.cells_dict["hexahedron"].tolist() == [list(range(8))]
    assert read.point_sets["MAT_6"].tolist() == list(range(8))


def test_components_with_ranges_and_of_surface_elements(mesh):
    surface = "et,2,154\neblock,10,,,1\n(15i9)\n" + lines([2, 2, 2, 2, 0, 5, 6, 7, 8]) + "-1\n"
    components = (
        "CMBLOCK,Some  ,NODE,       4  ! users node component definition\n(3i8)\n" + lines([1, -3, 7, -99_999], 3, 8)
    ) + ("CMBLOCK,LOADED,ELEM,1\n(8i10)\n" + lines([2], 8, 10))
    read = mesh(nblock() + BRICK + surface + components)
    assert list(read.cells_dict) == ["hexahedron"]
    assert read.point_sets["Some"].tolist() == [0, 1, 2, 6, 7]
    assert read.point_sets["LOADED"].tolist() == [4, 5, 6, 7]


def test_the_stated_unit_converts_lengths(mesh):
    np.testing.assert_allclose(mesh("/units,MKS\n" + nblock() + BRICK).points, 1000 * BOX)


def test_elements_of_an_undefined_type_are_named(tmp_path):
    model = gf.read(put(tmp_path, "a.cdb", nblock() + eblock(range(1, 9))))
    assert [warning.kind for warning in model.warnings] == ["unknown_elements"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (nblock()[:-30], "line 3.*cut short"),
        (nblock()[:-3] + BRICK, "line 3.*never ended"),
        (nblock().replace("        3", "       3 "), "line 7.*does not fit"),
        (nblock().replace("-2.0", "-2.x", 1), "line 7.*does not fit"),
        (nblock(layout="(999999999i9)"), "no format"),
        (nblock(BOX[:7]) + BRICK, "uses node 8"),
        (nblock() + BRICK + "CMBLOCK,A,NODE,9\n(8i10)\n" + lines(range(1, 9), 8, 10), "8 of its 9"),
        ("N,1,0,0,0\n", "no NBLOCK"),
    ],
    ids=lambda value: value[-20:],
)
def test_faulty_blocks_are_refused(mesh, text, message):
    with pytest.raises(gf.InputError, match=rf"ds\.dat.*{message}"):
        mesh(text)


COMPONENT = "CMBLOCK,CLAMP,NODE,1\n(8i10)\n         1\n"


@pytest.mark.parametrize(
    ("commands", "expected"),
    [
        ("emodif,all,mat,2\n", ["changed_materials"]),
        ("MPCHG,2,ALL\n", ["changed_materials"]),
        (COMPONENT + "nsel,s,loc,x,0 $ cm,clamp,node\n", ["remade_component"]),
        (COMPONENT + "cm,clamp,node\n" + COMPONENT + "cm,other,node\nemodif,all,esys,12\n! mpchg,2,all\n", []),
    ],
)
def test_commands_that_outdate_a_set_are_named(tmp_path, commands, expected):
    model = gf.read(put(tmp_path, "ds.dat", "/prep7\n" + nblock() + BRICK + commands))
    assert [warning.kind for warning in model.warnings] == expected
