"""Triangles over three teeth and their rim, fine in the middle tooth and mirrored about its centre line.

A line is an array ``(points, 2)``. A polar line holds (radius, angle from the centre line).
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path as Polygon
from scipy.spatial import Delaunay, KDTree

from .gear_pair import GearPair

ElementSize = Callable[[np.ndarray], np.ndarray]
"""The wanted length of an element's edge, at each of some points."""

_GROWTH = 0.3
"""Of the element size, with the distance from where the mesh is fine."""
_LATTICE_COARSENING = 1.3
_SMOOTHING_PASSES = 3
_MIRROR = (-1, 1)


class ToothMesh(NamedTuple):
    points: np.ndarray
    triangles: np.ndarray
    surface: np.ndarray  # points close together along all the teeth
    bore_radius: float  # of the held edge
    assessed_radius: float  # down to which the middle tooth is assessed


class _Teeth(NamedTuple):
    """The surface at +x, as lines that follow each other."""

    middle_tooth: list[np.ndarray]  # from the middle of its tip to the middle of the gap
    neighbour: list[np.ndarray]  # from there to the middle of the next gap


def tooth_mesh(gear: GearPair, flank_size: float, inner_size: float) -> ToothMesh:
    """Elements are ``flank_size`` long at the surface of the middle tooth, and at most ``inner_size`` within it."""
    bore_radius = max(gear.root_radius - 3.5 * gear.module, 0.3 * gear.root_radius)
    assessed_radius = gear.root_radius - (gear.root_radius - bore_radius) / 3
    teeth = _teeth(gear)
    surface_lines = teeth.middle_tooth + teeth.neighbour
    size = _element_size(gear, np.vstack(teeth.middle_tooth), flank_size, inner_size)

    boundary_lines = surface_lines + _cuts(gear, bore_radius, assessed_radius)
    boundary = np.vstack([_resampled(line, size)[:-1] for line in boundary_lines])
    fixed_points = np.vstack([boundary, _seam(gear, assessed_radius, size)])
    points = _filled(gear, boundary, fixed_points, size, flank_size)

    outline = Polygon(boundary)
    for _pass in range(_SMOOTHING_PASSES):
        smoothed = _mean_of_adjacent_centres(points, _triangulated(points, outline, flank_size))
        points[len(fixed_points) :] = smoothed[len(fixed_points) :]
    points, triangles = _mirrored(points, _triangulated(points, outline, flank_size))
    return ToothMesh(points, triangles, _dense_surface(surface_lines, flank_size / 20), bore_radius, assessed_radius)


def _cartesian(polar: np.ndarray) -> np.ndarray:
    angles = polar[:, 1]
    return polar[:, :1] * np.column_stack([np.sin(angles), np.cos(angles)])


def _line_between(start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    """An arc or a radial line, between two polar points."""
    return _cartesian(np.linspace(start, end, 400))


def _resampled(line: np.ndarray, size: ElementSize) -> np.ndarray:
    """Both ends, and points between them a local size apart."""
    segment_lengths = np.linalg.norm(np.diff(line, axis=0), axis=1)
    elements_so_far = np.r_[0, np.cumsum(segment_lengths / size(line[1:]))]
    count = max(2, int(np.ceil(elements_so_far[-1])) + 1)
    evenly_spaced = np.linspace(0, elements_so_far[-1], count)
    return np.column_stack([np.interp(evenly_spaced, elements_so_far, coordinate) for coordinate in line.T])


def _top_land(gear: GearPair) -> np.ndarray:
    """A polar line from the middle of the tip to its corner."""
    return np.linspace([gear.tip_radius, 0], [gear.tip_radius, float(gear.half_angle(gear.tip_radius))], 30)


def _tooth_side(gear: GearPair) -> np.ndarray:
    """A polar line from the tip's corner, down the involute and the fillet, to the middle of the gap."""
    flank_radii = np.linspace(gear.tip_radius, gear.form_radius, 600)[:-1]
    flank = np.column_stack([flank_radii, gear.half_angle(flank_radii)])
    fillet = np.column_stack([gear.fillet.radii, gear.fillet.angles])[::-1]
    bottom_land = np.linspace(fillet[-1], [gear.root_radius, gear.half_pitch_angle], 30)
    return np.vstack([flank, fillet, bottom_land])


def _teeth(gear: GearPair) -> _Teeth:
    half_tooth = [_top_land(gear), _tooth_side(gear)]
    one_pitch = (0, 2 * gear.half_pitch_angle)
    near_half = [(line * (1, -1) + one_pitch)[::-1] for line in reversed(half_tooth)]
    far_half = [line + one_pitch for line in half_tooth]
    return _Teeth(
        middle_tooth=[_cartesian(line) for line in half_tooth],
        neighbour=[_cartesian(line) for line in near_half + far_half],
    )


def _cuts(gear: GearPair, bore_radius: float, assessed_radius: float) -> list[np.ndarray]:
    """The rest of the boundary: down the sector's side, along the bore, and up the centre line."""
    side_angle = 3 * gear.half_pitch_angle
    corners = [
        (gear.root_radius, side_angle),
        (bore_radius, side_angle),
        (bore_radius, 0.0),
        (assessed_radius, 0.0),
        (gear.tip_radius, 0.0),
    ]
    return [_line_between(start, end) for start, end in pairwise(corners)]


def _seam(gear: GearPair, assessed_radius: float, size: ElementSize) -> np.ndarray:
    """Rows of points round the middle tooth, which let it be cut out cleanly."""
    corner = (assessed_radius, gear.half_pitch_angle)
    up_to_gap = _line_between(corner, (gear.root_radius, gear.half_pitch_angle))
    to_centre_line = _line_between(corner, (assessed_radius, 0.0))
    return np.vstack([_resampled(up_to_gap, size)[1:-1], _resampled(to_centre_line, size)[:-1]])


def _element_size(gear: GearPair, middle_tooth: np.ndarray, flank_size: float, inner_size: float) -> ElementSize:
    """Grows from the middle tooth's surface up to ``inner_size``, and further only outside that tooth."""
    foot_radius = gear.root_radius - 0.3 * gear.module
    surface = KDTree(middle_tooth)
    tooth = Polygon(np.vstack([middle_tooth, [0, foot_radius]]))

    def size(points: np.ndarray) -> np.ndarray:
        radii = np.hypot(*points.T)
        angles = np.arctan2(*points.T)
        below_tooth = np.maximum(foot_radius - radii, 0)
        beside_tooth = np.maximum(angles - gear.half_pitch_angle, 0) * radii
        outer_size = inner_size + _GROWTH * np.hypot(below_tooth, beside_tooth)
        largest = np.maximum(np.where(tooth.contains_points(points), inner_size, outer_size), flank_size)

        grown_from_surface = flank_size + _GROWTH * surface.query(points)[0]
        return np.minimum(np.minimum(grown_from_surface, largest), 0.25 * gear.module)

    return size


def _filled(gear: GearPair, boundary: np.ndarray, points: np.ndarray, size: ElementSize, finest: float) -> np.ndarray:
    """The points, and more from lattices that coarsen step by step, each used where it is the right size."""
    outline = Polygon(boundary)
    spacing = finest
    while spacing < 0.4 * gear.module:
        lattice = _triangular_lattice(
            spacing, right=boundary[:, 0].max(), bottom=boundary[:, 1].min(), top=gear.tip_radius
        )
        lattice = lattice[outline.contains_points(lattice)]
        wanted_size = size(lattice)
        lattice = lattice[(wanted_size >= 0.999 * spacing) & (wanted_size < _LATTICE_COARSENING * spacing)]
        clearance = KDTree(points).query(lattice)[0]
        points = np.vstack([points, lattice[clearance > 0.72 * spacing]])
        spacing *= _LATTICE_COARSENING
    return points


def _triangular_lattice(spacing: float, *, right: float, bottom: float, top: float) -> np.ndarray:
    x, y = np.meshgrid(np.arange(0, right, spacing), np.arange(bottom, top, 0.866 * spacing))
    x[1::2] += spacing / 2
    return np.column_stack([x.ravel(), y.ravel()])


def _triangulated(points: np.ndarray, outline: Polygon, finest: float) -> np.ndarray:
    """Delaunay's triangles, without those outside the outline and the flat ones along its straight edges."""
    triangles = Delaunay(points).simplices
    corners = points[triangles]
    first_edge = corners[:, 1] - corners[:, 0]
    second_edge = corners[:, 2] - corners[:, 0]
    double_area = np.abs(first_edge[:, 0] * second_edge[:, 1] - first_edge[:, 1] * second_edge[:, 0])
    is_inside = outline.contains_points(corners.mean(axis=1))
    return triangles[(double_area > 1e-6 * finest**2) & is_inside]


def _mean_of_adjacent_centres(points: np.ndarray, triangles: np.ndarray) -> np.ndarray:
    """For each point, over the triangles that it is a corner of."""
    centres = points[triangles].mean(axis=1)
    corners = triangles.ravel()
    totals = [np.bincount(corners, np.repeat(coordinate, 3), len(points)) for coordinate in centres.T]
    counts = np.bincount(corners, minlength=len(points))
    return np.column_stack(totals) / counts[:, None]


def _mirrored(points: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Points and triangles of both halves, which share the points on the centre line."""
    off_centre = np.abs(points[:, 0]) > 1e-9
    twin_rows = np.where(off_centre, len(points) + np.cumsum(off_centre) - 1, np.arange(len(points)))
    return np.vstack([points, points[off_centre] * _MIRROR]), np.vstack([triangles, twin_rows[triangles]])


def _dense_surface(lines: list[np.ndarray], spacing: float) -> np.ndarray:
    """Points on the lines and their mirror images, to measure depth from."""

    def constant_size(points: np.ndarray) -> np.ndarray:
        return np.full(len(points), spacing)

    one_side = np.vstack([_resampled(line, constant_size) for line in lines])
    return np.vstack([one_side, one_side * _MIRROR])
