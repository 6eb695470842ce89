"""The mean-stress rules for one cycle. ``MeanForm`` has the formulas."""

import math

import numpy as np

from ..contract import ELASTIC_STEPS, TINY, MeanForm
from .compiling import inline

LINE, PARABOLA, ELASTIC = MeanForm.LINE.value, MeanForm.PARABOLA.value, MeanForm.ELASTIC.value
WALKER, HAIGH = MeanForm.WALKER.value, MeanForm.HAIGH.value


@inline
def reversed_amplitude(form: int, amplitude: float, mean: float, constants: np.ndarray) -> float:
    if form == WALKER:
        exponent = constants[0]
        return math.pow(max(amplitude + mean, 0.0), 1 - exponent) * math.pow(amplitude, exponent)
    if form == HAIGH:
        return _on_haigh_diagram(amplitude, mean, constants[0])
    used: float = mean * constants[0]
    broken: float = constants[1]
    if form in (LINE, PARABOLA):
        used = max(used, 0.0)
    if form == PARABOLA:
        used *= used
    if used >= 1:
        return amplitude + used * broken
    if form == ELASTIC:
        return amplitude + used * min(_elastic_term(amplitude, 1 - used, constants[2], constants[3]), broken)
    return amplitude + used * min(amplitude / (1 - used), broken)


@inline
def _on_haigh_diagram(amplitude: float, mean: float, sensitivity: float) -> float:
    if mean <= amplitude:
        return amplitude + sensitivity * max(mean, -amplitude)
    return (1 + sensitivity) * (3 * amplitude + sensitivity * min(mean, 3 * amplitude)) / (3 + sensitivity)


@inline
def _elastic_term(amplitude: float, left: float, log_scale: float, power: float) -> float:
    target = math.log(max(amplitude, TINY))
    elastic_alone = target - math.log(left)
    plastic_alone = log_scale + target / power
    log_term = min(elastic_alone, plastic_alone)
    for _ in range(ELASTIC_STEPS):
        elastic = math.exp(log_term - elastic_alone)
        plastic = math.exp(power * (log_term - plastic_alone))
        log_term -= math.log(elastic + plastic) * (elastic + plastic) / (elastic + power * plastic)
    return math.exp(log_term)
