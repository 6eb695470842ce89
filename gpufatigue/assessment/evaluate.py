"""One chunk, from its tensors on the device to its results on the host."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import NormalDist

import numpy as np

from gpufatigue_backends import Array, Backend, deviatoric_coordinates

from ..criteria.base import LifeCriterion
from ..damage.counting import Loads, count
from ..damage.miner import miner_curve
from ..errors import InputError
from ..planes.batch import Constants, elastic_strain
from .chunk import Chunk, EventChunk
from .cycle import DEFAULT_DESIGN_LIFE, assess, batch_of

Columns = dict[str, np.ndarray]
"""Results by ``criterion/quantity``, one row a node. ``/peak``, ``/swing`` and ``/mises`` describe the stress."""

IMPLAUSIBLE_STRESS = 5e4


def evaluate(backend: Backend, chunk: Chunk, unconfirmed: str | None) -> Columns:
    """Nodes without data are NaN in every column. ``unconfirmed`` names a stress whose unit is only assumed."""
    with backend.active(), np.errstate(invalid="ignore"):
        columns = _survey(backend, chunk)
        peak = columns["/peak"]
        if unconfirmed and np.any(peak > IMPLAUSIBLE_STRESS):
            raise InputError(
                f"{unconfirmed} reaches {np.nanmax(peak):.3g}, which is no value in MPa. Say its unit with units='Pa' "
                "(--units Pa; gf.Model(array, units='Pa') for an array), or confirm it with units='MPa'."
            )
        if len(rows := np.flatnonzero(np.isfinite(peak))):
            for key, values in _results(backend, chunk.take(backend, rows)).items():
                columns[key] = np.full((len(peak), *values.shape[1:]), np.nan, values.dtype)
                columns[key][rows] = values[: len(rows)]
        return columns


def _survey(backend: Backend, chunk: Chunk) -> Columns:
    xp, peak, swing, mises = backend.xp, 0.0, 0.0, 0.0

    def largest(values: Array) -> np.ndarray:
        flat = xp.reshape(values, (len(chunk), -1))
        return backend.to_host(xp.maximum(xp.max(flat, axis=1), -xp.min(flat, axis=1)))

    for event in chunk.events:
        stress = event.stress if event.loads is None else xp.matmul(event.loads, event.stress)
        peak = np.maximum(peak, largest(stress) + (0 if event.strain is None else 0 * largest(event.strain)))
        swing = np.maximum(swing, largest(stress[:, 1:, :] - stress[:, :-1, :]))
        if chunk.material.yield_strength is not None:
            path = deviatoric_coordinates(xp, stress if chunk.residual is None else stress + chunk.residual[:, None, :])
            mises = np.maximum(mises, np.sqrt(3 * largest(sum(path[:, :, k] ** 2 for k in range(5)))))
    peak = peak if chunk.residual is None else np.maximum(peak, largest(chunk.residual))
    known = np.isfinite(peak + sum(values for values in chunk.material.properties().values() if np.ndim(values)))
    return {
        name: np.where(known, values, np.nan).astype(np.float32)
        for name, values in (("/peak", peak), ("/swing", swing), ("/mises", mises))
    }


def _results(backend: Backend, chunk: Chunk) -> Columns:
    settings, columns = chunk.settings, Columns()
    batch = None if settings.counting == "rainflow" else batch_of(backend, chunk)

    def run(part: Chunk, label: str, nominal: bool) -> dict[str, np.ndarray]:
        found = _counted(backend, part, label) if batch is None else assess(batch, part, label, nominal)
        if "life" in found:
            found["life"] = np.where(found["life"] >= settings.runout_cycles, np.inf, found["life"])
        return found

    for label in chunk.criteria:
        found = run(chunk, label, True)
        for index, probability in enumerate(settings.probabilities):
            found[f"life_at_{index}"] = _life_at(probability, chunk, partial(run, label=label, nominal=False))
        columns |= {f"{label}/{name}": values for name, values in found.items()}
    return columns


def _life_at(probability: float, chunk: Chunk, run: Callable[[Chunk], Columns]) -> np.ndarray:
    """Life grows with hardness in high-cycle fatigue and falls with it in low-cycle fatigue, so try both tails."""
    material, z = chunk.material, NormalDist().inv_cdf(probability)
    tails = [material.replace(hardness=material.hardness + way * z * material.hardness_scatter) for way in (1, -1)]
    lives = [run(replace(chunk, material=tail))["life"] for tail in tails]
    return np.minimum(*lives) if probability < 0.5 else np.maximum(*lives)


def _counted(backend: Backend, chunk: Chunk, label: str) -> dict[str, np.ndarray]:
    criterion, settings = chunk.criteria[label], chunk.settings
    curve = miner_curve(criterion, chunk.material, settings)
    events = [_loads(backend, chunk, event, criterion.uses_strain) for event in chunk.events]
    found = count(backend, events, criterion.counting_rules(chunk.material), curve, settings)
    design = settings.design_life or (DEFAULT_DESIGN_LIFE if isinstance(criterion, LifeCriterion) else curve.knee)
    with np.errstate(divide="ignore"):
        return found | {"utilisation": found["value"] / curve.parameter(design)[:, 0], "life": 1 / found["damage"]}


def _loads(backend: Backend, chunk: Chunk, event: EventChunk, with_strain: bool) -> Loads:
    xp, known = backend.xp, Constants(backend, chunk.material, {})

    def elastic(stress: Array) -> Array:
        return elastic_strain(xp, stress, known.youngs_modulus, known.poisson_ratio) if with_strain else stress

    if event.loads is not None:
        channels, stress, strain = event.loads[None, ...], event.stress, event.strain
    else:  # the components themselves are the channels
        channels = event.stress if event.strain is None else xp.concat([event.stress, event.strain], axis=2)
        basis = backend.asarray(np.tile(np.eye(channels.shape[2]), (len(chunk), 1, 1)))
        stress, strain = basis[:, :, :6], None if event.strain is None else basis[:, :, 6:]
    strain = elastic(stress) if strain is None else strain
    if chunk.residual is not None:
        channels = xp.concat([channels, xp.ones_like(channels[:, :, :1])], axis=2)
        stress, strain = (
            xp.concat([stress, chunk.residual[:, None, :]], axis=1),
            xp.concat([strain, elastic(chunk.residual[:, None, :])], axis=1),
        )
    return Loads(channels, stress, strain, event.repeats)
