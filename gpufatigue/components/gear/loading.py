"""The contact on the flank at each position along the path of contact."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from .geometry import GearPair

MOST_POSITIONS = 600


class Passage(NamedTuple):
    """At each position: the radius on the flank, the load (N/mm), the Hertz half-width, and +1 above the pitch line."""

    radius: np.ndarray
    load: np.ndarray
    half_width: np.ndarray
    side: np.ndarray

    def times(self, factor: float) -> "Passage":
        return self._replace(load=self.load * factor, half_width=self.half_width * factor**0.5)

    @property
    def pressure(self) -> np.ndarray:
        return np.asarray(2 * self.load / (np.pi * np.maximum(self.half_width, 1e-12)))

    @property
    def width(self) -> float:
        """The half-width under the largest load, which sizes the mesh."""
        return float(self.half_width[np.argmax(self.load)])


def _spaced(gear: GearPair, radii: np.ndarray, width: float, refinement: float) -> np.ndarray:
    """The given radii, and enough more that the contact moves a fifth of its half-width at a time."""
    count = min(np.ptp(gear.flank_length(radii)) / (0.2 * width), MOST_POSITIONS) * refinement
    return np.unique([*radii, *np.sqrt(np.linspace(radii.min() ** 2, radii.max() ** 2, int(count) + 2))[1:-1]])


def computed(gear: GearPair, torque: float, tip_relief: bool, contact_modulus: float, refinement: float) -> Passage:
    """A pair takes up a third of the load at once and then two thirds; with tip relief, none and then all."""
    first, pitch, last, whole = gear.path
    force, ramp = 1e3 * torque / (gear.base_radius * gear.face_width), last - first - gear.base_pitch

    def stiffness(roll: np.ndarray) -> np.ndarray:
        inside = np.minimum(roll - first, last - roll)
        return np.where(inside < -1e-9, 0.0, np.interp(inside, [0, ramp + 1e-12], [0 if tip_relief else 0.5, 1]))

    def half_width(load: np.ndarray | float, roll: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.sqrt(4 * load * roll * (whole - roll) / (whole * np.pi * contact_modulus)))

    changes = np.array([first, last - gear.base_pitch + 1e-6, first + gear.base_pitch - 1e-6, last])
    radii = _spaced(gear, np.hypot(changes, gear.base_radius), float(half_width(force, (first + last) / 2)), refinement)
    roll = np.sqrt(radii**2 - gear.base_radius**2)
    load = force * stiffness(roll) / (sum(stiffness(roll + k * gear.base_pitch) for k in range(-3, 4)) + 1e-12)
    return Passage(radii, load, half_width(load, roll), np.sign(roll - pitch))


def tabulated(gear: GearPair, path: Path, refinement: float) -> Passage:
    """From a loaded tooth contact analysis: the columns radius (or diameter), load in N/mm, and half_width."""
    from gpufatigue_meshes.text.table import read_table

    table = read_table(
        path, lambda cells: any("width" in cell.lower() for cell in cells), "radius, load and half_width"
    )
    radii = table.numbers("diameter") / 2 if table.matches("diameter") else table.numbers("radius")
    load, width = table.numbers("load"), table.numbers("half_width")
    lowest = max(gear.base_radius, gear.fillet[0][0])
    checks = {
        f"the position is off the flank, whose radii are {lowest:.3f} to {gear.tip_radius:.3f} mm": (
            (radii < lowest) | (radii > gear.tip_radius + 0.02 * gear.module)
        ),
        "load is below zero": load < 0,
        "half_width is not between 0 and the module": (load > 0) & ((width <= 0) | (width > gear.module)),
        "the position is given twice": ~np.isin(np.arange(len(radii)), np.unique(radii, return_index=True)[1]),
    }
    for cause, wrong in checks.items():
        if wrong.any():
            raise InputError.at(path, int(table.lines[np.argmax(wrong)]), f"{cause}. Correct it; lengths are in mm.")
    if len(radii) < 2 or not load.any():
        raise InputError.at(path, None, "holds fewer than two positions, or no load. Give the whole path of contact.")
    order, finer = np.argsort(radii), _spaced(gear, radii, width[np.argmax(load)], refinement)
    load, square = (np.interp(finer, radii[order], column[order]) for column in (load, width**2))
    return Passage(finer, load, np.sqrt(square), np.sign(finer - gear.pitch_radius))
