"""Triangles over three teeth and their rim, fine in the middle tooth and mirrored about its centre line."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .geometry import GearPair

Size = Callable[[np.ndarray], np.ndarray]


class ToothMesh(NamedTuple):
    points: np.ndarray
    triangles: np.ndarray
    surface: np.ndarray  # points close together along all the teeth
    bore: float  # radius of the held edge
    shown: float  # radius down to which the middle tooth is assessed


def _cartesian(polar: np.ndarray) -> np.ndarray:
    return polar[:, :1] * np.column_stack([np.sin(polar[:, 1]), np.cos(polar[:, 1])])


def _resampled(line: np.ndarray, size: Size) -> np.ndarray:
    """Both ends, and points between them a local size apart."""
    count = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1) / size(line[1:]))]
    even = np.linspace(0, count[-1], max(2, int(np.ceil(count[-1])) + 1))
    return np.column_stack([np.interp(even, count, line[:, k]) for k in (0, 1)])


def tooth_mesh(gear: GearPair, flank: float, inside: float) -> ToothMesh:
    """Elements are ``flank`` long at the surface of the middle tooth, and at most ``inside`` within it."""
    from matplotlib.path import Path
    from scipy.spatial import Delaunay, KDTree

    half, root = np.pi / gear.teeth, gear.fillet[0][0]
    bore, (land, side) = max(root - 3.5 * gear.module, 0.3 * root), gear.outline()
    shown = root - (root - bore) / 3
    mirrored = [(part * [1, -1] + [0, 2 * half])[::-1] for part in (side, land)]
    teeth = [_cartesian(part) for part in (land, side, *mirrored, land + [0, 2 * half], side + [0, 2 * half])]
    corners = [(root, 3 * half), (bore, 3 * half), (bore, 0), (shown, 0), (gear.tip_radius, 0)]
    cuts = [_cartesian(np.linspace(a, b, 400)) for a, b in [*zip(corners, corners[1:], strict=False)]]
    near, body = KDTree(np.vstack(teeth[:2])), Path(np.vstack([*teeth[:2], [0, root - 0.3 * gear.module]]))

    def size(points: np.ndarray) -> np.ndarray:
        grown = flank + 0.3 * near.query(points)[0]
        radii, angles = np.hypot(*points.T), np.arctan2(*points.T)
        away = np.hypot(np.maximum(root - 0.3 * gear.module - radii, 0), np.maximum(angles - half, 0) * radii)
        held = np.where(body.contains_points(points), inside, inside + 0.3 * away)
        return np.asarray(np.minimum(np.minimum(grown, np.maximum(held, flank)), 0.25 * gear.module))

    edge = np.vstack([_resampled(line, size)[:-1] for line in (*teeth, *cuts)])
    # Rows of points round the middle tooth let it be cut out cleanly.
    down, across = (_cartesian(np.linspace((shown, half), end, 400)) for end in ((root, half), (shown, 0)))
    fixed = np.vstack([edge, _resampled(down, size)[1:-1], _resampled(across, size)[:-1]])
    shape, points, spacing = Path(edge), fixed, flank
    while spacing < 0.4 * gear.module:  # lattices that coarsen step by step, each used where it is the right size
        x, y = np.meshgrid(
            np.arange(0, edge[:, 0].max(), spacing), np.arange(edge[:, 1].min(), gear.tip_radius, 0.866 * spacing)
        )
        lattice = np.column_stack([(x + spacing / 2 * (np.arange(len(x)) % 2)[:, None]).ravel(), y.ravel()])
        lattice = lattice[shape.contains_points(lattice)]
        wanted = size(lattice)
        lattice = lattice[(wanted >= 0.999 * spacing) & (wanted < 1.3 * spacing)]
        points = np.vstack([points, lattice[KDTree(points).query(lattice)[0] > 0.72 * spacing]])
        spacing *= 1.3
    for smoothing in (True, True, True, False):
        triangles = Delaunay(points).simplices
        a, b = (points[triangles[:, k]] - points[triangles[:, 0]] for k in (1, 2))
        solid = np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) > 1e-6 * flank**2
        centres = points[triangles].mean(axis=1)
        triangles, centres = (part[solid & shape.contains_points(centres)] for part in (triangles, centres))
        if smoothing:
            totals = [
                np.bincount(triangles.ravel(), np.repeat(w, 3), len(points))
                for w in (*centres.T, np.ones(len(centres)))
            ]
            points[len(fixed) :] = (np.column_stack(totals[:2]) / totals[2][:, None])[len(fixed) :]
    off_axis = np.abs(points[:, 0]) > 1e-9
    twins = np.where(off_axis, len(points) + np.cumsum(off_axis) - 1, np.arange(len(points)))
    surface = np.vstack([_resampled(line, lambda at: np.full(len(at), flank / 20)) for line in teeth])
    return ToothMesh(
        np.vstack([points, points[off_axis] * [-1, 1]]),
        np.vstack([triangles, twins[triangles]]),
        np.vstack([surface, surface * [-1, 1]]),
        bore,
        shown,
    )
