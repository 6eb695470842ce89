"""A switch blade where the wheel comes over from the stock rail."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..result import Result
from .rail import TrackComponent
from .section import Section
from .study import Study


@dataclass(frozen=True, kw_only=True)
class Switch(TrackComponent):
    """The wheel's path kinks upwards by ``dip_angle`` degrees at x = 0, and the blade takes over its load within
    ``transfer_length``. The blade is ``blade_width`` wide there, and widens at ``blade_angle`` degrees."""

    signed = (*TrackComponent.signed, "dip_angle", "blade_angle")

    dip_angle: float
    transfer_length: float = 10.0
    blade_width: float = 26.0
    blade_angle: float = 1.8429

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (name for name in ("dip_angle", "blade_angle") if not 0 <= getattr(self, name) <= 5):
            raise InputError(f"{name} is {getattr(self, name):g}. Give 0 to 5 degrees.")

    def run(self, study: Study) -> Result:
        slope = np.tan(np.radians(self.dip_angle))
        positions, forces = self.loads(study, 700, lambda x: -slope * np.clip(x, 0, None)[:, None])
        contacts = self.contact(study, forces[:, 0] * np.clip(positions / self.transfer_length + 0.5, 0, 1))
        nominal, half = self.contact(study, self.track(study).weight), self.blade_width / 2
        if contacts.b.max() > half:
            raise InputError(
                f"blade_width is {self.blade_width:g} mm, and the contact would be {2 * contacts.b.max():.0f} mm wide. "
                "Give a wider blade, or a smaller crown_radius."
            )
        section = Section.between(
            lambda y: -(y**2) / (2 * self.crown_radius) - 3 * (y / half) ** 8,
            lambda y: np.full_like(y, -45.0),
            half,
            (2 * nominal.b, 0.5 * nominal.size),
            self.counts(9, 24),
        )
        stations = np.linspace(-100, 300, round(100 * self.refinement) + 1)
        points = section.points + np.outer(stations, [1, 0, 0])[:, None]
        widening = stations[:, None] * np.tan(np.radians(self.blade_angle)) / self.blade_width
        points[:, :, 1] *= np.maximum(1 + widening, 0.3) + section.depth / 50
        return self.along(study, positions, contacts, section, points)
