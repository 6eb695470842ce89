"""The coordinate systems in which a deck gives its nodes. Angles are in degrees."""

from typing import NamedTuple

import numpy as np

from .keywords import Keyword


class Axes(NamedTuple):
    origin: np.ndarray
    directions: np.ndarray  # a row for each local axis

    def to_global(self, points: np.ndarray) -> np.ndarray:
        return points if self is GLOBAL_AXES else self.origin + points @ self.directions


GLOBAL_AXES = Axes(np.zeros(3), np.eye(3))


def rectangular(points: np.ndarray, system: str) -> np.ndarray:
    """From the system C (radius, angle, height) or S (radius, angle, elevation). Any other is rectangular."""
    if system not in ("C", "S"):
        return points
    radius, degrees, height = points.T
    if system == "S":
        elevation = np.radians(height)
        radius, height = radius * np.cos(elevation), radius * np.sin(elevation)
    angle = np.radians(degrees)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


def unit(keyword: Keyword, vector: np.ndarray) -> np.ndarray:
    length = np.linalg.norm(vector)
    if length == 0:
        raise keyword.error(f"the points of *{keyword.name} coincide or lie on one line. Correct its data lines.")
    return vector / length


def axes_through(keyword: Keyword, origin: np.ndarray, on_first: np.ndarray, in_plane: np.ndarray) -> Axes:
    """Right-handed axes, from a point on the first and a point in the plane of the first two."""
    first = unit(keyword, on_first - origin)
    third = unit(keyword, np.cross(first, in_plane - origin))
    return Axes(origin, np.array([first, np.cross(third, first), third]))


def nodal_system(keyword: Keyword) -> Axes:
    """``*SYSTEM``: an origin, a point on the x axis and a point in the xy plane, as far as they are given."""
    rows = keyword.numeric_rows(1)
    if not rows:
        return GLOBAL_AXES
    origin, on_x_axis = points_in(rows[0], 2)
    if len(rows[0]) <= 3:
        return Axes(origin, np.eye(3))
    if len(rows) > 1:
        return axes_through(keyword, origin, on_x_axis, *points_in(rows[1], 1))
    if len(rows[0]) == 9:
        return axes_through(keyword, *points_in(rows[0], 3))
    on_x_axis[2] = origin[2]  # the z axis stays the global one
    return axes_through(keyword, origin, on_x_axis, origin + np.cross([0, 0, 1], on_x_axis - origin))


def points_in(row: list[float], count: int) -> np.ndarray:
    """The first points of a data line, with zeros for what is left out."""
    return np.array([*row, *[0.0] * 3 * count][: 3 * count]).reshape(count, 3)


def rotated(points: np.ndarray, origin: np.ndarray, direction: np.ndarray, degrees: float) -> np.ndarray:
    """About the axis through ``origin`` along a unit vector."""
    from scipy.spatial.transform import Rotation

    return Rotation.from_rotvec(direction * degrees, degrees=True).apply(points - origin) + origin


def placed(points: np.ndarray, keyword: Keyword, turns: int = 1) -> np.ndarray:
    """By the data lines of ``*INSTANCE`` or ``*NCOPY, SHIFT``: translated, then rotated ``turns`` times."""
    for row in keyword.numeric_rows(1):
        start, end = points_in(row, 2)
        if len(row) <= 3:
            points = points + start
        elif len(row) <= 7 and not any(row[6:]):
            continue  # a rotation by no angle
        elif len(row) == 7 and (start != end).any():
            points = rotated(points, start, unit(keyword, end - start), turns * row[6])
        else:
            raise keyword.error("the rotation needs two different points and an angle. Correct its second data line.")
    return points
