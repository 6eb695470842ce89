"""What both forms of the JAX backend share: the settings under which they compute."""

import contextlib

import jax

from ..arrays import Array
from ..contract import Ball
from ..interface import Backend
from .cache import persistent_cache


class JaxBackend(Backend):
    name = "jax"

    def active(self) -> contextlib.ExitStack:
        """No TF32, 64 bits where asked for, and the cache: for this long only."""
        with contextlib.ExitStack() as stack:
            stack.enter_context(jax.default_matmul_precision("highest"))
            stack.enter_context(jax.enable_x64(self.precision == "float64"))
            stack.enter_context(jax.numpy_rank_promotion("allow"))
            stack.enter_context(persistent_cache())
            return stack.pop_all()

    def smallest_ball(self, points: Array) -> Ball:
        with jax.enable_x64(True):
            return super().smallest_ball(points)
