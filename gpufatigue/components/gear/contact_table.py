"""The contact on the flank from a user's table, as a loaded tooth contact analysis gives it."""

from pathlib import Path

import numpy as np

from gpufatigue_meshes.text import Column, Columns, Table, read_table

from ...errors import Note
from .flank_contact import Passage, contact_radii
from .gear_pair import GearPair

RADIUS = Column("radius")
DIAMETER = Column("diameter")
LOAD = Column("load")
HALF_WIDTH = Column("half_width", header_pattern="width")
COLUMNS = Columns("radius, load and half_width", [RADIUS, DIAMETER, LOAD, HALF_WIDTH])


def tabulated_passage(gear: GearPair, path: Path, refinement: float) -> tuple[Passage, list[Note]]:
    """With the table's warnings. Lengths are in mm and the load in N/mm. Positions are added between its rows."""
    table = read_table(path, COLUMNS)
    radius = table.numbers(DIAMETER) / 2 if table.has(DIAMETER) else table.numbers(RADIUS)
    load = table.numbers(LOAD)
    half_width = table.numbers(HALF_WIDTH)
    _check_rows(table, gear, radius, load, half_width)

    order = np.argsort(radius)
    fine_radius = contact_radii(gear, radius, half_width[np.argmax(load)], refinement)
    fine_load = np.interp(fine_radius, radius[order], load[order])
    # It is the half-width's square that goes with the load.
    fine_half_width = np.sqrt(np.interp(fine_radius, radius[order], half_width[order] ** 2))
    passage = Passage(fine_radius, fine_load, fine_half_width, side=np.sign(fine_radius - gear.pitch_radius))
    return passage, table.remarks.warnings


def _check_rows(table: Table, gear: GearPair, radius: np.ndarray, load: np.ndarray, half_width: np.ndarray) -> None:
    advice = "Correct it; lengths are in mm."
    lowest = max(gear.base_radius, gear.root_radius)
    off_flank = (radius < lowest) | (radius > gear.tip_radius + 0.02 * gear.module)
    table.refuse(
        off_flank, f"the position is off the flank, whose radii are {lowest:.3f} to {gear.tip_radius:.3f} mm. {advice}"
    )
    table.refuse(load < 0, f"load is below zero. {advice}")
    implausible_width = (half_width <= 0) | (half_width > gear.module)
    table.refuse((load > 0) & implausible_width, f"half_width is not between 0 and the module. {advice}")
    table.refuse(_is_repeat(radius), f"the position is given twice. {advice}")
    if len(table) < 2 or not load.any():
        raise table.error("holds fewer than two positions, or no load. Give the whole path of contact.")


def _is_repeat(values: np.ndarray) -> np.ndarray:
    """Whether each value has come before."""
    first_rows = np.unique(values, return_index=True)[1]
    return ~np.isin(np.arange(len(values)), first_rows)
