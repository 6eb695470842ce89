"""Miner's sum over a table of cycles, one cycle a lane."""

import numpy as np

from ..contract import ELASTIC_STEPS, LARGEST_LOG_DAMAGE, TERMS, TINY, MeanForm
from .compiling import borrowing, inline, kernel
from .lanes import (
    LANES,
    Lanes,
    exp,
    first_lanes,
    floor,
    gather_pairs,
    larger,
    load,
    log,
    select,
    smaller,
    spread,
    store,
    summed,
)

RANGE, FIRST_HIGH, FIRST_LOW, SECOND_HIGH, SECOND_LOW, THIRD_HIGH, THIRD_LOW, REPEATS, WEIGHT, PASSED_ON = range(10)
"""Rows of a table of cycles. Each has room to read whole lanes past the last cycle. The sum works in the last two."""

START, SPACING, CUTOFF, GATE, A_REF, MEAN_FORM, FIRST_MEAN_CONSTANT = range(TERMS, TERMS + 7)
"""Entries of a packed ``DamageLaw``, after its weights."""

AT_ONCE = 512
"""Cycles, so that their table stays in the nearest cache."""

LINE, PARABOLA, ELASTIC = MeanForm.LINE.value, MeanForm.PARABOLA.value, MeanForm.ELASTIC.value
WALKER, HAIGH = MeanForm.WALKER.value, MeanForm.HAIGH.value


@inline
def cycle_table(most_cycles: int, like: np.ndarray) -> np.ndarray:
    cycles = np.zeros((PASSED_ON + 1, most_cycles + LANES), like.dtype)
    cycles[REPEATS] = 1
    return cycles


@kernel
def listed_damage(
    listed: np.ndarray, count: int, coefficients: np.ndarray, laws: np.ndarray, tables: np.ndarray, out: np.ndarray
) -> None:
    """``listed`` is ``(3, places)``, with room to read whole lanes: maxima, minima and repeats."""
    cycles = cycle_table(AT_ONCE, listed)
    row, width = cycles.shape[1], listed.shape[1]
    kinds = coefficients.shape[2]
    for node in range(coefficients.shape[0]):
        law, table = laws[node], tables[node]
        for signal in range(coefficients.shape[1]):
            total = 0.0
            for first in range(0, count, AT_ONCE):
                here = min(AT_ONCE, count - first)
                for place in range(0, here, LANES):
                    high, low = load(listed, first + place), load(listed, width + first + place)
                    store(cycles, REPEATS * row + place, load(listed, 2 * width + first + place))
                    store(cycles, RANGE * row + place, (high - low) * abs(coefficients[node, signal, 0, 0]))
                    for kind in range(1, kinds):
                        factor, constant = coefficients[node, signal, kind, 0], coefficients[node, signal, kind, 1]
                        at_high, at_low = high * factor + constant, low * factor + constant
                        store(cycles, (2 * kind - 1) * row + place, larger(at_high, at_low))
                        store(cycles, 2 * kind * row + place, smaller(at_high, at_low))
                total += miner_sum(cycles, here, kinds - 1, law, table)
            out[node, signal] = total


@borrowing
def parameter_of(cycles: np.ndarray, first: int, carried: int, law: np.ndarray, mean_constants: np.ndarray) -> Lanes:
    """Of the cycles from ``first`` on. ``contract.TERMS`` describes it."""
    row = cycles.shape[1]
    zero = spread(cycles.dtype.type(0))
    amplitude = load(cycles, RANGE * row + first) * 0.5
    high = load(cycles, FIRST_HIGH * row + first)
    low = load(cycles, FIRST_LOW * row + first)
    mean_term = law[1] * high
    if law[A_REF] > 0:
        mean_term = smaller(mean_term * smaller(amplitude * (1 / law[A_REF]), zero + 1), mean_term)
    parameter = amplitude * (law[0] + law[2] * high) + mean_term + law[3] * (high - low)
    if carried == 3:
        first_high = high
        second_range = load(cycles, SECOND_HIGH * row + first) - load(cycles, SECOND_LOW * row + first)
        high = load(cycles, THIRD_HIGH * row + first)
        low = load(cycles, THIRD_LOW * row + first)
        parameter = parameter + law[5] * amplitude * second_range
        with_third_range = (high - low) * (law[4] * second_range + law[6] * first_high)
        parameter = parameter + smaller(with_third_range, parameter)
    if law[MEAN_FORM]:
        return _reversed_amplitude(int(law[MEAN_FORM]), parameter, (high + low) * 0.5, mean_constants)
    return parameter


@kernel
def miner_sum(cycles: np.ndarray, count: int, carried: int, law: np.ndarray, table: np.ndarray) -> float:
    """The damage of the first ``count`` cycles."""
    return _summed(cycles, count, carried, law, table)


@borrowing
def _summed(cycles: np.ndarray, count: int, carried: int, law: np.ndarray, table: np.ndarray) -> float:
    """Logarithm, table and exponential each have a loop of their own. In one loop they would make so long a chain that
    the processor could not overlap the work on successive lanes.
    """
    weights, passed_on = WEIGHT * cycles.shape[1], PASSED_ON * cycles.shape[1]
    zero = spread(cycles.dtype.type(0))
    last_place = zero + (len(table) - 2)
    mean_constants = law[FIRST_MEAN_CONSTANT:]
    start, per_spacing, gate, cutoff = law[START], 1 / law[SPACING], law[GATE], law[CUTOFF]
    total = 0.0
    for first in range(0, count, AT_ONCE):
        here = min(AT_ONCE, count - first)
        for lane in range(0, here, LANES):
            amplitude = load(cycles, RANGE * cycles.shape[1] + first + lane) * 0.5
            repeats = select(first_lanes(here - lane), load(cycles, REPEATS * cycles.shape[1] + first + lane), zero)
            parameter = parameter_of(cycles, first + lane, carried, law, mean_constants)
            store(cycles, weights + lane, select(amplitude > gate, select(parameter > cutoff, repeats, zero), zero))
            store(cycles, passed_on + lane, parameter)
        for lane in range(0, here, LANES):
            store(cycles, passed_on + lane, (log(load(cycles, passed_on + lane)) - start) * per_spacing)
        for lane in range(0, here, LANES):
            place = load(cycles, passed_on + lane)
            below = floor(smaller(larger(place, zero), last_place))
            at_below, at_above = gather_pairs(table, below)
            log_damage = at_below + (place - below) * (at_above - at_below)
            store(cycles, passed_on + lane, smaller(log_damage, zero + LARGEST_LOG_DAMAGE))
        damage = zero
        for lane in range(0, here, LANES):
            weight = load(cycles, weights + lane)
            damage = damage + select(weight > 0, exp(load(cycles, passed_on + lane)) * weight, zero)
        total += summed(damage)
    return total


@borrowing
def _reversed_amplitude(form: int, amplitude: Lanes, mean: Lanes, constants: np.ndarray) -> Lanes:
    """``MeanForm`` has the formulas."""
    zero = spread(constants.dtype.type(0))
    if form == WALKER:
        exponent = constants[0]
        weighted = exp((1 - exponent) * log(amplitude + mean) + exponent * log(amplitude))
        return amplitude if exponent == 1 else select(amplitude + mean > 0, weighted, zero)
    if form == HAIGH:
        return _on_haigh_diagram(amplitude, mean, constants[0])
    used = mean * constants[0]
    broken = zero + constants[1]
    if form in (LINE, PARABOLA):
        used = larger(used, zero)
    if form == PARABOLA:
        used = used * used
    left = select(used < 1, 1 - used, zero + 1)
    raised = amplitude / left
    if form == ELASTIC:
        raised = _elastic_term(larger(amplitude, zero + TINY), left, constants[2], constants[3])
    return amplitude + used * select(used < 1, smaller(raised, broken), broken)


@borrowing
def _on_haigh_diagram(amplitude: Lanes, mean: Lanes, sensitivity: float) -> Lanes:
    mean = smaller(larger(mean, -1 * amplitude), 3 * amplitude)
    flatter = (1 + sensitivity) * (3 * amplitude + sensitivity * mean) / (3 + sensitivity)
    return select(mean > amplitude, flatter, amplitude + sensitivity * mean)


@borrowing
def _elastic_term(amplitude: Lanes, left: Lanes, log_scale: float, power: float) -> Lanes:
    target = log(amplitude)
    elastic_alone = target - log(left)
    plastic_alone = log_scale + target / power
    log_term = smaller(elastic_alone, plastic_alone)
    for _ in range(ELASTIC_STEPS):
        elastic = exp(log_term - elastic_alone)
        plastic = exp(power * (log_term - plastic_alone))
        log_term = log_term - log(elastic + plastic) * (elastic + plastic) / (elastic + power * plastic)
    return exp(log_term)
