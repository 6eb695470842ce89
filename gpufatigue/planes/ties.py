"""Which of several planes counts, where one quantity picks the plane and another is evaluated on it.

The picking quantity is called the height. Of the planes within ``TIE`` of the greatest height, the most damaging
counts. Its lead fades over the outer half of that band, so that rounding cannot make the value jump.
"""

import math
from typing import NamedTuple

from gpufatigue_backends import TIE, Array, Namespace, pick

from .candidates import Planes

ROUNDING = 0.1
"""The share of the band that is rounding."""

PENALTY = 0.005
"""Past rounding, this share of the value keeps a plane from gaining by leaving its ridge."""


class TieBreak(NamedTuple):
    """Each ``(nodes, 1)``."""

    value: Array
    winner: Array  # the column of the most damaging tied plane
    anchor: Array  # of the plane that the others fade to. A search in rounds must keep it beside its winner.


def break_tie(xp: Namespace, heights: Array, scale: Array, values: Array, tie: float = TIE) -> TieBreak:
    """The band is ``tie`` times ``scale``, the size of the heights."""
    shortfall = (xp.max(heights, axis=1, keepdims=True) - heights) / (tie * scale)
    values = values - PENALTY * xp.abs(values) * xp.clip(shortfall - ROUNDING, 0.0, 1.0)
    fade = xp.clip(2 * shortfall - 1, 0.0, 1.0)

    surely_tied = xp.where(fade == 0, values, -math.inf)
    anchor = xp.argmax(surely_tied, axis=1, keepdims=True)
    lead = xp.clip(values - pick(xp, surely_tied, anchor), 0.0, None)
    faded = xp.where(fade < 1, values - fade * lead, -math.inf)
    winner = xp.argmax(faded, axis=1, keepdims=True)
    return TieBreak(pick(xp, faded, winner), winner, anchor)


def worst_tied(xp: Namespace, heights: Array, scale: Array, planes: Planes, tie: float = TIE) -> Planes:
    """The most damaging of the tied planes."""
    tie_break = break_tie(xp, heights, scale, planes.values, tie)
    return Planes(tie_break.value, pick(xp, planes.normals, tie_break.winner))
