"""Launching the work on planes: statistics and extremes on the tape, and the bounded search beside it."""

import math

import numpy as np

from ..contract import CHORD, CIRCLE, DIRECTIONS, NONE, PEAK_LEVELS, coarse_cells, curvature
from .deferred.elementwise import dense
from .deferred.instructions import Along, instruction
from .deferred.tape import Tape
from .deferred.views import TRUTH, View
from .source import BLOCK, CELL_NUMBERS, LEVEL_CELLS, SEARCH_CELLS, STEP_NUMBERS, Code

SWEEP_LENGTH = 24
"""About how many instructions a thread takes for one step of one pass over a history."""

CIRCLE_SWEEPS = 9
"""Seldom are more needed."""

LEVEL_LENGTH = 2000
"""Instructions for the bookkeeping of a level of the search."""


def plane_length(steps: int, measure: int) -> int:
    """About how many instructions the statistics of one plane take."""
    sweeps = {NONE: 0, CIRCLE: CIRCLE_SWEEPS, CHORD: steps // 2} | {
        key: count * 2 // 3 for key, count in DIRECTIONS.items()
    }
    return (1 + sweeps[measure]) * (steps + 8) * SWEEP_LENGTH


def search_length(steps: int, measure: int, threads: int = BLOCK) -> int:
    """The same for a thread of the bounded search, at a node that uses up all its cells."""
    rounds = math.ceil(SEARCH_CELLS / threads) + PEAK_LEVELS
    return rounds * (plane_length(steps, measure) + LEVEL_LENGTH)


def statistics(tape: Tape, history: View, normals: View, measure: int) -> View:
    """``(nodes, 3, planes)``."""
    history = dense(tape, history, 1)
    steps = history.shape[1]
    items = (max(history.shape[0], normals.shape[0]), normals.shape[1])
    result = tape.blank((items[0], 3, items[1]), tape.real)
    operands = (Along(result.moved(1, -1)), _starts(_staged(tape, history)), _starts(history), Along(normals))
    work = plane_length(steps, measure)
    return tape.record(result, [instruction(Code.PLANE_STATISTICS, items, operands, 0, steps, measure, work)])


def extremes(tape: Tape, history: View, coefficients: View) -> View:
    """``(nodes, 2, signals)``."""
    steps = history.shape[1]
    items = (max(history.shape[0], coefficients.shape[0]), coefficients.shape[1])
    result = tape.blank((items[0], 2, items[1]), tape.real)
    operands = (Along(result.moved(1, -1)), _starts(dense(tape, history, 1)), Along(coefficients))
    return tape.record(result, [instruction(Code.EXTREMES, items, operands, 0, steps, 0, plane_length(steps, NONE))])


def best_planes(tape: Tape, history: View, weights: View, measure: int, count: int) -> list[View]:
    """The fields of ``Peaks``."""
    card = tape.card
    nodes, steps = history.shape[:2]
    threads = card.threads_for(nodes)
    if search_length(steps, measure, threads) > card.longest_thread:
        threads = BLOCK
    length = search_length(steps, measure, threads)
    scratch = 2 * LEVEL_CELLS * CELL_NUMBERS * tape.real.itemsize

    def launch(*arrays: np.uint64) -> None:
        arguments = (*arrays, steps, measure, count, tape.real.type(curvature(measure)))
        card.launch("bounded_search", nodes, threads, length, arguments, scratch)

    history = dense(tape, history)
    coarse = tape.upload(np.concatenate(coarse_cells(), axis=1, dtype=tape.real))
    inputs = (history, _staged(tape, history), dense(tape, weights.broadcast((nodes, 3))), coarse)
    peaks = [
        tape.blank((nodes, count, 3), tape.real),
        tape.blank((nodes, count), tape.real),
        tape.blank((nodes,), TRUTH),
    ]
    tape.run_kernel(launch, inputs, peaks)
    return peaks


def _staged(tape: Tape, history: View) -> View:
    """The ``Step`` of planes.cuh for each step."""
    items = history.shape[:2]
    staged = tape.blank((*items, STEP_NUMBERS), tape.real)
    operands = (staged.indexed((..., 0)), history.indexed((..., 0)), _starts(history))
    return tape.record(staged, [instruction(Code.STAGE, items, operands)])


def _starts(history: View) -> View:
    """``(nodes, 1)``: where each node's history begins."""
    return history.indexed((slice(None), slice(1), 0))
