"""Solver files to a labelled ``meshio.Mesh`` and frames of tensors. This package knows no fatigue."""

from os import PathLike
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    import meshio

__all__ = ["InputError", "read", "register"]


def read(*paths: str | PathLike[str], **options: Any) -> "meshio.Mesh":
    """A mesh with the solver's labels, instances and sets; ``options`` are those of ``gpufatigue.read``.

    Point data are ``node_id``, ``instance`` (an index into ``mesh.info["instances"]``), ``site`` and, for results,
    ``stress`` and ``strain`` as ``(points, steps, 6)``. Cell data are ``element_id`` and ``instance``.
    """
    import numpy as np

    from .assembly.job import Reading
    from .source import Options

    reading = Reading(paths, Options(**options))
    frames = [reading.frame(index) for index in range(len(reading.instants))]
    for name, parts in zip(("stress", "strain"), zip(*frames, strict=True), strict=False):
        if all(part is not None for part in parts):
            reading.mesh.point_data[name] = np.concatenate(parts, axis=1)
    reading.mesh.field_data["times"] = reading.times
    return reading.mesh


def register() -> None:
    """Make ``meshio.read`` use these readers for .inp, .fil, .rpt, .cdb, .rst and .frd."""
    import meshio

    for name, suffix in (
        ("abaqus", ".inp"),
        ("abaqus-fil", ".fil"),
        ("abaqus-report", ".rpt"),
        ("ansys-archive", ".cdb"),
        ("ansys-result", ".rst"),
        ("calculix", ".frd"),
    ):
        meshio.register_format(
            name, [] if name in meshio.extension_to_filetypes.get(suffix, []) else [suffix], read, {}
        )
