"""Materials, parts and treatments by set, and sets that are left out."""

import json
import shutil
import subprocess

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.model.sets import excluding
from support.blocks import block_mesh, block_model
from support.paths import SN_STEEL, STEEL, kinds, reversed_stress

WEAK = gf.Material(name="weak", bending_limit=200, torsion_limit=130, sn_slope=5, sn_knee_cycles=1e6)
UNIFORM = block_model(reversed_stress(300)[0])
ALONG = UNIFORM.points[:, 0]


@pytest.mark.parametrize("others", ["RIGHT", "*"])
@pytest.mark.parametrize("weak_side", ["left", "right"])
def test_a_boundary_takes_the_worse_side(others, weak_side):
    left, right = (WEAK, SN_STEEL) if weak_side == "left" else (SN_STEEL, WEAK)
    result = gf.analyse(UNIFORM, {"left": left, others: right})
    is_weak = ALONG <= 2 if weak_side == "left" else ALONG >= 2
    assert result["findley"].utilisation == pytest.approx(300 / np.where(is_weak, 200, 549), rel=1e-3)
    assert result["findley"].life == pytest.approx(np.where(is_weak, 1e6 / 1.5**5, np.inf), rel=2e-3)
    assert result.material.name == "weak"
    assert result.hotspots(count=1)["utilisation"].tolist() == pytest.approx([1.5, 300 / 549], rel=1e-3)


def test_a_node_without_a_material_is_named():
    with pytest.raises(gf.InputError, match="Node 28 is in no set.*18 nodes"):
        gf.analyse(UNIFORM, {"LEFT": STEEL})
    with pytest.raises(gf.InputError, match="LEFT"):
        gf.analyse(UNIFORM, {"LFET": STEEL})


def test_a_part_by_set_stays_on_its_own_side():
    parts = {"LEFT": gf.Part(treatment_factor=0.5), "START": gf.Part(treatment_factor=0.25)}
    result = gf.analyse(UNIFORM, {"LEFT": STEEL, "RIGHT": WEAK}, part=parts)
    strength = np.select([ALONG == 0, ALONG < 2], [549 / 4, 549 / 2], 200)
    on_surface = (np.abs(UNIFORM.points[:, 1:] - 1) > 0).any(axis=1)
    assert result["findley"].utilisation[on_surface] == pytest.approx(300 / strength[on_surface], rel=1e-3)
    assert result.hotspots(count=1)["region"].tolist() == ["LEFT & START", "RIGHT", "LEFT"]


def test_a_better_part_in_one_set_leaves_its_boundary_to_the_worse():
    parts = {"LEFT": gf.Part(roughness=1), "*": gf.Part(survival=0.9, scatter=1.44)}
    result = gf.analyse(UNIFORM, STEEL, part=parts)
    assert result["findley"].utilisation == pytest.approx(300 / 549 * np.where(ALONG < 2, 1, 1.2), rel=1e-3)


def test_a_region_without_a_static_stress_has_a_cyclic_factor_too():
    peened = gf.Treatment(profile="none", peening_stress=-200, peening_depth=0.2)
    result = gf.analyse(UNIFORM, {"LEFT": STEEL, "RIGHT": WEAK}, treatment={"LEFT": peened})
    assert result["findley"].cyclic_factor[ALONG >= 2] == pytest.approx(200 / 300, rel=1e-3)


def test_a_region_that_runs_out_lists_only_its_own_nodes():
    result = gf.analyse(UNIFORM, {"LEFT": WEAK, "RIGHT": SN_STEEL})
    spots = result.hotspots()
    assert set(spots["region"][spots["x"] <= 2]) == {"LEFT"}
    assert not spots.duplicated("node").any()


def test_a_treatment_by_set():
    peened = gf.Treatment(profile="none", peening_stress=-200, peening_depth=0.2)
    result = gf.analyse(UNIFORM, STEEL, treatment={"START": peened})
    everywhere = gf.analyse(UNIFORM, STEEL, treatment=peened)
    assert result.residual[ALONG == 0] == pytest.approx(everywhere.residual[ALONG == 0])
    # The load is as high under the layer, where the peening does not help.
    assert result["findley"].utilisation[ALONG == 0].max() == pytest.approx(300 / 549, rel=1e-3)
    assert not result.residual[ALONG > 0].any() and result.residual[ALONG == 0].any()


def test_regions_with_a_duty_cycle_a_preload_a_residual_stress_and_a_checkpoint(tmp_path):
    rng = np.random.default_rng(0)
    small = block_model(lambda points: rng.normal(0, 60, (len(points), 1, 6)), divisions=(2, 1, 1))
    solved = rng.normal(0, 60, (len(small), 3, 6))
    channelled = gf.superpose({"a": small}, {"a": [1, -1, 0.5, 0]})
    block = gf.duty_cycle({"a": (channelled, 5), "b": (small.replace(stress=solved, times=None), 1)}, static=small)
    options = {"counting": "rainflow", "residual": rng.normal(0, 30, (len(small), 6))}
    result = gf.analyse(block, {"LEFT": SN_STEEL, "RIGHT": WEAK}, checkpoint=tmp_path, **options)
    strong, weak = (gf.analyse(block, material, **options)["findley"] for material in (SN_STEEL, WEAK))
    is_right = small.points[:, 0] >= 1
    for name in ("utilisation", "cyclic_factor"):
        expected = np.where(is_right, getattr(weak, name), getattr(strong, name))
        assert getattr(result["findley"], name) == pytest.approx(expected, rel=5e-3)
    again = gf.analyse(block, {"LEFT": SN_STEEL, "RIGHT": WEAK}, checkpoint=tmp_path, **options)
    assert again.run["resumed_nodes"] == 16


def test_a_saved_result_keeps_its_regions(tmp_path):
    result = gf.analyse(UNIFORM, {"LEFT": STEEL, "RIGHT": WEAK}, part={"LEFT": gf.Part(roughness=25)})
    assert "region_without_life" in kinds(result)
    result.save(tmp_path / "result.vtu")
    again = gf.load(tmp_path)
    assert again.hotspots().equals(result.hotspots())
    assert [region.material.bending_limit for region in again.regions] == [549, 200]
    assert again.material_at(0, "findley").part_factor == result.material_at(0, "findley").part_factor < 1
    assert again.explain(node=int(result.hotspots(count=1)["node"][1])).axes


@pytest.mark.parametrize("layers", [0, 1])
def test_what_is_excluded_has_no_result_and_needs_none(layers):
    model = excluding(block_model(lambda points: reversed_stress(900) / (1 + points[:, :1, None])), "START", layers)
    result = gf.analyse(model, STEEL)
    np.testing.assert_array_equal(np.isnan(result["findley"].utilisation), ALONG <= layers)
    assert result.verdict.state == "pass" and "Left out: START" in result.verdict.detail
    assert result.summary()["nodes_excluded"] == 9 * (layers + 1)


def test_an_exclusion_in_any_event_holds():
    block = gf.duty_cycle({"a": (UNIFORM, 1), "b": (excluding(UNIFORM, "START", 0), 1)})
    np.testing.assert_array_equal(block.excluded, ALONG == 0)


@pytest.mark.parametrize(
    ("shape", "is_warned"),
    [
        (lambda x, y, z: 1 / np.sqrt(0.3 + x + y), True),  # along an edge
        (lambda x, y, z: 1 + 2 * ((x == 2) & (y == 1) & (z == 1)), True),  # under a point load
        (lambda x, y, z: (y - 1) * (1 - 0.02 * np.abs(x - 2) - 0.02 * np.abs(z - 1)), False),  # bending
    ],
)
def test_a_peak_that_stands_alone(shape, is_warned):
    model = block_model(lambda points: shape(*points.T)[:, None, None] * reversed_stress(100))
    assert ("singularity" in kinds(gf.analyse(model, STEEL))) == is_warned


JOB = """*NSET,NSET=CLAMP
{clamp}
*NSET,NSET=TIP
{tip}
*MATERIAL,NAME=STEEL
*ELASTIC
210000,0.3
*MATERIAL,NAME=LIGHT
*ELASTIC
70000,0.3
*SOLID SECTION,ELSET=CORE,MATERIAL=STEEL
*SOLID SECTION,ELSET=SKIN,MATERIAL=LIGHT
*STEP
*STATIC
*BOUNDARY
CLAMP,1,3
TIP,1,1,0.012
*EL PRINT,ELSET=CORE
S
*EL PRINT,ELSET=SKIN
S
*END STEP
"""
CASE = """[input]
files = ["job.inp", "job.dat"]
exclude = "clamp"
exclude_layers = 5

[analysis]
ratio = -1

[part]
survival = 0.975
scatter = 1.25

[[region]]
set = "CORE"
material = "30CrNiMo8"
part = { roughness = 25 }

[[region]]
set = "SKIN"
material = { bending_limit = 140, torsion_limit = 90 }
"""


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_two_materials_side_by_side_from_one_case_file(tmp_path, cli):
    """Both are stretched by 0.1%, so they carry 210 and 70 MPa. The weak one would fail under the other's stress."""
    points, cubes = block_mesh((12, 2, 1))
    lines = ["*NODE", *(f"{row + 1},{x},{y},{z}" for row, (x, y, z) in enumerate(points))]
    for name, layer in (("CORE", 0), ("SKIN", 1)):
        lines.append(f"*ELEMENT,TYPE=C3D8,ELSET={name}")
        chosen = np.flatnonzero(points[cubes[:, 0], 1] == layer)
        lines += [",".join(map(str, [row + 1, *cubes[row] + 1])) for row in chosen]
    ends = {name: ",".join(map(str, np.flatnonzero(points[:, 0] == x) + 1)) for name, x in (("clamp", 0), ("tip", 12))}
    (tmp_path / "job.inp").write_text("\n".join(lines) + "\n" + JOB.format(**ends))
    (tmp_path / "case.toml").write_text(CASE)
    subprocess.run(["ccx", "job"], cwd=tmp_path, check=True, capture_output=True)
    code, text = cli("run", tmp_path / "case.toml", "-o", tmp_path / "out", "--fail-above", 1, "--no-pictures")
    assert code == 0 and "Left out: clamp, and 5 layers" in text
    regions = json.loads((tmp_path / "out/summary.json").read_text())["regions"]
    found = {name: region["criteria"]["findley"]["utilisation"] for name, region in regions.items()}

    files = [tmp_path / "job.inp", tmp_path / "job.dat"]
    assert cli("convert", *files, "-o", tmp_path / "job.h5")[0] == 0
    model = gf.read(tmp_path / "job.h5", exclude="CLAMP", exclude_layers=5)
    survival = {"survival": 0.975, "scatter": 1.25}
    skin = gf.Material(bending_limit=140, torsion_limit=90)
    for name, material, part in (("CORE", "30CrNiMo8", {"roughness": 25}), ("SKIN", skin, {})):
        alone = gf.analyse(model, material, ratio=-1, part=gf.Part(**survival, **part))["findley"].utilisation
        is_own = np.isin(model.row_elements, model.element_sets[name])
        assert found[name] == pytest.approx(np.nanmax(alone[is_own]), rel=1e-4)
    assert found["SKIN"] == pytest.approx(70 / 140 / 0.843, rel=0.15)
