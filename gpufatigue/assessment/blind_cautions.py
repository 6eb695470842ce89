"""Warnings about what a criterion on one stress does not see."""

from collections.abc import Iterator

import numpy as np

from ..damage.blind_spots import Spot
from ..damage.outcome import Outcome
from ..errors import Note

SHARE = 0.5
"""A node matters from this share of the limit, or of the model's largest amplitude if that is less."""

_WARNINGS = {
    Spot.SHEAR: (
        "shear_underrated",
        "underrates shear at {where}: a ductile metal in torsion is weaker than its largest normal stress says, by "
        "bending_limit/torsion_limit. The utilisation there is too low. Compare with findley.",
    ),
    Spot.SIGN: (
        "unreliable_sign",
        "cannot rely on its sign at {where}: the stress is near pure shear, or its principal axes turn. Cycles or "
        "their mean may be lost or made up, so the result there may be unsafe. Compare with findley, or in a weld with "
        "normal_stress.",
    ),
    Spot.MEAN: (
        "mean_ignored",
        "ignores a tensile mean stress at {where}, which is unsafe. Give the material a tensile_strength and choose "
        "a rule, such as mean='goodman' (--mean goodman).",
    ),
}


def about_blind_spots(label: str, outcome: Outcome, node_ids: np.ndarray) -> Iterator[Note]:
    if outcome.blind_spots is None:
        return
    amplitudes = np.nan_to_num(outcome.blind_spots)
    least = np.full(len(amplitudes), SHARE * min(amplitudes[:, Spot.SEEN].max(), 1.0))
    least[np.nanargmax(outcome.utilisation)] = 0  # the worst node always matters
    for spot, (kind, text) in _WARNINGS.items():
        concerned = amplitudes[:, spot] > least
        if not concerned.any():
            continue
        where = f"node {node_ids[np.argmax(amplitudes[:, spot] * concerned)]}"
        if others := np.count_nonzero(concerned) - 1:
            where += f" and {others} more"
        yield Note(kind, f"{label} {text.format(where=where)}")
