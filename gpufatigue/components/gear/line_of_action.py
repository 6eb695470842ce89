"""Where a gear and its mate touch along the line of action, and whether they can mesh at all."""

import math
from typing import NamedTuple

from ...errors import InputError
from .gear_pair import GearPair, involute


class PathOfContact(NamedTuple):
    """Distances along the line of action, from where it touches the assessed gear's base circle."""

    first_contact: float
    pitch_point: float
    last_contact: float
    mate_base: float  # where it touches the mate's base circle

    @property
    def length(self) -> float:
        return self.last_contact - self.first_contact


def path_of_contact(gear: GearPair) -> PathOfContact:
    """From the mate's tip circle to the gear's own."""
    sum_of_base_radii = gear.base_radius * (1 + gear.teeth_of_mate / gear.teeth)
    mate_base_radius = sum_of_base_radii - gear.base_radius
    centre_distance = _centre_distance(gear, sum_of_base_radii)

    line_length = math.sqrt(centre_distance**2 - sum_of_base_radii**2)
    path = PathOfContact(
        first_contact=line_length - math.sqrt(max(gear.mate_tip_radius**2 - mate_base_radius**2, 0)),
        pitch_point=line_length * gear.base_radius / sum_of_base_radii,
        last_contact=math.sqrt(gear.tip_radius**2 - gear.base_radius**2),
        mate_base=line_length,
    )

    contact_ratio = path.length / gear.base_pitch
    if contact_ratio < 1:
        raise InputError(
            f"The gears cannot mesh: the contact ratio is {max(contact_ratio, 0):.2f}, under 1. "
            "Check centre_distance and the tip diameters."
        )
    if path.first_contact <= 0 or path.last_contact >= path.mate_base:
        raise InputError("The gears cannot mesh: a tip digs in below a base circle. Add profile shift, or teeth.")
    return path


def _centre_distance(gear: GearPair, sum_of_base_radii: float) -> float:
    """The given one, or else that without backlash."""
    without_backlash = sum_of_base_radii / math.cos(_working_pressure_angle(gear))
    distance = gear.centre_distance or without_backlash

    flanks_jam = without_backlash - 0.02 * gear.module - 3 * gear.thinning
    tip_meets_root = gear.mate_tip_radius + gear.root_radius
    base_circles_touch = sum_of_base_radii + 1e-9
    if distance < max(flanks_jam, tip_meets_root, base_circles_touch):
        raise InputError(
            f"The gears cannot mesh: they jam at a centre distance of {distance:g} mm, where {without_backlash:.3f} "
            "mm gives no backlash. Check centre_distance, the profile shifts and mate_tip_diameter."
        )
    return distance


def _working_pressure_angle(gear: GearPair) -> float:
    """Without backlash: inv αw = inv α + 2·(x₁ + x₂)·tan α / (z₁ + z₂), for profile shifts x and z teeth."""
    from scipy.optimize import brentq

    shifts = gear.profile_shift + gear.mate_profile_shift
    teeth = gear.teeth + gear.teeth_of_mate
    working_involute = max(float(involute(gear.alpha)) + 2 * shifts * math.tan(gear.alpha) / teeth, 1e-9)
    return brentq(lambda angle: involute(angle) - working_involute, 0, 1.5)
