"""Which of several planes counts, where one quantity picks the plane and another is evaluated on it.

The picking quantity is called the height. Of the planes in a band below the greatest height, the most damaging counts.
The value is the mean of that over all widths of the band from ``SURE`` to 1, so a plane's lead fades to nothing as it
sinks. The value is therefore continuous, and never below that on the highest plane.
"""

import math
from typing import NamedTuple

from gpufatigue_backends import TIE, Array, Backend, Fused, Namespace, pick

from .candidates import Planes

ROUNDING = 0.02
"""The share of the band that is rounding."""

SURE = 0.1
"""The share of the band in which a lead does not fade."""

PENALTY = 0.025
"""Past rounding, a value loses this share a band's width. That keeps a plane from gaining by leaving its peak."""


class TieBreak(NamedTuple):
    """Each ``(nodes, 1)``."""

    value: Array
    winner: Array  # the column of the most damaging tied plane
    anchor: Array  # of the most damaging plane whose lead does not fade


def break_tie(
    xp: Namespace, heights: Array, scale: Array, values: Array, tie: float = TIE, fused: Fused | None = None
) -> TieBreak:
    """The band is ``tie`` times ``scale``, the size of the heights."""
    shortfall = (xp.max(heights, axis=1, keepdims=True) - heights) / (tie * scale)
    values = values - PENALTY * xp.abs(values) * xp.clip(shortfall - ROUNDING, 0.0, 1.0)
    fade = xp.clip((shortfall - SURE) / (1 - SURE), 0.0, 1.0)
    if fused:
        return TieBreak(*fused.break_tie(fade, values))

    anchor = xp.argmax(xp.where(fade == 0, values, -math.inf), axis=1, keepdims=True)
    winner = xp.argmax(xp.where(fade < 1, values, -math.inf), axis=1, keepdims=True)

    # From the top of the band down, each plane adds what is left of its lead over all planes above it.
    order = xp.argsort(fade, axis=1)
    worst_so_far = _running_maximum(xp, pick(xp, values, order))
    leads = worst_so_far[:, 1:] - worst_so_far[:, :-1]
    remaining = 1 - pick(xp, fade, order)[:, 1:]
    value = worst_so_far[:, :1] + xp.sum(remaining * leads, axis=1, keepdims=True)
    return TieBreak(value, winner, anchor)


def _running_maximum(xp: Namespace, values: Array) -> Array:
    """Along axis 1, by doubling, as the array API has none."""
    span = 1
    while span < values.shape[1]:
        values = xp.concat([values[:, :span], xp.maximum(values[:, span:], values[:, :-span])], axis=1)
        span *= 2
    return values


def worst_tied(backend: Backend, heights: Array, scale: Array, planes: Planes, tie: float = TIE) -> Planes:
    """The most damaging of the tied planes."""
    if heights.shape[1] == 1:
        return planes
    xp = backend.xp
    tie_break = break_tie(xp, heights, scale, planes.values, tie, backend.fused)
    return Planes(tie_break.value, pick(xp, planes.normals, tie_break.winner))


def across_threshold(xp: Namespace, below: Planes, above: Planes, excess: Array) -> Planes:
    """For a rule that switches from one value to another where ``excess`` passes 0.

    There the worse of the two counts. Its lead fades on the side where it does not apply, and is gone at ±1.
    """
    lower = xp.minimum(below.values, above.values)
    from_below = below.values - xp.clip(excess, 0.0, 1.0) * (below.values - lower)
    from_above = above.values - xp.clip(-excess, 0.0, 1.0) * (above.values - lower)
    take_above = ((above.values > below.values) & (excess > -1)) | (excess >= 1)
    normals = xp.where(take_above[:, :, None], above.normals, below.normals)
    return Planes(xp.maximum(from_below, from_above), normals)
