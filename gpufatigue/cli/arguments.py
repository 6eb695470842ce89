"""The commands and their flags."""

import argparse
from pathlib import Path
from typing import Any

from ..examples import example_names
from ..settings import CHOICES
from ..version import __version__

READING: dict[str, dict[str, Any]] = {
    "units": {"help": "of stress, where the files do not say: Pa, MPa, psi, ..."},
    "length_units": {"help": "mm, m, in, ... (default: consistent with the stress unit)"},
    "steps": {"help": "names or numbers, with commas"},
    "frames": {"help": "counted from 1, such as 3-8,12 or last"},
    "sets": {"help": "node or element sets, with commas"},
    "surface": {"action": "store_const", "const": True, "help": "surface nodes only"},
    "columns": {"help": "the order of unnamed columns, such as 'xx yy zz xy xz yz'"},
    "field": {"help": "the array that holds the stress"},
    "missing": {"metavar": "zero", "help": "take the components that the files lack as zero"},
    "shear_strain": {"metavar": "tensor|engineering"},
    "decimal": {"metavar": ".|,"},
    "integration_points": {"metavar": "nearest|extrapolate"},
}
ANALYSIS: dict[str, dict[str, Any]] = {
    "backend": {"metavar": "auto|numba|numpy|jax|cupy"},
    "ratio": {"type": float, "help": "load ratio of a single frame: -1, 0, 0.1, ..."},
    "step": {"type": float, "help": "degrees between planes (default 3)"},
    **{name: {"metavar": "|".join(known)} for name, known in CHOICES.items()},
    "gate": {"type": float, "help": "leave out cycles under this share of a node's largest"},
    "design_life": {"type": float, "help": "cycles at which a life criterion's utilisation is 1"},
    "probabilities": {"type": lambda text: text.split(","), "help": "of failure, such as 0.1,0.5"},
    "block_km": {"type": float, "help": "length of one pass of the history"},
    "block_hours": {"type": float},
    "scheduler": {"metavar": "ADDRESS|local", "help": "run on Dask"},
}


def _add(command: argparse.ArgumentParser, title: str, flags: dict[str, dict[str, Any]]) -> None:
    group = command.add_argument_group(title)
    for name, options in flags.items():
        group.add_argument(f"--{name.replace('_', '-')}", **options)


def chosen(arguments: argparse.Namespace, flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name in flags if (value := getattr(arguments, name, None)) is not None}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser("gpufatigue", description="Critical-plane fatigue maps from finite-element results.")
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(target: str, text: str) -> argparse.ArgumentParser:
        made = commands.add_parser(target.split(".")[1], help=text, description=text, allow_abbrev=False)
        made.set_defaults(command=target)
        return made

    run = command("run.run", "analyse a case file, or solver files")
    run.add_argument("files", nargs="+", metavar="CASE.toml|FILE")
    example = command("run.example", "run a bundled case, and leave its case file to edit")
    example.add_argument("name", help=", ".join(example_names()))
    for each in (run, example):
        each.add_argument("-o", "--output", type=Path, metavar="DIR", help="default: NAME-results")
        each.add_argument("--material", help="a library name or a TOML file")
        each.add_argument("--criterion", action="append", help="again or with commas for several (default findley)")
        each.add_argument("--fail-above", type=float, metavar="X", help="exit code 1 if a utilisation is above X")
        each.add_argument("--restart", action="store_true", help="discard the finished nodes of an interrupted run")
        each.add_argument("--no-pictures", action="store_true", help="write the numbers only")
        _add(each, "analysis", ANALYSIS)
    run.add_argument("--residual", action="append", metavar="FILE", help="a static stress field to add")
    info = command("files.info", "show what is understood of solver files")
    convert = command("files.convert", "write solver files to a store that analysis streams")
    convert.add_argument("-o", "--output", type=Path, metavar="STORE.h5", help="default: the first file's name")
    for each in (info, convert):
        each.add_argument("files", nargs="+", metavar="FILE")
    for each in (run, info, convert):
        _add(each, "reading", READING)
    view = command("files.view", "open a result's map in a window")
    view.add_argument("result", metavar="DIR")
    view.add_argument("--criterion", action="append")
    view.add_argument("--quantity", default="utilisation", help="or safety_factor, cirf, life, damage")
    view.add_argument("--screenshot", metavar="FILE.png", help="write a picture and open no window")
    for name in ("planes", "past-limit", "edges"):
        view.add_argument(f"--{name}", action="store_const", const=True)
    calibrate = command("calibrate.calibrate", "fit a life criterion to fatigue tests")
    calibrate.add_argument("tests", type=Path, metavar="TESTS.csv")
    calibrate.add_argument("--criterion", default="lu")
    calibrate.add_argument("--material", help="which of the table's materials; or a material to start from")
    calibrate.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="a property or constant")
    calibrate.add_argument("-o", "--output", type=Path, metavar="DIR|FILE.toml", help="default: TESTS-calibration")
    command("listing.criteria", "list the criteria")
    command("listing.materials", "list the library's materials with their sources")
    command("doctor.doctor", "list, check and time the backends")
    return top
