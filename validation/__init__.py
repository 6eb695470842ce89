"""Comparisons with publications and closed forms. ``python -m validation DATA`` writes docs/validation.md."""

from collections.abc import Iterable, Sequence
from typing import Any

from gpufatigue import Result


def findings(result: Result) -> dict[str, Any]:
    """As nested tables, whose layout is each component's own."""
    return result.findings


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def holds(finding: object) -> str:
    return "holds" if finding else "**does not hold**"
