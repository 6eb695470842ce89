"""What is refused before a run, and what is warned of after it."""

from collections.abc import Iterator

import numpy as np

from gpufatigue_backends import to_host

from ..criteria.base import Criterion, LifeCriterion
from ..damage.counting import large_cycles
from ..damage.miner import miner_curve
from ..errors import InputError
from ..loading.superposition import Sequenced
from ..materials.curves import AXIAL, sn_curves
from .chunk import Job
from .cycle import FIRST_CYCLES, at_life, limit_of
from .evaluate import Columns

_COUNTED = ("findley", "fatemi_socie", "smith_watson_topper", "kandil_brown_miller", "jiang_sehitoglu")


def refuse(job: Job) -> None:
    model, material, settings = job.model, job.material, job.settings
    arrays = {f"{label}: {name}": values for label, c in job.criteria.items() for name, values in c.per_node().items()}
    for name, values in (arrays | material.properties()).items():
        if np.ndim(values) and len(values) != len(model):
            raise InputError(
                f"{name} has {len(values)} values, and the model has {len(model)} nodes. Give one value, or one a node."
            )
    if isinstance(model.stress, Sequenced) and settings.counting == "none":
        raise InputError("A duty cycle is summed by Miner's rule. Use counting='rainflow'.")
    if settings.counting == "rainflow" and settings.shear != "circle":
        raise InputError("Counting resolves the shear in each direction, so shear= plays no part. Leave it out.")
    for criterion in job.criteria.values():
        _refuse_criterion(job, criterion)


def _refuse_criterion(job: Job, criterion: Criterion) -> None:
    material, settings, has_curve = job.material, job.settings, isinstance(criterion, LifeCriterion)
    if settings.counting == "rainflow":
        if not criterion.counting_rules(material):
            raise InputError(
                f"{criterion.name} has no counting rule. With counting='rainflow' use {', '.join(_COUNTED)}."
            )
        miner_curve(criterion, material, settings)
    criterion.constants(material)
    limit_of(criterion, material, settings)
    if criterion.uses_strain and not job.stored_strain:
        if job.model.strain_problem and settings.strain == "auto":
            raise InputError(job.model.strain_problem)
        material.need("youngs_modulus", f"{criterion.name}, to derive strain from stress,")
    if (
        not has_curve
        and (lines := sn_curves(material)) is not None
        and not np.array_equal(lines.slope, lines.torsion_slope)
    ):
        try:
            criterion.constants(at_life(material, FIRST_CYCLES))
        except InputError as error:
            raise InputError(
                f"At {FIRST_CYCLES:g} cycles, the two S-N slopes give strengths that do not suit: {error}"
            ) from None
    if settings.probabilities:
        for name in ("hardness", "hardness_scatter"):
            material.need(name, "a life at a probability of failure")
        own = getattr(criterion, "curve", None) or getattr(material, AXIAL[0]) if has_curve else material.sn_slope
        if own is not None or (not has_curve and sn_curves(material) is None):
            raise InputError(
                f"probabilities come from the scatter of hardness, but the life curve of {criterion.name} does "
                "not come from hardness. Leave one of the two out."
            )


def cautions(job: Job, columns: Columns) -> Iterator[str]:
    model, material, known = job.model, job.material, np.isfinite(columns["/peak"])
    yield from model.warnings
    if not known.any():
        yield "No node has data: every history, residual stress or property holds NaN."
        return
    if not np.nanmax(columns["/swing"]) > 0:
        yield (
            "The stress does not change from frame to frame, so nothing here is a cycle. Check the frames, or give "
            "one with a ratio."
        )
    if job.residual is not None and (bare := int((np.isnan(job.residual[:, 0])).sum())):
        yield f"The residual stress does not cover {bare} nodes; they have no result."
    derived = not job.stored_strain and any(criterion.uses_strain for criterion in job.criteria.values())
    if material.yield_strength is not None and (beyond := int((columns["/mises"] > material.yield_strength).sum())):
        effect = (
            "Strain derived from it by Hooke's law is too low there."
            if derived
            else "An elastic analysis does not hold there."
        )
        yield (
            f"The von Mises stress exceeds the yield strength at {beyond} nodes, up to "
            f"{np.nanmax(columns['/mises']):.0f} MPa. {effect}"
        )
    if job.settings.gate:
        yield f"Cycles with an amplitude under {job.settings.gate:.3g} of a node's largest (√J2a) were left out."
    for label, criterion in job.criteria.items():
        utilisation = columns[f"{label}/utilisation"]
        if lost := int((known & np.isnan(utilisation)).sum()):
            yield f"{label} gives no number at {lost} nodes that have data; they count as without data."
        if np.isnan(utilisation).all():
            continue
        # Credit for pressure can hide the most loaded place, so that is looked at as well as the worst.
        for row in dict.fromkeys([int(np.nanargmax(utilisation)), int(np.nanargmax(columns["/swing"]))]):
            history = np.asarray(to_host(model.stress[row : row + 1, ...])[0], float) + (
                0 if job.residual is None else job.residual[row]
            )
            yield from criterion.at([row]).cautions(history, material.at([row]))
            if f"{label}/life" in columns and job.settings.counting == "none" and large_cycles(history) > 1:
                yield (
                    "The history holds several cycles, and the life takes it as one. Use counting='rainflow' "
                    "(--counting rainflow)."
                )
