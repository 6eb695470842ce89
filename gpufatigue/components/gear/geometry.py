"""A spur tooth as a rack cutter generates it, and its path of contact. The tooth's centre line is the y axis."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from ...errors import InputError
from ..study import Component


def _involute(angle: np.ndarray | float) -> np.ndarray:
    return np.asarray(np.tan(angle) - angle)


@dataclass(frozen=True, kw_only=True)
class GearPair(Component):
    """The gear that is assessed, its cutter, and its mate. What is left out is that of a standard gear."""

    signed: ClassVar[tuple[str, ...]] = ("profile_shift", "mate_profile_shift", "protuberance", "thinning")

    teeth: int
    module: float
    face_width: float
    pressure_angle: float = 20.0
    profile_shift: float = 0.0
    tip_diameter: float | None = None
    thinning: float = 0.0
    cutter_addendum: float | None = None
    cutter_tip_radius: float | None = None
    protuberance: float = 0.0
    mate_teeth: int | None = None
    mate_profile_shift: float = 0.0
    mate_tip_diameter: float | None = None
    centre_distance: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.teeth, self.mate_teeth or 8) < 8 or not 10 <= self.pressure_angle <= 35:
            raise InputError("Give 8 teeth or more, and a pressure_angle from 10 to 35 degrees.")
        if self.tip_radius <= max(self.base_radius, self.fillet[0][0] + self.module):
            raise InputError(f"tip_diameter is {2 * self.tip_radius:g}, which leaves no flank. Give a larger one.")
        if self.half_angle(self.tip_radius) * self.tip_radius < 0.025 * self.module:
            raise InputError(
                f"The teeth are pointed at a tip diameter of {2 * self.tip_radius:g} mm. "
                "Give a smaller tip_diameter, or less profile_shift."
            )

    @property
    def alpha(self) -> float:
        return math.radians(self.pressure_angle)

    @property
    def pitch_radius(self) -> float:
        return self.teeth * self.module / 2

    @property
    def base_radius(self) -> float:
        return self.pitch_radius * math.cos(self.alpha)

    @property
    def base_pitch(self) -> float:
        return math.pi * self.module * math.cos(self.alpha)

    @property
    def tip_radius(self) -> float:
        return (self.tip_diameter or (self.teeth + 2 + 2 * self.profile_shift) * self.module) / 2

    def half_angle(self, radius: np.ndarray | float) -> np.ndarray:
        """Between the centre line and the involute."""
        thickness = self.module * (math.pi / 2 + 2 * self.profile_shift * math.tan(self.alpha)) - self.thinning
        roll = np.arccos(np.minimum(self.base_radius / radius, 1))
        return np.asarray(thickness / (2 * self.pitch_radius) + _involute(self.alpha) - _involute(roll))

    def flank_point(self, radius: np.ndarray | float) -> np.ndarray:
        """On the flank at +x."""
        return np.stack([radius * np.sin(self.half_angle(radius)), radius * np.cos(self.half_angle(radius))], axis=-1)

    def flank_normal(self, radius: float) -> np.ndarray:
        slope = math.acos(self.base_radius / radius) - self.half_angle(radius)
        return np.array([math.cos(slope), math.sin(slope)])

    def flank_length(self, radius: np.ndarray | float) -> np.ndarray:
        """Along the involute, from the base circle."""
        return np.asarray((np.square(radius) - self.base_radius**2) / (2 * self.base_radius))

    def span(self, teeth: int) -> float:
        return float(2 * self.base_radius * self.half_angle(self.base_radius) + (teeth - 1) * self.base_pitch)

    @cached_property
    def fillet(self) -> tuple[np.ndarray, np.ndarray]:
        """Radii and angles of the envelope of the cutter's rounded tip, from the root circle to the involute."""
        addendum, rounding = self.cutter_addendum or 1.25 * self.module, self.cutter_tip_radius or 0.25 * self.module
        aside = math.pi * self.module / 4 + self.thinning / 2 - (addendum - rounding) * math.tan(self.alpha)
        aside -= (rounding - self.protuberance) / math.cos(self.alpha)
        if aside < -1e-3 * self.module:
            raise InputError(f"cutter_tip_radius is {rounding:g}, too large for the cutter's tip. Give a smaller one.")
        below, normal = addendum - self.profile_shift * self.module - rounding, np.radians(np.linspace(90, 2, 2000))
        x, y = (
            (rounding + below / np.sin(normal)) * np.cos(normal),
            self.pitch_radius - below - rounding * np.sin(normal),
        )
        radii = np.hypot(x, y)
        angles = math.pi / self.teeth - (max(aside, 0) - below / np.tan(normal)) / self.pitch_radius - np.arctan2(x, y)
        # The fillet ends where it comes out of an undercut, or else where it touches the involute.
        undercut = (radii < self.base_radius) | (angles < self.half_angle(radii) - 1e-9)
        end = int(np.flatnonzero((undercut & (radii < self.tip_radius)) | (normal >= self.alpha))[-1]) + 1
        return radii[:end], angles[:end]

    @property
    def form_radius(self) -> float:
        return max(float(self.fillet[0][-1]), self.base_radius)

    def outline(self) -> list[np.ndarray]:
        """Half a tooth as two lines of (radius, angle), from the middle of the tip to the middle of the gap."""
        flank, (radii, angles) = np.linspace(self.tip_radius, self.form_radius, 600)[:-1], self.fillet
        land = np.linspace([self.tip_radius, 0], [self.tip_radius, float(self.half_angle(self.tip_radius))], 30)
        root = np.linspace([radii[0], angles[0]], [radii[0], math.pi / self.teeth], 30)
        return [land, np.vstack([np.column_stack([flank, self.half_angle(flank)]), np.c_[radii, angles][::-1], root])]

    @cached_property
    def path(self) -> tuple[float, float, float, float]:
        """Distances along the line of action from this gear's base circle: first contact, pitch point, last contact,
        and the mate's base circle."""
        from scipy.optimize import brentq

        teeth = self.mate_teeth or self.teeth
        bases = self.base_radius * (1 + teeth / self.teeth)
        shifts = 2 * (self.profile_shift + self.mate_profile_shift) * math.tan(self.alpha) / (self.teeth + teeth)
        tight = bases / math.cos(brentq(lambda a: _involute(a) - max(_involute(self.alpha) + shifts, 1e-9), 0, 1.5))
        distance = self.centre_distance or tight
        mate_tip = (self.mate_tip_diameter or (teeth + 2 + 2 * self.mate_profile_shift) * self.module) / 2
        if distance < max(tight - 0.02 * self.module - 3 * self.thinning, mate_tip + self.fillet[0][0], bases + 1e-9):
            raise InputError(
                f"The gears cannot mesh: they jam at a centre distance of {distance:g} mm, where {tight:.3f} mm gives "
                "no backlash. Check centre_distance, the profile shifts and mate_tip_diameter."
            )
        whole = math.sqrt(distance**2 - bases**2)
        first = whole - math.sqrt(max(mate_tip**2 - (bases - self.base_radius) ** 2, 0))
        last = math.sqrt(self.tip_radius**2 - self.base_radius**2)
        if (ratio := (last - first) / self.base_pitch) < 1:
            raise InputError(
                f"The gears cannot mesh: the contact ratio is {max(ratio, 0):.2f}, under 1. "
                "Check centre_distance and the tip diameters."
            )
        if first <= 0 or last >= whole:
            raise InputError("The gears cannot mesh: a tip digs in below a base circle. Add profile shift, or teeth.")
        return first, whole * self.base_radius / bases, last, whole
