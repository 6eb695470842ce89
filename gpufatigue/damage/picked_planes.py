"""The planes on which a picked rule is counted. The most damaged of them is critical.

1. The plane that the criterion picks for the history as one cycle. At constant amplitude there is no other.
2. The plane that the counted signal alone damages most, if that does more damage than on the first. An overload
   would else hide many cycles in another direction.
3. The peak of that damage that the whole formula leads to, if its cycles are not those of the first two. Cycles with
   a little less shear and much more tension would else be lost.

Each brings the planes that tie with it. The value changes to first order with the plane, so peaks are polished.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gpufatigue_backends import tangents

from ..criteria.base import CountingRule, Terms
from .counted_search import finalists
from .counter import Counter
from .cycles import CycleDamage
from .miner import MinerCurve
from .one_cycle import picked_as_one_cycle
from .picked_cycles import Formula
from .turning import Bearings, chosen, climb, together

# Heights are logs of the counted signal's damage, and these are differences of them.
HIGHER = 2e-3
EXACT_TIE = 1e-4
NEAR_TIE = 0.03
OTHER_CYCLES = 0.2

NO_DAMAGE = 1e-37
SCALES = (1.0, 20.0)
"""Bounds on the factor that brings the counted signal to where the whole formula lies on the curve."""

POLISH = (1.0, 0.4)
LONG_CLIMB = (4.0, 3.0, 1.5, 0.5)
SCAN_POLISH = (2.0, 0.7, 0.3)
"""Degrees."""

RING = np.radians(np.arange(0, 360, 15))
HALF_TURN = np.radians(np.arange(0, 180, 7.5))
ANY_PLANES = 8
NEXT_CHORDS = np.radians([-5, -2, 2, 5])
"""The plane of the largest value often lies where two chords of the shear's path tie."""


def candidates(formula: Formula) -> Bearings:
    """At least one a node."""
    if formula.rule.picking:
        formula = replace(formula, rule=replace(formula.rule, counted=formula.rule.picking))
    first, scale = picked_as_one_cycle(formula)
    curves = [formula.curve]
    if formula.curve.rule == "original":  # cycles whose counted signal stays under the knee may pass it in full
        curves.append(replace(formula.curve, rule="elementary"))
    guides = [_Guide(formula, curve, np.clip(scale, *SCALES)) for curve in curves]

    planes = [first]
    if formula.rule.second_axis is None:  # a frame's ties are settled as for one cycle
        planes += guides[-1].ties(first, np.ones(len(scale), bool), EXACT_TIE)
    for guide in guides:
        peak = guide.highest_peak()
        is_higher = np.diff(guide.heights([first, peak]))[:, 0] > HIGHER
        planes += guide.with_ties(peak, is_higher)
    leader = peak.where(is_higher, first)
    planes += guide.with_ties(*guide.other_peak(leader))
    if formula.rule.takes_any_plane:
        planes += guide.most_damaged(guide.rival, ANY_PLANES)
        planes += [first.turned(angle * first.normal) for angle in NEXT_CHORDS]
    return together(planes)


@dataclass(frozen=True)
class _Guide:
    """The damage of the counted signal alone, on a curve."""

    formula: Formula
    curve: MinerCurve
    scale: np.ndarray

    @cached_property
    def alone(self) -> Counter:
        counted = self.formula.rule.counted
        return self._counter(CountingRule(counted, (counted,), Terms(a=self.scale)), self.curve)

    @cached_property
    def rival(self) -> Counter:
        rule = self.formula.rule
        scale = 1.0 if rule.second_axis is None else self.scale / 2  # a frame's formula sums several strains
        weights = Terms(*(scale * weight for weight in rule.rival.weights))
        return self._counter(replace(rule.rival, weights=weights), self.formula.curve)

    @cached_property
    def by_normal_strain(self) -> Counter:
        """Which picks axis 2."""
        if not self.formula.counts_shear:
            return self.alone
        return self._counter(CountingRule("normal_strain", ("normal_strain",), Terms(a=self.scale)), self.curve)

    def _counter(self, rule: CountingRule, curve: MinerCurve) -> Counter:
        trial = self.formula.trial
        return Counter.of(trial.backend, self.formula.block, rule, curve, trial.settings.gate)

    def heights(self, sets: Sequence[Bearings]) -> np.ndarray:
        return _heights(self.alone, sets)

    def most_damaged(self, counter: Counter, count: int = 1) -> list[Bearings]:
        backend = counter.backend
        damage, normals, directions = map(backend.to_host, finalists(counter, self.formula.trial.settings))
        nodes = np.arange(len(damage))
        normals, directions = (
            np.broadcast_to(axis, (*damage.shape, 3)).astype(float) for axis in (normals, directions)
        )
        ranks = np.argsort(-damage, axis=1)[:, :count].T
        return [Bearings.of(normals[nodes, rank], directions[nodes, rank]) for rank in ranks]

    def highest_peak(self) -> Bearings:
        if self.formula.rule.surface is not None:
            scan, heights = self._surface_scan
            return self._climb(chosen(scan, heights.argmax(axis=1)), SCAN_POLISH)
        return self._climb(self.most_damaged(self.alone)[0], POLISH)

    def other_peak(self, leader: Bearings) -> tuple[Bearings, np.ndarray]:
        """And the nodes at which it has cycles of its own."""
        seeds = self._seeds_of_other_peaks()
        excess = np.column_stack([self._beyond(leader, seed) for seed in seeds])
        peak = chosen(seeds, excess.argmax(axis=1))
        is_other = excess.max(axis=1) > OTHER_CYCLES
        if is_other.any():
            peak = self._climb(peak, LONG_CLIMB)
            is_other &= self._beyond(leader, peak) > OTHER_CYCLES
        return peak, is_other

    def _seeds_of_other_peaks(self) -> list[Bearings]:
        if self.formula.rule.surface is not None:
            scan, heights = self._surface_scan
            if self.formula.counts_shear:  # which repeats after a quarter turn
                heights = heights[:, : len(scan) // 2]
            is_peak = (heights >= np.roll(heights, 1, axis=1)) & (heights >= np.roll(heights, -1, axis=1))
            ranks = np.argsort(np.where(is_peak, -heights, np.inf), axis=1)
            return [chosen(scan, np.where(is_peak.sum(axis=1) > 1, ranks[:, 1], ranks[:, 0]))]
        (seed,) = self.most_damaged(self.rival)
        if self.formula.counts_shear:
            return [seed]
        return [seed.turned(sense * np.pi / 4 * seed.across) for sense in (1, -1)]  # the shear's principal planes

    def _beyond(self, leader: Bearings, other: Bearings) -> np.ndarray:
        """The height of the other plane, over what its signal would give with one cycle in each of the leader's."""
        formula = self.formula
        cycle_damage = CycleDamage(self.curve, len(self.scale))
        within = np.zeros(len(self.scale))
        for event in formula.block:
            for node, amplitude, (signal,) in formula.cycles(event, leader, [formula.counted(other)]):
                is_cycle = amplitude > np.maximum(*formula.sizes)[node]
                damage = is_cycle * cycle_damage(node, self.scale[node] * signal.range / 2)
                within += event.repeats * np.bincount(node, damage, len(within))
        return np.asarray(self.heights([other])[:, 0] - np.log(np.maximum(within, NO_DAMAGE)))

    @cached_property
    def _surface_scan(self) -> tuple[list[Bearings], np.ndarray]:
        hub = self._surface()
        start = Bearings.of(*tangents(np, hub))
        scan = [start.turned(angle * hub) for angle in HALF_TURN]
        return scan, self.heights(scan)

    def _surface(self) -> np.ndarray:
        return np.tile(np.asarray(self.formula.rule.surface), (len(self.scale), 1))

    def _climb(self, start: Bearings, radii: Sequence[float]) -> Bearings:
        hubs = [start.direction, start.across]
        if self.formula.rule.surface is not None:
            hubs = [self._surface()]
        elif self.formula.counts_shear:
            hubs.append(start.normal)
        return climb(self.heights, start, hubs, radii)

    def with_ties(self, peak: Bearings, wanted: np.ndarray) -> list[Bearings]:
        """For those nodes."""
        if not wanted.any():
            return []
        rule = self.formula.rule
        if rule.second_axis is None or rule.surface is not None:
            return [peak.take(wanted), *self.ties(peak, wanted, NEAR_TIE)]
        frames = []
        for plane in [peak, _conjugate(peak)] if self.formula.counts_shear else [peak]:
            frame, is_flat = self._with_second_axis(plane)
            frames += [frame.take(wanted), *self._on_rings(frame, wanted, NEAR_TIE)]
            frames += [_second_turned(frame, angle).take(wanted & is_flat) for angle in RING[1:6]]
        return frames

    def ties(self, peak: Bearings, wanted: np.ndarray, tie: float) -> list[Bearings]:
        twins = [_conjugate(peak).take(wanted)] if self.formula.counts_shear else []
        return twins + list(self._on_rings(peak, wanted, tie))

    def _on_rings(self, peak: Bearings, wanted: np.ndarray, tie: float) -> Iterator[Bearings]:
        """Where two principal amplitudes are equal in size, the peak recurs round the third axis."""
        if self.formula.rule.surface is not None:
            hubs, angles = [self._surface()], RING[1:12]
        elif self.formula.counts_shear:
            hubs, angles = [(peak.normal + sense * peak.direction) / 2**0.5 for sense in (1, -1)], RING[1:]
        else:
            hubs, angles = [peak.across], RING[1:12]
        # A quarter turn gives the conjugate plane of a shear in the surface, which always ties.
        probe = np.pi / 4 if self.formula.counts_shear and len(hubs) == 1 else np.pi / 2
        top, *probed = self.heights([peak, *(peak.turned(probe * hub) for hub in hubs)]).T
        for hub, height in zip(hubs, probed, strict=True):
            recurs = wanted & (np.abs(height - top) < tie) & (top > np.log(2 * NO_DAMAGE))
            if recurs.any():
                ring = [peak.turned(angle * hub) for angle in angles]
                is_tied = recurs & (self.heights(ring).T > top - tie)
                yield together(ring).take(is_tied.ravel())

    def _with_second_axis(self, plane: Bearings) -> tuple[Bearings, np.ndarray]:
        """Across the first, the one that its normal strain damages most; and whether they all tie."""

        def heights(sets: Sequence[Bearings]) -> np.ndarray:
            return _heights(self.by_normal_strain, [Bearings.of(frame.second, frame.normal) for frame in sets])

        scan = [plane.turned(angle * plane.normal) for angle in RING[:12]]
        scanned = heights(scan)
        second = climb(heights, chosen(scan, scanned.argmax(axis=1)), [plane.normal], LONG_CLIMB).second
        direction = plane.direction if self.formula.counts_shear else second
        return Bearings(plane.node, plane.normal, direction, second), np.ptp(scanned, axis=1) < NEAR_TIE


def _heights(counter: Counter, sets: Sequence[Bearings]) -> np.ndarray:
    backend = counter.backend
    normals = backend.asarray(np.stack([planes.normal for planes in sets], axis=1))
    directions = backend.asarray(np.stack([planes.direction for planes in sets], axis=1))
    damage = backend.to_host(counter.damage(normals, directions)).astype(float)
    return np.asarray(np.log(np.clip(np.nan_to_num(damage), NO_DAMAGE, None)))


def _conjugate(plane: Bearings) -> Bearings:
    """It has the same shear."""
    return Bearings(plane.node, plane.direction, plane.normal, plane.normal)


def _second_turned(frame: Bearings, angle: float) -> Bearings:
    return frame._replace(second=frame.turned(angle * frame.normal).second)
