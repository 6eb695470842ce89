"""Comparisons with publications and closed forms. ``python -m validation DATA`` writes docs/validation.md."""

from collections.abc import Iterable, Sequence


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join("| " + " | ".join(map(str, row)) + " |" for row in (header, ["---"] * len(header), *rows))


def holds(finding: object) -> str:
    return "holds" if finding else "**does not hold**"
