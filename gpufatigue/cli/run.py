"""``run`` and ``example``."""

import argparse
import contextlib
import json
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..cases.case import run_case
from ..errors import InputError
from ..examples import example as bundled
from ..execution.checkpoint import discard
from ..files import replacing
from ..result import Result
from ..results.summary import write_csv, write_summary
from ..results.verdict import verdict
from ..results.vtu import write_vtu
from ..views import opengl
from .arguments import ANALYSIS, READING, chosen
from .painter import painter
from .printing import print_result, say


def run(arguments: argparse.Namespace) -> int:
    first = Path(arguments.files[0])
    if any(Path(name).suffix.lower() == ".toml" for name in arguments.files):
        if len(arguments.files) > 1:
            raise InputError("A case file is run alone. List the solver files in it, under [input].")
        return _run(first, arguments, arguments.output or Path(f"{first.stem}-results"))
    folder = arguments.output or Path(re.sub(r"[*?\[\]]", "", first.stem) + "-results")
    return _run({"input": {"files": arguments.files}}, arguments, folder)


def example(arguments: argparse.Namespace) -> int:
    source = bundled(arguments.name)
    folder, text = arguments.output or Path(f"{source.stem}-results"), source.read_text(encoding="utf-8")
    for name in dict.fromkeys(re.findall(r'"([\w-]+\.(?:frd|csv))"', text)):
        text = text.replace(f'"{name}"', f'"{_leave(source.with_name(name).read_bytes(), folder / name).name}"')
    case = _leave(text.encode(), folder / source.name)
    code = _run(case, arguments, folder)
    say(f"Edit {case}, then: gpufatigue run {shlex.quote(str(case))}")
    return code


def _leave(content: bytes, path: Path) -> Path:
    """Write a bundled file, beside and never over one that the user has changed."""
    while path.exists() and path.read_bytes() != content:
        say(f"{path} has been edited, and is kept as it is.", error=True)
        path = path.with_stem(f"{path.stem}-bundled")
    with replacing(path) as temporary:
        temporary.write_bytes(content)
    return path


def _changes(arguments: argparse.Namespace, from_file: bool) -> dict[str, Any]:
    def located(name: str) -> str:
        return str(Path(name).resolve()) if from_file and Path(name).is_file() else name

    changes = {
        "input": chosen(arguments, READING),
        "analysis": chosen(arguments, ANALYSIS),
        "material": arguments.material and located(arguments.material),
        "criteria": [name.strip() for names in arguments.criterion or [] for name in names.split(",")],
        "residual": getattr(arguments, "residual", None) and {"files": list(map(located, arguments.residual))},
    }
    return {key: value for key, value in changes.items() if value} | chosen(arguments, {"fail_above": None})


def _run(case: Any, arguments: argparse.Namespace, folder: Path) -> int:
    if folder.exists() and not folder.is_dir():
        raise InputError.at(folder, None, "is a file. Give -o a folder.")
    with contextlib.nullcontext() if arguments.no_pictures else painter() as order:
        result = _numbers(case, arguments, folder)
        if order:
            _pictures(result, folder, order)
    say(f"Results are in {folder}")
    return int(result.run["fail_above"] is not None and not verdict(result).passes)


def _numbers(case: Any, arguments: argparse.Namespace, folder: Path) -> Result:
    checkpoint = folder / "checkpoint"
    if arguments.restart:
        discard(checkpoint)
    result = run_case(case, checkpoint=checkpoint, progress=True, **_changes(arguments, isinstance(case, Path)))
    result.run["command"] = shlex.join(["gpufatigue", *arguments.argv])
    if (folder / "result.vtu").resolve() in {path.resolve() for path in result.model.files}:
        raise InputError.at(folder / "result.vtu", None, "is an input, and would be written over. Give another -o.")
    write_vtu(result, folder / "result.vtu")
    _clear_pictures(folder)
    write_summary(result, folder / "summary.json")
    write_csv(result.hotspot_records(), folder / "hotspots.csv")
    discard(checkpoint)
    print_result(result)
    return result


def _clear_pictures(folder: Path) -> None:
    """An earlier run's report and pictures must not pass for this run's."""
    try:
        before = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        names = [*before["criteria"], *before["findings"].get("charts", {})]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return
    pictures = {f"{name}.png" for name in (*names, "worst-node", "depth-profile", "criteria-compared")}
    for path in (path for path in folder.iterdir() if path.name in {"report.html", *pictures}):
        path.unlink()


def _pictures(result: Result, folder: Path, order: Callable[[Path], Callable[[], Any]]) -> None:
    from ..views.report import charts_of, maps_of, write_report

    # A large result is drawn here, since the other process would hold a second copy. So is one that it fails on.
    collect: Callable[[], Any] = order(folder / "result.vtu") if len(result.model) < 300_000 else dict
    charts, drawn = dict(charts_of(result)), collect()
    maps = {label: drawn[label] for label in result} if drawn else maps_of(result)
    if not maps:
        say(opengl.ADVICE, error=True)
    for name, picture in (charts | maps).items():
        picture.save(folder / f"{name}.png")
    write_report(result, folder / "report.html", maps, charts)
