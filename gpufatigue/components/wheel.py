"""A cylindrical, double-flanged wheel on a crowned rail."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..result import Result
from .hertz import hertz_contact
from .rolling import RollingComponent
from .section import Section, revolved
from .study import Study


@dataclass(frozen=True, kw_only=True)
class Wheel(RollingComponent):
    criteria = ("dang_van_modified",)

    diameter: float
    load: float
    rail_radius: float
    tread_width: float = 130.0

    def run(self, study: Study) -> Result:
        radius, half = self.diameter / 2, self.tread_width / 2
        contact = hertz_contact(self.load, (radius, np.inf), (np.inf, self.rail_radius), **study.elastic)
        if contact.b > half or contact.a > 0.2 * radius:
            raise InputError(
                f"The contact would be {2 * contact.a:.0f} mm long and {2 * contact.b:.0f} mm wide, which the tread "
                "cannot hold. Check load (N), diameter, rail_radius and tread_width (mm)."
            )
        section = Section.between(
            lambda y: np.interp(y / half, [1, 1.12, 1.25, 1.4], [0, 0.07, 0.08, 0.065]) * radius,
            lambda y: np.interp(y / half, [0.3, 0.45, 0.7, 1.4], [-0.36, -0.24, -0.19, -0.16]) * radius,
            1.4 * half,
            (1.2 * contact.b, 0.6 * contact.size),
            self.counts(32, 48),
        )
        result = study.analyse(self.steady(contact, section))
        piece = revolved(result, section, np.array([0.0, 1.0, 0.0]), np.array([0.0, 0.0, -radius]), 130)
        return self.describe(piece, contact, study)
