"""The script that runs inside Abaqus."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_meshes.assembly.formats import ODB_SCRIPT
from support.writers import STRESS, by_label, put

ODB_STAND_IN = """
from types import SimpleNamespace as N
from support.writers import ABAQUS, CUBE, LABELS, STRESS
nodes = [N(label=n, coordinates=p) for n, p in zip(LABELS, CUBE)]
part = N(name="P-1", nodes=nodes, elements=[N(label=1, type="C3D8R", connectivity=LABELS)],
         nodeSets={"TOP": N(nodes=nodes[4:])})
def field(symbol, values):
    names = [symbol + end for end in ("11", "22", "33", "12", "13", "23")]
    block = N(instance=part, data=values[:, ABAQUS], nodeLabels=LABELS, elementLabels=[1] * 8,
              componentLabels=names, sectionPoint=None)
    return N(getSubset=lambda position: N(bulkDataBlocks=[block]))
frames = [N(description=f"Increment {k}: Step Time = {k}.0",
            fieldOutputs={"S": field("S", s), "LE": field("LE", s / 1e5)})
          for k, s in enumerate(STRESS.swapaxes(0, 1))]
def openOdb(path, readOnly):
    return N(steps={"Roll": N(frames=frames)}, rootAssembly=N(instances={"P-1": part}), close=lambda: None)
"""


def test_the_odb_script_on_a_stand_in(tmp_path, monkeypatch):
    put(tmp_path, "odbAccess.py", ODB_STAND_IN)
    put(tmp_path, "abaqusConstants.py", "ELEMENT_NODAL = 1")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{Path(__file__).parents[2]}")
    subprocess.run([sys.executable, ODB_SCRIPT, tmp_path / "job.odb"], check=True)
    model = gf.read(tmp_path / "job-mesh.inp", tmp_path / "job-fields.csv")
    np.testing.assert_allclose(by_label(model), STRESS)
    np.testing.assert_allclose(model.strain, STRESS / 1e5 * [1, 1, 1, 0.5, 0.5, 0.5])


def test_an_odb_is_refused_with_the_way_to_export_it(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.odb.*abaqus python"):
        gf.read(put(tmp_path, "a.odb", "\0\1"), deck)
