"""From an amplitude and its mean to the fully reversed amplitude of the same life. ``MeanForm`` has the formulas."""

from collections.abc import Sequence

from ..arrays import Array, Namespace, Operand
from ..contract import ELASTIC_STEPS, TINY, MeanForm


def reversed_amplitude(
    xp: Namespace, form: MeanForm, amplitude: Array, mean: Array, constants: Sequence[Operand]
) -> Array:
    if form == MeanForm.IGNORED:
        return amplitude
    if form == MeanForm.WALKER:
        exponent = constants[0]
        return xp.maximum(amplitude + mean, 0.0) ** (1 - exponent) * amplitude**exponent
    if form == MeanForm.HAIGH:
        return _on_haigh_diagram(xp, amplitude, mean, constants[0])
    inverse_strength, broken = constants[:2]
    used = mean * inverse_strength
    if form in (MeanForm.LINE, MeanForm.PARABOLA):
        used = xp.maximum(used, 0.0)
    if form == MeanForm.PARABOLA:
        used = used * used
    holds = used < 1
    left = xp.where(holds, 1 - used, 1.0)
    raised = _elastic_term(xp, amplitude, left, *constants[2:]) if form == MeanForm.ELASTIC else amplitude / left
    return amplitude + used * xp.where(holds, xp.minimum(raised, broken), broken)


def _on_haigh_diagram(xp: Namespace, amplitude: Array, mean: Array, sensitivity: Operand) -> Array:
    mean = xp.minimum(xp.maximum(mean, -amplitude), 3 * amplitude)
    flatter = (1 + sensitivity) * (3 * amplitude + sensitivity * mean) / (3 + sensitivity)
    return xp.where(mean <= amplitude, amplitude + sensitivity * mean, flatter)


def _elastic_term(xp: Namespace, amplitude: Array, left: Array, log_scale: Operand, power: Operand) -> Array:
    """u of left·u + (u/scale)^power = amplitude. Newton's method in logarithms, which cannot overshoot from above."""
    target = xp.log(xp.maximum(amplitude, TINY))
    elastic_alone = target - xp.log(left)
    plastic_alone = log_scale + target / power
    log_term = xp.minimum(elastic_alone, plastic_alone)
    for _ in range(ELASTIC_STEPS):
        elastic = xp.exp(log_term - elastic_alone)
        plastic = xp.exp(power * (log_term - plastic_alone))
        log_term = log_term - xp.log(elastic + plastic) * (elastic + plastic) / (elastic + power * plastic)
    return xp.where(amplitude > 0, xp.exp(log_term), 0.0)
