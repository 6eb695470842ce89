"""Results files of our own making, whose values are known."""

import dataclasses

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gpufatigue as gf
from support import writers
from support.rst_writer import Element, Rst, Set
from support.writers import CUBE, brick_grid, put

STRESS = np.array([100.0, -40, 25, 60, -15, 30])
STRAIN = np.array([5.0, -2, 1, 3, -0.75, 1.5]) * 1e-4  # with tensor shear
BRICK = Element(list(range(1, 9)))
PAIR, PAIR_CELLS = brick_grid([0, 1, 2], [0, 1], [0, 1])
IS_BETWEEN = PAIR[:, 0] == 1
STRIP = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [2, 0, 0], [2, 1, 0]], float)


def stress_rows(tensor, count=8, principals=False):
    return np.tile(np.r_[tensor, [7] * 5 * principals], (count, 1))


def strain_rows(tensor, count=8):
    """With engineering shear, and the equivalent strain after it."""
    return np.tile(np.r_[tensor * np.array([1, 1, 1, 2, 2, 2]), 0.07], (count, 1))


def tension(xx, count=8):
    return stress_rows([xx, 0, 0, 0, 0, 0], count)


def in_axes(tensor, angles, layer=0.0):
    """A global tensor in axes that are turned about z, x and y, and then about z again."""
    axes = (
        Rotation.from_euler("ZXY", angles, degrees=True) * Rotation.from_euler("Z", layer, degrees=True)
    ).as_matrix()
    matrix = axes.T @ tensor[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ axes
    return matrix[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def pair(first, second, **second_element):
    elements = [Element((PAIR_CELLS[0] + 1).tolist()), Element((PAIR_CELLS[1] + 1).tolist(), **second_element)]
    return Rst(PAIR, elements, [Set([first, second])])


def xx_at(model, node):
    return sorted(np.round(model.stress[model.node_ids == node, 0, 0], 3).tolist())


def kinds(notes):
    return [note.kind for note in notes]


@pytest.fixture
def read(tmp_path):
    return lambda rst, **options: gf.read(rst.write(tmp_path / "file.rst"), **options)


@pytest.mark.parametrize("packing", ["plain", "sparse", "windows"])
@pytest.mark.parametrize("precision", ["<f4", "<f8"])
@pytest.mark.parametrize("principals", [False, True])
def test_every_packing_and_precision(read, packing, precision, principals):
    """Enough elements for their windows to be walked together; zeros, lone values and runs."""
    points, cells = brick_grid(range(7), range(7), range(5))
    tensors = np.random.default_rng(0).choice([0, 0, 1.5, 1.5, -80.25], (len(points), 6))
    rows = np.pad(tensors, ((0, 0), (0, 5 * principals)), constant_values=7)
    labels = 3 * np.arange(len(points)) + 5
    results = [{"stress": rows[cell]} for cell in cells]
    elements = [Element(labels[cell].tolist()) for cell in cells]
    model = read(
        Rst(points, elements, [Set(results)], labels, packing=packing, precision=precision, principals=principals)
    )
    np.testing.assert_array_equal(model.node_ids, labels)
    np.testing.assert_array_equal(model.points, points)
    np.testing.assert_allclose(model.stress[:, 0], tensors, rtol=1e-12)


def test_many_records_of_one_length_with_different_windows(read):
    points, cells = brick_grid(range(0, 200), [0, 1], [0, 1])
    cells = cells[::2]  # they share no nodes
    patterns = np.zeros((len(cells), 48))
    for number, pattern in enumerate(patterns):
        pattern[1 + number % 5] = number + 1
        pattern[10 + number % 7 : 20] = 4.0
        pattern[30 + number % 9 :][:3] = [1, 2, 3]
    results = [{"stress": pattern} for pattern in patterns]
    model = read(Rst(points, [Element((cell + 1).tolist()) for cell in cells], [Set(results)], packing="windows"))
    np.testing.assert_array_equal(model.stress[cells, 0].reshape(-1, 48), patterns)


def test_zlib_is_refused_with_the_command_that_mends_it(read):
    with pytest.raises(gf.InputError, match=r"file\.rst.*zlib.*/FCOMP,RST,0"):
        read(Rst(CUBE, [BRICK], [Set([{"stress": tension(1)}])], packing="zlib"))


@pytest.mark.parametrize("angle_count", [1, 8])
def test_stress_and_strain_are_turned_to_global_axes(read, angle_count):
    angles = np.random.default_rng(1).uniform(-170, 170, (angle_count, 3))
    at_corners = np.broadcast_to(angles, (8, 3))
    records = {
        "stress": [in_axes(STRESS, own) for own in at_corners],
        "elastic": [strain_rows(in_axes(STRAIN, own), 1) for own in at_corners],
        "angles": angles,
    }
    model = read(Rst(CUBE, [dataclasses.replace(BRICK, axes=11)], [Set([records])], precision="<f8"))
    np.testing.assert_allclose(model.stress[:, 0], stress_rows(STRESS), atol=1e-9)
    np.testing.assert_allclose(model.strain[:, 0], stress_rows(STRAIN), atol=1e-14)


def test_elements_without_angles_are_not_averaged(read):
    model = read(pair({"stress": tension(100)}, {"stress": tension(300)}, axes=11))
    assert xx_at(model, np.argmax(IS_BETWEEN) + 1) == [100, 300]
    assert "local_axes" in kinds(model.warnings)


def test_strain_is_elastic_plastic_and_creep_but_not_thermal(read):
    elastic = {"stress": stress_rows(STRESS), "elastic": strain_rows(STRAIN)}
    yielded = elastic | {
        "plastic": strain_rows(2 * STRAIN),
        "creep": strain_rows(4 * STRAIN),
        "thermal": np.ones((8, 8)),
    }
    model = read(pair(elastic, yielded, options={2: 3}))
    np.testing.assert_allclose(model.strain[:, 0], np.outer(1 + 3 * PAIR[:, 0], STRAIN), rtol=1e-6)


def test_corners_are_averaged_within_a_material_only(read):
    node = np.argmax(IS_BETWEEN) + 1
    assert xx_at(read(pair({"stress": tension(100)}, {"stress": tension(300)})), node) == [200]
    assert xx_at(read(pair({"stress": tension(100)}, {"stress": tension(300)}, material=2)), node) == [100, 300]


def test_a_degenerate_element_counts_once_at_a_node(read):
    rst = pair({"stress": tension(100)}, {"stress": tension(300)})
    nodes = rst.elements[1].nodes
    rst.elements[1].nodes = nodes[:4] + [nodes[4]] * 4
    assert xx_at(read(rst), nodes[4]) == [200]


def test_zeros_are_an_unloaded_element_and_no_record_is_no_data(read):
    unloaded = read(pair({"stress": tension(100)}, {"stress": tension(0)}))
    np.testing.assert_array_equal(unloaded.stress[:, 0, 0], 100 - 50 * PAIR[:, 0])
    absent = read(pair({"stress": tension(100)}, None))
    np.testing.assert_array_equal(absent.stress[:, 0, 0], np.where(PAIR[:, 0] == 2, np.nan, 100))


def test_a_killed_element_does_not_thin_out_its_neighbour(read):
    rst = pair({"stress": tension(100)}, {"stress": tension(1e-4)})
    rst.sets[0].killed = [2]
    np.testing.assert_array_equal(read(rst).stress[:, 0, 0], np.where(PAIR[:, 0] == 2, 0, 100))


@pytest.mark.parametrize("behaviour", [0, 1, 2], ids=["plane stress", "axisymmetric", "plane strain"])
def test_plane_elements(read, behaviour):
    tensor = [100, 50, 45 * bool(behaviour), 20, 0, 0]
    elements = [Element([1, 2, 3, 4], 182, options={3: behaviour}), Element([2, 5, 6, 6], 182, options={3: behaviour})]
    model = read(Rst(STRIP, elements, [Set([{"stress": stress_rows(tensor, 4)}] * 2)], packing="sparse"))
    np.testing.assert_array_equal(model.stress[:, 0], stress_rows(tensor, 6))
    assert sorted(dict(model.cells)) == ["quad", "triangle"]


def shell(*faces):
    return {"stress": np.concatenate([tension(xx, 4) for xx in faces]), "angles": np.zeros(13)}


@pytest.mark.parametrize(
    ("options", "faces", "outer", "has_layers"),
    [
        ({}, [-100, 300], [-100, 300], False),
        ({8: 2}, [-100, 300, 100], [-100, 300], False),
        ({8: 1}, [1, 2, 3, 4, 5, 6], [1, 6], True),
        ({8: 2}, [1, 2, 3, 4, 5, 6], [1, 5], True),
        ({1: 1, 8: 1}, [1, 2, 3], [1, 3], True),
    ],
)
def test_the_outer_faces_of_shells(read, options, faces, outer, has_layers):
    model = read(Rst(STRIP[:4], [Element([1, 2, 3, 4], 181, options=options)], [Set([shell(*faces)])]))
    assert xx_at(model, 3) == outer
    assert "outer_faces" in kinds(model.notes) and ("inner_layers" in kinds(model.warnings)) == has_layers


@pytest.mark.parametrize(
    ("second", "height", "faces", "expected"),
    [
        (Element([2, 5, 6, 3], 181), 0, (-200, 200), [-150, 150]),
        (Element([3, 6, 5, 2], 181), 0, (200, -200), [-150, 150]),
        (Element([2, 5, 6, 3], 181), 5, (-200, 200), [-200, -100, 100, 200]),
        (Element([2, 5, 6, 3], 181, section=2), 0, (-200, 200), [-200, -100, 100, 200]),
    ],
    ids=["flat", "normal reversed", "fold", "another thickness"],
)
def test_bending_never_cancels_between_shells(read, second, height, faces, expected):
    points = STRIP + np.outer(STRIP[:, 0] == 2, [0, 0, height])
    model = read(Rst(points, [Element([1, 2, 3, 4], 181), second], [Set([shell(-100, 100), shell(*faces)])]))
    assert xx_at(model, 2) == expected


def test_a_layered_solid_gives_its_outer_faces_in_global_axes(read):
    angles, layers = [20, -50, 110], [30, 0, -65]
    heights = [(1, 2), (2, 3), (3, 4)]  # the stress of a layer's two faces, in multiples
    faces = [
        in_axes(factor * STRESS, angles, layer) for layer, own in zip(layers, heights, strict=True) for factor in own
    ]
    records = {"stress": np.repeat(faces, 4, axis=0), "angles": angles * 8 + layers}
    model = read(Rst(CUBE, [dataclasses.replace(BRICK, options={3: 1, 8: 1})], [Set([records])]))
    np.testing.assert_allclose(model.stress[:, 0], np.outer([1] * 4 + [4] * 4, STRESS), rtol=1e-5)


def test_beams_and_links_alone_give_their_axial_stress(read):
    beam = {"stress": [[10, 77, 88], [-30, 77, 88], [20, 77, 88], [-40, 77, 88]]}
    elements = [Element([1, 2, 4], 188), Element([2, 3], 180)]
    model = read(Rst(STRIP[:4], elements, [Set([beam, {"stress": [900, 900]}])]))
    assert [xx_at(model, node) for node in (1, 2, 3)] == [[-30, 10], [-40, 20, 900], [900]]
    assert 4 not in model.node_ids  # it only orients the beam, and would make the verdict incomplete
    assert not model.stress[..., 1:].any() and "axial_stress" in kinds(model.warnings)


def test_beams_beside_solids_are_left_out_and_counted(read):
    elements = [BRICK, Element([1, 2], 180), Element([2, 3], 180), Element([1, 2, 3, 4], 154)]
    model = read(Rst(CUBE, elements, [Set([{"stress": tension(5)}, {"stress": [900, 900]}, {"stress": [1, 1]}, {}])]))
    np.testing.assert_array_equal(model.stress[:, 0], tension(5))
    assert any("2 elements" in warning and "type 180" in warning for warning in model.warnings)


@pytest.mark.parametrize(
    ("code", "stress", "length"),
    [
        (-1, 1, 1),
        (0, 1, 1),
        (1, 1e-6, 1e3),
        (2, 1e-7, 10),
        (3, 4.788026e-5, 304.8),
        (4, 6.894757e-3, 25.4),
        (5, 1e-6, 1e3),
        (6, 1, 1),
        (7, 1, 1e-3),
    ],
)
def test_the_unit_system_of_the_file(read, code, stress, length):
    model = read(Rst(CUBE, [BRICK], [Set([{"stress": tension(100)}])], units=code))
    assert (model.stress[0, 0, 0], model.points.max()) == pytest.approx((100 * stress, length), rel=1e-6)


def test_the_users_unit_wins_with_a_warning_that_names_both(read):
    rst = Rst(CUBE, [BRICK], [Set([{"stress": tension(100)}])], units=4)
    model = read(rst, units="MPa")
    assert (model.stress[0, 0, 0], model.points.max()) == (100, 1)
    assert any("psi" in warning and "MPa" in warning for warning in model.warnings)
    assert "unit_conflict" in kinds(read(rst, length_units="mm").warnings)
    assert not read(rst, units="psi").warnings


def test_components_and_materials_are_sets(read):
    rst = pair({"stress": tension(100)}, {"stress": tension(300)}, material=7)
    rst.components = {"ROOT": (1, [1, -3, 12]), "A_LONG_NAME_OF_A_NAMED_SELECTION": (2, [1])}
    model = read(rst)
    assert set(model.node_ids[model.node_sets["ROOT"]]) == {1, 2, 3, 12}
    assert set(model.node_ids[model.node_sets["A_LONG_NAME_OF_A_NAMED_SELECTION"]]) == set(PAIR_CELLS[0] + 1)
    assert set(model.node_ids[model.node_sets["MAT_7"]]) == set(PAIR_CELLS[1] + 1)


def test_sets_without_stress_make_no_frames_and_keep_their_numbers(read):
    sets = [Set([{"stress": tension(100)}]), Set(None), Set([{}]), Set([{"stress": tension(-50)}])]
    model = read(Rst(CUBE, [BRICK], sets))
    assert model.times.tolist() == [1, 4] and "sets_without_stress" in kinds(model.warnings)
    assert read(Rst(CUBE, [BRICK], sets), frames=4).stress[0, :, 0].tolist() == [-50]
    with pytest.raises(gf.InputError, match="OUTRES,STRS"):
        read(Rst(CUBE, [BRICK], sets[1:3]))


def test_a_set_on_another_mesh_is_refused(read):
    rst = Rst(CUBE, [BRICK], [Set([{"stress": tension(1)}]), Set([{"stress": tension(2)}], other_mesh=True)])
    with pytest.raises(gf.InputError, match="set 2 is on another mesh"):
        read(rst)
    assert read(rst, frames=1).stress[0, 0, 0] == 1


def test_stress_that_is_not_extrapolated_is_warned_of(read):
    model = read(Rst(CUBE, [BRICK], [Set([{"stress": tension(1)}])], extrapolated=False))
    assert "integration_points" in kinds(model.warnings)


@pytest.mark.parametrize(
    ("settings", "second"),
    [({"analysis": 2}, {}), ({"analysis": 3}, {"imaginary": True}), ({"sector": (8, 8, 1)}, {"harmonic_index": 1})],
    ids=["modal", "harmonic", "cyclic"],
)
def test_sets_that_are_no_history(read, settings, second):
    sets = [Set([{"stress": tension(100)}]), Set([{"stress": tension(-100)}], **second)]
    with pytest.raises(gf.InputError, match="not a load history"):
        gf.analyse(read(Rst(CUBE, [BRICK], sets, **settings)), "30CrNiMo8")


def test_the_duplicate_of_a_cyclic_sector_is_left_out(read):
    elements = [BRICK, Element(list(range(9, 17)))]
    sets = [Set([{"stress": tension(100)}, {"stress": tension(0)}])]
    model = read(Rst(np.r_[CUBE, CUBE], elements, sets, sector=(8, 8, 1)))
    np.testing.assert_array_equal(model.stress[:, 0], tension(100))
    assert "cyclic_symmetry" in kinds(model.warnings)


def write_part(folder, rank, cell, xx, whole=12, **settings):
    nodes = np.sort(cell)
    element = Element((cell + 1).tolist(), label=rank + 1)
    components = {"ENDS": (1, [nodes[-rank] + 1])}
    settings |= {"job": f"job{rank}", "whole_node_count": whole, "processes": 2, "is_leading_part": rank == 0}
    rst = Rst(PAIR[nodes], [element], [Set([{"stress": tension(xx)}])], nodes + 1, components=components, **settings)
    return rst.write(folder / f"job{rank}.rst")


def test_parts_are_averaged_across_their_border(tmp_path):
    paths = [write_part(tmp_path, rank, PAIR_CELLS[rank], 100 + 200 * rank) for rank in (0, 1)]
    model = gf.read(tmp_path / "job*.rst")
    np.testing.assert_array_equal(model.stress[:, 0, 0], 100 + 100 * PAIR[:, 0])
    assert model.node_ids[model.node_sets["ENDS"]].tolist() == [1, 12] and list(model.files) == paths


@pytest.mark.parametrize("rank", [0, 1])
def test_a_part_alone_names_the_other_even_if_that_is_gone(tmp_path, rank):
    with pytest.raises(gf.InputError, match=rf"job{rank}\.rst.*8 of its 12.*job{1 - rank}\.rst"):
        gf.read(write_part(tmp_path, rank, PAIR_CELLS[rank], 100))


def test_a_part_that_holds_every_node_is_still_a_part(tmp_path):
    paths = [write_part(tmp_path, rank, PAIR_CELLS[0], 100, whole=8) for rank in (0, 1)]
    with pytest.raises(gf.InputError, match=r"job1\.rst.*job0\.rst"):
        gf.read(paths[1])


def test_parts_of_two_runs_are_refused(tmp_path):
    paths = [write_part(tmp_path, rank, PAIR_CELLS[rank], 100, solved_at=rank) for rank in (0, 1)]
    with pytest.raises(gf.InputError, match="another run"):
        gf.read(*paths)


def test_an_archive_gives_its_sets_to_results_that_have_further_nodes(tmp_path):
    text = writers.cdb(list(range(1, 9))) + "CMBLOCK,FILLET,NODE,2\n(8i10)\n         2        -4\n"
    archive = put(tmp_path, "ds.dat", text)
    with_pilot = Rst(np.r_[CUBE, [[5, 5, 5]]], [BRICK], [Set([{"stress": tension(100)}])]).write(tmp_path / "file.rst")
    model = gf.read(archive, with_pilot, sets="FILLET")
    assert model.node_ids.tolist() == [2, 3, 4] and (model.stress[:, 0, 0] == 100).all()
    other = Rst(2 * CUBE, [BRICK], [Set([{"stress": tension(100)}])]).write(tmp_path / "other.rst")
    with pytest.raises(gf.InputError, match=r"other\.rst.*node 7.*ds\.dat"):
        gf.read(archive, other)


TURNS = [0, 70, 180]  # degrees about x, set by set


def turning(element, records_at, points=CUBE, node_angles=None, columns=3, **settings):
    """A body whose stress is STRESS in axes that turn with it. Displacements are stored in the axes of the nodes."""
    sets = []
    for degrees in TURNS:
        moves = Rotation.from_euler("x", degrees, degrees=True).apply(points) - points
        if node_angles is not None:
            moves = Rotation.from_euler("ZXY", node_angles, degrees=True).inv().apply(moves)
        sets.append(Set([records_at(degrees)], displacement=np.pad(moves, ((0, 0), (0, columns - 3)))))
    return Rst(points, [element], sets, node_angles=node_angles, large_rotation=True, precision="<f8", **settings)


def in_fixed_axes(degrees):
    back = [0, -degrees, 0]
    return {"stress": stress_rows(in_axes(STRESS, back)), "elastic": strain_rows(in_axes(STRAIN, back))}


def in_element_axes(degrees):
    return {"stress": stress_rows(STRESS), "elastic": strain_rows(STRAIN), "angles": [0, degrees, 0]}


@pytest.mark.parametrize(
    "rst",
    [
        turning(BRICK, in_fixed_axes),
        turning(BRICK, in_element_axes),
        turning(BRICK, in_fixed_axes, node_angles=np.random.default_rng(2).uniform(-90, 90, (8, 3))),
        turning(BRICK, in_fixed_axes, columns=6, packing="sparse", units=7),
        turning(dataclasses.replace(BRICK, type=45), lambda degrees: in_element_axes(0)),
        turning(Element([1, 2, 3, 4], 181), in_element_axes, STRIP[:4]),
        turning(Element([1, 2, 3, 4], 181), lambda degrees: in_element_axes(0), STRIP[:4]),
    ],
    ids=["global", "by angles", "nodal axes", "groups of columns", "older solid", "shell", "shell with first angles"],
)
def test_a_turning_part_keeps_its_stress_and_strain(read, rst):
    model = read(rst)
    np.testing.assert_allclose(model.stress, np.broadcast_to(STRESS, model.stress.shape), atol=1e-6)
    np.testing.assert_allclose(model.strain, np.broadcast_to(STRAIN, model.stress.shape), atol=1e-11)
    assert "large_rotation" not in kinds(model.warnings)


def test_displacements_of_some_nodes_only(read):
    rst = turning(BRICK, in_fixed_axes)
    for entry in rst.sets:
        entry.displaced_nodes = [2, 3, 4, 5, 7, 8]
        entry.displacement = entry.displacement[[1, 2, 3, 4, 6, 7]]
    np.testing.assert_allclose(read(rst).stress[:, 1], stress_rows(STRESS), atol=1e-6)


def test_large_rotation_without_displacements_is_warned_of(read):
    rst = turning(BRICK, in_fixed_axes)
    for entry in rst.sets:
        entry.displacement = None
    assert "large_rotation" in kinds(read(rst).warnings)


@pytest.mark.parametrize(
    ("element", "records"),
    [
        (BRICK, {"stress": tension(400), "plastic": strain_rows(STRAIN)}),
        (Element([1, 2], 180), {"stress": [400, 400], "elastic": [2e-3, 2e-3], "plastic": [0.01, 0.01]}),
    ],
    ids=["solid", "link"],
)
def test_hookes_law_is_not_used_where_the_file_shows_plastic_strain(read, element, records):
    model = read(Rst(CUBE, [element], [Set([records])]))
    assert model.strain is None and "plastic strain" in model.strain_problem


def test_a_tilted_older_shell_without_thickness_strain_gives_no_strain(read):
    records = {
        "stress": tension(210),
        "elastic": strain_rows(np.array([1e-3, -3e-4, 0, 0, 0, 0])),
        "angles": [0, 40, 0],
    }
    model = read(Rst(STRIP[:4], [Element([1, 2, 3, 4], 63)], [Set([records])]))
    assert np.isnan(model.strain).all() and "strain_gaps" in kinds(model.warnings)


def test_only_the_frames_and_elements_that_are_asked_for_are_decoded(read):
    """Decoding any other would be refused."""
    points, cells = brick_grid(range(5), [0, 1], [0, 1])
    unreadable = {"stress": np.ones(5)}
    wanted = [{"stress": tension(100)}, {"stress": tension(300)}, unreadable, unreadable]
    sets = [Set([unreadable] * 4), Set(wanted)]
    rst = Rst(points, [Element((cell + 1).tolist()) for cell in cells], sets, components={"END": (2, [1])})
    np.testing.assert_array_equal(read(rst, sets="END", frames=2).stress[:, 0, 0], [100] * 4 + [200] * 4)
    with pytest.raises(gf.InputError, match="5 values"):
        read(rst, frames=2)


def test_pure_shear_with_rounding_keeps_its_strain(read):
    shear = np.array([0, 1e-8, 0, 1, 0, 0])
    model = read(Rst(CUBE, [BRICK], [Set([{"stress": stress_rows(80 * shear), "elastic": strain_rows(5e-4 * shear)}])]))
    assert model.strain[:, 0, 3] == pytest.approx(5e-4)


def test_materials_are_those_that_were_solved(tmp_path):
    archive = put(tmp_path, "ds.dat", writers.cdb(list(range(1, 9))) + "EMODIF,ALL,MAT,7\n")
    rst = Rst(CUBE, [dataclasses.replace(BRICK, material=7)], [Set([{"stress": tension(100)}])])
    model = gf.read(archive, rst.write(tmp_path / "file.rst"))
    assert [name for name in model.node_sets if name.startswith("MAT_")] == ["MAT_7"] and not model.warnings


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"shear_strain": "tensor"}, ["shear_strain"]),
        ({"shear_strain": "engineering"}, []),
        ({"integration_points": "extrapolate"}, ["unused_option"]),
        ({"field": "S"}, ["unused_option"]),
    ],
)
def test_options_that_the_format_settles_are_named(read, options, expected):
    rst = Rst(CUBE, [BRICK], [Set([{"stress": stress_rows(STRESS), "elastic": strain_rows(STRAIN)}])])
    assert kinds(read(rst, **options).warnings) == expected
