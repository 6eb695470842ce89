"""``calibrate``."""

import argparse
import re
from pathlib import Path
from typing import Any

from ..calibration import fitting
from ..calibration.specimens import read_specimens
from ..criteria import criterion
from ..errors import InputError, choose
from ..materials.library import library_names, load_material, with_entries
from ..materials.material import PROPERTIES, Material
from ..results.summary import write_csv
from .printing import say, table


def _plain(name: str) -> str:
    return name.replace(" ", "").casefold()


def _entries(pairs: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, equals, text in (pair.partition("=") for pair in pairs):
        if not equals:
            raise InputError(f"--set {key} has no value. Write it as --set {key}=VALUE.")
        try:
            found[key.strip().lower()] = int(text) if text.isdigit() else float(text)
        except ValueError:
            found[key.strip().lower()] = text
    return found


def calibrate(arguments: argparse.Namespace) -> None:
    names, given, start = list(read_specimens(arguments.tests)), arguments.material, None
    if given and (matching := [name for name in names if _plain(name) == _plain(given)]):
        names = matching
    elif given and (Path(given).is_file() or _plain(given) in map(_plain, library_names())):
        start = load_material(given)
        names = names if len(names) == 1 else [choose(f"material in {arguments.tests}", start.name, names)]
    elif given:
        choose("material", given, [*names, *library_names()])
    entries, output = _entries(arguments.set), arguments.output or Path(f"{arguments.tests.stem}-calibration")
    properties = {key: entries.pop(key) for key in list(entries) if key in PROPERTIES}
    if len(names) > 1 and (properties or output.suffix.lower() == ".toml"):
        raise InputError.at(arguments.tests, None, f"holds tests of {', '.join(names)}. Choose one with --material.")
    for name in names:
        material = with_entries(start or Material(name=name), properties)
        found = fitting.calibrate(arguments.tests, criterion(arguments.criterion, **entries), material, name=name)
        path = output if output.suffix.lower() == ".toml" else output / (re.sub(r"[^\w-]", "_", name) + ".toml")
        found.save(path)
        write_csv(found.tests.to_dict("records"), path.with_name(f"{path.stem}-predicted.csv"))
        found.plot().picture().save(path.with_suffix(".png"))
        _print(found, material)
        say(f"Wrote {path}. Use it with: gpufatigue run FILE... --material {path} --criterion {found.criterion}\n")


def _print(found: fitting.Calibration, start: Material) -> None:
    material, scores = found.material, found.scores()
    say(f"{material.name}, {found.criterion}: {material.sources[found.criterion]}")
    rows = [
        (name, value, "assumed: the tests cannot determine it" * (name in found.undetermined))
        for name, value in material.constants[found.criterion].items()
    ]
    added = {name: value for name, value in material.properties().items() if getattr(start, name) is None}
    table(["", "", ""], rows + [(name, value, material.sources[name]) for name, value in added.items()])
    say(
        f"Mean relative error {scores['mean_relative_error']:.2f}; {scores['within_2']:.0%} of the failures are "
        f"within ×2, and {scores['within_3']:.0%} within ×3."
    )
