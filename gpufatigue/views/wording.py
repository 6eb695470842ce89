"""What the terminal and the report say alike."""

from ..results.data import ResultData
from ..results.verdict import Verdict


def verdict_line(verdict: Verdict) -> str:
    """The state comes first, in capitals."""
    reason = verdict.headline.removeprefix(f"{verdict.state}: ")
    return f"Verdict: {verdict.state.upper()}, {reason}"


def unused_lines(result: ResultData) -> list[str]:
    """One line for all that is unused for the same reason."""
    names_by_reason: dict[str, list[str]] = {}
    for line in result.unused:
        name, bracket, reason = line.partition(" (")
        names_by_reason.setdefault(bracket + reason, []).append(name)
    return [", ".join(names) + reason for reason, names in names_by_reason.items()]
