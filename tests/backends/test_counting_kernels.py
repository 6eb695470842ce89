"""The vector pieces of the Numba counter, against NumPy and the portable form."""

import numpy as np
import pytest
from numba import njit

from gpufatigue_backends import Backend, get_backend
from gpufatigue_backends.cpu.lanes import LANES, exp, load, log, store


@njit
def _log_and_exp(numbers, logs, powers):
    for first in range(0, len(numbers), LANES):
        store(logs, first, log(load(numbers, first)))
        store(powers, first, exp(load(logs, first)))


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_vector_log_and_exp_keep_their_digits(precision):
    numbers = np.geomspace(1e-36, 1e36, 4096).astype(precision)
    logs, powers = np.empty((2, len(numbers)), precision)
    _log_and_exp(numbers, logs, powers)
    last_digit = np.finfo(precision).eps
    np.testing.assert_allclose(logs, np.log(numbers.astype(np.longdouble)), rtol=3 * last_digit)
    np.testing.assert_allclose(powers, np.exp(logs.astype(np.longdouble)), rtol=3 * last_digit)


def in_order(cycles, row):
    table = np.column_stack([cycles.ranges[row], *(end[row] for extremes in cycles.carried for end in extremes)])
    table = np.round(table[table[:, 0] > 0], 9)
    return table[np.lexsort(table.T[::-1])]


@pytest.mark.parametrize("carried", [0, 1, 2, 5])
def test_cycles_of_level_stretches_and_long_runs(carried):
    """Turning points are found 64 steps at a time, and a level stretch or a run may be longer than that."""
    rng = np.random.default_rng(carried)
    steps = 641
    counted = [
        rng.normal(size=steps),
        np.repeat(rng.normal(size=steps), rng.choice([1, 2, 63, 64, 130], steps))[:steps],
        np.interp(np.arange(steps), np.sort(rng.uniform(0, steps, 20)), rng.normal(size=20)),
        np.cos(np.arange(steps)) * np.linspace(1, 0, steps),
        np.zeros(steps),
    ]
    signals = np.concatenate([np.array(counted)[:, None], rng.normal(size=(len(counted), carried, steps))], axis=1)
    found = get_backend("numba", "float64").rainflow_cycles(signals)
    expected = Backend("float64").rainflow_cycles(signals)
    for row in range(len(counted)):
        np.testing.assert_allclose(in_order(found, row), in_order(expected, row), atol=1e-8)


@pytest.mark.parametrize("count", [5, 3000])
def test_the_largest_of_a_long_row_that_is_mostly_zero(count):
    rng = np.random.default_rng(0)
    rows = rng.random((2, 40_000)) * (rng.random((2, 40_000)) < 0.05)
    places = Backend("float64").largest(rows, count)
    np.testing.assert_array_equal(np.take_along_axis(rows, places, axis=1), -np.sort(-rows)[:, :count])
    assert len(set(places[0])) == count
