"""Launching the kernels that follow a node's path: the smallest ball, and the layers that it drags along."""

import math

import cupy
import numpy as np

from ..contract import BALL_PASSES, LAYERS
from .deferred.elementwise import dense
from .deferred.tape import Tape
from .deferred.views import View
from .source import BALL_STATE_BYTES

BALL_POINT_LENGTH = 200
BALL_SOLVE_LENGTH = 5000
"""About what one point and the solving cost a thread in a pass, in instructions, with those in float64 as four."""

LAYER_MOVE_LENGTH = 400


def smallest_ball(tape: Tape, points: View) -> list[View]:
    """The fields of ``Ball``."""
    card = tape.card
    nodes, steps, dimensions = points.shape
    threads = card.threads_for(nodes)
    pass_length = math.ceil(steps / threads) * BALL_POINT_LENGTH + BALL_SOLVE_LENGTH

    def launch(clouds: np.uint64, centres: np.uint64, radii: np.uint64) -> None:
        states = cupy.empty(nodes * BALL_STATE_BYTES, np.uint8)
        for passes in card.stretches(BALL_PASSES + 1, pass_length):
            arguments = (clouds, states, centres, radii, steps, dimensions, passes.start, passes.stop)
            card.launch("smallest_ball", nodes, threads, len(passes) * pass_length, arguments)

    ball = [tape.blank((nodes, dimensions), tape.real), tape.blank((nodes,), tape.real)]
    tape.run_kernel(launch, [dense(tape, points)], ball)
    return ball


def layer_sums(tape: Tape, path: View, layers: View) -> View:
    card = tape.card
    nodes, steps, axes = path.shape

    def launch(paths: np.uint64, of_layers: np.uint64, sums: np.uint64) -> None:
        centres = cupy.empty((nodes, axes, LAYERS), tape.real)
        for moves in card.stretches(2 * steps, LAYER_MOVE_LENGTH):
            arguments = (paths, of_layers, centres, sums, nodes, steps, moves.start, moves.stop)
            card.launch("layer_sums", nodes, LAYERS, len(moves) * LAYER_MOVE_LENGTH, arguments)

    sums = tape.blank((2, *path.shape), tape.real)
    tape.run_kernel(launch, [dense(tape, path), dense(tape, layers.broadcast((nodes, 3, LAYERS)))], [sums])
    return sums
