"""Local refinement: from a plane or an angle near a maximum to the maximum."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpufatigue_backends import Array, Backend, pick, tangents, unit

Objective = Callable[[Array], Array]
STENCIL = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))
WINDOWS, FINER = 3, 6
"""Of an angle scan: how many of its maxima get a finer scan, two steps to each side, and how much finer."""


def around(backend: Backend, normals: Array, offsets: Sequence[tuple[float, float]]) -> Array:
    """Each normal moved by each offset (radians, in its own plane): ``(nodes, offsets × normals, 3)``."""
    u, v = tangents(backend.xp, normals)
    return unit(backend.xp.concat([normals + a * u + b * v for a, b in offsets], axis=1))


def climb(
    backend: Backend, objective: Objective, normals: Array, radii: Sequence[float], scale: Array
) -> tuple[Array, Array]:
    """Damped Newton steps from differences at ``radii`` degrees. Returns values and normals; none ends lower.

    ``scale`` is the size of the objective, one a node. It sets what counts as rounding and as flat, so that planes on
    a ridge of tied planes stay where they are along it.
    """
    xp, count = backend.xp, normals.shape[1]
    noise = 2 * float(xp.finfo(backend.dtype).eps) * scale
    best, best_normals = None, normals
    for radius in map(math.radians, radii):
        trial = around(backend, normals, [(radius * a, radius * b) for a, b in STENCIL])
        values = objective(trial)
        found = [values[:, k * count : (k + 1) * count] for k in range(len(STENCIL))]
        for k, value in enumerate(found):
            best = value if best is None else best
            better = value > best + noise
            best = xp.where(better, value, best)
            best_normals = xp.where(better[:, :, None], trial[:, k * count : (k + 1) * count, :], best_normals)
        a, b = _newton_step(xp, found, 0.03 * radius**2 * scale + 1e-30)
        u, v = tangents(xp, normals)
        normals = unit(normals + (radius * a)[:, :, None] * u + (radius * b)[:, :, None] * v)
    # Newton's point is the more exact even where rounding makes it look a little lower.
    last = objective(normals)
    keep = last >= best - 2 * noise
    return xp.where(keep, last, best), xp.where(keep[:, :, None], normals, best_normals)


def _newton_step(xp: Any, found: list[Array], flattest: Array) -> tuple[Array, Array]:
    """In units of the stencil's radius, and at most three of them."""
    east, west, north, south, both, neither = ((value - found[0]) / flattest for value in found[1:])
    gx, gy, xx, yy = (east - west) / 2, (north - south) / 2, -east - west, -north - south
    xy = (-both - neither - xx - yy) / 2
    lowest = (xx + yy) / 2 - xp.sqrt((xx - yy) ** 2 / 4 + xy * xy)
    damping = xp.clip(1 + 1e-4 * (xp.abs(xx) + xp.abs(yy)) - lowest, 0.0, None)
    xx, yy = xx + damping, yy + damping
    determinant = xx * yy - xy * xy
    a, b = (yy * gx - xy * gy) / determinant, (xx * gy - xy * gx) / determinant
    shorten = xp.clip(xp.sqrt(a * a + b * b) / 3, 1.0, None)
    return a / shorten, b / shorten


def scan_angle(
    backend: Backend, objective: Objective, period: float, step: float, keep: int, quarterings: int = 2
) -> tuple[Array, Array, Array]:
    """Scan a periodic angle (degrees) and refine the ``keep`` best local maxima.

    Neighbouring time steps make maxima closer together than a step, so a finer scan around the best parts them first.
    ``objective`` takes radians ``(nodes or 1, angles)``. Returns the maxima, their angles, and the scan's values.
    """
    xp = backend.xp
    grid = backend.asarray(angle_grid(period, step)[None])
    scanned = objective(grid)
    nodes, spacing = scanned.shape[0], math.radians(period) / grid.shape[1] / FINER

    def near(angles: Array, reach: int) -> tuple[Array, Array]:
        trial = angles[:, :, None] + backend.asarray(np.arange(-reach, reach + 1) * spacing)
        return xp.reshape(objective(xp.reshape(trial, (nodes, -1))), trial.shape), trial

    def tops(values: Array, angles: Array, before: Array, after: Array, count: int) -> Array:
        ranked = xp.reshape(xp.where((values >= before) & (values >= after), values, -math.inf), (nodes, -1))
        return pick(xp, xp.reshape(xp.broadcast_to(angles, values.shape), (nodes, -1)), backend.largest(ranked, count))

    angles = tops(scanned, grid, xp.roll(scanned, 1, axis=1), xp.roll(scanned, -1, axis=1), WINDOWS)
    values, trial = near(angles, 2 * FINER + 1)
    angles = tops(values[..., 1:-1], trial[..., 1:-1], values[..., :-2], values[..., 2:], keep)
    for _ in range(quarterings):
        spacing /= 4
        found = backend.best_of(*(xp.reshape(part, (-1, 7)) for part in near(angles, 3)))
        best, angles = (xp.reshape(part, (nodes, -1)) for part in found)
    return best, angles, scanned


def best_angle(backend: Backend, objective: Objective) -> Array:
    """The angle of the greatest maximum over 180°, refined far enough to rank maxima that are sharp corners."""
    return backend.best_of(*scan_angle(backend, objective, 180, 1.5, 4, quarterings=4)[:2])[1]


def angle_grid(period: float, step: float) -> np.ndarray:
    return np.linspace(0, math.radians(period), max(4, math.ceil(period / step - 1e-9)), endpoint=False)
