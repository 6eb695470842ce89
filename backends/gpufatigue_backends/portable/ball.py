"""The smallest ball around each of a batch of point sets, by an active-set method on the dual problem.

The centre is a convex combination of at most D + 1 support points. Each pass admits the farthest point, solves for
the weights that put all support points on one sphere, and walks towards them until a weight would turn negative.
"""

from typing import NamedTuple

from ..arrays import Array, Mask, Namespace
from ..contract import BALL_PASSES, BALL_RIDGE, BALL_SLACK, Ball
from .geometry import pick
from .loops import Loop, python_loop


class _Support(NamedTuple):
    """D + 2 slots for each node: one more than a ball needs, for the point that is being admitted."""

    points: Array  # (nodes, slots, D)
    weights: Array  # (nodes, slots)
    active: Mask  # (nodes, slots): the slot is in use


class _Iteration(NamedTuple):
    passes: Array
    support: _Support
    settled: Mask  # (nodes,): the support points lie on one sphere
    unfinished: Mask  # of any node


def smallest_ball(xp: Namespace, points: Array, loop: Loop = python_loop) -> Ball:
    """For float64 points ``(nodes, steps, D)``."""
    # The tolerances are for points that start at the origin and reach to a distance of 1.
    origin = points[:, :1, :]
    points = points - origin
    scale = xp.sqrt(xp.max(xp.sum(points * points, axis=2), axis=1))
    points = points / xp.where(scale > 0, scale, 1.0)[:, None, None]

    def unfinished(state: _Iteration) -> Mask:
        return state.unfinished & (state.passes < BALL_PASSES)

    def step(state: _Iteration) -> _Iteration:
        return _improve(xp, points, state)

    start = _Iteration(xp.asarray(0), _origin_alone(xp, points), settled=scale >= 0, unfinished=xp.asarray(1) > 0)
    support = loop(unfinished, step, start).support
    centre = _centre(xp, support)[:, 0, :]
    radius = xp.sqrt(xp.max(_squared_distances(xp, points, support), axis=1))
    return Ball(centre * scale[:, None] + origin[:, 0, :], radius * scale)


def _origin_alone(xp: Namespace, points: Array) -> _Support:
    nodes = points.shape[0]
    dimensions = points.shape[2]
    slots = dimensions + 2
    active = xp.broadcast_to(xp.arange(slots)[None, :], (nodes, slots)) == 0
    at_origin = xp.zeros((nodes, slots, dimensions), dtype=points.dtype)
    return _Support(at_origin, xp.astype(active, points.dtype), active)


def _centre(xp: Namespace, support: _Support) -> Array:
    return xp.sum(support.weights[:, :, None] * support.points, axis=1, keepdims=True)


def _squared_distances(xp: Namespace, points: Array, support: _Support) -> Array:
    """From the centre that the support gives."""
    return xp.sum((points - _centre(xp, support)) ** 2, axis=2)


def _improve(xp: Namespace, points: Array, state: _Iteration) -> _Iteration:
    support = state.support
    distances = _squared_distances(xp, points, support)
    squared_radius = xp.sum(support.weights * _squared_distances(xp, support.points, support), axis=1)
    admitting = state.settled & (xp.max(distances, axis=1) > squared_radius + BALL_SLACK)
    farthest = pick(xp, points, xp.argmax(distances, axis=1, keepdims=True))
    support = _admit(xp, support, farthest, admitting)
    support, settled = _walk(xp, support, _change_of_weights(xp, support, squared_radius))
    return _Iteration(state.passes + 1, support, settled, unfinished=xp.any(admitting | ~state.settled))


def _slot_of_least(xp: Namespace, values: Array) -> Mask:
    return xp.arange(values.shape[1])[None, :] == xp.argmin(values, axis=1, keepdims=True)


def _admit(xp: Namespace, support: _Support, point: Array, admitting: Mask) -> _Support:
    """Put the point in a free slot, as yet without weight."""
    free_slot = _slot_of_least(xp, xp.where(support.active, support.weights, -1.0))
    filled = admitting[:, None] & free_slot
    return _Support(xp.where(filled[:, :, None], point, support.points), support.weights, support.active | filled)


def _change_of_weights(xp: Namespace, support: _Support, squared_radius: Array) -> Array:
    """The change, of sum zero, that puts all support points on one sphere."""
    points, active = support.points, support.active
    identity = xp.eye(points.shape[1], dtype=points.dtype)
    # Adding a constant to the Gram matrix only shifts the multiplier of "weights sum to one".
    gram = 2 * xp.matmul(points, xp.matrix_transpose(points)) + 1 + BALL_RIDGE * identity
    gram = xp.where(active[:, :, None] & active[:, None, :], gram, identity)
    ones = xp.astype(active, points.dtype)
    gradient = (_squared_distances(xp, points, support) - squared_radius[:, None]) * ones
    solved = xp.linalg.solve(gram, xp.stack([gradient, ones], axis=2))
    totals = xp.sum(solved, axis=1, keepdims=True)
    return solved[:, :, 0] - solved[:, :, 1] * totals[:, :, 0] / totals[:, :, 1]


def _walk(xp: Namespace, support: _Support, change: Array) -> tuple[_Support, Mask]:
    """Apply the change until a weight reaches zero, and drop that point. Also says where all of it was applied."""
    falling = change < 0
    room = xp.where(support.active & falling, support.weights / xp.where(falling, -change, 1.0), 2.0)
    length = xp.min(room, axis=1, keepdims=True)
    leaving = (length < 1) & _slot_of_least(xp, room)
    active = support.active & ~leaving
    weights = support.weights + xp.clip(length, 0.0, 1.0) * change
    weights = xp.where(active, xp.clip(weights, 0.0, None), 0.0)
    weights = weights / xp.sum(weights, axis=1, keepdims=True)
    return _Support(support.points, weights, active), length[:, 0] >= 1
