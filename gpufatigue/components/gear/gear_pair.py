"""A spur tooth as a rack cutter generates it.

The tooth's centre line is the y axis, and angles are measured from it towards +x. α is the pressure angle.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from ...errors import InputError
from ...materials.material import Values
from ..study import Component

_FEWEST_TEETH = 8


def involute(angle: Values) -> np.ndarray:
    """inv α = tan α − α."""
    return np.asarray(np.tan(angle) - angle)


class Fillet(NamedTuple):
    """In polar coordinates, from the root circle up to the involute."""

    radii: np.ndarray
    angles: np.ndarray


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
        if min(self.teeth, self.teeth_of_mate) < _FEWEST_TEETH or not 10 <= self.pressure_angle <= 35:
            raise InputError(f"Give {_FEWEST_TEETH} teeth or more, and a pressure_angle from 10 to 35 degrees.")
        if self.tip_radius <= max(self.base_radius, self.root_radius + self.module):
            raise InputError(f"tip_diameter is {2 * self.tip_radius:g}, which leaves no flank. Give a larger one.")
        half_top_land = self.half_angle(self.tip_radius) * self.tip_radius
        if half_top_land < 0.025 * self.module:
            raise InputError(
                f"The teeth are pointed at a tip diameter of {2 * self.tip_radius:g} mm. "
                "Give a smaller tip_diameter, or less profile_shift."
            )

    @property
    def alpha(self) -> float:
        return math.radians(self.pressure_angle)

    @property
    def half_pitch_angle(self) -> float:
        """From the middle of a tooth to the middle of the gap."""
        return math.pi / self.teeth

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
        return (self.tip_diameter or self._standard_tip_diameter(self.teeth, self.profile_shift)) / 2

    @property
    def root_radius(self) -> float:
        return float(self.fillet.radii[0])

    @property
    def form_radius(self) -> float:
        """Where the involute begins."""
        return max(float(self.fillet.radii[-1]), self.base_radius)

    @property
    def middle_radius(self) -> float:
        """At half the tooth's height."""
        return (self.root_radius + self.tip_radius) / 2

    @property
    def teeth_of_mate(self) -> int:
        return self.mate_teeth or self.teeth

    @property
    def mate_tip_radius(self) -> float:
        return (self.mate_tip_diameter or self._standard_tip_diameter(self.teeth_of_mate, self.mate_profile_shift)) / 2

    def _standard_tip_diameter(self, teeth: int, profile_shift: float) -> float:
        return (teeth + 2 + 2 * profile_shift) * self.module

    def half_angle(self, radius: Values) -> np.ndarray:
        """Between the centre line and the involute."""
        pitch_thickness = self.module * (math.pi / 2 + 2 * self.profile_shift * math.tan(self.alpha)) - self.thinning
        at_pitch_circle = pitch_thickness / (2 * self.pitch_radius)
        local_pressure_angle = np.arccos(np.minimum(self.base_radius / radius, 1))
        return np.asarray(at_pitch_circle + involute(self.alpha) - involute(local_pressure_angle))

    def flank_point(self, radius: Values) -> np.ndarray:
        """On the flank at +x."""
        angle = self.half_angle(radius)
        return np.stack([radius * np.sin(angle), radius * np.cos(angle)], axis=-1)

    def flank_normal(self, radius: float) -> np.ndarray:
        """Out of the flank at +x."""
        slope = math.acos(self.base_radius / radius) - self.half_angle(radius)
        return np.array([math.cos(slope), math.sin(slope)])

    def flank_length(self, radius: Values) -> np.ndarray:
        """Along the involute, from the base circle."""
        return np.asarray((np.square(radius) - self.base_radius**2) / (2 * self.base_radius))

    def span(self, teeth: int) -> float:
        """The base tangent length over so many teeth."""
        base_thickness = 2 * self.base_radius * self.half_angle(self.base_radius)
        return float(base_thickness + (teeth - 1) * self.base_pitch)

    @cached_property
    def fillet(self) -> Fillet:
        """The envelope of the cutter's rounded tip.

        A point of the rounding cuts when its normal passes through the pitch point. ``slope`` is the angle between
        that normal and the pitch line, and x and y are the point's place at that moment.
        """
        addendum = self.cutter_addendum or 1.25 * self.module
        rounding = self.cutter_tip_radius or 0.25 * self.module
        centre_offset = self._rounding_offset(addendum, rounding)
        centre_depth = addendum - self.profile_shift * self.module - rounding  # under the pitch line

        slope = np.radians(np.linspace(90, 2, 2000))
        x = (rounding + centre_depth / np.sin(slope)) * np.cos(slope)
        y = self.pitch_radius - centre_depth - rounding * np.sin(slope)
        gear_turn = (centre_offset - centre_depth / np.tan(slope)) / self.pitch_radius
        radii = np.hypot(x, y)
        angles = self.half_pitch_angle - gear_turn - np.arctan2(x, y)

        # The fillet ends where it comes out of an undercut, or else where it touches the involute.
        undercuts = (radii < self.base_radius) | (angles < self.half_angle(radii) - 1e-9)
        on_fillet = (undercuts & (radii < self.tip_radius)) | (slope >= self.alpha)
        end = int(np.flatnonzero(on_fillet)[-1]) + 1
        return Fillet(radii[:end], angles[:end])

    def _rounding_offset(self, addendum: float, rounding: float) -> float:
        """From the middle of the cutter's tooth to the centre of its tip's rounding."""
        half_thickness = math.pi * self.module / 4 + self.thinning / 2
        half_thickness_at_centre = half_thickness - (addendum - rounding) * math.tan(self.alpha)
        offset = half_thickness_at_centre - (rounding - self.protuberance) / math.cos(self.alpha)
        if offset < -1e-3 * self.module:
            raise InputError(f"cutter_tip_radius is {rounding:g}, too large for the cutter's tip. Give a smaller one.")
        return max(offset, 0)
