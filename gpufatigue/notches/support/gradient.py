"""Siebel and Stieler's support factor, from the relative stress gradient along the inward normal."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from gpufatigue_backends import deviatoric_coordinates, matrices

from ...loading.duty_cycle import Sequenced
from ...materials.material import Values
from ...model.history import History
from ..shapes import dot
from .body import Body
from .credit import Credit, Doubts, credit_of
from .layer import NO_RAY, Profile, follow, in_batches, profile_of, rays_over_nodes
from .operator import weighted
from .rays import Rays
from .swings import amplitude_of, between, furthest_instants, runs_of

CONSTANTS = {
    "steel": (0.5, 2700),
    "case_hardening_steel": (0.5, 2700),
    "stainless_steel": (0.4, 2400),
    "cast_steel": (0.25, 2000),
    "nodular_iron": (0.05, 3200),
    "malleable_iron": (-0.05, 3200),
    "grey_iron": (-0.05, 3200),
    "wrought_aluminium": (0.05, 850),
    "cast_aluminium": (-0.05, 3200),
}
"""aG and bG of the FKM guideline, as pyLife's ``fkm_linear`` has them."""

STEEPEST = 100.0
"""Per mm: where the formula ends."""

MOST_CURVED = 1.75
"""The most by which extrapolation to the surface may steepen a measured fall."""

MOST_FLATTENED = 3.0
"""The most by which the slope at the surface may exceed the fall over a first cell that has one stress."""

COARSE_FALL, COARSE_CURVE = 0.25, 1.5
"""A mesh is too coarse if the stress falls by that share over the first cell, and by that much less over the next."""

REACH = 4.0
"""The depth of the layer, over that at which the surface's gradient would use up the credit."""

MINOR_AMPLITUDE, MINOR_DAMAGE, USUAL_SLOPE = 0.25, 0.01, 5
"""An event has no say in the gradient if it has under these shares of the largest amplitude, and of damage."""


def support_factor(gradient: Values, tensile_strength: Values, group: str) -> np.ndarray:
    """n, for a relative gradient per mm."""
    offset, scale = CONSTANTS[group]
    gradient = np.clip(gradient, 0, STEEPEST)
    growth = np.minimum.reduce([gradient * 10**0.5, gradient**0.5, gradient**0.25])  # they cross at 0.1 and 1
    return np.asarray(1 + growth * 10.0 ** -(offset + tensile_strength / scale))


def gradient_support(
    body: Body, rays: Rays, tensile_strength: Values, group: str, fading: float
) -> tuple[np.ndarray, Credit]:
    """The gradient of the surface over each row, and n as its relief.

    Under the surface, n fades with the amplitude, as its power ``fading``.
    """
    parts = in_batches(lambda batch: _measure(body, batch), rays)
    gradient, is_coarse, is_thin = (np.concatenate(values) for values in zip(*parts, strict=True))
    strength = np.broadcast_to(tensile_strength, len(body.site))[rays.site]
    factor = support_factor(gradient, strength, group)
    at_surface = body.amplitude[rays.site]

    kept = np.flatnonzero(factor > 1 + 1e-4)
    eased = 1 - 1 / factor[kept]
    reach = REACH * eased / np.minimum(gradient[kept], STEEPEST)
    profile = _profile(body, rays[kept], reach)
    chosen = rays_over_nodes(body, rays[kept], reach, at_surface[kept] * eased, profile)[body.site]

    rows = np.flatnonzero((chosen != NO_RAY) & body.has_data)
    ray = kept[chosen[rows]]
    share = body.amplitude[body.site[rows]] / at_surface[ray]
    relief = np.clip(factor[ray] * share**fading, 1, factor[ray])
    over_row = np.zeros(len(body.site))
    over_row[rows] = gradient[ray]
    return over_row, credit_of(body, rays, rows, ray, relief, Doubts(is_thin, is_coarse))


def _profile(body: Body, rays: Rays, reach: np.ndarray) -> Profile:
    """To half the reach, which is as far as nodes are compared with it."""
    depths = reach[:, None] * [0.125, 0.25, 0.375]
    return profile_of(body, rays, depths, [weights for weights, _ in follow(body, rays, depths)])


def _measure(body: Body, rays: Rays) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The gradient, and whether the mesh is too coarse, or the wall less than two cells thick.

    One factor serves the whole duty cycle, so it is that of the event with the lowest gradient.
    """
    (first, has_first), (second, has_second), (third, has_third) = follow(
        body, rays, rays.cell_depth[:, None] * [1, 2, 3]
    )
    levels = [body.mean[rays.site], first @ body.mean, second @ body.mean, third @ body.mean]
    histories: list[tuple[History, float]] = [(body.history, 1.0)]
    if isinstance(body.history, Sequenced):
        histories += [(event.model.stress, event.repeats) for event in body.history.events]
    swings = np.array([_swings_at(levels, history) for history, _ in histories])  # (events, levels, rays, 6)

    amplitude = amplitude_of(swings[:, 0])
    damage = np.array([repeats for _, repeats in histories])[:, None] * amplitude**USUAL_SLOPE
    has_say = (amplitude >= MINOR_AMPLITUDE * amplitude.max(axis=0)) | (damage >= MINOR_DAMAGE * damage.max(axis=0))
    shares = _shares_left(swings)  # (measures, events, levels, rays)
    first_fall = 1 - shares[:, :, 1]
    second_fall = np.where(has_second, shares[:, :, 1] - shares[:, :, 2], first_fall)
    fall = _extrapolated(first_fall, second_fall, cells=0.5)
    # Where cells have one stress each, a surface node has that of half a cell deeper, so the first fall is too small.
    is_flattened = _has_one_stress(body, rays) & has_third & (first_fall > 0) & (first_fall < second_fall)
    from_deeper = _extrapolated(second_fall, shares[:, :, 2] - shares[:, :, 3], cells=1.5)
    fall = np.where(is_flattened, np.minimum(from_deeper, MOST_FLATTENED * first_fall), fall)
    fall = np.where(has_say, fall, np.inf).min(axis=(0, 1))

    is_coarse = (first_fall[0, 0] > COARSE_FALL) & (first_fall[0, 0] > COARSE_CURVE * second_fall[0, 0])
    return np.where(has_first, fall / rays.cell_depth, 0), is_coarse, ~has_second


def _has_one_stress(body: Body, rays: Rays) -> np.ndarray:
    """Whether a ray starts in a linear triangle or tetrahedron."""
    is_linear_simplex = np.zeros(len(rays), bool)
    for shape, which, _ in body.solid.by_block(rays.cell):
        is_linear_simplex[which] = len(shape.nodes) == shape.dimension + 1
    return is_linear_simplex


def _swings_at(levels: Sequence[csr_array], history: History) -> np.ndarray:
    """At each level, between the two instants that are furthest apart at the surface."""
    swings = np.zeros((len(levels), levels[0].shape[0], 6))
    for run in runs_of(history, swings.shape[1]):
        tensors = [weighted(weights[run], history) for weights in levels]
        instants = furthest_instants(tensors[0])
        swings[:, run] = [between(at_level, instants) for at_level in tensors]
    return swings


def _shares_left(swings: np.ndarray) -> np.ndarray:
    """What is left of the surface's largest principal stress, and of its deviator. Both keep their sign."""
    tensors = matrices(np, swings)
    principal, axes = np.linalg.eigh(tensors[:, :1])
    is_last = np.abs(principal[..., 2:]) >= np.abs(principal[..., :1])
    axis = np.where(is_last, axes[..., 2], axes[..., 0])
    normal_stress = dot(dot(tensors, axis[..., None, :]), axis)
    deviator = deviatoric_coordinates(np, swings)
    measures = np.array([normal_stress, dot(deviator, deviator[:, :1])])
    return np.asarray(measures / np.where(measures[:, :, :1] == 0, np.inf, measures[:, :, :1]))


def _extrapolated(first: np.ndarray, second: np.ndarray, cells: float) -> np.ndarray:
    """The slope so many cells above the middle of the first fall: by an exponential if they shrink, else a parabola."""
    ratio = first / np.where(second > 0, second, np.inf)
    growth = np.clip(np.abs(ratio) ** cells, 1, MOST_CURVED)
    slope = np.where(first > second, first * growth, first - cells * (second - first))
    return np.asarray(np.maximum(slope, 0))
