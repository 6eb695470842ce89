"""The smallest ball around each of a batch of point sets, by an active-set method on the dual problem.

The centre is a convex combination of at most D + 1 support points. Each pass admits the farthest point, solves for
the weights that put all support points on one sphere, and walks towards them until a weight would turn negative.
"""

from collections.abc import Callable
from typing import Any

from ..contract import BALL_PASSES, BALL_RIDGE, BALL_SLACK, Array
from .geometry import pick
from .shear import python_loop


def smallest_ball(xp: Any, points: Array, loop: Callable[..., Any] = python_loop) -> tuple[Array, Array]:
    """Centres ``(nodes, D)`` and radii ``(nodes,)`` of float64 points ``(nodes, steps, D)``."""
    origin = points[:, :1, :]
    points = points - origin
    scale = xp.sqrt(xp.max(xp.sum(points * points, axis=2), axis=1))
    points = points / xp.where(scale > 0, scale, 1.0)[:, None, None]
    nodes, slots = points.shape[0], points.shape[2] + 2
    slot = xp.arange(slots)[None, :]
    eye = xp.eye(slots, dtype=points.dtype)

    def distances(cloud: Array, weights: Array, support: Array) -> Array:
        return xp.sum((cloud - xp.sum(weights[:, :, None] * support, axis=1, keepdims=True)) ** 2, axis=2)

    def step(state: Any) -> Any:
        passes, support, weights, active, settled, _ = state
        reach = distances(points, weights, support)
        radius = xp.sum(weights * distances(support, weights, support), axis=1)
        admit = settled & (xp.max(reach, axis=1) > radius + BALL_SLACK)
        unfinished = xp.any(admit | ~settled)
        free = admit[:, None] & (slot == xp.argmin(xp.where(active, weights, -1.0), axis=1, keepdims=True))
        support = xp.where(free[:, :, None], pick(xp, points, xp.argmax(reach, axis=1, keepdims=True)), support)
        active = active | free
        # Adding a constant to the Gram matrix only shifts the multiplier of "weights sum to one".
        gram = 2 * xp.matmul(support, xp.matrix_transpose(support)) + 1 + BALL_RIDGE * eye
        mask = xp.astype(active, points.dtype)
        gram = xp.where(active[:, :, None] & active[:, None, :], gram, eye)
        gradient = (distances(support, weights, support) - radius[:, None]) * mask
        solved = xp.linalg.solve(gram, xp.stack([gradient, mask], axis=2))
        totals = xp.sum(solved, axis=1, keepdims=True)
        change = solved[:, :, 0] - solved[:, :, 1] * totals[:, :, 0] / totals[:, :, 1]
        room = xp.where(active & (change < 0), weights / xp.where(change < 0, -change, 1.0), 2.0)
        length = xp.min(room, axis=1, keepdims=True)
        active = active & ~((length < 1) & (slot == xp.argmin(room, axis=1, keepdims=True)))
        weights = xp.where(active, xp.clip(weights + xp.clip(length, 0.0, 1.0) * change, 0.0, None), 0.0)
        weights = weights / xp.sum(weights, axis=1, keepdims=True)
        return passes + 1, support, weights, active, length[:, 0] >= 1, unfinished

    active = xp.broadcast_to(slot == 0, (nodes, slots))
    support = xp.zeros((nodes, slots, points.shape[2]), dtype=points.dtype)
    start = (xp.asarray(0), support, xp.astype(active, points.dtype), active, scale >= 0, xp.asarray(True))
    _, support, weights, *_ = loop(lambda state: state[5] & (state[0] < BALL_PASSES), step, start)
    centre = xp.sum(weights[:, :, None] * support, axis=1) * scale[:, None] + origin[:, 0, :]
    return centre, xp.sqrt(xp.max(distances(points, weights, support), axis=1)) * scale
