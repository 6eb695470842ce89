"""Warnings about yielding: where it was not allowed for, and where the correction for it is out of its range."""

from collections.abc import Iterator

import numpy as np

from gpufatigue_backends import Backend, deviatoric_coordinates

from ..errors import InputError, Note
from ..materials.curves import fracture_stress, ramberg_osgood_stress
from ..materials.material import Material
from ..model.history import node_history
from ..model.model import Model
from ..model.surface import on_surface
from ..notches.confinement import yielded_share
from ..notches.notch_curve import NotchCurve
from .elastic_input import BEYOND_HOOKE, is_known_as_plastic, strain_sizes
from .job import Job
from .survey import Survey

SOFTENING = 0.98
"""Where the cyclic curve gives less than this share of Hooke's stress, plastic strain shortens the life."""

CONFINED = 0.5
"""While less than this share of a section yields, the elastic rest of it controls the strain at the notch."""

FEWEST_NODES = 10
"""Fewer nodes without elements are taken for chosen points, which say nothing of the section."""

FEW_PASSES = 10
LONG_HISTORY = 1000
"""A history of this many steps that is run so few times may do much of its damage before its first overload."""

USE_PLASTICITY = "Use plasticity='neuber' (--plasticity neuber), or give the strain of an elastic-plastic analysis."
USE_SOLVER = "Give the strain of an elastic-plastic analysis."
UNCONFINED = "The correction may then give too little strain and too long a life. Solve with plasticity instead."


def about_yield_strength(job: Job, mises: np.ndarray) -> Iterator[Note]:
    """``mises`` is each node's largest von Mises stress."""
    strength = job.material.yield_strength
    if strength is None or not job.uncorrected or not (nodes := np.count_nonzero(mises > strength)):
        return
    fact = f"The von Mises stress exceeds the yield strength at {nodes} nodes, up to {np.nanmax(mises):.0f} MPa."
    if job.corrected:
        effect = f"Only the strain-life criteria are corrected for that, and not {', '.join(job.uncorrected)}."
    elif job.events_without_strain:
        effect = f"Strain derived from it by Hooke's law is too low there. {_remedy(job)}"
    elif job.uses_strain:
        effect = "That is right only if the solver's material could yield."
    else:
        effect = "An elastic analysis does not hold there."
    shift = "Yielding also shifts the mean stress: in compression it leaves tension behind, which shortens the life."
    yield Note("yielding", f"{fact} {effect} {shift}")


def about_hooke(job: Job, row: int, history: np.ndarray) -> Iterator[Note]:
    """A strain-life curve holds total strain, and cyclic plasticity begins well under the yield strength."""
    derived = [event for event in job.events if event.name in job.events_without_strain]
    histories = [node_history(event.model.stress, row) for event in derived] or [history]
    stresses = {"an amplitude": max(map(_mises_amplitude, histories))}
    if not job.under_contact and len(derived) in (0, len(job.events)):
        stresses["a peak"] = _mises_peak(history)
    material = job.material.at([row])
    try:
        softening = {name: _softening(stress, material) for name, stress in stresses.items()}
    except InputError:  # the material has no cyclic curve to compare with
        return
    name = next((name for name in stresses if softening[name] < SOFTENING), None)
    if name is None or (not derived and _solver_has_yielded(job, row, softening[name])):
        return
    fact = f"At {name} of {stresses[name]:.0f} MPa the material's cyclic curve has left Hooke's law"
    yield Note("cyclic_plasticity", f"{fact}, so elastic stress and strain misjudge the life. {_remedy(job)}")


def about_correction(job: Job, survey: Survey, whole: Model, rows: np.ndarray) -> Iterator[Note]:
    """The job has those ``rows`` of the whole model."""
    if not job.corrected or not survey.has_data.any():
        return
    curve = NotchCurve.of(job.material, job.settings.plasticity)
    yield from _about_local_strength(job, curve, survey.mises)
    load_over_yield = survey.mises / curve.cyclic_yield
    deepest = int(np.nanargmax(load_over_yield))
    if load_over_yield[deepest] <= 1:
        return
    yield from _about_first_pass(job)
    on_whole = np.full(len(whole), np.nan)
    on_whole[rows] = load_over_yield
    node = job.model.node_ids[deepest]
    share = yielded_share(whole, on_whole, rows[deepest], node_history(job.model.stress, deepest))
    is_surface = on_surface(whole)
    place = f"the section through node {node}"
    if is_surface.all():
        place = f"the surface along {place} (the model has no inner nodes)"
    if share is None and len(job.model) >= FEWEST_NODES:
        share = float(np.mean(load_over_yield[survey.has_data] > 1))
        place = "the model"
    if share is not None and share > CONFINED:
        fact = f"Yielding is not confined to a notch: {share:.0%} of {place} is past the cyclic yield strength"
        yield Note("unconfined_yielding", f"{fact}. {UNCONFINED}")
    if not is_surface[rows[deepest]]:
        fact = f"Yielding is deepest at node {node}, inside the part"
        yield Note("inner_yielding", f"{fact}. The correction is made for a free surface, and is unproven there.")


def _about_first_pass(job: Job) -> Iterator[Note]:
    blocks = job.settings.design_life
    if blocks is None or not job.settings.counts_cycles:
        return
    if any(len(event.model.times) >= LONG_HISTORY and blocks * event.repeats <= FEW_PASSES for event in job.events):
        fact = f"The design life holds {FEW_PASSES} passes of a long history or fewer, and its second pass is assessed"
        effect = "An overload late in it then protects the cycles before it, so the life may be too long"
        yield Note("first_pass", f"{fact}. {effect}. Split it at its overloads, into the events of a duty cycle.")


def _about_local_strength(job: Job, curve: NotchCurve, mises: np.ndarray) -> Iterator[Note]:
    if not job.material.has("tensile_strength"):
        return
    strength = job.material.need("tensile_strength")
    if broken := np.count_nonzero(mises > curve.elastic_stress(fracture_stress(job.material))):
        fact = f"the local stress exceeds the true fracture stress at {broken} nodes"
        yield Note("static_failure", f"Static failure: {fact}. They count as broken at the first loading.")
    elif nodes := np.count_nonzero(mises > curve.elastic_stress(strength)):
        fact = f"After yielding, the local stress still exceeds the tensile strength at {nodes} nodes"
        effect = "Only the root of a notch bears that. Check the static strength of the section."
        yield Note("local_overload", f"{fact}. {effect}")


def _remedy(job: Job) -> str:
    return USE_SOLVER if job.under_contact or is_known_as_plastic(job.model) else USE_PLASTICITY


def _solver_has_yielded(job: Job, row: int, softening: float) -> bool:
    """The stored strain shows it, unless it is so near Hooke's that another Young's modulus would explain it."""
    if is_known_as_plastic(job.model):
        return True
    backend = Backend("float64")
    sizes = strain_sizes(backend, job.loads(slice(row, row + 1)).on(backend), job.material.at([row]))
    return bool(sizes.stored[0] > min(softening**-0.5, BEYOND_HOOKE) * sizes.by_hooke[0])


def _softening(stress: float, material: Material) -> float:
    """The stress on the cyclic curve at the strain that Hooke's law gives, as a share of that stress."""
    on_curve = ramberg_osgood_stress(stress / material.need("youngs_modulus"), material)
    return float(np.ravel(on_curve)[0] / stress) if stress > 0 else 1.0


def _mises_amplitude(history: np.ndarray) -> float:
    _, radius = Backend("float64").smallest_ball(deviatoric_coordinates(np, history[None]))
    return float(np.sqrt(3) * np.asarray(radius)[0])


def _mises_peak(history: np.ndarray) -> float:
    return float(np.sqrt(3) * np.linalg.norm(deviatoric_coordinates(np, history), axis=1).max())
