"""Launching the rainflow kernel."""

import functools
import math
from typing import NamedTuple

import cupy
import numpy as np

from ..interface import slices
from .card import MOST_SCRATCH_BYTES, Card
from .deferred.elementwise import dense, filled
from .deferred.functions import reduce
from .deferred.tape import Tape
from .deferred.views import INTEGER, View
from .source import WARP, Output, Reduction

CAPACITIES = (64, 512, 4096)
"""Open reversals that a thread has room for, tried in turn. Noise needs the first, and a long ring-down more."""

SHORTEST_STRETCH = 2048

SAMPLE_LENGTH = 250
CHANNEL_LENGTH = 14
REVERSAL_LENGTH = 100
"""At most about this many instructions for a sample, for each of its channels, and for a reversal of a summary."""


class _Plan(NamedTuple):
    """How a thread's work is cut. It does not depend on the other nodes, so neither does a sum's rounding."""

    stretches: int
    capacity: int
    length: int  # of a thread, in instructions


def damage(tape: Tape, history: View, coefficients: View, laws: View, tables: View) -> View | None:
    """Like the two below, it is None if the kernel cannot follow so many open reversals, or number so many steps."""
    by_stretch = _count(tape, Output.DAMAGE, history, coefficients, laws, tables)
    return None if by_stretch is None else reduce(tape, Reduction.SUM, by_stretch, axis=2)


def parameters(tape: Tape, history: View, coefficients: View, laws: View, tables: View) -> View | None:
    return _count(tape, Output.PARAMETERS, history, coefficients, laws, tables)


def cycles(tape: Tape, signals: View) -> View | None:
    """The counted signal goes with one carried signal at a time, or with itself if there is none."""
    rows, kinds = signals.shape[:2]
    pairs = np.eye(kinds, dtype=tape.real)[[[0, carried] for carried in range(1, kinds) or [0]]]
    coefficients = tape.upload(pairs).broadcast((rows, *pairs.shape))
    no_law = tape.upload(np.zeros((1, 1), tape.real))
    return _count(tape, Output.CYCLES, signals.moved(1, 2), coefficients, no_law, no_law)


def _count(tape: Tape, output: Output, history: View, coefficients: View, laws: View, tables: View) -> View | None:
    """With deeper and deeper stacks, until none overflows."""
    nodes, signals, _kinds, channels = coefficients.shape
    steps = history.shape[1]
    if output != Output.DAMAGE and steps > 2 ** np.finfo(tape.real).nmant:
        return None
    # Neighbouring threads read neighbouring weights, and each reads them in pairs, which a copy aligns.
    weights = coefficients.permuted((0, 3, 1, 2))
    weights = filled(tape, weights.shape, tape.real, weights)
    inputs = [dense(tape, view) for view in (history, weights, laws, tables)]
    for capacity in CAPACITIES:
        plan = _plan(tape.card, steps, channels, capacity)
        if plan.length > tape.card.longest_thread:
            break
        overflowed = tape.upload(np.zeros(1, INTEGER))
        shapes = {
            Output.DAMAGE: (nodes, signals, plan.stretches),
            Output.PARAMETERS: (nodes, signals, steps),
            Output.CYCLES: (nodes, signals, 3, steps),
        }
        result = filled(tape, shapes[output], tape.real, 0.0)
        launch = functools.partial(_launch, tape.card, plan, output, history, coefficients, tables)
        tape.run_kernel(launch, [*inputs, overflowed, result], [])
        if capacity > steps + 1 or not tape.download(overflowed):
            return result
    return None


def _plan(card: Card, steps: int, channels: int, capacity: int) -> _Plan:
    sample_length = SAMPLE_LENGTH + channels * CHANNEL_LENGTH
    samples = max(SHORTEST_STRETCH, 8 * math.isqrt(steps))  # so that the summaries cost less than the stretch
    samples = min(samples, steps, max(1, card.longest_thread // 2 // sample_length))
    stretches = math.ceil(steps / samples)
    warm_up = samples * sample_length if stretches == 1 else min(stretches * capacity, steps) * REVERSAL_LENGTH
    return _Plan(stretches, min(capacity, steps + 2), warm_up + samples * sample_length)


def _launch(
    card: Card, plan: _Plan, output: Output, history: View, coefficients: View, tables: View, *arrays: np.uint64
) -> None:
    nodes, signals, kinds, channels = coefficients.shape
    sizes = (history.shape[1], channels, signals, kinds, tables.shape[1], history.shape[0] > 1, output)
    stack_bytes = plan.capacity * (2 * kinds - (output == Output.DAMAGE)) * card.real.itemsize
    summaries_a_row = 0 if plan.stretches == 1 else plan.stretches
    at_once = min(nodes * signals, max(1, MOST_SCRATCH_BYTES // max(1, summaries_a_row * stack_bytes)))
    summaries = cupy.empty(at_once * summaries_a_row * stack_bytes, np.uint8)
    summary_sizes = cupy.empty(at_once * summaries_a_row, INTEGER)
    for batch in slices(range(nodes * signals), at_once):
        rows = batch.stop - batch.start
        groups = math.ceil(rows / WARP) * plan.stretches
        for summarising in (True, False) if summaries_a_row else (False,):
            which = (plan.capacity, plan.stretches, batch.start, rows, summarising)
            arguments = (*arrays, summaries, summary_sizes, *sizes, *which)
            card.launch("rainflow", groups, WARP, plan.length, arguments, WARP * stack_bytes)
