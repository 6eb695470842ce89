"""Array namespaces and kernels for gpufatigue. This package knows no criterion and no file; this is its only door."""

from .arrays import Array, Mask, Namespace, Operand
from .base import Backend, cpu_threads, to_host
from .choice import NAMES, get_backend, self_check
from .contract import (
    CHILDREN,
    MEASURES,
    NONE,
    RMS,
    TERMS,
    TIE,
    BackendError,
    DamageLaw,
    Statistics,
    coarse_cells,
)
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
from .portable.statistics import alternating_deviator, project

__all__ = [
    "Array",
    "Backend",
    "BackendError",
    "CHILDREN",
    "DamageLaw",
    "MEASURES",
    "Mask",
    "NAMES",
    "NONE",
    "Namespace",
    "Operand",
    "RMS",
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
    "tangents",
    "to_host",
    "unit",
]
