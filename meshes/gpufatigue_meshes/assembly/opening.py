"""Opening the files of a job, some of which are only understood together."""

from collections.abc import Sequence
from pathlib import Path

from ..ansys import rst
from ..ansys.deck_sets import hand_sets_to_results
from ..ansys.distributed import results_among
from ..options import Options
from ..source import Source
from ..text.contents import head
from .formats import blaming, open_source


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
    return sources
