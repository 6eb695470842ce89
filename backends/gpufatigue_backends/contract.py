"""What every backend agrees on: shapes, shear measures, tolerances and the coarse cells of the bounded search."""

from typing import NamedTuple

import numpy as np

from .arrays import Array, Mask


class BackendError(RuntimeError):
    """A backend cannot be used here; the message says why."""


class Statistics(NamedTuple):
    """Per history and plane, each ``(nodes, planes)``."""

    normal_max: Array
    normal_min: Array
    shear_amplitude: Array


class Peaks(NamedTuple):
    """Distinct planes that may hold the maximum, best first. Unused places repeat the best."""

    normals: Array  # (nodes, count, 3)
    values: Array  # (nodes, count)
    complete: Mask  # (nodes,): False where the planes found cannot be shown to include every maximum


NONE, CIRCLE, CHORD, HULL, RMS = range(5)
MEASURES = {"none": NONE, "circle": CIRCLE, "chord": CHORD, "hull": HULL, "rms": RMS}
"""Shear amplitudes. ``rms`` is √(2·mean over directions of the squared half range), for the integral criteria."""

DIRECTIONS = {HULL: 90, RMS: 24}
"""In-plane directions over 180° for the measures that resolve the shear."""

CIRCLE_PASSES = 32
"""Cap on the support-set iteration. The radius returned always encloses the path, so a cap can only err high."""

CIRCLE_SLACK = {4: 1e-6, 8: 1e-13}
"""Relative excess of squared distance at which a point counts as inside, by bytes per number."""

VALUE_TOLERANCE = 1.5e-4
"""The bounded search ends when no plane can be better than the best by more than this share."""

TIE = 2e-5
"""Planes whose picking quantity is within this share of the largest are tied."""

PEAK_LEVELS = 5
"""Halvings of the 15° cells before distinct peaks are picked."""

PEAK_SEPARATION = float(np.cos(np.radians(1.2)))

CHILDREN = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], dtype=np.float64)
"""Signs that lead from a cell to its quarters: any two columns hold all four combinations."""

BALL_RIDGE, BALL_SLACK, BALL_PASSES = 1e-12, 1e-10, 200
"""Of the smallest ball: the ridge that makes dependent support points solvable, the stop, and the cap."""


def curvature(measure: int) -> float:
    """C in: at an angle ρ from a maximum of w·τa + k·σn, the value is lower by at most C·(w·A + k·R)·sin²ρ.

    A is the largest shear amplitude and R the largest Mohr radius. Freeze the steps and directions that give the
    maximum and turn the plane: what results lies under the true function, touches it at the maximum, and is a sum of
    first and second harmonics of ρ. It falls by at most 2(wA + kR)sin²ρ + wAρ³/2, and ρ < 0.2 here, hence 2.1.
    The measures that add up several directions have cross terms of up to √2 times that.
    """
    return 3.0 if measure in (HULL, RMS) else 2.1


def coarse_cells(per_edge: int = 6) -> tuple[np.ndarray, np.ndarray]:
    """Centres and half extents, each ``(cells, 3)``, of equal-angle rectangles on three faces of the unit cube.

    Together they hold every plane once. The angle from a centre p to any point of its cell has sin ≤ |h|/|p|.
    """
    edges = np.tan(np.linspace(-np.pi / 4, np.pi / 4, per_edge + 1))
    faces = []
    for along, across in (((edges[1:] + edges[:-1]) / 2, 1.0), (np.diff(edges) / 2, 0.0)):
        u, v = (grid.ravel() for grid in np.meshgrid(along, along))
        face = np.stack([u, v, np.full_like(u, across)], axis=1)
        faces.append(np.concatenate([np.roll(face, shift, axis=1) for shift in range(3)]))
    return faces[0], faces[1]


COARSE_RADIUS_SQUARED = 0.04
"""Largest |h|²/|p|² among the default coarse cells."""

TERMS = 7
"""A counted cycle's parameter is a weighted sum of a, M1, a·M1, R1, R2·R3, a·R2 and R3·M1.

a is the amplitude of the counted signal; Mi and Ri are the maximum and range of carried signal i during the cycle.
The two terms with R3 add at most as much as the others give, so that a cycle of no size does no damage.
"""


class DamageLaw(NamedTuple):
    """Turns a counted cycle into damage, one law a node."""

    weights: Array  # (nodes, TERMS)
    start: Array  # (nodes,): log of the parameter at the table's first entry
    spacing: Array  # (nodes,): step of that log
    table: Array  # (nodes, entries): log of the damage; continued in a straight line at both ends
    cutoff: Array  # (nodes,): a parameter at or below this does no damage
    gate: Array  # (nodes,): nor does a cycle with an amplitude at or below this
