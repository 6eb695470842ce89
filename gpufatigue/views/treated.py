"""What the views show of a hardened surface."""

from ..results.data import ResultData


def is_treated(result: ResultData) -> bool:
    return "treatment" in result.findings


def has_cirf(result: ResultData) -> bool:
    """Findley's utilisation of a treated part goes by this name: the crack initiation risk factor."""
    return "cirf" in result.model.fields


def case_core_boundary(result: ResultData) -> float | None:
    """Its depth in mm, where there is one."""
    depth = result.finding("treatment").get("case_core_boundary")
    return depth if isinstance(depth, int | float) else None
