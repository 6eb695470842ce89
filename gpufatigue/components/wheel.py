"""A cylindrical, double-flanged wheel on a crowned rail."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..result import Result
from .cross_section import CrossSection
from .hertz import Contact, Elasticity, contact_between
from .rolling_component import RollingComponent
from .sector import revolved
from .study import Study


@dataclass(frozen=True, kw_only=True)
class Wheel(RollingComponent):
    """``load`` is in N, and ``rail_radius`` is that of the rail's crown."""

    criteria = ("dang_van_modified",)

    diameter: float
    load: float
    rail_radius: float
    tread_width: float = 130.0

    @property
    def radius(self) -> float:
        return self.diameter / 2

    def run(self, study: Study) -> Result:
        contact = self._contact(study.elasticity)
        section = self._section(contact)
        in_section = study.analyse(self.steady_model(contact, section))
        axle = np.array([0.0, 1.0, 0.0])
        hub = np.array([0.0, 0.0, -self.radius])
        result = revolved(in_section, section, axis=axle, centre=hub, degrees=130)
        self.add_contact_findings(result, contact, study.material)
        return result

    def _contact(self, elasticity: Elasticity) -> Contact:
        contact = contact_between(
            self.load, along=(self.radius, np.inf), across=(np.inf, self.rail_radius), elasticity=elasticity
        )
        if contact.b > self.tread_width / 2 or contact.a > 0.2 * self.radius:
            raise InputError(
                f"The contact would be {2 * contact.a:.0f} mm long and {2 * contact.b:.0f} mm wide, which the tread "
                "cannot hold. Check load (N), diameter, rail_radius and tread_width (mm)."
            )
        return contact

    def _section(self, contact: Contact) -> CrossSection:
        """The rim. Its shape is only for the picture."""
        half_tread = self.tread_width / 2

        def tread_and_flange(y: np.ndarray) -> np.ndarray:
            return np.interp(y / half_tread, [1, 1.12, 1.25, 1.4], [0, 0.07, 0.08, 0.065]) * self.radius

        def underside(y: np.ndarray) -> np.ndarray:
            return np.interp(y / half_tread, [0.3, 0.45, 0.7, 1.4], [-0.36, -0.24, -0.19, -0.16]) * self.radius

        return CrossSection.between(
            tread_and_flange,
            underside,
            half_width=1.4 * half_tread,
            across=self.grading(fine=1.2 * float(contact.b), cells=32),
            down=self.grading(fine=0.6 * contact.size, cells=48),
        )
