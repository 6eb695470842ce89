"""Array namespaces and kernels for gpufatigue. This package knows no criterion and no file; this is its only door."""

from .arrays import Array, Mask, Namespace, Operand, to_host
from .choice import NAMES, get_backend, self_check
from .contract import (
    CHILDREN,
    MEASURES,
    NONE,
    RMS,
    TERMS,
    TIE,
    BackendError,
    Ball,
    DamageLaw,
    Extremes,
    Peaks,
    Statistics,
    coarse_cells,
)
from .interface import Backend, cpu_threads
from .portable.bounded import distinct
from .portable.geometry import (
    cross,
    deviator,
    deviatoric_coordinates,
    dot,
    hydrostatic,
    inner,
    matrices,
    pick,
    resolver,
    tangents,
    unit,
)
from .portable.plane_statistics import alternating_deviator, project, shear_path
from .selection import Selection

__all__ = [
    "Array",
    "Backend",
    "BackendError",
    "Ball",
    "CHILDREN",
    "DamageLaw",
    "Extremes",
    "MEASURES",
    "Mask",
    "NAMES",
    "NONE",
    "Namespace",
    "Operand",
    "Peaks",
    "RMS",
    "Selection",
    "Statistics",
    "TERMS",
    "TIE",
    "alternating_deviator",
    "coarse_cells",
    "cpu_threads",
    "cross",
    "deviator",
    "deviatoric_coordinates",
    "distinct",
    "dot",
    "get_backend",
    "hydrostatic",
    "inner",
    "matrices",
    "pick",
    "project",
    "resolver",
    "self_check",
    "shear_path",
    "tangents",
    "to_host",
    "unit",
]
