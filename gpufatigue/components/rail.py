"""A rail head under a wheel whose load changes as it goes: over a weld, or onto a switch blade."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError
from ..model.model import Model
from ..result import Result
from .hertz import Contact, at_rest, hertz_contact
from .rolling import RollingComponent
from .section import Section
from .study import Study
from .track import Track

NOTES = [
    "The wheel load comes from a small vertical wheel-track model, which stands in for explicit FE.",
    "Stresses are those of a Hertz contact on an elastic half-space, without the bending of the rail.",
]


@dataclass(frozen=True, kw_only=True)
class TrackComponent(RollingComponent):
    """Masses are in kg and for one wheel, speed in km/h, and springs are [N/mm, N·s/mm]. The default rail is UIC54."""

    criteria = ("lu",)

    speed: float = 72.0
    wheel_diameter: float = 860.0
    crown_radius: float = 300.0
    sprung_mass: float = 8000.0
    unsprung_mass: float = 700.0
    suspension: tuple[float, float] = (880.0, 4.0)
    rail_inertia: float = 2.3379e7
    rail_mass: float = 54.77
    pad: tuple[float, float] = (750e3, 45.0)
    sleeper_mass: float = 150.0
    sleeper_spacing: float = 750.0
    bed: tuple[float, float] = (45e3, 45.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in (name for name in ("suspension", "pad", "bed") if min(getattr(self, name)) <= 0):
            raise InputError(f"{name} is {list(getattr(self, name))}. Give a stiffness and a damping above zero.")
        for name, (low, high) in {"speed": (5, 400), "sleeper_spacing": (400, 1500), "rail_mass": (10, 200)}.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} is {getattr(self, name):g}. The track model holds from {low} to {high}.")

    def contact(self, study: Study, force: np.ndarray | float, bend: np.ndarray | float = 0.0) -> Contact:
        """``bend`` is the curvature of the rail along its length, positive on a hump."""
        along = (1 / (2 / self.wheel_diameter + bend), np.inf)
        return hertz_contact(np.maximum(force, 1e-3), along, (np.inf, self.crown_radius), **study.elastic)

    def track(self, study: Study) -> Track:
        suspension, pad, bed = ((1e3 * k, 1e3 * c) for k, c in (self.suspension, self.pad, self.bed))
        stiffness = study.elastic["youngs_modulus"] * self.rail_inertia * 1e-6
        hertz = (1e-3 * self.contact(study, 1.0).approach) ** -1.5
        vehicle = (self.sprung_mass, self.unsprung_mass, suspension)
        return Track(
            *vehicle, stiffness, self.rail_mass, pad, self.sleeper_mass, bed, self.sleeper_spacing / 1e3, hertz
        )

    def loads(
        self, study: Study, end: float, dips: Callable[[np.ndarray], np.ndarray]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Positions, a millimetre apart, and the wheel load there for each column of ``dips``."""
        at, forces = self.track(study).roll(self.speed / 3.6, end / 1e3 + 0.01, lambda x: dips(1e3 * x) / 1e3)
        positions = np.arange(-800.0, end)
        return positions, np.column_stack([np.interp(positions, 1e3 * at, force) for force in forces.T])

    def passing(self, positions: np.ndarray, contacts: Contact, points: np.ndarray, depth: np.ndarray) -> Model:
        """Histories as the wheel rolls by, with the contact that it has at each of its positions."""

        def where(x: np.ndarray) -> Contact:
            names = ("a", "b", "pressure", "force", "approach")
            return replace(contacts, **{name: np.interp(x, positions, getattr(contacts, name)) for name in names})

        parts = []
        for rows in np.array_split(np.arange(len(points)), 1 + len(points) // 4096):
            x, y, z = points[rows, :1], points[rows, 1:2], depth[rows, None]
            offsets = where(x).offsets(y, z)
            parts.append(at_rest(where(x - offsets).stress(offsets, y, z, self.traction)).astype(np.float32))
        labels = np.arange(1, len(points) + 1)
        return Model(np.concatenate(parts), points, labels, depth=depth, units="MPa", notes=list(NOTES))

    def along(
        self, study: Study, positions: np.ndarray, contacts: Contact, section: Section, points: np.ndarray
    ) -> Result:
        """The result on ``points`` ``(stations, section, 3)``, described by its highest pressure."""
        result = study.analyse(
            self.passing(positions, contacts, points.reshape(-1, 3), np.tile(section.depth, len(points)))
        )
        result.model.cells = section.cells(np.arange(len(points)))
        shown = (positions >= points[0, 0, 0]) & (positions <= points[-1, 0, 0])
        k = int(np.argmax(contacts.pressure * shown))
        worst = Contact(*(v[k] if np.ndim(v) else v for v in vars(contacts).values()))
        self.describe(result, worst, study)
        result.findings["wheel_load"] = {"static": self.track(study).weight, "peak": float(contacts.force[shown].max())}
        curve = {"wheel load": (positions[shown], contacts.force[shown] / 1e3)}
        result.add_chart("wheel-load", "Wheel load", ("position (mm)", "load (kN)"), curve)
        return result


@dataclass(frozen=True, kw_only=True)
class Rail(TrackComponent):
    """A cosine dip at a weld, midway between two sleepers. The sweep tries each of its lengths with each depth."""

    signed = (*TrackComponent.signed, "weld_depth")

    weld_length: float
    weld_depth: float
    sweep_lengths: list[float] = field(default_factory=list)
    sweep_depths: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        super().__post_init__()
        if bool(self.sweep_lengths) != bool(self.sweep_depths):
            raise InputError("A sweep needs both sweep_lengths and sweep_depths. Give the other too.")
        for length, depth in self.welds:
            if not 20 <= length <= 1000:
                raise InputError(f"A weld is {length:g} mm long. The model holds from 20 to 1000 mm.")
            if abs(depth) * (np.pi / length) ** 2 * self.wheel_diameter >= 0.95:
                raise InputError(
                    f"A weld {length:g} mm long and {depth:g} mm deep is about as curved as the wheel, which then "
                    "makes no contact with its bottom. Give a longer or a shallower one."
                )

    @property
    def welds(self) -> list[tuple[float, float]]:
        return [(self.weld_length, self.weld_depth), *((a, b) for a in self.sweep_lengths for b in self.sweep_depths)]

    def _dips(self, x: np.ndarray) -> np.ndarray:
        lengths, depths = np.array(self.welds).T
        return np.asarray(depths * np.cos(np.pi * np.clip(x[:, None] / lengths, -0.5, 0.5)) ** 2)

    def run(self, study: Study) -> Result:
        positions, forces = self.loads(study, max(self.welds)[0] / 2 + 500, self._dips)
        bends = np.gradient(np.gradient(self._dips(positions), axis=0), axis=0)
        contacts = [self.contact(study, force, bend) for force, bend in zip(forces.T, bends.T, strict=True)]
        nominal = self.contact(study, self.track(study).weight)
        section = Section.between(
            lambda y: -(y**2) / (2 * self.crown_radius) - 13 + np.sqrt(169 - np.clip(y - 23, 0, None) ** 2),
            lambda y: np.interp(y, [8, 13, 35], [-75, -50, -40]),
            35.0,
            (1.5 * nominal.b, 0.5 * nominal.size),
            self.counts(13, 26),
        )
        stations = self._stations(self.weld_length)
        shifts = np.column_stack([stations, 0 * stations, -self._dips(stations)[:, 0]])
        result = self.along(study, positions, contacts[0], section, section.points + shifts[:, None])
        if self.sweep_lengths:
            self._sweep(study, result, positions, contacts, section.depth[section.y == 0])
        return result

    def _stations(self, length: float) -> np.ndarray:
        """Over the weld and the stretch after it, where the wheel comes down."""
        return np.linspace(-0.5 * length - 20, 0.5 * length + 160, round(60 * self.refinement) + 1)

    def _sweep(
        self, study: Study, result: Result, positions: np.ndarray, contacts: list[Contact], down: np.ndarray
    ) -> None:
        """On the centre plane, for the criterion with the highest utilisation."""
        label, found = result.label(), {}
        for (length, depth), contact in zip(self.welds[1:], contacts[1:], strict=True):
            x, z = (grid.ravel() for grid in np.meshgrid(self._stations(length), down))
            model = self.passing(positions, contact, np.column_stack([x, 0 * x, -z]), z)
            found[length, depth] = study.aside(model, criteria={label: study.criteria[label]})[label].utilisation.max()
        curves = {
            f"{length:g} mm long": (self.sweep_depths, [found[length, depth] for depth in self.sweep_depths])
            for length in self.sweep_lengths
        }
        result.add_chart("weld-sweep", "Weld length and depth", ("weld depth (mm)", f"{label} utilisation"), curves)
