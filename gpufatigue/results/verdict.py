"""A result in words, for the terminal and the report."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..result import Result


class Verdict(NamedTuple):
    passes: bool
    headline: str
    detail: str


def shown(entry: Any) -> str:
    if isinstance(entry, list | tuple):
        return ", ".join(map(shown, entry))
    if isinstance(entry, float):
        return "" if math.isnan(entry) else "infinite" if math.isinf(entry) else f"{entry + 0:.4g}"
    return "" if entry is None else str(entry)


def verdict(result: Result) -> Verdict:
    """Against the run's ``fail_above``, or else 1. A criterion without any number never passes."""
    limit, label = result.run.get("fail_above") or 1.0, result.label()
    if bare := [name for name in result if not result.hotspot_rows(name, 1)]:
        return Verdict(False, "no result.", f"No node has data for {', '.join(bare)}.")
    worst = result.at(result.hotspot_rows(label, 1)[0], label)
    place = f"node {worst['node']}" + (f" of {worst['instance']}" if worst.get("instance") else "")
    place += f", {worst['depth']:.3g} mm deep" if worst.get("depth") else ""
    detail = f"The worst place is {place}: {label} utilisation {worst['utilisation']:.3f}, "
    detail += f"safety factor {worst['safety_factor']:.3f}."
    if without := int(np.isnan(result[label].utilisation).sum()):
        detail += f" {without} of {len(result.model)} nodes have no data and are not assessed."
    if result.warnings:
        detail += f" There {'is 1 warning' if len(result.warnings) == 1 else f'are {len(result.warnings)} warnings'}."
    passes = worst["utilisation"] <= limit
    return Verdict(passes, f"{'within' if passes else 'past'} the limit of {limit:g}.", detail)


def flat_findings(result: Result) -> dict[str, str]:
    """Every finding but the charts, as a line of text."""

    def lines(prefix: str, entry: Any) -> dict[str, str]:
        if not isinstance(entry, dict):
            return {prefix: shown(entry)}
        if prefix.count(":") and not any(isinstance(value, dict) for value in entry.values()):
            return {prefix: "; ".join(f"{key.replace('_', ' ')} {shown(value)}" for key, value in entry.items())}
        found: dict[str, str] = {}
        for key, value in entry.items():
            found |= lines(f"{prefix}{': ' * bool(prefix)}{key.replace('_', ' ')}", value)
        return found

    return lines("", {name: entry for name, entry in result.findings.items() if name != "charts"})
