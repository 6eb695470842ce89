"""The files that a run leaves in its folder. docs/formats.md describes each."""

import json
from pathlib import Path

from ..errors import InputError
from ..result import Result
from ..results.summary import write_csv, write_summary
from ..views import opengl, report
from ..views.picture import Picture
from .painter import Painter
from .printing import say

_RESULT = "result.vtu"
_SUMMARY = "summary.json"
_REPORT = "report.html"
_LARGE_MODEL = 300_000  # nodes; from here on, a second copy in the painter's process costs too much memory


def write_numbers(result: Result, folder: Path) -> None:
    inputs = {path.resolve() for path in result.model.files}
    if (folder / _RESULT).resolve() in inputs:
        raise InputError.at(folder / _RESULT, None, "is an input, and would be written over. Give another -o.")
    result.save(folder / _RESULT)
    _remove_earlier_pictures(folder)
    write_summary(result, folder / _SUMMARY)
    write_csv(result.hotspot_records(), folder / "hotspots.csv")


def write_pictures(result: Result, folder: Path, painter: Painter) -> None:
    """The charts, the maps and the report. The numbers come first, since the painter reads result.vtu."""
    uses_painter = len(result.model) < _LARGE_MODEL
    if uses_painter:
        painter.order(folder / _RESULT)
    charts = report.charts_of(result)  # while the painter works
    painted = painter.collect() if uses_painter else {}
    maps = _maps(result, painted)
    if not maps:
        say(opengl.ADVICE, error=True)
    for name, picture in (charts | maps).items():
        picture.save(folder / f"{name}.png")
    report.write_report(result, folder / _REPORT, maps, charts)


def _maps(result: Result, painted: dict[str, Picture]) -> dict[str, Picture]:
    """The painter's maps in the order of the criteria, or else maps that are drawn here."""
    if painted:
        return {label: painted[label] for label in result}
    return report.maps_of(result)


def _remove_earlier_pictures(folder: Path) -> None:
    """An earlier run's report and pictures must not pass for this run's. Its summary says which they are."""
    try:
        earlier = json.loads((folder / _SUMMARY).read_text(encoding="utf-8"))
        names = [*earlier["criteria"], *earlier["findings"].get("charts", {}), *report.STANDARD_CHARTS]
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return
    outdated = {_REPORT, *(f"{name}.png" for name in names)}
    for path in folder.iterdir():  # and so never a path that the summary makes up
        if path.name in outdated:
            path.unlink()
