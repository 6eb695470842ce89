"""Opening the files of a job, some of which are only understood together."""

from collections.abc import Sequence
from pathlib import Path

from ..ansys import rst
from ..ansys.deck_sets import hand_sets_to_results
from ..ansys.distributed import results_among
from ..calculix import frd
from ..job_setup import setup_of
from ..notes import Note
from ..options import Options
from ..source import LOCAL_AXES, Source
from ..text.contents import head
from .formats import blaming, open_source
from .selection import select_nodes


def open_sources(paths: Sequence[Path], options: Options) -> list[Source]:
    """A source for each file, but one for all parts of a distributed ANSYS result."""
    ansys_results = [path for path in paths if head(path, len(rst.SIGNATURE)) == rst.SIGNATURE]
    parts_by_first = {parts[0].path: parts for parts in results_among(ansys_results)}
    sources = []
    for path in paths:
        if path in parts_by_first:
            with blaming(path):
                sources.append(rst.read_parts(parts_by_first[path], options))
        elif path not in ansys_results:
            sources.append(open_source(path, options))
    hand_sets_to_results(sources)
    _restrict(sources, options)
    _name_idle_options(sources, options)
    _clear_local_axes(sources)
    return sources


def _clear_local_axes(sources: Sequence[Source]) -> None:
    """An .frd is in global axes whatever the deck's orientations, unless the deck asks otherwise."""
    if {source.format for source in sources if source.frames} != {frd.FORMAT}:
        return
    for source in sources:
        if source.mesh is not None and not setup_of(source.mesh).local_output:
            source.warnings = [warning for warning in source.warnings if warning != LOCAL_AXES]


def _name_idle_options(sources: Sequence[Source], options: Options) -> None:
    """An .rst leaves none of these open, and its stress is at the corners as the solver put it there."""
    results = [source for source in sources if source.frames]
    names = ("columns", "field", "decimal", "integration_points")
    idle = [name for name in names if getattr(options, name) != getattr(Options(), name)]
    if idle and {source.format for source in results} == {rst.FORMAT}:
        results[0].warnings.append(Note("unused_option", f"Unused, since an .rst needs none: {', '.join(idle)}."))


def _restrict(sources: Sequence[Source], options: Options) -> None:
    """Tell readers that can leave nodes out which are wanted, if no other file has a say in the mesh."""
    restrictions = [source.restrict for source in sources if source.restrict]
    wants_all = options.sets is None and not options.surface
    results = [source for source in sources if source.frames or source.mesh is not None]
    if wants_all or not results or len(restrictions) < len(results) or (mesh := results[0].mesh) is None:
        return
    wanted = select_nodes(mesh, options.sets, options.surface).nodes
    for restrict in restrictions:
        restrict(mesh.point_data["node_id"][wanted])
