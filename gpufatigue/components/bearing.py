"""A ball or roller on a raceway."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, choose
from ..result import Result
from .hertz import Contact, hertz_contact
from .rolling import RollingComponent
from .section import Section, revolved
from .study import Study


@dataclass(frozen=True, kw_only=True)
class Bearing(RollingComponent):
    """A roller has a ``roller_length`` (straight) or a ``roller_profile_radius`` (crowned); else it is a ball."""

    criteria = ("dang_van_modified",)
    signed = (*RollingComponent.signed, "contact_angle")

    element_diameter: float
    pitch_diameter: float
    elements: int
    contact_angle: float = 0.0
    groove_radius: float | None = None
    roller_length: float | None = None
    roller_profile_radius: float | None = None
    ring: str = "inner"
    load: float | None = None
    element_load: float | None = None
    pressure: float | None = None
    speed: float | None = None
    load_rating: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "ring", choose("ring", self.ring, ("inner", "outer")))
        if sum(entry is not None for entry in (self.load, self.element_load, self.pressure)) != 1:
            raise InputError("Give one of load (on the bearing), element_load and pressure.")
        if not 0 <= self.contact_angle <= 90:
            raise InputError(f"contact_angle is {self.contact_angle:g}. Give 0 (radial) to 90 (thrust) degrees.")
        if self.pitch_diameter * math.sin(math.pi / max(self.elements, 3)) < self.element_diameter:
            raise InputError(
                f"elements is {self.elements}, and so many do not fit on the pitch circle. Check its size."
            )
        if self.roller_length and (self.roller_profile_radius or self.groove_radius):
            raise InputError("roller_length is for a straight roller on a straight raceway. Leave it or the radii out.")
        if self.groove_radius is not None and self.groove_radius <= self.profile_radius:
            raise InputError(
                f"groove_radius is {self.groove_radius:g}, so the raceway is as tight as the rolling element's "
                f"{self.profile_radius:g} mm or tighter. Give a larger radius."
            )

    @property
    def profile_radius(self) -> float:
        return self.roller_profile_radius or self.element_diameter / 2

    @property
    def gamma(self) -> float:
        """d·cos α/dm, negative for the outer ring."""
        size = self.element_diameter * math.cos(math.radians(self.contact_angle)) / self.pitch_diameter
        return size if self.ring == "inner" else -size

    @property
    def cycles_per_revolution(self) -> float:
        return self.elements / 2 * (1 + self.gamma)

    @property
    def share(self) -> float:
        """Of the bearing's load, on its most loaded element: axial from 45°, else radial after Stribeck."""
        angle = math.radians(self.contact_angle)
        return (1 / math.sin(angle) if self.contact_angle >= 45 else 5 / math.cos(angle)) / self.elements

    def contact(self, elastic: dict[str, float]) -> Contact:
        radius = self.element_diameter / 2
        along = (radius, radius * (1 - self.gamma) / self.gamma if abs(self.gamma) > 1e-12 else np.inf)
        across = (np.inf if self.roller_length else self.profile_radius, -(self.groove_radius or np.inf))

        def under(force: float) -> Contact:
            return hertz_contact(force, along, across, length=self.roller_length, **elastic)

        if self.pressure:
            return under((self.pressure / under(1.0).pressure) ** (2 if self.roller_length else 3))
        return under(self.element_load or (self.load or 0) * self.share)

    def rating_life(self, force: float) -> float:
        """L10 in revolutions: (C/P)^p with a ``load_rating``, else Lundberg and Palmgren's for this raceway."""
        diameter, gamma = self.element_diameter, self.gamma
        if self.load_rating:
            exponent = 10 / 3 if self.roller_length or self.roller_profile_radius else 3
            return float(1e6 * (self.load_rating * self.share / force) ** exponent)
        slender = diameter / self.pitch_diameter
        if self.roller_length:
            capacity = 552 * ((1 - gamma) * diameter) ** (29 / 27) * slender ** (2 / 9) * self.roller_length ** (7 / 9)
            return float(1e6 * (capacity / force) ** 4 / ((1 + gamma) * self.elements))
        fit = 2 * self.profile_radius / diameter / (1 - self.profile_radius / (self.groove_radius or np.inf))
        size = min(diameter**1.8, 3.647 * diameter**1.4)
        capacity = 98.1 * fit**0.41 * (1 - gamma) ** 1.39 * slender**0.3 * size
        return float(1e6 * (capacity / force) ** 3 / ((1 + gamma) * self.elements))

    def run(self, study: Study) -> Result:
        contact, diameter = self.contact(study.elastic), self.element_diameter
        if contact.a > 0.25 * diameter or (not contact.is_line and contact.b > 0.9 * self.profile_radius):
            raise InputError(
                "The contact would be about as large as the rolling element. Check the load and the radii."
            )
        half = self.roller_length / 2 if self.roller_length else max(0.6 * diameter, 1.3 * contact.b)
        groove = self.groove_radius or 1e9
        section = Section.between(
            lambda y: groove - np.sqrt(groove**2 - np.minimum(y, 0.8 * groove) ** 2),
            lambda y: np.full_like(y, -0.5 * diameter),
            half,
            (contact.b, 0.6 * contact.size),
            self.counts(4 if contact.is_line else 18, 40),
        )
        hours = {"block_hours": 1 / (60 * self.speed * self.cycles_per_revolution)} if self.speed else {}
        result = study.analyse(self.steady(contact, section), **hours)
        for own in (own for own in result.values() if own.has_life):
            own.extras["life_revolutions"] = own.life / self.cycles_per_revolution
        angle, radius = math.radians(self.contact_angle), self.pitch_diameter / 2 * (1 - self.gamma)
        outward = np.array([0, math.sin(angle), math.cos(angle)]) * (1 if self.ring == "inner" else -1)
        piece = revolved(result, section, np.cross(outward, [1, 0, 0]), -radius * outward, 100)
        self.describe(piece, contact, study).findings |= self._lives(piece, contact)
        return piece

    def _lives(self, result: Result, contact: Contact) -> dict[str, Any]:
        def timed(revolutions: float) -> dict[str, float]:
            return {"revolutions": revolutions} | ({"hours": revolutions / (60 * self.speed)} if self.speed else {})

        lives = {"Lundberg-Palmgren L10": timed(self.rating_life(contact.force))}
        for label, own in ((label, own) for label, own in result.items() if own.has_life):
            cycles = {label: own.life} | {f"{label} at {100 * p:g}% failed": life for p, life in own.life_at.items()}
            lives |= {name: timed(float(np.nanmin(life)) / self.cycles_per_revolution) for name, life in cycles.items()}
        return {"cycles_per_revolution": self.cycles_per_revolution, "life": lives}
