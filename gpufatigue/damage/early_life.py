"""The damage of a duty cycle at a notch that yields, before the material has met all of its events.

An overload can leave a mean stress that protects. The cycles that come before it must not get that credit.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .counting import Counted, Plane, count
from .loads import EventLoad, Loads
from .miner import MinerCurve
from .trial import Trial


class Stage(NamedTuple):
    """Some blocks in which the material remembers the same."""

    trial: Trial
    events: list[int]
    blocks: float


def has_early_life(trial: Trial) -> bool:
    return trial.is_corrected and not trial.is_local and len(trial.loads.events) > 1


def count_from_new(trial: Trial, curve: MinerCurve, plane: Plane | None) -> Counted:
    """As :func:`count`, with one over the life as the damage. It is never less than that of the settled block."""
    local = trial.local()
    settled = count(local, curve, plane)
    stages = _stages(trial, local)
    if len(stages) == 1:
        return settled
    counts = [*(count(stage.trial, curve, plane) for stage in stages[:-1]), settled]
    if plane is None:  # damage adds up on one plane
        plane = _most_damaged_plane(counts, _blocks_lived(stages, counts))
        counts = [count(stage.trial, curve, plane) for stage in stages]
    lived = _blocks_lived(stages, counts)
    life = lived.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        damage, value = 1 / life, np.ravel(curve.parameter(life[:, None]))
    is_worse = damage > settled.damage
    return Counted(
        np.where(is_worse, value, settled.value),
        np.where(is_worse, damage, settled.damage),
        plane and settled.plane and plane.where(is_worse, settled.plane),
        np.where(is_worse[:, None], _shares(stages, counts, lived), settled.shares),
    )


def shares_of_life(trial: Trial, curve: MinerCurve, plane: Plane | None) -> Iterator[list[tuple[Trial, float]]]:
    """The two lives that :func:`count_from_new` chooses from, for the first node: blocks, each with its share."""
    local = trial.local()
    yield [(local, 1.0)]
    stages = _stages(trial, local)
    if len(stages) > 1:
        lived = _blocks_lived(stages, [count(stage.trial, curve, plane) for stage in stages])[:, 0]
        if np.isfinite(lived.sum()):
            yield [(stage.trial, blocks / lived.sum()) for stage, blocks in zip(stages, lived, strict=True) if blocks]


def _stages(trial: Trial, local: Trial) -> list[Stage]:
    settled = Stage(local, list(range(len(trial.loads.events))), np.inf)
    if not has_early_life(trial) or local.loads.events[0].strain is None:  # no strain: nothing yields
        return [settled]
    return [*_early_stages(trial), settled]


def _early_stages(trial: Trial) -> Iterator[Stage]:
    """The first block, and then the wait for each rare event, which comes at the end of its interval."""
    repeats = [event.repeats for event in trial.loads.events]
    if regular := [number for number, times in enumerate(repeats) if times >= 1]:
        first_time = [_local_events(trial, regular[: place + 1])[-1] for place in range(len(regular))]
        yield Stage(_with_local(trial, first_time), regular, 1.0)
    start = 1.0
    for rare in sorted({times for times in repeats if times < 1}, reverse=True):
        if met := [number for number, times in enumerate(repeats) if times > rare]:
            yield Stage(_with_local(trial, _local_events(trial, met)), met, 1 / rare - start)
        start = 1 / rare


def _local_events(trial: Trial, numbers: list[int]) -> list[EventLoad]:
    """Those events, as if there were no others. Each has its static part and its strain in it."""
    events = tuple(trial.loads.events[number] for number in numbers)
    local = trial.with_loads(replace(trial.loads, events=events)).local().loads
    if local.events[0].strain is not None:
        return list(local.events)
    stresses = ((local.whole_stress(trial.backend.xp, event), event.repeats) for event in events)
    return [EventLoad(stress, trial.hooke_strain(stress), None, repeats) for stress, repeats in stresses]


def _with_local(trial: Trial, events: list[EventLoad]) -> Trial:
    return replace(trial.with_loads(Loads(tuple(events), None)), is_local=True)


def _blocks_lived(stages: list[Stage], counts: list[Counted]) -> np.ndarray:
    """``(stages, nodes)``: how much of each stage passes before Miner's sum is used up."""
    left = np.ones_like(counts[0].damage)
    lived = []
    for stage, counted in zip(stages, counts, strict=True):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            lived.append(np.where(left > 0, np.minimum(left / counted.damage, stage.blocks), 0))
            left = left - stage.blocks * counted.damage
    return np.array(lived)


def _used_up(counts: list[Counted], lived: np.ndarray) -> np.ndarray:
    """``(stages, nodes)``: each stage's share of Miner's sum."""
    return np.asarray(np.where(np.isinf(lived), 0, lived) * [counted.damage for counted in counts])


def _most_damaged_plane(counts: list[Counted], lived: np.ndarray) -> Plane | None:
    """That of the stage which uses up the most."""
    worst = _used_up(counts, lived).argmax(axis=0)
    plane = counts[0].plane
    for number, counted in enumerate(counts):
        plane = plane and counted.plane and counted.plane.where(worst == number, plane)
    return plane


def _shares(stages: list[Stage], counts: list[Counted], lived: np.ndarray) -> np.ndarray:
    shares = np.zeros_like(counts[-1].shares)
    for stage, counted, used in zip(stages, counts, _used_up(counts, lived), strict=True):
        shares[:, [*stage.events, -1]] += used[:, None] * counted.shares
    return shares
