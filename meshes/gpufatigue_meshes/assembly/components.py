"""From the columns that a file has to the six components of a tensor: units, and the components that are missing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..source import Piece
from ..text import units
from ..text.headers import COMPONENTS, Meaning
from .layout import Layout


class PieceComponents(NamedTuple):
    """What one piece holds of one quantity."""

    piece: Piece
    values: dict[str, np.ndarray]  # by component, in MPa or as a pure strain


def components_of(pieces: Sequence[Piece], quantity: str, stress_unit: str) -> list[PieceComponents]:
    """For the pieces that hold the quantity. ``stress_unit`` is for the columns that state none."""
    holders = []
    for piece in pieces:
        values = {}
        for meaning, column in reversed(piece.columns):  # of xy and yx, the first counts
            if meaning.quantity == quantity:
                values[str(meaning.component)] = column * _unit_factor(piece, meaning, stress_unit)
        if values:
            holders.append(PieceComponents(piece, values))
    return holders


def _unit_factor(piece: Piece, meaning: Meaning, stress_unit: str) -> float:
    if meaning.quantity == "stress":
        unit = units.known(meaning.unit, units.STRESS) if meaning.unit else stress_unit
        factor = units.STRESS[unit] if unit else None
    elif meaning.unit is None or meaning.unit in ("-", "1"):
        factor = 1.0
    else:
        factor = units.strain_factor(meaning.unit)
    if factor is None:
        usual = ", ".join(list(units.STRESS)[:8])
        raise piece.error(f"the unit {meaning.unit!r} is not known. Use one of {usual}, or mm/mm for strain.")
    return factor


def present_components(holders: Sequence[PieceComponents]) -> list[str]:
    return list(dict.fromkeys(name for holder in holders for name in holder.values))


def absent_components(holders: Sequence[PieceComponents]) -> list[str]:
    present = present_components(holders)
    return [name for name in COMPONENTS if name not in present]


def incomplete_stress_message(present: list[str], absent: list[str]) -> str:
    cause = f"the stress tensor is incomplete: it has {' '.join(sorted(present))} and lacks {' '.join(absent)}."
    if "zz" in absent and len(absent) <= 3:
        cause += " In plane strain, zz is not zero."
    fix = "Export them too, or, only if they truly are zero (as in plane stress), say missing='zero' (--missing zero)."
    return f"{cause} {fix}"


def whole_tensor(holders: Sequence[PieceComponents], layout: Layout) -> np.ndarray:
    """``(rows, 6)``, NaN where there is no data. A component that no piece holds is zero where there is data."""
    tensor = np.full((6, len(layout.sites)), np.nan)
    rows_by_holders: dict[tuple[int, ...], np.ndarray] = {}  # mostly, all components come from the same pieces
    for name in present_components(holders):
        indices = tuple(index for index, holder in enumerate(holders) if name in holder.values)
        if indices not in rows_by_holders:
            rows_by_holders[indices] = layout.rows([holders[index].piece for index in indices])
        rows = rows_by_holders[indices]
        tensor[COMPONENTS.index(name), rows] = np.concatenate([holders[index].values[name] for index in indices])
    for name in absent_components(holders):
        tensor[COMPONENTS.index(name), rows] = 0.0
    return tensor.T
