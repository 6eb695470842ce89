"""A history taken as one cycle: each criterion's value, the life, and the factor on the cyclic load alone."""

import copy
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpufatigue_backends import Backend

from ..criteria.base import Criterion, LifeCriterion
from ..materials.curves import SNCurves, sn_curves
from ..materials.material import Material, Values
from ..planes.batch import Batch, Constants, elastic_strain
from ..settings import Settings
from .chunk import Chunk

DEFAULT_DESIGN_LIFE = 1e6
SHORTEST_LIFE, FIRST_CYCLES = 0.5, 1e3
LARGEST_FACTOR = 1e6


def limit_of(criterion: Criterion, material: Material, settings: Settings) -> Values:
    if isinstance(criterion, LifeCriterion):
        return criterion.life_curve(material).parameter(settings.design_life or DEFAULT_DESIGN_LIFE)
    return criterion.limit(material)


def batch_of(backend: Backend, chunk: Chunk, factors: np.ndarray | None = None) -> Batch:
    """The cyclic load, times a factor for each node, on top of the residual stress."""
    stress, strain, known = *chunk.events[0][:2], Constants(backend, chunk.material, {})
    if factors is not None:
        scale = backend.asarray(np.resize(factors, len(chunk)))[:, None, None]
        stress, strain = stress * scale, None if strain is None else strain * scale
    if chunk.residual is not None:
        stress = stress + chunk.residual[:, None, :]
        if strain is not None:
            strain = strain + elastic_strain(
                backend.xp, chunk.residual[:, None, :], known.youngs_modulus, known.poisson_ratio
            )
    return Batch(backend, chunk.settings, known, stress, strain)


def value_of(batch: Batch, criterion: Criterion, material: Material) -> tuple[np.ndarray, np.ndarray | None]:
    backend = batch.backend
    value, normal = criterion.evaluate(
        replace(batch, material=Constants(backend, material, criterion.constants(material)))
    )
    return backend.to_host(value)[:, 0].astype(float), None if normal is None else backend.to_host(normal)[:, 0]


def assess(batch: Batch, chunk: Chunk, label: str, with_factor: bool = True) -> dict[str, np.ndarray]:
    criterion, material = chunk.criteria[label], chunk.material
    value, normal = value_of(batch, criterion, material)
    ratio = value / limit_of(criterion, material, chunk.settings)
    found = {"value": value, "utilisation": np.maximum(ratio, 0)} | ({} if normal is None else {"normal": normal})
    if isinstance(criterion, LifeCriterion):
        found["life"] = criterion.life_curve(material).cycles(value)
    elif (lines := sn_curves(material)) is not None:
        found["life"] = _life(batch.backend, chunk, label, lines, found["utilisation"])
    if chunk.residual is not None and with_factor:
        found["cyclic_factor"] = _cyclic_factor(batch.backend, chunk, label, ratio)
    return found


def at_life(material: Material, cycles: Values) -> Material:
    """The material with its fatigue strengths at that life in place of its limits.

    Outside 1,000 cycles to the knee, the ratio of the two strengths stays as it is at those ends.
    """
    lines: SNCurves = sn_curves(material)  # type: ignore[assignment]
    inside = lines.factors(np.clip(cycles, FIRST_CYCLES, lines.reference))
    bending = lines.factors(cycles)[0]
    torsion = bending * inside[1] / inside[0]
    stronger = copy.copy(material)  # past the checks, which are for limits
    for name, factor in (
        ("bending_limit", bending),
        ("pulsating_limit", bending),
        ("torsion_limit", torsion),
        ("findley_limit", torsion),
    ):
        if getattr(material, name) is not None:
            object.__setattr__(stronger, name, getattr(material, name) * factor)
    return stronger


def _life(backend: Backend, chunk: Chunk, label: str, lines: SNCurves, utilisation: np.ndarray) -> np.ndarray:
    criterion = chunk.criteria[label]
    longest = np.broadcast_to(lines.reference if lines.knee else chunk.settings.runout_cycles, len(chunk))
    fixed_limit = np.array_equal(criterion.limit(chunk.material), criterion.limit(at_life(chunk.material, 1.0)))
    if fixed_limit or (criterion.proportional and np.array_equal(lines.slope, lines.torsion_slope)):
        with np.errstate(divide="ignore", over="ignore"):
            life = lines.reference * (lines.level / utilisation) ** lines.torsion_slope
        return np.where(life >= longest, np.inf, life)

    def excess(log_life: np.ndarray, rows: np.ndarray) -> np.ndarray:
        part = chunk.take(backend, rows)
        material, own = at_life(part.material, np.exp(np.resize(log_life, len(part)))), part.criteria[label]
        return np.log(np.maximum(value_of(batch_of(backend, part), own, material)[0] / own.limit(material), 1e-30))[
            : len(rows)
        ]

    rows, life = np.arange(len(chunk)), np.full(len(chunk), np.inf)
    rows = rows[excess(np.log(longest), rows) > 0]
    if len(rows):
        low = np.full(len(rows), np.log(SHORTEST_LIFE))
        life[rows] = np.exp(
            np.fmax(_root(excess, low, np.log(longest[rows]), rows, {"xatol": 1e-4, "fatol": 1e-5}), low)
        )
    return life


def _cyclic_factor(backend: Backend, chunk: Chunk, label: str, ratio: np.ndarray) -> np.ndarray:
    """0 where the residual stress alone is past the limit, and infinite where no load gets there."""

    def excess(factors: np.ndarray, rows: np.ndarray) -> np.ndarray:
        part = chunk.take(backend, rows)
        own = part.criteria[label]
        value = value_of(batch_of(backend, part, factors), own, part.material)[0]
        return np.asarray(value / limit_of(own, part.material, part.settings) - 1)[: len(rows)]

    rows = np.arange(len(chunk))
    unloaded = excess(np.zeros(len(rows)), rows)
    low, high = np.zeros(len(rows)), np.clip(-1.05 * unloaded / np.maximum(ratio - 1 - unloaded, 1e-3), 1e-6, None)
    short = rows[unloaded < 0]
    while len(short):
        short = short[excess(high[short], short) < 0]
        low[short], high[short] = high[short], 4 * high[short]
        short = short[high[short] <= LARGEST_FACTOR]
    factor = np.where(unloaded < 0, np.inf, 0.0)
    if len(rows := rows[(unloaded < 0) & (high <= LARGEST_FACTOR)]):
        factor[rows] = _root(excess, low[rows], high[rows], rows, {"xrtol": 1e-4, "fatol": 5e-5})
    return factor


def _root(
    function: Callable[..., np.ndarray], low: np.ndarray, high: np.ndarray, rows: np.ndarray, tolerances: dict[str, Any]
) -> np.ndarray:
    from scipy.optimize.elementwise import find_root

    return np.asarray(
        find_root(lambda x, at: function(x, at.astype(int)), (low, high), args=(rows,), tolerances=tolerances).x
    )
