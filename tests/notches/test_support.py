"""Gradient support and critical distances, against closed forms."""

import shutil

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.loading.superposition import Superposed
from gpufatigue.model.sets import excluding
from gpufatigue.notches.support.gradient import support_factor
from validation.kirsch import LOAD, NORMAL_STRESS, STEEL, exact, part_for, plate, solved, stress_at
from validation.meshing import mapped_mesh

KINDS = "triangle triangle6 quad quad8 quad9 tetra tetra10 wedge wedge15 hexahedron hexahedron20 hexahedron27".split()
METHODS = ["gradient", "point", "line", "ball"]
GRADIENT = "relative stress gradient (1/mm)"


def run(model, method, material=STEEL, criterion=NORMAL_STRESS, **options):
    part = part_for(method) if isinstance(method, str) else method
    ratio = -1 if len(model.times) == 1 else None
    return gf.analyse(model, material, {"it": criterion}, ratio=ratio, part=part, backend="numpy", step=15, **options)


def chain(result):
    return result.finding("strength at the hot spot")


def kinds(result):
    return {warning.kind for warning in result.warnings} - {"shear_underrated"}


def peak(result):
    return np.nanmax(result["it"].value) / LOAD


def found(result, method):
    return chain(result)[GRADIENT] if method == "gradient" else peak(result)


def strip(along_x, depth=4.0, kind="quad", counts=(4, 40)):
    """Its free surface is y = 0, and ``along_x`` gives the stress at each y."""
    points, cells = mapped_mesh(kind, counts, lambda natural: natural * [2, depth])
    stress = np.zeros((len(points), 1, 6))
    stress[:, 0, 0] = LOAD * along_x(points[:, 1])
    return gf.Model(stress, points, cells=[(kind, cells)], units="MPa")


@pytest.mark.parametrize(
    ("gradient", "strength", "group", "factor"),
    [
        (0.5, 210, "grey_iron", 1.6821),
        (0.172, 473, "steel", 1.0876),
        (0.05, 2700, "steel", 1.005),
        (16, 2700, "steel", 1.0632),
    ],
)
def test_support_factor(gradient, strength, group, factor):
    assert support_factor(gradient, strength, group) == pytest.approx(factor, abs=1e-4)


@pytest.mark.parametrize(
    ("group", "strength", "roughness", "gradient", "limit", "of_part"),
    [("grey_iron", 210, 200, 0.5, 71.4, 115.26), ("steel", 473, 25, 0.172, 212.85, 217.38)],
)
def test_chain_of_a_bent_bar_as_pylife_has_it(group, strength, roughness, gradient, limit, of_part):
    bar = strip(lambda y: 1 - gradient * y, depth=2 / gradient, counts=(2, 8))
    material = gf.Material(group=group, tensile_strength=strength, bending_limit=limit)
    result = run(
        bar, gf.Part(support="gradient", roughness=roughness, notch_factor=2 if group == "steel" else 1), material
    )
    assert chain(result)[GRADIENT] == pytest.approx(gradient)
    assert chain(result)["bending limit of the part (MPa)"] == pytest.approx(of_part, abs=0.02)
    assert np.nanmax(result["it"].utilisation) == pytest.approx(LOAD / of_part, rel=1e-3)
    assert kinds(result) == {"support_twice"}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("method", "tolerance"), [("gradient", 0.02), ("point", 0.01), ("line", 0.01)])
def test_kirsch_on_a_quarter_model(kind, method, tolerance):
    model = plate(kind, size=0.08 if kind.isalpha() else 0.16, outer=2.2)
    result = run(model, method)
    assert found(result, method) == pytest.approx(exact(method, 1), rel=tolerance)
    assert model.points[result.hotspot_rows(count=1)[0], :2] == pytest.approx([1, 0])
    assert kinds(result) <= ({"coarse_mesh"} if method == "gradient" and not kind.isalpha() else set())


@pytest.mark.parametrize(("radius", "point", "line"), [(0.1, 1.220, 1.225), (1, 2.440, 2.154), (10, 2.932, 2.869)])
def test_check_values_of_a_hole(radius, point, line):
    model = plate("quad8", radius, size=min(0.2, 0.15 / radius), outer=1 + 1 / radius)
    root = np.linalg.norm(model.points - [radius, 0, 0], axis=1).argmin()
    for method, expected in (("point", point), ("line", line)):
        result = run(model, gf.Part(critical_distance=0.1989, method=method))
        assert result["it"].value[root] / LOAD == pytest.approx(expected, rel=0.003)


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
@pytest.mark.parametrize(("kind", "size"), [("tetra", 0.05), ("hexahedron20", 0.1)])
def test_kirsch_as_calculix_solves_it(kind, size):
    model = solved(plate(kind, size=size, outer=2.2, layers=1))
    for method, tolerance in (("gradient", 0.1), ("point", 0.02), ("line", 0.02)):
        assert found(run(model, method), method) == pytest.approx(exact(method, 1), rel=tolerance)


@pytest.mark.parametrize("kind", ["quad8", "hexahedron"])
def test_ball(kind):
    model = plate(kind, size=0.1, outer=2, turn=1 if kind == "quad8" else 0.25, layers=2)
    assert peak(run(model, "ball")) == pytest.approx(exact("ball", 1), rel=0.015)


@pytest.mark.parametrize("method", METHODS)
def test_axisymmetric_bar_in_torsion(method):
    """The shear falls in proportion to the radius, so each method has a closed form."""
    points, cells = mapped_mesh("triangle6", (14, 3), lambda natural: natural * [2, 1])
    stress = np.zeros((len(points), 1, 6))
    stress[:, 0, 4] = LOAD * points[:, 0] / 2
    model = gf.Model(stress, points, cells=[("triangle6", cells)], units="MPa")
    result = run(model, method)
    middle = np.linalg.norm(points - [2, 0.5], axis=1).argmin()
    depth = {"gradient": 0, "point": 0.1, "line": 0.2, "ball": 0.075}[method]
    assert result["it"].value[middle] / LOAD == pytest.approx(1 - depth / 2, rel=0.01)
    assert method != "gradient" or chain(result)[GRADIENT] == pytest.approx(0.5)


@pytest.mark.parametrize("method", METHODS[:3])
def test_irregular_turned_tetrahedra_without_stress_at_mid_side_nodes(method):
    from scipy.spatial.transform import Rotation

    from gpufatigue.model.tensors import rotated

    model = plate("tetra10", size=0.08, outer=2, layers=1)
    cells = model.cells[0][1]
    points = model.points.copy()
    radius = np.hypot(*points[:, :2].T)
    is_inner = (radius > 1.001) & (radius < 1.99) & (points[:, :2] > 1e-6).all(axis=1)
    points[is_inner, :2] += np.random.default_rng(0).uniform(-0.008, 0.008, (is_inner.sum(), 2))
    stress = LOAD * stress_at(points, 1)[:, None]
    stress[cells[:, 4:]] = np.nan
    turn = Rotation.from_rotvec([0.4, 0.7, -0.3]).as_matrix()
    result = run(model.replace(points=points @ turn.T, stress=rotated(stress, turn)), method)
    assert found(result, method) == pytest.approx(exact(method, 1), rel=0.1 if method == "gradient" else 0.02)
    assert np.array_equal(np.isnan(result["it"].value), np.isnan(stress[:, 0, 0]))
    assert result.verdict.state == "pass"


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("profile", [lambda y: 1 + y * np.exp(-y), lambda y: 1 + 8 * y * np.exp(-20 * y) - y / 4])
def test_no_credit_where_the_stress_rises_inward(method, profile):
    model = strip(profile, counts=(2, 160))
    near = model.points[:, 1] < 2
    supported, plain = run(model, method), run(model, None)
    assert np.array_equal(supported["it"].utilisation[near], plain["it"].utilisation[near])


def test_a_peak_under_the_surface_is_not_averaged_away():
    model = strip(lambda y: np.exp(-8 * y) + 0.7 * np.exp(-(((y - 0.35) / 0.03) ** 2)), counts=(2, 160))
    assert peak(run(model, "line")) == pytest.approx(0.7 + np.exp(-2.8), rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_cut_face_is_no_surface(method):
    model = strip(lambda y: np.exp(-y))
    result = run(model.replace(stress=model.stress[:, :, [1, 0, 2, 3, 4, 5]] * [0, 1, 0, 0, 0, 0]), method)
    middle = np.linalg.norm(model.points - [1, 0, 0], axis=1).argmin()
    assert result["it"].utilisation[middle] == pytest.approx(LOAD / 300)


def test_surfaces_says_where_support_acts():
    model = strip(lambda y: 1 - y / 2)
    model.node_sets["NEAR"] = np.flatnonzero(model.points[:, 1] == 0)
    value = run(model, gf.Part(critical_distance=0.2, surfaces="NEAR"))["it"].value
    assert value[model.points[:, 1] == 0] == pytest.approx(95)
    assert value[model.points[:, 1] == 4] == pytest.approx(100)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("obstacle", ["wall", "material", "excluded", "no data"])
def test_a_thin_wall_keeps_its_peak(method, obstacle):
    model = strip(lambda y: 1 - y / 2, depth=0.5 if obstacle == "wall" else 2, counts=(2, 20))
    model.node_sets["CORE"] = np.flatnonzero(model.points[:, 1] >= 0.5)
    material = {"CORE": STEEL.replace(name="core"), "*": STEEL} if obstacle == "material" else STEEL
    if obstacle == "excluded":
        model = excluding(model, "CORE", 0)
    if obstacle == "no data":
        model.stress[model.node_sets["CORE"]] = np.nan
    result = run(model, method, material)
    assert result["it"].value[model.points[:, 1] == 0] == pytest.approx(LOAD)
    assert "thin_wall" in kinds(result)


@pytest.mark.parametrize("kind", ["quad", "triangle6"])
def test_a_side_that_leans_in_is_no_thin_wall(kind):
    """As at the mouth of a cross hole, the normals near the edge leave through that side."""
    model = strip(lambda y: 1 - y / 2, depth=2, kind=kind, counts=(20, 20))
    x, y, _ = model.points.T
    result = run(model.replace(points=np.column_stack([x + 0.15 * y * (2 - x), y])), "line")
    assert peak(result) == pytest.approx(0.9, rel=0.005)
    assert not kinds(result)


@pytest.mark.parametrize("method", METHODS[1:])
def test_the_flanks_of_a_sharp_notch_take_credit(method):
    """Creager and Paris's field of a blunt crack."""

    def place(natural):
        root_of_place = 0.1 * 12 ** natural[:, 0] + 0.1j * np.sinh(3 * (2 * natural[:, 1] - 1))
        return np.column_stack([(root_of_place**2).real, (root_of_place**2).imag])

    def stress_of(points):
        distance, half = np.hypot(*points[:, :2].T), np.arctan2(points[:, 1], points[:, 0]) / 2
        blunt, sharp = 0.01 / distance, np.sin(half) * np.cos(half)
        deviator = sharp * np.sin(3 * half) + blunt * np.cos(3 * half)
        shear = sharp * np.cos(3 * half) - blunt * np.sin(3 * half)
        tensors = np.column_stack(
            [np.cos(half) - deviator, np.cos(half) + deviator, 0 * half, shear, 0 * half, 0 * half]
        )
        return 10 * tensors / np.sqrt(distance)[:, None]

    points, cells = mapped_mesh("quad8", (16, 30), place)
    result = run(gf.Model(stress_of(points)[:, None], points, cells=[("quad8", cells)], units="MPa"), method)
    ahead = 10 / np.sqrt(0.11) * (1 + 0.01 / 0.11)
    assert 0.9 * ahead < np.nanmax(result["it"].value) < 1.3 * ahead  # of a crack, the principal stress is 1.3 at 60°


def test_a_body_beside_a_notch_takes_none_of_its_credit():
    notched, plain = strip(lambda y: np.exp(-5 * y)), strip(lambda y: 0.6 + 0 * y)
    cells = np.vstack([notched.cells[0][1], plain.cells[0][1] + len(notched)])
    points = np.vstack([notched.points, plain.points + [2, 0, 0]])
    model = gf.Model(np.vstack([notched.stress, plain.stress]), points, cells=[("quad", cells)], units="MPa")
    assert run(model, "line")["it"].value[len(notched) :] == pytest.approx(60)


@pytest.mark.parametrize("method", METHODS)
def test_a_coarse_mesh_is_warned_of(method):
    assert "coarse_mesh" in kinds(run(plate("quad", size=0.4), method))


def test_a_peak_above_the_tensile_strength_is_named():
    result = run(plate("quad"), "line", STEEL.replace(tensile_strength=280, bending_limit=250))
    assert "300 MPa" in next(warning for warning in result.warnings if warning.kind == "averaged_peak")


def test_every_part_of_a_duty_cycle_is_read_at_the_point():
    unit = strip(lambda y: 1 - y / 2, depth=2, counts=(1, 20))
    unit = unit.replace(strain=unit.stress / 2e5)
    channels = {"bending": np.sin(np.arange(300.0))}
    cycle = gf.duty_cycle(
        {"road": (gf.superpose({"bending": unit}, channels), 10), "kerb": (unit.stress * [[2], [-2]], 1)}, static=unit
    )
    material = STEEL.replace(sn_slope=5, sn_knee_cycles=1e6)
    result = run(cycle, "point", material, residual=unit, counting="rainflow")
    surface = np.flatnonzero(unit.points[:, 1] == 0)[0]
    at_point = np.flatnonzero(np.isclose(unit.points[:, 1], 0.1))[0]
    plain = run(cycle, None, material, residual=unit, counting="rainflow")
    assert result["it"].damage[surface] == pytest.approx(plain["it"].damage[at_point], rel=1e-4)
    assert result.history(surface) == pytest.approx(plain.history(at_point))
    road = result.model.stress.events[0].model
    assert isinstance(road.stress.cyclic, Superposed)
    assert road.strain[surface] == pytest.approx(road.stress[surface] / 2e5)


def test_the_event_with_the_lowest_gradient_sets_the_factor():
    bending, tension = strip(lambda y: 1 - y / 2, 2), strip(lambda y: 0.6 - 0.06 * y, 2)
    events = {
        name: (model.replace(stress=model.stress * [[1], [-1]], times=None), 1)
        for name, model in (("a", bending), ("b", tension))
    }
    material = STEEL.replace(sn_slope=5, sn_knee_cycles=1e6)
    assert chain(run(gf.duty_cycle(events), "gradient", material, counting="rainflow"))[GRADIENT] == pytest.approx(0.1)


def test_rows_of_one_node_keep_their_difference():
    model = strip(lambda y: 1 - y / 2, depth=2)
    extra = np.flatnonzero(model.points[:, 1] == 0)
    site = np.append(np.arange(len(model)), extra)
    stress = model.stress[site]
    stress[extra] *= 0.9
    stress[len(model) :] *= 1.1
    result = run(gf.Model(stress, model.points[site], site, cells=model.cells, site=site, units="MPa"), "point")
    assert peak(result) == pytest.approx(1.1 * 0.95)


def test_a_part_for_one_set_reads_the_rest_of_its_material():
    model = strip(lambda y: 1 - y / 2, depth=2)
    model.node_sets["SKIN"] = np.flatnonzero(model.points[:, 1] == 0)
    result = run(model, {"SKIN": part_for("line")})
    assert result["it"].value[model.node_sets["SKIN"]] == pytest.approx(90)
    assert result.history(model.node_sets["SKIN"][0])[0, 0] == pytest.approx(90)
    assert "surface_set" in kinds(result)


@pytest.mark.parametrize("method", METHODS)
def test_a_treated_part_keeps_its_weak_place_under_the_layer(method):
    model = strip(lambda y: 1 - y / 4, counts=(2, 80))
    model.node_sets["TOP"] = np.flatnonzero(model.points[:, 1] == 0)
    peened = gf.Treatment(profile="none", peening_depth=0.4, peening_stress=-300, surfaces="TOP")
    supported, plain = (
        run(model, part, STEEL.replace(torsion_limit=200), "findley", treatment=peened) for part in (method, None)
    )
    assert np.nanmax(supported["it"].utilisation) == pytest.approx(np.nanmax(plain["it"].utilisation), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"support": "gradient", "critical_distance": 0.2}, "twice"),
        ({"method": "line"}, "only together"),
        ({"support": "gradeint"}, "gradient"),
        ({"critical_distance": 0}, "above zero"),
    ],
)
def test_refused_parts(keys, words):
    with pytest.raises(gf.InputError, match=words):
        gf.Part(**keys)


def test_refused_models():
    model = plate("quad")
    with pytest.raises(gf.InputError, match="has none"):
        run(model.replace(cells=[]), "point")
    with pytest.raises(gf.InputError, match="shells"):
        run(model.replace(points=model.points + model.points[:, :1] ** 2 * [0, 0, 1]), "gradient")


def test_a_weld_class_takes_no_support():
    result = run(plate("quad"), "point", "FAT225", "principal_stress")
    assert peak(result) == pytest.approx(3)
    assert any(line.startswith("critical_distance") for line in result.unused)


def test_case_file_and_flags(tmp_path, cli):
    model = plate("quad8", size=0.16)
    model.to_pyvista().save(tmp_path / "plate.vtu")
    case = {
        "input": {"files": [str(tmp_path / "plate.vtu")], "units": "MPa"},
        "analysis": {"ratio": -1, "backend": "numpy"},
    }
    result = gf.run_case(case, material="42CrMo4", criteria=["crossland"], part={"support": "gradient"})
    assert chain(result)[GRADIENT] == pytest.approx(7 / 3, rel=0.02)
    assert "support_twice" not in kinds(result)
    flags = "--units MPa --ratio -1 --backend numpy --material 42CrMo4 --criterion crossland --no-pictures"
    status, text = cli(
        "run",
        tmp_path / "plate.vtu",
        *flags.split(),
        "--critical-distance",
        0.2,
        "--method",
        "line",
        "-o",
        tmp_path / "out",
    )
    assert status == 0, text
    assert "by the line method" in (tmp_path / "out" / "summary.json").read_text("utf-8")
