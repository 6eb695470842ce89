"""report.html: one file that needs no network."""

import base64
import json
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import replacing
from ..result import Result
from ..results.verdict import flat_findings, shown, verdict
from . import scene
from .opengl import ADVICE, can_draw
from .showing import Picture


def maps_of(result: Result) -> dict[str, Picture]:
    """One picture for each criterion; none where OpenGL is missing."""
    if not result.model.has_geometry:
        from .charts import by_node

        return {label: by_node(result, label).picture() for label in result}
    quantities = {
        label: "cirf" if label == "findley" and "cirf" in result.model.fields else "utilisation" for label in result
    }
    return {label: result.plot(label, q, interactive=False) for label, q in quantities.items()} if can_draw() else {}


def charts_of(result: Result) -> Iterator[tuple[str, Picture]]:
    if result.hotspot_rows(count=1):
        yield "worst-node", result.explain().picture()
        if result.model.depth is not None and scene.shape_of(result.model) in ("solid", "flat"):
            yield "depth-profile", result.plot_depth().picture()
        if len(result) > 1:
            yield "criteria-compared", result.compare().picture()
    yield from ((name, chart.picture()) for name, chart in result.charts().items())


def write_report(
    result: Result, path: Path, maps: dict[str, Picture] | None = None, charts: dict[str, Picture] | None = None
) -> None:
    import jinja2

    maps = maps_of(result) if maps is None else maps
    try:
        charts = dict(charts_of(result)) if charts is None else charts
    except InputError:  # a loaded result may lack the history
        charts = {}
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {
        "shown": shown,
        "inline": _inline,
        "json": lambda entry: json.dumps(entry, ensure_ascii=False),
    }
    template = environment.from_string(files(__package__).joinpath("report.html.jinja").read_text(encoding="utf-8"))
    records: list[dict[str, Any]] = result.hotspot_records(count=5)
    columns = [name for name in dict.fromkeys(n for record in records for n in record) if not name.startswith("normal")]
    page = template.render(
        summary=result.summary(),
        verdict=verdict(result),
        records=records,
        columns=columns,
        findings=flat_findings(result),
        maps=maps,
        no_maps=ADVICE,
        charts=charts,
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _inline(picture: Picture) -> str:
    return "data:image/png;base64," + base64.b64encode(picture.png).decode()
