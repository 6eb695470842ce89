"""A result in words, for the terminal and the report."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from .data import ResultData


class Verdict(NamedTuple):
    passes: bool
    headline: str
    detail: str


def verdict(result: ResultData) -> Verdict:
    """Against the run's ``fail_above``, or else 1. A criterion without any number never passes."""
    if without_numbers := [label for label in result if not result.hotspot_rows(label, 1)]:
        return Verdict(False, "no result.", f"No node has data for {', '.join(without_numbers)}.")
    limit = result.run.get("fail_above") or 1.0
    label = result.label()
    outcome = result[label]
    row = result.hotspot_rows(label, 1)[0]
    sentences = [
        f"The worst place is {_place_in_words(result, row)}: {label} utilisation {outcome.utilisation[row]:.3f}, "
        f"safety factor {outcome.safety_factor[row]:.3f}."
    ]
    if without_data := np.count_nonzero(np.isnan(outcome.utilisation)):
        sentences.append(f"{without_data} of {len(result.model)} nodes have no data and are not assessed.")
    if warnings := len(result.warnings):
        sentences.append("There is 1 warning." if warnings == 1 else f"There are {warnings} warnings.")
    passes = bool(outcome.utilisation[row] <= limit)
    return Verdict(passes, f"{'within' if passes else 'past'} the limit of {limit:g}.", " ".join(sentences))


def _place_in_words(result: ResultData, row: int) -> str:
    place = result.place(row)
    words = f"node {place['node']}"
    if place.get("instance"):
        words += f" of {place['instance']}"
    if place.get("depth"):
        words += f", {place['depth']:.3g} mm deep"
    return words


def shown(entry: object) -> str:
    """An entry of a table, to four digits."""
    if isinstance(entry, list | tuple):
        return ", ".join(map(shown, entry))
    if not isinstance(entry, float):
        return "" if entry is None else str(entry)
    if math.isnan(entry):
        return ""
    return "infinite" if math.isinf(entry) else f"{entry + 0:.4g}"  # adding zero turns -0 into 0


def flat_findings(result: ResultData) -> dict[str, str]:
    """Every finding but the charts, as a line of text."""
    findings = {name: entry for name, entry in result.findings.items() if name != "charts"}
    return dict(_lines([], findings))


def _lines(path: list[str], group: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    entries = {key.replace("_", " "): entry for key, entry in group.items()}
    innermost = not any(isinstance(entry, dict) for entry in entries.values())
    if len(path) > 1 and innermost:
        yield ": ".join(path), "; ".join(f"{name} {shown(entry)}" for name, entry in entries.items())
        return
    for name, entry in entries.items():
        if isinstance(entry, dict):
            yield from _lines([*path, name], entry)
        else:
            yield ": ".join([*path, name]), shown(entry)
