"""The script that runs inside Abaqus, on a stand-in for its modules."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_meshes.abaqus import odb_export
from support.writers import ABAQUS, CUBE, LABELS, STRESS, by_label, put, warning_kinds

NODES = [SimpleNamespace(label=label, coordinates=point) for label, point in zip(LABELS, CUBE, strict=True)]
ELEMENTS = [SimpleNamespace(label=1, type="C3D8R", connectivity=LABELS)]
INSTANCES = {
    name: SimpleNamespace(
        name=name,
        nodes=NODES,
        elements=ELEMENTS,
        nodeSets={"TOP": SimpleNamespace(nodes=NODES[4:])},
        elementSets={"SKIN": SimpleNamespace(elements=ELEMENTS)},
    )
    for name in ("A-1", "B-1")
}
QUARTER_TURN = np.tile([0, 0, 0.5**0.5, 0.5**0.5], (8, 1))  # about z
PULLED = np.tile([400.0, 0, 0, 0, 0, 0], (8, 1))
STRETCHED = np.tile([2e-3, -6e-4, -6e-4, 0, 0, 0], (8, 1))


class DoubleBlock(SimpleNamespace):
    @property
    def data(self):
        raise RuntimeError("the output is in double precision")


class Field:
    """Its arrays are overwritten when it is released, as Abaqus may do."""

    def __init__(self, symbol, values, owners=INSTANCES, axes=None, is_double=False):
        self._arguments = (symbol, values, owners, axes, is_double)
        self._arrays = [values[:, ABAQUS] if values.shape[1] == 6 else values.copy() for _ in owners]
        labels = [symbol + suffix for suffix in odb_export.SUFFIXES]
        common = {"nodeLabels": LABELS, "elementLabels": [1] * 8, "componentLabels": labels, "sectionPoint": None}
        self.bulkDataBlocks = []
        for owner, array in zip(owners, self._arrays, strict=True):
            block = DoubleBlock(dataDouble=array) if is_double else SimpleNamespace(data=array)
            vars(block).update(common, instance=INSTANCES[owner], localCoordSystem=axes)
            self.bulkDataBlocks.append(block)

    def getSubset(self, position):  # noqa: N802
        return Field(*self._arguments)

    def __del__(self):
        for array in self._arrays:
            array[:] = -1


@pytest.fixture
def export(tmp_path, monkeypatch):
    """Runs the script on frames, each given as its field outputs, and reads what it wrote."""

    def run(*outputs, nlgeom=False):
        frames = [SimpleNamespace(description=f"Increment {k}", fieldOutputs=each) for k, each in enumerate(outputs)]
        hot = SimpleNamespace(nodes=[NODES[:2], NODES[:1]], instanceNames=("A-1", "B-1"))
        second = SimpleNamespace(elements=[ELEMENTS], instanceNames=("B-1",))
        assembly = SimpleNamespace(instances=INSTANCES, nodeSets={"HOT": hot}, elementSets={"SECOND": second})
        steps = {"Roll": SimpleNamespace(frames=frames, nlgeom=nlgeom)}
        odb = SimpleNamespace(steps=steps, rootAssembly=assembly, close=lambda: None)
        monkeypatch.setitem(sys.modules, "odbAccess", SimpleNamespace(openOdb=lambda path, **_: odb))
        monkeypatch.setitem(sys.modules, "abaqusConstants", SimpleNamespace(ELEMENT_NODAL=1))
        monkeypatch.setattr(sys, "argv", ["odb_export.py", str(tmp_path / "job.odb")])
        odb_export.main()
        return gf.read(tmp_path / "job-mesh.inp", tmp_path / "job-fields.csv")

    return run


@pytest.mark.parametrize("is_double", [False, True])
def test_stress_strain_and_sets(export, is_double):
    frames = STRESS.swapaxes(0, 1)
    model = export(*({"S": Field("S", s, is_double=is_double), "LE": Field("LE", s / 1e5)} for s in frames))
    np.testing.assert_allclose(by_label(model, instance="B-1"), STRESS)
    np.testing.assert_allclose(model.strain[:8], STRESS / 1e5 * [1, 1, 1, 0.5, 0.5, 0.5])
    sizes = {name: len(model.node_sets[name]) for name in ("HOT", "SECOND", "A-1.SKIN", "A-1.TOP")}
    assert sizes == {"HOT": 3, "SECOND": 8, "A-1.SKIN": 8, "A-1.TOP": 4}


def test_local_axes_become_global(export):
    eighth_turn = np.tile([0, 0, np.sin(np.pi / 8), np.cos(np.pi / 8)], (8, 1))
    model = export({"S": Field("S", PULLED, axes=eighth_turn), "E": Field("E", STRETCHED, axes=eighth_turn)})
    np.testing.assert_allclose(model.stress[0, 0], [200, 200, 0, 200, 0, 0], atol=1e-5)
    np.testing.assert_allclose(model.strain[0, 0], [7e-4, 7e-4, -6e-4, 1.3e-3, 0, 0], atol=1e-10)


def test_an_orientation_that_turns_with_the_part_is_turned_once(export):
    moves = CUBE[:, [1, 0, 2]] * [-1, 1, 1] - CUBE
    model = export({"S": Field("S", PULLED, axes=QUARTER_TURN), "U": Field("U", moves)})
    np.testing.assert_allclose(model.stress[:, 0] - PULLED[0], 0, atol=1e-5)


def test_large_rotation_without_displacements(export):
    model = export({"S": Field("S", PULLED)}, {"S": Field("S", -PULLED)}, nlgeom=True)
    assert warning_kinds(model) == ["large_rotation"]


def test_strain_of_a_smaller_region(export):
    model = export({"S": Field("S", PULLED), "LE": Field("LE", STRETCHED, owners=["B-1"])})
    assert np.isnan(model.strain[:8]).all() and warning_kinds(model) == ["strain_gaps"]
    np.testing.assert_allclose(model.strain[8:, 0], STRETCHED)


def test_steps_that_mix_the_kinds_of_strain_and_are_heated(export):
    heat = np.tile([1e-3, 1e-3, 1e-3, 0, 0, 0], (8, 1))
    cold = {"S": Field("S", PULLED), "E": Field("E", STRETCHED)}
    model = export(cold, {"S": Field("S", -PULLED), "LE": Field("LE", heat - STRETCHED), "THE": Field("THE", heat)})
    np.testing.assert_allclose(model.strain[0], [STRETCHED[0], -STRETCHED[0]], atol=1e-12)


def test_an_odb_is_refused_with_the_way_to_export_it(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.odb.*abaqus python"):
        gf.read(put(tmp_path, "a.odb", "\0\1"), deck)
