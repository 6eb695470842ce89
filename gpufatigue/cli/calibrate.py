"""``calibrate``: fit a life criterion to each material of a table of tests."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..calibration import fitting
from ..calibration.specimens import read_specimens
from ..criteria import criterion
from ..errors import InputError, choose
from ..materials.library import library_names, load_material, with_entries
from ..materials.material import PROPERTIES, Material
from ..results.summary import write_csv
from . import overwriting
from .printing import print_table, say


class _Files(NamedTuple):
    """What is written of one material."""

    material: Path
    predictions: Path
    chart: Path

    @classmethod
    def beside(cls, material: Path) -> "_Files":
        return cls(material, material.with_name(f"{material.stem}-predicted.csv"), material.with_suffix(".png"))

    def recognisers(self) -> dict[Path, overwriting.Recogniser]:
        return {
            self.material: overwriting.is_fitted_material,
            self.predictions: overwriting.is_predictions,
            self.chart: overwriting.is_chart_of(self.predictions),
        }


def calibrate(
    tests: Path,
    *,
    criterion_name: str,
    material_name: str | None,
    assignments: Sequence[str],
    output: Path | None,
    force: bool,
) -> None:
    """``assignments`` are KEY=VALUE, each a property of the material or an argument of the criterion."""
    names, known_material = _materials_to_fit(tests, material_name)
    entries = dict(map(_parse_assignment, assignments))
    properties = {key: value for key, value in entries.items() if key in PROPERTIES}
    arguments = {key: value for key, value in entries.items() if key not in PROPERTIES}
    output = output or Path(f"{tests.stem}-calibration")
    if len(names) > 1 and (properties or _is_file_name(output)):
        raise InputError.at(tests, None, f"holds tests of {', '.join(names)}. Choose one with --material.")
    files_by_name = _files_by_name(names, output)
    if not force:
        inputs = [tests, Path(material_name)] if material_name else [tests]
        for files in files_by_name.values():
            overwriting.refuse_to_replace(files.recognisers(), inputs)

    for name, files in files_by_name.items():
        start = with_entries(known_material or Material(name=name), properties)
        calibration = fitting.calibrate(tests, criterion(criterion_name, **arguments), start, name=name)
        _write_files(calibration, files)
        _print_fit(calibration, start)
        for warning in calibration.warnings:
            say(f"warning: {warning}", error=True)
        usage = f"gpufatigue run FILE... --material {files.material} --criterion {calibration.criterion}"
        say(f"Wrote {files.material}. Use it with: {usage}\n")


def _materials_to_fit(tests: Path, wanted: str | None) -> tuple[list[str], Material | None]:
    """Their names in the table, and the material to start from if ``wanted`` is a file or in the library."""
    names = list(read_specimens(tests))
    if not wanted:
        return names, None
    matching = [name for name in names if _same_name(name, wanted)]
    if matching:
        return matching, None
    is_in_library = any(_same_name(name, wanted) for name in library_names())
    if not is_in_library and not Path(wanted).is_file():
        choose("material", wanted, [*names, *library_names()])  # refuses it, and suggests the nearest name
        return names, None
    material = load_material(wanted)
    if len(names) > 1:
        names = [choose(f"material in {tests}", material.name, names)]
    return names, material


def _same_name(first: str, second: str) -> bool:
    return first.replace(" ", "").casefold() == second.replace(" ", "").casefold()


def _parse_assignment(assignment: str) -> tuple[str, int | float | str]:
    key, equals_sign, text = assignment.partition("=")
    if not equals_sign:
        raise InputError(f"--set {key} has no value. Write it as --set {key}=VALUE.")
    key = key.strip().lower()
    try:
        return key, int(text) if text.isdigit() else float(text)
    except ValueError:
        return key, text


def _is_file_name(output: Path) -> bool:
    return output.suffix.lower() == ".toml"


def _files_by_name(names: Sequence[str], output: Path) -> dict[str, _Files]:
    """Names that differ only in signs which no file name may hold are numbered, lest one replace the other."""
    if _is_file_name(output):
        return {name: _Files.beside(output) for name in names}
    files_by_name: dict[str, _Files] = {}
    for number, name in enumerate(names, 1):
        stem = re.sub(r"[^\w-]", "_", name)
        while _Files.beside(output / f"{stem}.toml") in files_by_name.values():
            stem += f"-{number}"
        files_by_name[name] = _Files.beside(output / f"{stem}.toml")
    return files_by_name


def _write_files(calibration: fitting.Calibration, files: _Files) -> None:
    calibration.save(files.material)
    write_csv(calibration.tests.to_dict("records"), files.predictions)
    calibration.plot().picture().save(files.chart)


def _print_fit(calibration: fitting.Calibration, start: Material) -> None:
    material = calibration.material
    say(f"{material.name}, {calibration.criterion}: {material.sources[calibration.criterion]}")

    rows: list[tuple[str, object, str]] = []
    for name, constant in material.constants[calibration.criterion].items():
        remark = "assumed: the tests cannot determine it" if name in calibration.undetermined else ""
        rows.append((name, constant, remark))
    for name, value in material.properties().items():
        was_estimated = getattr(start, name) is None
        if was_estimated:
            rows.append((name, value, material.sources[name]))
    print_table(rows)

    scores = calibration.scores()
    say(
        f"Mean relative error {scores['mean_relative_error']:.2f}; {scores['within_2']:.0%} of the failures are "
        f"within ×2, and {scores['within_3']:.0%} within ×3."
    )
