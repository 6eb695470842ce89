"""A SIMD value for Numba: one number for each of several planes, held in vector registers.

LLVM's loop vectoriser gives up on the short, select-heavy loops of the circle search, so the kernels state their
vectors outright. This is what they can do with them, inside kernels only; ``lane_codegen`` makes it so.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from . import lane_codegen, lane_powers

LANES = lane_codegen.LANES


class LaneMask(Protocol):
    """One truth value a lane."""

    def __and__(self, other: "LaneMask", /) -> "LaneMask": ...


class Lanes(Protocol):
    """``LANES`` numbers. A plain number beside them stands for the same in every lane."""

    def __add__(self, other: "Lanes | float", /) -> "Lanes": ...
    def __radd__(self, other: float, /) -> "Lanes": ...
    def __sub__(self, other: "Lanes | float", /) -> "Lanes": ...
    def __rsub__(self, other: float, /) -> "Lanes": ...
    def __mul__(self, other: "Lanes | float", /) -> "Lanes": ...
    def __rmul__(self, other: float, /) -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float", /) -> "Lanes": ...
    def __rtruediv__(self, other: float, /) -> "Lanes": ...
    def __lt__(self, other: "Lanes | float", /) -> LaneMask: ...
    def __ge__(self, other: "Lanes | float", /) -> LaneMask: ...
    def __gt__(self, other: "Lanes | float", /) -> LaneMask: ...


load: Callable[[np.ndarray, int], Lanes] = lane_codegen.load
"""``LANES`` numbers from a flat offset of a contiguous array. Bounds are the caller's to keep."""

store: Callable[[np.ndarray, int, Lanes], None] = lane_codegen.store
"""The reverse of :data:`load`."""

spread: Callable[[float], Lanes] = lane_codegen.spread
"""The same number in every lane."""

select: Callable[[LaneMask, Lanes, Lanes], Lanes] = lane_codegen.select
"""The first where the mask holds, and the second elsewhere."""

larger: Callable[[Lanes, Lanes], Lanes] = lane_codegen.larger
"""The lane-wise maximum; the second where either is NaN."""

smaller: Callable[[Lanes, Lanes], Lanes] = lane_codegen.smaller
"""The lane-wise minimum; the second where either is NaN."""

root: Callable[[Lanes], Lanes] = lane_codegen.root
any_lane: Callable[[LaneMask], bool] = lane_codegen.any_lane
floor: Callable[[Lanes], Lanes] = lane_codegen.floor
log: Callable[[Lanes], Lanes] = lane_powers.log
"""Of positive numbers. That of 0 is finite, and far below any other."""

exp: Callable[[Lanes], Lanes] = lane_powers.exp
"""0 where the result would be subnormal, and never infinite."""

highest: Callable[[Lanes], float] = lane_codegen.highest
lowest: Callable[[Lanes], float] = lane_codegen.lowest
summed: Callable[[Lanes], float] = lane_codegen.summed

gather_pairs: Callable[[np.ndarray, Lanes], tuple[Lanes, Lanes]] = lane_codegen.gather_pairs
"""The entries at whole-numbered places, and those after them. Bounds are the caller's to keep."""

first_lanes: Callable[[int], LaneMask] = lane_codegen.first_lanes
"""Holds in that many lanes."""

bits: Callable[[LaneMask], int] = lane_codegen.bits
"""Unsigned, with the first lane as its lowest bit."""

lowest_bit: Callable[[int], int] = lane_codegen.lowest_bit
"""The place of an unsigned word's lowest bit that is set."""

magnitude: Callable[[Lanes], Lanes] = lane_codegen.magnitude

tag: Callable[[int, Lanes], Lanes] = lane_codegen.tag
"""A whole number in the bits of lanes like these. Tags are selected, loaded and stored, and never computed with."""

shifted_tags: Callable[[Lanes, int], Lanes] = lane_codegen.shifted_tags
"""With that number added to each."""

load_tagged: Callable[[np.ndarray, int, Lanes], Lanes] = lane_codegen.load_tagged
"""As :func:`load`, with each lane as many times ``LANES`` further on as its tag says."""

later_tag: Callable[[LaneMask, Lanes, Lanes], Lanes] = lane_codegen.later_tag
"""As :func:`select`, for tags of which the first is never the smaller."""

size_exceeds: Callable[[Lanes, Lanes], LaneMask] = lane_codegen.size_exceeds
larger_size: Callable[[Lanes, Lanes], Lanes] = lane_codegen.larger_size
"""For numbers that are not negative. These compare them as integers, which leaves the multipliers free."""

doubled_tags: Callable[[Lanes, Lanes], Lanes] = lane_codegen.doubled_tags
"""Twice the first, and at most the second."""
