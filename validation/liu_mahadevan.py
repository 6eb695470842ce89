"""Readings of the Liu-Mahadevan criterion on the crane wheel, by a plain scan that shares no code with the product."""

from collections.abc import Callable

import numpy as np

from . import table

BENDING_LIMIT, TORSION_LIMIT = 549.0, 370.0
S = TORSION_LIMIT / BENDING_LIMIT
COS_2ALPHA = -(1 / S**2 - 3) / (1 + np.sqrt(1 - (5 - 1 / S**2 - 4 * S**2) * (1 / S**2 - 3)))
BETA = np.sqrt(COS_2ALPHA**2 * S**2 + 1 - COS_2ALPHA**2)
ETA = 0.75 + 0.25 * (3**0.5 - 1 / S) / (3**0.5 - 1)

Planes = Callable[[np.ndarray], np.ndarray]
"""From tensors ``(steps, 3, 3)`` to the normals of which the worst counts."""


def _in_rolling_plane(angles: np.ndarray) -> np.ndarray:
    """From the depth axis z towards the rolling direction x."""
    return np.column_stack([np.sin(angles), 0 * angles, np.cos(angles)])


def _stresses(tensors: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Normal stress ``(planes, steps)``, and the shear's amplitude as half its longest chord."""
    tractions = np.einsum("tij,pj->pti", tensors, normals)
    normal = np.einsum("pti,pi->pt", tractions, normals)
    shear = tractions - normal[..., None] * normals[:, None]
    return normal, np.array([np.linalg.norm(path[:, None] - path, axis=2).max() / 2 for path in shear])


ANGLES = np.radians(np.arange(0, 180, 0.5))


def _cone(azimuths: np.ndarray) -> Planes:
    """Azimuth 0 is in the rolling plane, which by symmetry also holds the fracture plane's normal."""

    def normals(tensors: np.ndarray) -> np.ndarray:
        candidates = _in_rolling_plane(ANGLES)
        fracture = ANGLES[np.ptp(np.einsum("tij,pi,pj->pt", tensors, candidates, candidates), axis=1).argmax()]
        axis, along = _in_rolling_plane(np.array([fracture, fracture + np.pi / 2]))
        around = np.cos(azimuths)[:, None] * along + np.sin(azimuths)[:, None] * [0, 1, 0]
        alpha = np.arccos(COS_2ALPHA) / 2
        return np.asarray(np.cos(alpha) * axis + np.sin(alpha) * around)

    return normals


def _of_largest_shear(turn: int) -> Planes:
    """There are two, at right angles."""

    def normals(tensors: np.ndarray) -> np.ndarray:
        angle = ANGLES[_stresses(tensors, _in_rolling_plane(ANGLES))[1].argmax()]
        nearest_to_depth_axis = (angle + np.pi / 4) % (np.pi / 2) - np.pi / 4
        return _in_rolling_plane(np.array([nearest_to_depth_axis + turn * np.pi / 2]))

    return normals


READINGS = {
    "worst on the cone (ours)": _cone(np.radians(np.arange(0, 360, 5))),
    "on the cone, in the rolling plane": _cone(np.radians([0, 180])),
    "on the cone, across the track": _cone(np.radians([90, 270])),
    "largest shear, along the tread": _of_largest_shear(0),
    "largest shear, square to the tread": _of_largest_shear(1),
}


def _safety_factors(histories: np.ndarray, planes: Planes) -> np.ndarray:
    """With the mean-stress term, and without."""
    values = []
    for history in histories:
        tensors = history[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]].astype(float)
        normal, shear = _stresses(tensors, planes(tensors))
        mean = (normal.max(axis=1) + normal.min(axis=1)) / 2
        brackets = 1 + np.array([[ETA], [0]]) * mean / BENDING_LIMIT
        values.append(np.hypot(brackets * np.ptp(normal, axis=1) / 2, shear / S).max(axis=1) / BETA)
    return np.asarray(BENDING_LIMIT / np.max(values, axis=0))


def readings(free: np.ndarray, driven: np.ndarray) -> str:
    """From histories ``(depths, steps, 6)`` on the centre plane."""
    rows = []
    for name, planes in READINGS.items():
        pairs = zip(_safety_factors(free, planes), _safety_factors(driven, planes), strict=True)
        rows.append((name, *(f"{rolling:.2f}, {traction:.2f}" for rolling, traction in pairs)))
    return table(["critical plane", "with the mean-stress term", "without"], rows)
