"""Least squares on the logarithm of life, for a criterion's constants and its life curve together.

The unknowns are the constants, followed by the curve's shape. The shape is four numbers: for each of the two terms,
its logarithm at 10,000 cycles, relative to the mean logarithm of the criterion's values, and then its exponent.
"""

from typing import NamedTuple

import numpy as np

from ..criteria.base import LifeCriterion
from ..materials.curves import TwoTermCurve
from ..materials.material import Material
from .specimens import Specimens
from .trials import Trials
from .waveforms import waveforms

UNDETERMINED = 0.25
"""Of a constant's range: the standard error from which the tests count as not determining it."""

_SHAPE_SIZE = 4
_CONSTANTS = slice(None, -_SHAPE_SIZE)
_SHAPE = slice(-_SHAPE_SIZE, None)
_SHAPE_LOW = (-9, -0.7, -9, -2.5)
_SHAPE_HIGH = (4, -0.02, 4, -0.15)
_LOG_ANCHOR_REVERSALS = np.log(2e4)
_LOG_OF_HALF = -0.7
_USUAL_EXPONENTS = np.array([-0.09, -0.56])
_PULL_TO_USUAL = np.array([0.3, 0.1])
_LEAST_VARIANCE = 0.01
"""Of the errors in decades of life, however well the tests fit."""


class Fit(NamedTuple):
    constants: dict[str, float]
    curve: TwoTermCurve
    undetermined: list[str]
    predicted: np.ndarray  # for every test, also those that were left out


class _Solution(NamedTuple):
    unknowns: np.ndarray
    is_free: np.ndarray  # for each constant; the shape is always free
    cost: float  # half the sum of the squared errors
    jacobian: np.ndarray  # by the free unknowns


class Regression:
    """``rows`` is a mask of the tests that a fit takes."""

    def __init__(self, criterion: LifeCriterion, material: Material, tests: Specimens) -> None:
        histories = waveforms(tests, material)
        self._tests = tests
        self._trials = Trials(criterion, material, histories)
        self._has_mean = _has_mean(histories.stress) | _has_mean(histories.strain)
        self._needs_mean = np.isin(self._trials.names, criterion.for_means)
        # An energy is two strains' worth, so its curve is about twice as steep.
        self._usual_exponents = _USUAL_EXPONENTS * (1.6 if criterion.unit else 1)

    def fit(self, rows: np.ndarray) -> Fit:
        """A constant that the tests cannot determine is held at its assumed value, and the rest are fitted again."""
        failures = rows & self._tests.failed
        has_mean_tests = self._has_mean[failures].sum() > 1
        is_free = ~self._needs_mean | has_mean_tests
        solution = self._solve(self._start(is_free, failures), is_free, rows)
        solution = self._hold_undetermined(solution, rows)

        constants = solution.unknowns[_CONSTANTS]
        log_values = self._trials.log_values(constants[None])[0]
        curve = _life_curve(solution.unknowns[_SHAPE], log_values[failures].mean())
        names = self._trials.names
        return Fit(
            constants=dict(zip(names, constants.tolist(), strict=True)),
            curve=curve,
            undetermined=[name for name, is_fitted in zip(names, solution.is_free, strict=True) if not is_fitted],
            predicted=np.asarray(curve.cycles(np.exp(log_values))),
        )

    def _start(self, is_free: np.ndarray, failures: np.ndarray) -> np.ndarray:
        """The trial whose values fall most steadily with life, and a usual curve of two equal terms."""
        trials = np.where(is_free, self._trials.spread_out(), self._trials.assumed)
        log_cycles = np.log(self._tests.cycles[failures])
        correlations = [np.corrcoef(logs[failures], log_cycles)[0, 1] for logs in self._trials.log_values(trials)]
        elastic_exponent, plastic_exponent = self._usual_exponents
        shape = [_LOG_OF_HALF, elastic_exponent, _LOG_OF_HALF, plastic_exponent]
        return np.concatenate([trials[np.argmin(correlations)], shape])

    def _hold_undetermined(self, solution: _Solution, rows: np.ndarray) -> _Solution:
        """Tries each uncertain constant at its assumed value, the most uncertain first."""
        failure_count = (rows & self._tests.failed).sum()
        degrees_of_freedom = max(failure_count - solution.jacobian.shape[1], 1)
        variance = max(2 * solution.cost / degrees_of_freedom, _LEAST_VARIANCE)
        is_untried = np.ones(len(solution.is_free), bool)
        while True:
            errors = self._standard_errors(solution, variance) * is_untried
            if errors.max(initial=0) < UNDETERMINED:
                return solution
            most_uncertain = int(np.argmax(errors))
            is_untried[most_uncertain] = False
            held = self._solve_holding(most_uncertain, solution, rows)
            fits_as_well = 2 * (held.cost - solution.cost) < 4 * variance  # within two standard deviations
            if fits_as_well:
                solution = held

    def _standard_errors(self, solution: _Solution, variance: float) -> np.ndarray:
        """Of each constant, as a share of its range; zero for one that is held."""
        ranges = (self._trials.high - self._trials.low)[solution.is_free]
        jacobian = solution.jacobian * np.concatenate([ranges, np.ones(_SHAPE_SIZE)])
        information = jacobian.T @ jacobian / variance
        covariance = np.linalg.inv(information + 1e-4 * np.eye(len(information)))
        errors = np.zeros(len(solution.is_free))
        errors[solution.is_free] = np.sqrt(np.diag(covariance))[_CONSTANTS]
        return errors

    def _solve_holding(self, constant: int, solution: _Solution, rows: np.ndarray) -> _Solution:
        """Again, with one more constant at its assumed value."""
        start = solution.unknowns.copy()
        start[constant] = self._trials.assumed[constant]
        is_free = solution.is_free.copy()
        is_free[constant] = False
        return self._solve(start, is_free, rows)

    def _solve(self, start: np.ndarray, is_free: np.ndarray, rows: np.ndarray) -> _Solution:
        from scipy.optimize import least_squares

        varied = np.concatenate([is_free, np.ones(_SHAPE_SIZE, bool)])
        low = np.concatenate([self._trials.low, _SHAPE_LOW])[varied]
        high = np.concatenate([self._trials.high, _SHAPE_HIGH])[varied]
        step_sizes = 2e-3 * (high - low)
        step_sizes[_SHAPE] = 1e-5

        def all_unknowns(points: np.ndarray) -> np.ndarray:
            unknowns = np.tile(start, (len(points), 1))
            unknowns[:, varied] = points
            return unknowns

        def misfit(point: np.ndarray) -> np.ndarray:
            return self._misfits(all_unknowns(point[None]), rows)[0]

        def jacobian(point: np.ndarray) -> np.ndarray:
            """By differences towards the middle of the bounds, all in one analysis."""
            steps = np.where(point < (low + high) / 2, step_sizes, -step_sizes)
            misfits = self._misfits(all_unknowns(np.vstack([point, point + np.diag(steps)])), rows)
            return ((misfits[1:] - misfits[0]) / steps[:, None]).T

        solved = least_squares(misfit, start[varied], jacobian, (low, high), ftol=1e-4, max_nfev=40)
        return _Solution(all_unknowns(solved.x[None])[0], is_free, solved.cost, solved.jac)

    def _misfits(self, unknowns: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """One row for each row of unknowns."""
        log_values = self._trials.log_values(unknowns[:, _CONSTANTS])
        shapes = unknowns[:, _SHAPE]
        return np.array([self._misfit(logs, shape, rows) for logs, shape in zip(log_values, shapes, strict=True)])

    def _misfit(self, log_values: np.ndarray, shape: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """Each test's error in decades of life, and then a weak pull on the two exponents."""
        tests = self._tests
        curve = _life_curve(shape, log_values[rows & tests.failed].mean())
        predicted = np.asarray(curve.log_reversals(np.exp(log_values[rows])))
        errors = (predicted - np.log(2 * tests.cycles[rows])) / np.log(10)
        # A run-out counts only against a life that is predicted shorter than it lasted.
        errors = np.where(tests.runout[rows], np.minimum(errors, 0), errors)
        exponents = shape[1::2]
        return np.concatenate([errors, _PULL_TO_USUAL * np.log(exponents / self._usual_exponents)])


def _has_mean(histories: np.ndarray) -> np.ndarray:
    """For each test. The small means that reversed tests happen to have would fit noise, and do not count."""
    largest_mean = np.abs(histories.mean(axis=1)).max(axis=1)
    largest_range = np.ptp(histories, axis=1).max(axis=1)
    return largest_mean > 0.1 * largest_range


def _life_curve(shape: np.ndarray, mean_log_value: float) -> TwoTermCurve:
    logs_at_anchor = shape[::2]
    exponents = shape[1::2]
    a, c = np.exp(mean_log_value + logs_at_anchor - exponents * _LOG_ANCHOR_REVERSALS).tolist()
    b, d = exponents.tolist()
    return TwoTermCurve(a, b, c, d)
