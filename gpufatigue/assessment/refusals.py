"""What is refused before a run."""

import numpy as np

from ..criteria import COUNTABLE
from ..criteria.base import Criterion, LifeCriterion
from ..damage.strength import strength_of
from ..errors import InputError
from ..loading.duty_cycle import Sequenced
from ..materials.curves import AXIAL
from ..materials.material import Material
from ..materials.sn_lines import sn_lines
from ..notches.notch_curve import NotchCurve
from ..settings import Settings
from .elastic_input import TWICE, is_known_as_plastic
from .job import Job


def refuse(job: Job) -> None:
    settings = job.settings
    if isinstance(job.model.stress, Sequenced) and not settings.counts_cycles:
        raise InputError("A duty cycle is summed by Miner's rule. Use counting='rainflow'.")
    if settings.counts_cycles and settings.shear != "circle":
        raise InputError("Counting resolves the shear in each direction, so shear= plays no part. Leave it out.")
    if job.corrected:
        _check_plasticity(job)
    for event in job.events:
        if event.model.strain_problem and event.model.strain is None and job.wants_stored_strain:
            raise InputError(event.model.strain_problem)
    for criterion in job.criteria.values():
        _check_strength(criterion, job.material, settings)
        if criterion.uses_strain and job.events_without_strain:
            job.material.need("youngs_modulus", f"{criterion.name}, to derive strain from stress,")
        if settings.probabilities:
            _check_scatter(criterion, job.material)


def check_lengths(material: Material, criteria: dict[str, Criterion], nodes: int) -> None:
    arrays: dict[str, np.ndarray] = {}
    for label, criterion in criteria.items():
        arrays |= {f"{label}: {name}": values for name, values in criterion.per_node().items()}
    for name, values in (arrays | material.per_node()).items():
        if len(values) != nodes:
            cause = f"{name} has {len(values)} values, and the model has {nodes} nodes."
            raise InputError(f"{cause} Give one value, or one a node.")


def _check_plasticity(job: Job) -> None:
    if job.under_contact:
        cause = "plasticity= is made for a notch at a free surface, and does not hold under a contact."
        raise InputError(f"{cause} Leave it out, or give the result of an elastic-plastic analysis without it.")
    if is_known_as_plastic(job.model):
        raise InputError(f"The files show that the solver's material has yielded. {TWICE} Leave plasticity out.")
    NotchCurve.of(job.material, job.settings.plasticity)


def _check_strength(criterion: Criterion, material: Material, settings: Settings) -> None:
    """Each of these calls raises its own error."""
    if settings.counts_cycles and not criterion.counting_rules(material):
        fix = f"With counting='rainflow' use {', '.join(COUNTABLE)}."
        if type(criterion).__module__.partition(".")[0] != "gpufatigue":
            fix += " A subclass with a formula of its own needs counting_rules of its own."
        raise InputError(f"{criterion.name} has no counting rule. {fix}")
    criterion.constants(material)
    strength_of(criterion, material, settings)


def _check_scatter(criterion: Criterion, material: Material) -> None:
    for name in ("hardness", "hardness_scatter"):
        material.need(name, "a life at a probability of failure")
    if isinstance(criterion, LifeCriterion):
        from_hardness = criterion.curve is None and not material.has(AXIAL[0])
    else:
        from_hardness = not material.has("sn_slope", "sn_points") and sn_lines(material) is not None
    if not from_hardness:
        raise InputError(
            f"probabilities come from the scatter of hardness, but the life curve of {criterion.name} does "
            "not come from hardness. Leave one of the two out."
        )
