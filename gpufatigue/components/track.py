"""A small vertical model of a wheel on a track. It stands in for explicit FE. Its units are SI."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

BAYS, MODES, TIME_STEP, RUN_UP, GRAVITY = 15, 48, 1e-5, 1.2, 9.81


@dataclass(frozen=True)
class Track:
    """A body and a wheel on a Hertz spring, a beam, pads, sleepers and their bed. Springs are (stiffness, damping)."""

    sprung_mass: float
    unsprung_mass: float
    suspension: tuple[float, float]
    rail_stiffness: float
    rail_mass: float
    pad: tuple[float, float]
    sleeper_mass: float
    bed: tuple[float, float]
    spacing: float
    hertz: float  # force = hertz · approach^1.5

    @property
    def weight(self) -> float:
        return GRAVITY * (self.sprung_mass + self.unsprung_mass)

    def _shapes(self, positions: np.ndarray) -> np.ndarray:
        """The beam's modes, with the origin midway between two sleepers."""
        return np.asarray(np.sin(np.outer(positions / (BAYS * self.spacing) + 0.5, np.pi * np.arange(1, MODES + 1))))

    def matrices(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Masses, stiffness and damping of the modes, the sleepers, the wheel and the body, all positive downwards."""
        length, supports = BAYS * self.spacing, BAYS - 1
        masses = [self.rail_mass * length / 2] * MODES + [self.sleeper_mass] * supports
        own = np.eye(MODES + supports + 2)
        sleepers = own[MODES:-2]
        pads = self._shapes((np.arange(1, BAYS) - BAYS / 2) * self.spacing) @ own[:MODES] - sleepers
        springs = ((pads, self.pad), (sleepers, self.bed), (own[-2:-1] - own[-1:], self.suspension))
        stiffness, damping = (sum(spring[k] * rows.T @ rows for rows, spring in springs) for k in (0, 1))
        bending = self.rail_stiffness * (np.pi * np.arange(1, MODES + 1) / length) ** 4 * length / 2
        stiffness = stiffness + np.diag(np.pad(bending, (0, supports + 2)))
        return np.array([*masses, self.unsprung_mass, self.sprung_mass]), stiffness, np.asarray(damping)

    def roll(self, speed: float, end: float, dips: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Positions, and the contact force ``(positions, cases)`` over the depths that ``dips`` gives in that shape.

        The linear parts are stepped exactly; the contact force acts as a kick at each step.
        """
        from scipy.linalg import expm

        positions = np.arange(-RUN_UP, end, speed * TIME_STEP)
        depths, shapes, (masses, stiffness, damping) = dips(positions), self._shapes(positions), self.matrices()
        size = len(masses)
        system = np.block(
            [[np.zeros((size, size)), np.eye(size)], [np.hstack([stiffness, damping]) / -masses[:, None]]]
        )
        advance, state = expm(TIME_STEP * system), np.zeros((2 * size, depths.shape[1]))
        pressed = np.pad(self.weight * shapes[0], (0, size - 2 - MODES))
        state[: size - 2] = np.linalg.solve(stiffness[:-2, :-2], pressed)[:, None]
        state[size - 2 : size] = shapes[0] @ state[:MODES] + depths[0] + (self.weight / self.hertz) ** (2 / 3)
        forces = np.empty_like(depths)
        for k, shape in enumerate(shapes):
            forces[k] = self.hertz * np.maximum(state[size - 2] - shape @ state[:MODES] - depths[k], 0) ** 1.5
            kick = TIME_STEP * (1 if k else 0.5)
            state[size : size + MODES] += np.outer(shape * (kick / masses[0]), forces[k])
            state[-2] += kick * (self.weight - forces[k]) / self.unsprung_mass
            state = advance @ state
        return positions, forces
