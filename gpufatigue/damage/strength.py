"""The one strength curve of a criterion and a material: utilisation, life, damage and safety factor come from it."""

from dataclasses import dataclass

import numpy as np

from ..criteria.base import Criterion, LifeCriterion
from ..errors import InputError
from ..materials.curves import TwoTermCurve
from ..materials.material import Material, Values
from ..materials.sn_lines import SNLines, at_life, sn_lines
from ..settings import Settings
from .miner import MinerCurve

DEFAULT_DESIGN_LIFE = 1e6


@dataclass(frozen=True)
class Strength:
    """Without a life curve, ``design_life``, ``curve`` and ``lines`` are None: there is only the fatigue limit."""

    material: Material
    """What the criterion is evaluated with."""
    limit: Values
    """The criterion's value at which utilisation is 1."""
    design_life: Values | None = None
    """The life at which utilisation is 1."""
    curve: MinerCurve | None = None
    """From the criterion's value to the life."""
    lines: SNLines | None = None
    """Where these are all there is, the value itself changes with the life, which is then solved for."""


def strength_of(criterion: Criterion, material: Material, settings: Settings) -> Strength:
    if isinstance(criterion, LifeCriterion):
        curve = _own_curve(criterion, material, settings)
        return _on_curve(material, curve, settings.design_life or DEFAULT_DESIGN_LIFE)
    lines = sn_lines(material)
    if settings.counts_cycles:
        _check_countable(criterion, material, lines, settings.miner)
    if lines is None:
        return Strength(material, criterion.limit(material))
    design_life = settings.design_life or lines.reference
    if settings.counts_cycles or _keeps_its_value(criterion, material, lines):
        return _on_curve(material, _basquin_curve(criterion.limit(material), lines, settings), design_life, lines)
    designed = at_life(material, lines, np.minimum(design_life, lines.reference) if lines.has_knee else design_life)
    return Strength(designed, criterion.limit(designed), design_life, lines=lines)


def _on_curve(material: Material, curve: MinerCurve, design_life: Values, lines: SNLines | None = None) -> Strength:
    limit = np.ravel(curve.parameter(np.reshape(design_life, (-1, 1))))
    return Strength(material, limit, design_life, curve, lines)


def _own_curve(criterion: LifeCriterion, material: Material, settings: Settings) -> MinerCurve:
    curve = criterion.life_curve(material)
    if not settings.counts_cycles or settings.miner == "elementary":
        return MinerCurve.of(curve, DEFAULT_DESIGN_LIFE, "elementary")  # this knee only centres the table
    knee = material.need("sn_knee_cycles", f"Miner's rule in its {settings.miner} form")
    return MinerCurve.of(curve, knee, settings.miner)


def _basquin_curve(fatigue_limit: Values, lines: SNLines, settings: Settings) -> MinerCurve:
    exponent = -1 / lines.torsion_slope
    at_one_reversal = fatigue_limit * (2 * lines.reference) ** -exponent
    rule_for_one_cycle = "original" if lines.has_knee else "elementary"
    rule = settings.miner if settings.counts_cycles else rule_for_one_cycle
    return MinerCurve.of(TwoTermCurve(at_one_reversal, exponent, 0.0, exponent), lines.reference, rule)


def _keeps_its_value(criterion: Criterion, material: Material, lines: SNLines) -> bool:
    """Whether the value stays the same at every life, so that only the limit moves."""
    stronger = at_life(material, lines, 1.0)
    has_fixed_limit = np.array_equal(criterion.limit(material), criterion.limit(stronger))
    return has_fixed_limit or (criterion.proportional and lines.parallel)


def _check_countable(criterion: Criterion, material: Material, lines: SNLines | None, rule: str) -> None:
    if lines is None or not (lines.has_knee or rule == "elementary"):
        fix = f"give material {material.name!r} sn_slope and sn_knee_cycles."
        raise InputError(f"Counting with {criterion.name} needs an S-N curve: {fix}")
    if not lines.parallel:
        raise InputError(f"Counting with {criterion.name} uses one S-N slope. Leave sn_slope_torsion out.")
