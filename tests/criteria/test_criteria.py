import functools
from dataclasses import dataclass

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.planes.grid import plane_grid
from support.paths import (
    CRITERIA,
    CURVE,
    LIFE_STEEL,
    LIMIT_CRITERIA,
    STEEL,
    F,
    T,
    clock,
    history,
    made,
    random_histories,
    special_paths,
    turned,
)
from support.reference import Reference

SIN, COS = np.sin(clock(64)), np.cos(clock(64))
RANDOM = random_histories(3, 10, seed=4)
FIRST_FIVE = ["findley", "matake", "crossland", "dang_van", "dang_van_modified"]


def one(stress, criterion, material=LIFE_STEEL, **options):
    return next(
        iter(gf.analyse(np.reshape(stress, (-1, *np.shape(stress)[-2:])), material, criterion, **options).values())
    )


@functools.cache
def references():
    return [Reference(stress) for stress in RANDOM]


@pytest.mark.parametrize("name", CRITERIA)
def test_against_brute_force(name):
    assert one(RANDOM, made(name)).value == pytest.approx([getattr(each, name)() for each in references()], rel=2e-3)


@pytest.mark.parametrize("path", ["torsion with static tension", "in phase", "out of phase", "circle", "equibiaxial"])
def test_special_paths_against_brute_force(path):
    stress = special_paths(8)[path]
    result, expected = gf.analyse(stress[None], STEEL, FIRST_FIVE), Reference(stress)
    assert [result[name].value[0] for name in result] == pytest.approx(
        [getattr(expected, name)() for name in result], rel=2e-3
    )


@pytest.mark.parametrize("name", CRITERIA)
def test_rotation_changes_nothing(name):
    stress = np.concatenate([random_histories(30), list(special_paths().values())])
    assert one(turned(stress, 1), made(name)).value == pytest.approx(one(stress, made(name)).value, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [("matake", [13378, 1224, 7752, 16447]), ("lu", [18052, 1491, 1602]), ("lu_energy", [249, 19015, 87])],
)
def test_rotation_changes_nothing_where_planes_nearly_tie(name, nodes):
    stress = random_histories(20000, seed=1)[nodes]
    values = one([turned(stress, seed) for seed in range(12)], made(name)).value.reshape(12, -1)
    assert values.min(axis=0) == pytest.approx(values.max(axis=0), rel=5e-3)


@pytest.mark.parametrize("steps", [36, 360])
@pytest.mark.parametrize(("mean", "bending", "torsion"), [(300, 480, 277), (0, 400, 200)])
def test_the_loaded_one_of_the_planes_of_largest_shear_counts(steps, mean, bending, torsion):
    """The x plane ties with the y plane, or with all between, and bears the whole bending stress."""
    stress = history(xx=mean + bending * np.sin(clock(steps)), xy=-torsion * np.cos(clock(steps)))
    found = one([stress, *(turned(stress, seed) for seed in range(3))], "matake").value
    assert found == pytest.approx(torsion + (2 * T / F - 1) * (mean + bending), rel=1e-3)


@pytest.mark.parametrize("name", CRITERIA)
def test_properties_for_each_node(name):
    material = LIFE_STEEL.replace(
        torsion_limit=[330, 370, 410], youngs_modulus=[190e3, 200e3, 210e3], yield_strength=[800, 900, 1000]
    )
    alone = [one(RANDOM[k], made(name), material.at(k)).utilisation[0] for k in range(3)]
    assert one(RANDOM, made(name), material).utilisation == pytest.approx(alone, rel=1e-4)


@pytest.mark.parametrize("name", [name for name in LIMIT_CRITERIA if name not in ("mcdiarmid", "sines")])
def test_the_two_fatigue_limits_give_one(name):
    found = one([history(xx=F * SIN), history(xy=T * SIN)], name).utilisation
    expected = {"dang_van_desimone": [1, 2 * T / F]}
    if name == "carpinteri_spagnoli":  # not calibrated on both: its closed form on the inclined plane
        delta, s = np.radians(67.5 * (1 - (T / F) ** 2)), T / F
        expected[name] = [
            np.hypot(np.cos(delta) ** 2, np.sin(2 * delta) / (2 * s)),
            np.hypot(s * np.cos(2 * delta), np.sin(2 * delta)),
        ]
    assert found == pytest.approx(expected.get(name, [1, 1]), rel=1e-3)


@pytest.mark.parametrize("shear", ["circle", "chord", "hull"])
def test_bounded_search_is_never_below_the_exhaustive(shear):
    stress = np.concatenate(
        [random_histories(300 if shear == "circle" else 30), turned(np.array(list(special_paths().values())), 2)]
    )
    bounded, exhaustive = (
        one(stress, "findley", search=search, shear=shear).value for search in ("bounded", "exhaustive")
    )
    assert (bounded >= exhaustive * (1 - 2e-4)).all() and bounded == pytest.approx(exhaustive, rel=2e-3)


@pytest.mark.parametrize("step", [3, 7, 45])
def test_the_grid_covers_every_plane(step):
    normals = np.random.default_rng(0).normal(size=(3000, 3))
    nearest = np.abs(normals @ plane_grid(step).T).max(axis=1) / np.linalg.norm(normals, axis=1)
    assert np.degrees(np.arccos(nearest.min())) <= 0.75 * step


def test_idle_time_and_uneven_sampling_change_nothing():
    stress = random_histories(4, 16)
    uneven = stress[:, np.r_[[0] * 40, 0:16, 15, 15]]
    uneven = np.insert(uneven, 45, (uneven[:, 44] + uneven[:, 45]) / 2, axis=1)
    plain, found = (gf.analyse(each, STEEL, FIRST_FIVE) for each in (stress, uneven))
    for name in FIRST_FIVE:
        assert found[name].value == pytest.approx(plain[name].value, rel=1e-3)


def test_a_constant_stress_is_its_static_part():
    with pytest.warns(gf.FatigueWarning, match="does not change"):
        result = gf.analyse(history(xx=300 + 0 * SIN)[None], STEEL, ["matake", "crossland", "dang_van"])
    expected = [(2 * T / F - 1) * 300, (3 * T / F - 3**0.5) * 100, 3 * (T / F - 0.5) * 100]
    assert [own.value[0] for own in result.values()] == pytest.approx(expected, rel=1e-4)


def test_utilisation_is_not_negative():
    found = one(history(xx=-2000 + SIN, yy=-2000, zz=-2000), "crossland")
    assert found.value[0] < 0 and found.utilisation[0] == 0 and found.safety_factor[0] == np.inf


def test_code_aster_values():
    material = gf.Material(bending_limit=540.97, torsion_limit=352)
    assert one(history(xx=411 * SIN, xy=205 * SIN), "crossland", material).value - 352 == pytest.approx(
        -8.281, abs=2e-3
    )
    found = one(history(xx=100 * SIN, yy=-200 * SIN), "matake", STEEL)
    assert found.value == pytest.approx(150 + (2 * T / F - 1) * 50, rel=1e-4)
    assert np.abs(found.normal[0]) == pytest.approx([0.5**0.5, 0.5**0.5, 0], abs=1e-3)
    for alpha in (0, 2, 6):
        normal = one(
            history(xx=200 * (alpha + SIN), yy=200 * (alpha + SIN)), gf.criterion("findley", k=0.05, limit=400)
        ).normal
        expected = 45 + np.degrees(np.arctan(0.05 * (alpha + 1))) / 2
        assert np.degrees(np.arccos(abs(normal[0, 2]))) == pytest.approx(expected, abs=0.6)


def test_morels_example():
    material = gf.Material(bending_limit=680, torsion_limit=426)
    assert one(history(xx=600 * SIN, xy=335 * COS), "papadopoulos_p2", material).utilisation == pytest.approx(
        1.10, abs=0.005
    )


def test_papadopoulos_closed_form_ignores_phase():
    found = one(
        [history(xx=300 * SIN + 100, xy=170 * np.sin(clock(64) - phase)) for phase in (0, 0.7, np.pi / 2)],
        "papadopoulos_p1",
    )
    assert found.value == pytest.approx(np.sqrt(300**2 / 3 + 170**2) + (3 * T / F - 3**0.5) * 400 / 3, rel=2e-3)


@pytest.mark.parametrize(("ratio", "degrees", "beta"), [(0.5, 60, 0.901), (0.625, 39.2, 0.9875), (1, 0, 1)])
def test_liu_mahadevan_constants(ratio, degrees, beta):
    found = gf.criterion("liu_mahadevan").constants(gf.Material(bending_limit=400, torsion_limit=400 * ratio))
    assert (np.degrees(found["angle"]), found["beta"]) == (
        pytest.approx(degrees, abs=0.05),
        pytest.approx(beta, abs=5e-4),
    )


def test_the_worst_plane_of_a_cone_counts():
    """Under axial cycles every 45° plane ties; a static shear opens one of them most."""
    found = one(turned(history(xx=300 * SIN, xy=100), 3), "matake")
    assert found.value == pytest.approx(150 + (2 * T / F - 1) * 250, rel=1e-3)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_two_types_of_lu_agree(dimensions):
    stress = random_histories(20) * ([1, 1, 0, 1, 0, 0] if dimensions == 2 else 1)
    normal, shear = (one(stress, made("lu", dimensions=dimensions, failure=kind)).value for kind in ("normal", "shear"))
    assert shear == pytest.approx(normal, rel=1e-4)


def test_lu_forms_in_closed_form():
    strain, nu = 600 / 210e3, 0.3  # the range, under ±300 MPa
    cases = [
        (made("lu", dimensions=2, h=1), (1 + nu) + 1.2 * (1 - nu) / 2),
        (made("lu", h=1), 2 * ((1 + nu) + 1.2 * (1 - nu) / 2) + 1.2 * nu),
        (made("lu_strain", dimensions=2, equivalent="range"), 1 + 0.3 * nu),
        (made("lu_strain", dimensions=2, failure="shear", xi=0.5), ((1 + nu) + 0.8 * (1 - nu) / 2) / 2),
        (made("lu_out_of_phase", dimensions=2, failure="shear"), (1 + nu) + 0.4 * (1 - nu) / 2),
        (made("lu_energy", dimensions=2), 300 / 2),
        (made("lu_energy_simplified", dimensions=2), 300),
    ]
    for criterion, factor in cases:
        assert one(history(xx=300 * SIN), criterion).value == pytest.approx(factor * strain, rel=1e-3), criterion


def test_a_criterion_of_ones_own(backend):
    @dataclass(frozen=True)
    class Macha(gf.PlaneCriterion):
        def on_plane(self, plane, material):
            return plane.xp.sqrt(plane.shear_amplitude**2) + 0.5 * plane.normal_max

    found = one(history(xy=200 * np.sin(clock(4))), Macha(), backend=backend, step=15)
    assert found.utilisation == pytest.approx(200 * np.hypot(1, 0.5) / T, rel=1e-3)


@pytest.mark.parametrize("name", ["dang_van", "sines"])
def test_heavy_compression_is_warned_of(name):
    pressure = -600 * (1 + COS)
    with pytest.warns(gf.FatigueWarning, match="heavy compression"):
        one(history(xx=pressure, yy=pressure, zz=pressure, xz=200 * SIN), name, STEEL)
    assert not gf.analyse(history(xx=300 * SIN)[None], STEEL, name).warnings


def test_constants_of_another_form_are_refused():
    material = LIFE_STEEL.replace(constants={"lu": {"k": 1, "h": 2, "zeta": 1, "curve": CURVE, "dimensions": 3}})
    with pytest.raises(gf.InputError, match="do not hold for 2"):
        one(RANDOM, gf.criterion("lu", dimensions=2), material)


def test_crack_angles():
    material = STEEL.replace(sn_slope=9, sn_slope_torsion=15)
    in_phase, shifted = history(xx=400 * SIN, xy=200 * SIN)[None], history(xx=200 * SIN, xy=300 * COS)[None]
    assert [gf.crack_angle(in_phase, material, m)[0] for m in ("lu", "mcdiarmid", "w3")] == pytest.approx([22.5] * 3)
    assert gf.crack_angle(in_phase, material, "w4") == pytest.approx(45)  # shear peaks in tension and compression alike
    time = clock(100_000)
    peak = time[np.argmax(100 * np.sin(time) + np.hypot(100 * np.sin(time), 300 * np.cos(time)))]
    omega = abs(np.degrees(np.arctan2(300 * np.cos(peak), 100 * np.sin(peak)))) / 2
    assert gf.crack_angle(shifted, material, "mcdiarmid") == pytest.approx(omega, abs=0.02)
    assert gf.crack_angle(shifted, material) == pytest.approx(omega * T / F, abs=0.02)
    with pytest.raises(gf.InputError, match="plane stress"):
        gf.crack_angle(RANDOM, material)


@pytest.mark.parametrize("name", CRITERIA)
def test_the_degree_says_how_utilisation_grows_with_the_load(name):
    degree = vars(CRITERIA[name])["degree"]
    criterion = made(name, m=0.4, equivalent="range") if name == "lu_strain" else made(name)
    stress = np.concatenate([RANDOM, [special_paths(10)["tension with mean"]]])
    single, tripled = (one(factor * stress, criterion, precision="float64").utilisation for factor in (1, 3))
    exponents = np.log(tripled / single) / np.log(3)
    if degree is None:
        assert np.ptp(exponents) > 1e-3
    else:
        assert exponents == pytest.approx(degree, abs=1e-6)
