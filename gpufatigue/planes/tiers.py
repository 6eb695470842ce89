"""Nodes grouped by how many of their planes tie, so that few planes are rated where few will do."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from gpufatigue_backends import TIE, Array, Backend, Mask, Selection, distinct

from .batch import Batch
from .candidates import Planes, each, joined, leading
from .statistics import share_statistics
from .ties import worst_tied

POLISHED_SEPARATION = math.cos(math.radians(0.3))
"""Polished planes that are nearer than this are one."""

WIDTHS = (8, 16)
"""Of the tiers between the first and the last, where a backend sorts the tied planes."""


class Tier(NamedTuple):
    """Some nodes, and their candidates."""

    selection: Selection | None  # None for all
    peaks: Planes  # with their heights
    scale: Array

    def nodes(self, batch: Batch) -> Batch:
        return batch if self.selection is None else batch.part(self.selection)

    def take(self, values: Array) -> Array:
        return values if self.selection is None else self.selection.take(values)

    def merge(self, for_all: Planes, for_tier: Planes) -> Planes:
        return for_tier if self.selection is None else each(self.selection.merge, for_all, for_tier)


def tier_where(backend: Backend, mask: Mask, peaks: Planes, scale: Array) -> Tier | None:
    selection = backend.rows_where(mask)
    return None if selection is None else Tier(selection, each(selection.take, peaks), selection.take(scale))


def tiers_of(backend: Backend, peaks: Planes, scale: Array, usual: int, wanted: Mask) -> list[Tier]:
    """The first has all nodes, with the ``usual`` number of distinct tied planes. The others have those with more."""
    xp = backend.xp
    if fused := backend.fused:
        tied, counts = fused.tied_first(peaks, TIE * scale, usual, POLISHED_SEPARATION)
        widths = [usual, *(width for width in WIDTHS if usual < width < tied.values.shape[1]), tied.values.shape[1]]
        few = leading(tied, usual)
        crowds = [((counts > less) & (counts <= width), leading(tied, width)) for less, width in pairwise(widths)]
    else:
        is_tied = peaks.values >= xp.max(peaks.values, axis=1, keepdims=True) - TIE * scale
        apart = distinct(xp, peaks.normals, peaks.values, is_tied, usual, POLISHED_SEPARATION)
        few = Planes(apart.values, apart.normals)
        crowds = [(~apart.complete, joined(xp, few, peaks))]
    others = (tier_where(backend, crowded & wanted, candidates, scale) for crowded, candidates in crowds)
    return [Tier(None, few, scale), *(tier for tier in others if tier is not None)]


def tiers_of_all(backend: Backend, peaks: Planes, scale: Array) -> list[Tier]:
    """For a few peaks that all count, however near they are to each other."""
    if (fused := backend.fused) is None:
        return [Tier(None, peaks, scale)]
    tied, counts = fused.tied_first(peaks, TIE * scale, 0, POLISHED_SEPARATION)
    several = tier_where(backend, counts > 1, tied, scale)
    return [Tier(None, leading(tied, 1), scale), *([] if several is None else [several])]


def worst_of_tiers(batch: Batch, tiers: list[Tier], rate: Callable[[Batch, Tier], Planes]) -> Planes:
    """The most damaging of each node's tied planes. All that rate the same tiers share their statistics."""
    worst = tiers[0].peaks
    for tier in tiers:
        nodes = tier.nodes(batch)
        share_statistics(nodes, tier.peaks.normals)
        worst = tier.merge(worst, worst_tied(batch.backend, tier.peaks.values, tier.scale, rate(nodes, tier)))
    return worst
