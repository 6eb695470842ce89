"""report.html: one file that needs no network. Matplotlib and VTK load only when a picture is drawn."""

import base64
import contextlib
import json
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from ..files import replacing
from ..results.data import ResultData
from ..results.rainflow import rainflow_at
from ..results.summary import summarise
from ..results.verdict import flat_findings, shown, verdict
from . import treated
from .opengl import ADVICE, can_draw
from .picture import Picture
from .showing import still_map
from .wording import unused_lines, verdict_line

if TYPE_CHECKING:
    import jinja2

_WORST_NODE = "worst-node"
_DEPTH_PROFILE = "depth-profile"
_CRITERIA_COMPARED = "criteria-compared"
_RAINFLOW_MATRIX = "rainflow-matrix"
STANDARD_CHARTS = (_WORST_NODE, _RAINFLOW_MATRIX, _DEPTH_PROFILE, _CRITERIA_COMPARED)
"""The names of the charts that any result may have. A component adds its own."""

_HOTSPOTS_LISTED = 5  # for each criterion


def picture_names(result: ResultData) -> list[str]:
    """Of every map and chart that the result may have."""
    standard = [name for name in STANDARD_CHARTS if name != _RAINFLOW_MATRIX or result.settings.counts_cycles]
    return [*result, *standard, *result.chart_data()]


def maps_of(result: ResultData) -> dict[str, Picture]:
    """One picture for each criterion; none where OpenGL is missing."""
    if not result.model.has_geometry:
        from .charts import by_node

        return {label: by_node(label, result.model.node_ids, result[label].utilisation).picture() for label in result}
    if not can_draw():
        return {}
    return {label: _map_of(result, label) for label in result}


def _map_of(result: ResultData, label: str) -> Picture:
    from .criterion_map import Style

    is_cirf = label == "findley" and treated.has_cirf(result)
    return still_map(result, [label], "cirf" if is_cirf else "utilisation", Style())


def charts_of(result: ResultData) -> dict[str, Picture]:
    """Every chart that suits the result, by name."""
    from .charts import comparison, curves, depth_profile
    from .explain import explain
    from .rainflow import rainflow_chart
    from .scene import shape_of

    model = result.model
    pictures = {}
    if result.hotspot_rows(count=1):
        pictures[_WORST_NODE] = explain(result, node=None, criterion=None, instance=None, with_cycles=False).picture()
        with contextlib.suppress(InputError):  # without counting, or from a file that lacks what it takes
            label = result.label()
            pictures[_RAINFLOW_MATRIX] = rainflow_chart(rainflow_at(result, result.worst_row(label), label)).picture()
        if model.depth is not None and shape_of(model.points, model.cells).has_interior:
            pictures[_DEPTH_PROFILE] = depth_profile(result).picture()
        if len(result) > 1:
            pictures[_CRITERIA_COMPARED] = comparison(result).picture()
    for name, data in result.chart_data().items():
        pictures[name] = curves(data).picture()
    return pictures


def write_report(
    result: ResultData, path: Path, maps: dict[str, Picture] | None = None, charts: dict[str, Picture] | None = None
) -> None:
    """``maps`` and ``charts`` are drawn here unless the caller has them already."""
    if maps is None:
        maps = maps_of(result)
    if charts is None:
        try:
            charts = charts_of(result)
        except InputError:  # a loaded result may lack the history
            charts = {}
    records = result.hotspot_records(count=_HOTSPOTS_LISTED)
    names = dict.fromkeys(name for record in records for name in record)
    page = _template().render(
        summary=summarise(result),
        verdict=verdict(result),
        unused=unused_lines(result),
        records=records,
        columns=[name for name in names if not name.startswith("normal")],
        findings=flat_findings(result),
        maps=maps,
        no_maps=ADVICE,
        charts=charts,
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _template() -> "jinja2.Template":
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["shown"] = shown
    environment.filters["verdict_line"] = verdict_line
    environment.filters["inline"] = _as_data_url
    environment.filters["json"] = _as_json
    return environment.from_string(files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8"))


def _as_data_url(picture: Picture) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.png).decode()


def _as_json(entry: object) -> str:
    return json.dumps(entry, ensure_ascii=False)
