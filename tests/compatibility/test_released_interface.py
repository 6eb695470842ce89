"""All that a release offered is still accepted. Additions are fine, and so are changed annotations."""

import inspect

import numpy as np
import pytest

import gpufatigue as gf
import gpufatigue_meshes
from compatibility import record

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def broken_calls(released, present):
    """How a call that suited the ``released`` parameters could fail, or mean something else, with the ``present``."""
    present_by_name = {parameter["name"]: parameter for parameter in present}
    kept = []
    for place, before in enumerate(released):
        name, kind = before["name"], before["kind"]
        if kind == "VAR_KEYWORD":  # it may give way to named options, so the options have their own tests
            continue
        if kind in POSITIONAL:
            now = present[place] if place < len(present) else None
        else:
            now = present_by_name.get(name)
        is_named = kind in ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
        if now is None or (is_named and now["name"] != name):
            yield f"{name} is gone or has moved"
            continue
        kept.append(now)
        if now["kind"] != kind and (now["kind"] != "POSITIONAL_OR_KEYWORD" or kind == "VAR_POSITIONAL"):
            yield f"{name} is no longer {kind}"
        made_anew = before.get("default") == "?" and "default" in now  # such as an empty list, which has no record
        if "default" in before and not made_anew and now.get("default", "required") != before["default"]:
            yield f"{name} has another default"
    for now in present:
        if now not in kept and "default" not in now and not now["kind"].startswith("VAR_"):
            yield f"{now['name']} is new and required"


@pytest.mark.parametrize(
    ("changed", "is_broken"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a=0, b=1, c=2, d=3, **more: None, False),
        (lambda b, a=1, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, b=5, *, c=2: None, True),
        (lambda a, b=1, *, c: None, True),
        (lambda a, b=1: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
    ],
)
def test_a_broken_signature_is_noticed(changed, is_broken):
    released = record.parameters_of(lambda a, b=1, *, c=2: None)
    assert any(broken_calls(released, record.parameters_of(changed))) == is_broken


def test_names(offered):
    assert set(offered["names"]) <= set(gf.__all__)
    assert all(hasattr(gf, name) for name in offered["names"])
    assert issubclass(gf.InputError, ValueError) and issubclass(gf.FatigueWarning, UserWarning)


def test_parameters_of_functions_and_classes(offered):
    functions = record.public_functions()
    faults = []
    for name, released in offered["functions"].items():
        faults += [f"{name}: {fault}" for fault in broken_calls(released, record.parameters_of(functions[name]))]
    assert faults == []


def test_methods_and_attributes(release, offered):
    objects = record.public_objects(release)
    missing = object()
    faults = []
    for kind, members in offered["objects"].items():
        for name, released in members.items():
            if inspect.getattr_static(objects[kind], name, missing) is missing:
                faults.append(f"{kind}.{name} is gone")
            elif released is not None:
                present = record.parameters_of(getattr(objects[kind], name))
                faults += [f"{kind}.{name}: {fault}" for fault in broken_calls(released, present)]
    assert faults == []


def test_options_of_read(release, offered):
    files = (release / "bricks.inp", release / "cycle.csv")
    stress = gf.read(*files).stress
    np.testing.assert_array_equal(gf.read(*files, **offered["read_options"]).stress, stress)
    mesh = gpufatigue_meshes.read(*files, **offered["read_options"])
    np.testing.assert_array_equal(mesh.point_data["stress"], stress)


def test_choices_of_analyse(release, offered):
    stress = gf.read(release / "cycle.csv").stress[:1]
    for option, choices in offered["analyse_choices"].items():
        for choice in choices:
            result = gf.analyse(stress, release / "steel.toml", backend="numpy", step=30, **{option: choice})
            assert getattr(result.settings, option) == choice


def test_options_of_plot(release, offered, opengl, tmp_path):
    result = gf.load(release / "single-cycle")
    result.plot(screenshot=tmp_path / "map.png", interactive=False, **offered["plot_options"])
    assert (tmp_path / "map.png").exists()


def test_criteria_and_their_constants(offered):
    for name, defaults in offered["criteria"].items():
        criterion = gf.criterion(name)
        assert {key: record.plain(getattr(criterion, key)) for key in defaults} == defaults, name
        assert gf.criterion(name, **defaults).name == name
    assert gf.criterion("findley", limit=400).critical_stress == 400


def test_materials(offered):
    gf.Material(**dict.fromkeys(offered["material_properties"]))
    for name, properties in offered["library"].items():
        assert set(properties) <= set(gf.load_material(name).properties()), name


def test_examples(offered):
    assert all(gf.example(name).is_file() for name in offered["examples"])


def test_commands_and_flags(offered):
    commands = record.commands()
    for command, released in offered["commands"].items():
        present = commands[command]
        assert {name: present.get(name) for name in released} == released, command
        assert not [name for name in present.keys() - released.keys() if present[name]["required"]], command


def test_case_keys(offered):
    sections = record.case_keys()
    for section, released in offered["case_keys"].items():
        present = sections[section]
        assert released.keys() <= present.keys(), section
        for key, default in present.items():
            before = released.get(key)
            assert default != "required" or before == "required", (section, key)
            assert before in (None, "required", default), (section, key)
