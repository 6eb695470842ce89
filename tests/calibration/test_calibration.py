import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import gpufatigue as gf
from support.paths import CURVE
from support.writers import STRESS, put, table

K, ZETA = 1.5, 0.7
ELASTIC = gf.Material(youngs_modulus=200e3, yield_strength=400)


def synthetic(path, phases=(0, 90), **extra):
    """Lives from the closed form of Lu's 2D parameter with h = 2, for elastic tests in which the axial strain leads."""
    rows = []
    for size in np.geomspace(0.003, 0.012, 5):
        for eps, gamma, phase in [(size, 0, 0), (0, 1.7 * size, 0), *((size, 0.9 * size, phase) for phase in phases)]:
            state, other = (np.hypot(1.3 * eps, gamma), 0) if phase == 0 else (1.3 * eps, gamma)
            parameter = 2 * (np.hypot(state, K * 0.35 * eps) + ZETA * other)
            log = brentq(
                lambda x, p=parameter: CURVE[0] * np.exp(CURVE[1] * x) + CURVE[2] * np.exp(CURVE[3] * x) - p, 0, 60
            )
            rows.append({"eps_a": eps, "gamma_a": gamma, "phase_deg": phase, "cycles": np.exp(log) / 2, "runout": "no"})
    rows = pd.DataFrame(rows + [extra] * (10 * bool(extra)))
    rows.assign(sigma_a=200e3 * rows["eps_a"], tau_a=200e3 / 2.6 * rows["gamma_a"]).to_csv(path, index=False)
    return path


def fitted(path):
    return gf.calibrate(path, gf.criterion("lu", dimensions=2, h=2.0), ELASTIC)


def test_known_constants_come_back(tmp_path):
    found = fitted(synthetic(tmp_path / "a.csv"))
    constants = found.material.constants["lu"]
    assert (constants["k"], constants["zeta"]) == pytest.approx((K, ZETA), rel=0.02)
    assert found.undetermined == ["m"] and found.scores()["mean_relative_error"] < 0.03


def test_without_out_of_phase_tests_zeta_is_undetermined(tmp_path):
    assert fitted(synthetic(tmp_path / "a.csv", [0])).undetermined == ["zeta", "m"]


def test_a_run_out_is_no_failure(tmp_path):
    stopped = {"eps_a": 0.003, "gamma_a": 0, "phase_deg": 0, "cycles": 100, "runout": "yes"}
    plain, found = (fitted(synthetic(tmp_path / "a.csv", **extra)).tests["predicted"][:20] for extra in ({}, stopped))
    assert found.tolist() == pytest.approx(plain.tolist(), rel=0.01)


def test_the_command_writes_a_material_that_run_accepts(tmp_path, cli):
    pd.read_csv(synthetic(tmp_path / "a.csv")).drop(columns=["sigma_a", "tau_a"]).to_csv(
        tmp_path / "a.csv", sep=";", decimal=",", index=False
    )
    code, text = cli("calibrate", tmp_path / "a.csv", "--criterion", "lu", "-o", tmp_path)
    assert code == 0 and "cannot determine" in text and (tmp_path / "a.png").exists()
    stress = put(tmp_path, "stress.csv", table(STRESS))
    assert (
        cli("run", stress, "--material", tmp_path / "a.toml", "--criterion", "lu", "--no-pictures", "-o", tmp_path)[0]
        == 0
    )
    assert np.isfinite(gf.load(tmp_path)["lu"].utilisation).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("eps_a,cycles\n0.5,100\n", "line 2.*not per cent"),
        ("eps_a,gama_a,cycles\n0.01,0,100\n", "Did you mean 'gamma_a'"),
        ("eps_a,cycles\n0.01,100\n0.005,9000\n", "too few"),
        ("eps_a,cycles,runout\n0.01,100,maybe\n", "line 2.*yes or no"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=message):
        gf.calibrate(put(tmp_path, "a.csv", text))


def test_the_librarys_constants_follow_from_the_published_tests(shared):
    material = gf.Material(youngs_modulus=202e3, poisson_ratio=0.28)
    found = gf.calibrate(
        shared("fatigue-tests/life_axial_torsion.csv"), "lu", material, name="SAE 1045"
    ).material.constants["lu"]
    stored = gf.load_material("SAE1045").constants["lu"]
    assert [found[key] for key in ("k", "h", "zeta")] == pytest.approx(
        [stored[key] for key in ("k", "h", "zeta")], rel=0.05
    )
