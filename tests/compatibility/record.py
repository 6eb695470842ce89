"""Record what a release offers, and the files that it writes, for the tests in this folder.

    python tests/compatibility/record.py tests/compatibility/RELEASE

Run it once, with that release installed, and commit the new folder. A recorded folder is never edited.
The loads are elastic and the criteria plain, so that no correction of a wrong result should move these numbers.
"""

import argparse
import contextlib
import dataclasses
import inspect
import json
import shutil
import sys
import tempfile
import typing
from pathlib import Path

import numpy as np

import gpufatigue as gf
import gpufatigue_meshes
from gpufatigue.cases.sections import Case
from gpufatigue.cli import main as command
from gpufatigue.cli.arguments import parser

SINGLE_CYCLE = """\
format_version = 1
title = "Two bricks, one cycle"
material = "steel.toml"
criteria = ["findley", "crossland", { name = "findley", label = "findley_k03", k = 0.3, limit = 400 }]
fail_above = 2.0

[input]
files = ["bricks.inp", "cycle.csv"]
units = "MPa"

[analysis]
backend = "numpy"
block_km = 0.002

[residual]
files = ["residual.csv"]
"""
DUTY_CYCLE = """\
format_version = 1
title = "Two bricks, a duty cycle"
criteria = ["findley"]

[material]
base = "30CrNiMo8"
sn_slope = 8
sn_knee_cycles = 2e6

[input]
files = ["bricks.inp", "cycle.csv"]
units = "MPa"

[[load_case]]
name = "bending"
frames = 3
load = 100

[[load_case]]
name = "torque"
frames = 1
load = 100

[[event]]
name = "straight"
channels = "straight.csv"
repeats = 40

[[event]]
name = "curve"
channels = "curve.csv"
repeats = 5

[analysis]
backend = "numpy"
step = 15
counting = "rainflow"
miner = "haibach"
block_km = 5.4
design_life = 1e4
"""
STEEL = """\
format_version = 1
name = "steel"
bending_limit = 549
torsion_limit = 370
tensile_strength = 1250
yield_strength = 1050
youngs_modulus = 210000
sn_slope = 8
sn_knee_cycles = 2e6

[sources]
sn_slope = "assumed"
"""
TESTS = "eps_a,cycles\n0.01,900\n0.007,2500\n0.005,8000\n0.003,50000\n0.002,400000\n"
RESULTS = ("single-cycle", "duty-cycle")


# What a release offers.


def plain(value):
    """A value as JSON has it."""
    return json.loads(json.dumps(value, default=lambda other: other.tolist() if hasattr(other, "tolist") else "?"))


def parameters_of(function):
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        described = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            described["default"] = plain(parameter.default)
        parameters.append(described)
    return parameters


def members_of(instance):
    """The public names of an object: the parameters of each method, and None for each attribute."""
    members = {}
    for name in dir(instance):
        if name.startswith("_") or not is_ours(instance, name):
            continue
        is_method = inspect.isfunction(inspect.getattr_static(instance, name))
        members[name] = parameters_of(getattr(instance, name)) if is_method else None
    return members


def is_ours(instance, name):
    """False for what is inherited from another library."""
    owners = [kind for kind in type(instance).__mro__ if name in vars(kind)]
    return not owners or owners[0].__module__.startswith("gpufatigue")


def public_functions():
    """Every public function and class, by its full name."""
    functions = {f"gpufatigue.{name}": getattr(gf, name) for name in gf.__all__ if callable(getattr(gf, name))}
    functions["gpufatigue_meshes.read"] = gpufatigue_meshes.read
    functions["gpufatigue_meshes.register"] = gpufatigue_meshes.register
    del functions["gpufatigue.FatigueWarning"], functions["gpufatigue.InputError"]  # they take any arguments
    return functions


def public_objects(folder):
    """One object of every kind that a user gets hold of."""
    planes = []

    class Spy(gf.PlaneCriterion):
        def on_plane(self, plane, material):
            planes.append(plane)
            return plane.shear_amplitude

    model = gf.read(folder / "bricks.inp", folder / "cycle.csv")
    material = gf.load_material(folder / "steel.toml")
    result = gf.analyse(model, material, Spy(), backend="numpy", step=30)
    return {
        "Model": model,
        "Material": material,
        "Result": result,
        "CriterionResult": result["spy"],
        "settings": result.settings,
        "picture": result.compare().picture(),
        "plane": planes[0],
        "PlaneCriterion": gf.PlaneCriterion(),
        "PlaneLifeCriterion": gf.PlaneLifeCriterion(),
        "Treatment": gf.Treatment(surface_hardness=700, core_hardness=400, case_depth=0.5),
        "contact": gf.hertz_contact(1000, (10, np.inf), (10, np.inf)),
        "calibration": calibration(folder),
    }


def calibration(folder):
    return gf.calibrate(folder / "tests.csv", "smith_watson_topper", gf.Material(youngs_modulus=202000))


def defaults_of(kind):
    """The fields of a dataclass with their defaults; "required" where one has none."""
    defaults = {}
    for field in dataclasses.fields(kind):
        if field.default_factory is not dataclasses.MISSING or dataclasses.is_dataclass(field.default):
            defaults[field.name] = None
        elif field.default is dataclasses.MISSING:
            defaults[field.name] = "required"
        else:
            defaults[field.name] = plain(field.default)
    return defaults


def case_keys():
    """The keys of each section with their defaults. The top of the file is the section ""."""
    sections = {"": defaults_of(Case)}
    for name, hint in typing.get_type_hints(Case).items():
        for kind in (hint, *typing.get_args(hint)):
            if dataclasses.is_dataclass(kind):
                sections[name] = defaults_of(kind)
    return sections


def commands():
    """Each command's arguments: flags by every spelling, and positional ones by their place."""
    top = parser()
    subparsers = next(action for action in top._actions if isinstance(action, argparse._SubParsersAction))
    return {name: arguments_of(each) for name, each in {"": top, **subparsers.choices}.items()}


def arguments_of(command_parser):
    arguments = {}
    places = 0
    for action in command_parser._actions:
        described = {
            "values": action.nargs,
            "repeats": isinstance(action, argparse._AppendAction),
            "required": action.required,
            "default": plain(action.default or None),
        }
        for flag in action.option_strings:
            arguments[flag] = described
        if not action.option_strings:
            places += 1
            arguments[f"argument {places}"] = described
    return arguments


def interface(folder):
    # The tests import this module, and must not depend on where a later version keeps these.
    from gpufatigue.criteria import CRITERIA
    from gpufatigue.examples import example_names
    from gpufatigue.materials.library import library_names
    from gpufatigue.materials.material import PROPERTIES
    from gpufatigue.settings import CHOICES
    from gpufatigue.views.maps import Style
    from gpufatigue_meshes.source import Options

    return {
        "names": sorted(gf.__all__),
        "functions": {name: parameters_of(function) for name, function in public_functions().items()},
        "objects": {name: members_of(instance) for name, instance in public_objects(folder).items()},
        "read_options": defaults_of(Options),
        "analyse_choices": CHOICES,
        "plot_options": defaults_of(Style),
        "criteria": {name: defaults_of(kind) for name, kind in CRITERIA.items()},
        "material_properties": list(PROPERTIES),
        "library": {name: list(gf.load_material(name).properties()) for name in library_names()},
        "examples": example_names(),
        "commands": commands(),
        "case_keys": case_keys(),
    }


# The files that a release writes.


def write_inputs():
    """Two bricks in a row, bent and twisted 90° apart, with a residual stress that leaves out the last node."""
    points = [(x, y, z) for x in (0, 10, 20) for y, z in ((0, 0), (10, 0), (10, 10), (0, 10))]
    labels = range(101, 113)
    deck = ["*Node"]
    deck += [f"{label}, {x}, {y}, {z}" for label, (x, y, z) in zip(labels, points, strict=True)]
    deck += ["*Element, type=C3D8, elset=ALL", "1, 101, 102, 103, 104, 105, 106, 107, 108"]
    deck += ["2, 105, 106, 107, 108, 109, 110, 111, 112", "*Nset, nset=ROOT", "101, 102, 103, 104"]
    write_lines("bricks.inp", deck)

    cycle = ["node,step,sxx,syy,szz,sxy,syz,sxz"]
    for row, label in enumerate(labels):
        for step, phase in enumerate(np.arange(8) * np.pi / 4, 1):
            bending = round((620 - 35 * row) * np.sin(phase))
            torsion = round((300 - 15 * row) * np.cos(phase))
            cycle.append(f"{label},{step},{bending},0,0,{torsion},0,0")
    write_lines("cycle.csv", cycle)
    write_lines("residual.csv", [cycle[0], *(f"{label},1,40,20,0,0,0,0" for label in labels[:-1])])

    write_lines("straight.csv", ["bending,torque", "0,0", "90,20", "-70,-10", "60,30", "-95,0", "0,0"])
    write_lines("curve.csv", ["bending,torque", "0,0", "110,60", "-40,-70", "70,80", "-105,-30", "0,0"])
    Path("tests.csv").write_text(TESTS)
    Path("steel.toml").write_text(STEEL)
    Path("single-cycle.toml").write_text(SINGLE_CYCLE)
    Path("duty-cycle.toml").write_text(DUTY_CYCLE)


def write_lines(name, lines):
    Path(name).write_text("\n".join(lines) + "\n")


def numbers_of(result):
    """What a result holds, through its public attributes."""
    model = result.model
    worst_row = result.hotspot_rows(count=1)[0]
    return plain(
        {
            "criteria": {label: result[label].arrays() for label in result},
            "units": {label: result[label].unit for label in result},
            "node_ids": model.node_ids,
            "points": model.points,
            "times": model.times,
            "cells": dict(model.cells),
            "node_sets": model.node_sets,
            "residual": result.residual,
            "worst_history": result.history(worst_row),
            "material": result.material.properties(),
            "settings": {name: getattr(result.settings, name) for name in ("step", "counting", "miner", "block_km")},
            "warnings": result.warnings,
            "notes": model.notes,
            "backend": result.backend,
        }
    )


def write_results():
    for name in RESULTS:
        run_command("run", f"{name}.toml", "-o", name, "--no-pictures")
        write_json(Path(name, "numbers.json"), numbers_of(gf.run_case(f"{name}.toml")))


def write_example():
    """The case file that the command leaves for a user to edit."""
    with tempfile.TemporaryDirectory() as scratch:
        run_command("example", "wheel", "-o", scratch, "--criterion", "crossland", "--no-pictures")
        shutil.copy(Path(scratch, "wheel.toml"), "wheel.toml")


def long_run(scale=1, **options):
    """An analysis of two blocks of nodes. Its stresses are whole numbers, and so the same on every machine."""
    nodes, steps = 130, 4096
    stress = np.zeros((nodes, steps, 6), np.float32)
    stress[:, 1000:2000, 0] = 400 + np.arange(nodes)[:, None]
    stress[:, 2000:3000, 0] = -400 - np.arange(nodes)[:, None]
    steel = gf.Material(bending_limit=549, torsion_limit=370, sn_slope=8, sn_knee_cycles=2e6)
    return gf.analyse(scale * stress, steel, "findley", counting="rainflow", step=45, backend="numba", **options)


def write_checkpoint():
    folder = Path("checkpoint")

    def interrupt_after_a_block(nodes):
        if len(list(folder.glob("*"))) > 1:
            raise KeyboardInterrupt

    with contextlib.suppress(KeyboardInterrupt):
        long_run(checkpoint=folder, progress=interrupt_after_a_block)
        raise SystemExit("The run ended before it could be interrupted. Give long_run more nodes.")


def run_command(*arguments):
    if command(arguments) != 0:
        raise SystemExit(f"gpufatigue {' '.join(arguments)} failed.")


def write_json(path, table):
    """One line for each entry of the second level, which keeps the file short and still readable."""
    entries = []
    for key, value in table.items():
        if isinstance(value, dict) and value:
            lines = [f"  {json.dumps(name)}: {json.dumps(inner)}" for name, inner in value.items()]
            text = "{\n" + ",\n".join(lines) + "\n }"
        else:
            text = json.dumps(value)
        entries.append(f" {json.dumps(key)}: {text}")
    path.write_text("{\n" + ",\n".join(entries) + "\n}\n")


def record(folder):
    folder.mkdir()
    with contextlib.chdir(folder):  # so that the files hold relative paths only
        write_inputs()
        write_results()
        write_example()
        write_checkpoint()
        run_command("convert", "bricks.inp", "cycle.csv", "--units", "MPa", "-o", "store.h5")
        calibration(Path()).save("fitted.toml")
        write_json(Path("interface.json"), interface(Path()))


if __name__ == "__main__":
    record(Path(sys.argv[1]))
