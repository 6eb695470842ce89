"""Solver files to a labelled ``meshio.Mesh`` and frames of tensors. This package knows no fatigue."""

from os import PathLike
from typing import TYPE_CHECKING, Unpack

from .errors import InputError

if TYPE_CHECKING:
    import meshio

    from .options import OptionValues

__all__ = ["InputError", "read", "register"]

_MESHIO_FORMATS = {
    "abaqus": ".inp",
    "abaqus-fil": ".fil",
    "abaqus-report": ".rpt",
    "ansys-archive": ".cdb",
    "ansys-result": ".rst",
    "calculix": ".frd",
}


def read(*paths: str | PathLike[str], **options: "Unpack[OptionValues]") -> "meshio.Mesh":
    """A mesh with the solver's labels, instances and sets; ``options`` are those of ``gpufatigue.read``.

    Point data are ``node_id``, ``instance`` (an index into ``mesh.info["instances"]``), ``site`` and, for results,
    ``stress`` and ``strain`` as ``(points, steps, 6)``. Cell data are ``element_id`` and ``instance``.
    """
    import numpy as np

    from .assembly.job import Reading
    from .options import Options

    reading = Reading(paths, Options(**options))
    mesh = reading.mesh
    frames = [reading.frame(index) for index in range(len(reading.instants))]
    if frames:
        mesh.point_data["stress"] = np.concatenate([frame.stress for frame in frames], axis=1)
        strains = [frame.strain for frame in frames if frame.strain is not None]
        if len(strains) == len(frames):
            mesh.point_data["strain"] = np.concatenate(strains, axis=1)
    mesh.field_data["times"] = reading.times
    return mesh


def register() -> None:
    """Make ``meshio.read`` use these readers for .inp, .fil, .rpt, .cdb, .rst and .frd."""
    import meshio

    for name, suffix in _MESHIO_FORMATS.items():
        is_listed = name in meshio.extension_to_filetypes.get(suffix, [])
        new_suffixes = [] if is_listed else [suffix]
        meshio.register_format(name, new_suffixes, read, {})
