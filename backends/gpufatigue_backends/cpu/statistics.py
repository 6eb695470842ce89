"""The fused plane-statistics kernel. The planes of one history lie side by side in the SIMD lanes."""

import math

import numpy as np

from ..contract import CHORD, CIRCLE, NONE, Array
from . import shear
from .lanes import LANES, inline, kernel, larger, load, root, select, smaller, spread, store


@kernel
def prepare(history: Array, rows: Array, mean: Array) -> int:
    """Fill ``rows`` with the history less its mean, as (xx − zz, yy − zz, zz, xy, yz, xz), and count them.

    A history along a straight line, to rounding, is cut down to its two ends: no other step can be extreme.
    """
    steps = history.shape[0]
    for k in range(6):
        total = 0.0
        for step in range(steps):
            total += history[step, k]
        mean[k] = total / steps
    far, reach = 0, -1.0
    for step in range(steps):
        size = rows.dtype.type(0)
        for k in range(6):
            rows[step, k] = history[step, k] - mean[k]
        rows[step, 0] -= rows[step, 2]
        rows[step, 1] -= rows[step, 2]
        for k in range(6):
            size += rows[step, k] * rows[step, k]
        if size > reach:
            far, reach = step, size
    if reach <= 0:
        return 1
    allowed = reach * (8 * np.finfo(rows.dtype).eps) ** 2
    near, lowest = far, 1.0
    for step in range(steps):
        along = off = 0.0
        for k in range(6):
            along += rows[step, k] * rows[far, k]
        along /= reach
        for k in range(6):
            off += (rows[step, k] - along * rows[far, k]) ** 2
        if off > allowed:
            return steps
        if along < lowest:
            near, lowest = step, along
    for k in range(6):
        rows[0, k], rows[1, k] = rows[far, k], rows[near, k]
    return 2


@kernel
def evaluate(
    rows: Array, steps: int, mean: Array, work: Array, count: int, measure: int, slack: float, path: Array
) -> None:
    """Rows 0 to 2 of ``work`` hold directions; rows 3 to 5 receive normal maximum, minimum and shear amplitude."""
    width = work.shape[1]
    for at in range(0, count, LANES):
        x, y, z = load(work, at), load(work, width + at), load(work, 2 * width + at)
        scale = 1 / root(x * x + y * y + z * z)
        x, y, z = x * scale, y * scale, z * scale
        n0, n1, n3, n4, n5 = x * x, y * y, 2 * x * y, 2 * y * z, 2 * x * z
        zero = x * 0
        high, low, amplitude = zero - math.inf, zero + math.inf, zero
        for t in range(steps):
            normal = (
                n0 * rows[t, 0] + rows[t, 2] + n1 * rows[t, 1] + n3 * rows[t, 3] + n4 * rows[t, 4] + n5 * rows[t, 5]
            )
            high, low = larger(normal, high), smaller(normal, low)
        offset = n0 * (mean[0] - mean[2]) + n1 * (mean[1] - mean[2]) + n3 * mean[3] + n4 * mean[4] + n5 * mean[5]
        store(work, 3 * width + at, high + offset + mean[2])
        store(work, 4 * width + at, low + offset + mean[2])
        if measure != NONE:
            far_x, far_y = _trace(rows, steps, x, y, z, path)
            if measure == CIRCLE:
                amplitude = shear.circle(path, steps, far_x, far_y, slack)
            elif measure == CHORD:
                amplitude = shear.chord(path, steps)
            else:
                amplitude = shear.resolved(path, steps, measure)
        store(work, 5 * width + at, amplitude)


@inline
def _trace(rows: Array, steps: int, x: Array, y: Array, z: Array, path: Array) -> tuple[Array, Array]:
    """Write the shear path of each plane and return its point farthest from the mean."""
    zero = x * 0
    sign = select(z < 0, zero - 1, zero + 1)
    a = -1 / (sign + z)
    ux, uy, uz = 1 + sign * x * x * a, sign * x * y * a, zero - sign * x
    vx, vy, vz = x * y * a, sign + y * y * a, zero - y
    u0, u1, u3, u4, u5 = x * ux, y * uy, x * uy + y * ux, y * uz + z * uy, x * uz + z * ux
    v0, v1, v3, v4, v5 = x * vx, y * vy, x * vy + y * vx, y * vz + z * vy, x * vz + z * vx
    far_x, far_y, reach = zero, zero, zero - 1
    for t in range(steps):
        u = u0 * rows[t, 0] + u1 * rows[t, 1] + u3 * rows[t, 3] + u4 * rows[t, 4] + u5 * rows[t, 5]
        v = v0 * rows[t, 0] + v1 * rows[t, 1] + v3 * rows[t, 3] + v4 * rows[t, 4] + v5 * rows[t, 5]
        store(path, 2 * LANES * t, u)
        store(path, 2 * LANES * t + LANES, v)
        distance = u * u + v * v
        farther = distance > reach
        far_x, far_y, reach = select(farther, u, far_x), select(farther, v, far_y), larger(distance, reach)
    return far_x, far_y


@kernel
def scratch(history: Array, planes: int) -> tuple[Array, Array, Array, Array]:
    """Rows, mean, work and path buffers for :func:`prepare` and :func:`evaluate`."""
    steps, dtype = max(history.shape[1], 2), history.dtype
    work = np.empty((6, (planes // LANES + 1) * LANES), dtype)
    work[:3] = 1
    return np.empty((steps, 6), dtype), np.empty(6, dtype), work, np.empty(2 * LANES * steps, dtype)


@kernel
def plane_statistics(history: Array, normals: Array, measure: int, slack: float, out: Array) -> None:
    planes = normals.shape[1]
    rows, mean, work, path = scratch(history, planes)
    for node in range(history.shape[0]):
        if node < normals.shape[0]:
            for plane in range(planes):
                for k in range(3):
                    work[k, plane] = normals[node, plane, k]
        evaluate(rows, prepare(history[node], rows, mean), mean, work, planes, measure, slack, path)
        for k in range(3):
            for plane in range(planes):
                out[k, node, plane] = work[3 + k, plane]


@kernel
def extremes(history: Array, coefficients: Array, out: Array) -> None:
    signals = coefficients.shape[1]
    work = np.zeros((8, (signals // LANES + 1) * LANES), history.dtype)
    width = work.shape[1]
    for node in range(history.shape[0]):
        if node < coefficients.shape[0]:
            for signal in range(signals):
                for k in range(6):
                    work[k, signal] = coefficients[node, signal, k]
        h = history[node]
        for at in range(0, signals, LANES):
            c0, c1, c2 = load(work, at), load(work, width + at), load(work, 2 * width + at)
            c3, c4, c5 = load(work, 3 * width + at), load(work, 4 * width + at), load(work, 5 * width + at)
            high, low = spread(h.dtype.type(-math.inf)), spread(h.dtype.type(math.inf))
            for t in range(h.shape[0]):
                value = c0 * h[t, 0] + c1 * h[t, 1] + c2 * h[t, 2] + c3 * h[t, 3] + c4 * h[t, 4] + c5 * h[t, 5]
                high, low = larger(value, high), smaller(value, low)
            store(work, 6 * width + at, high)
            store(work, 7 * width + at, low)
        for signal in range(signals):
            out[0, node, signal], out[1, node, signal] = work[6, signal], work[7, signal]
