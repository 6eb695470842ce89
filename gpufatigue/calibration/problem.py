"""Least squares on the logarithm of life, for a criterion's constants and its life curve together."""

import warnings
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from ..analysis import analyse
from ..criteria.base import LifeCriterion
from ..errors import FatigueWarning
from ..materials.curves import TwoTermCurve
from ..materials.material import Material
from ..model.model import Model

_ANCHOR = np.log(2e4)
_CURVE_BOUNDS = np.array([[-9, -0.7, -9, -2.5], [4, -0.02, 4, -0.15]])
_ASSUMED = {"h": 2.0, "k": 1.0}
UNDETERMINED = 0.25
"""Of a constant's range: the standard error from which the tests count as not determining it."""


class Fit(NamedTuple):
    constants: dict[str, float]
    curve: tuple[float, float, float, float]
    undetermined: list[str]
    predicted: np.ndarray  # for every test, also those that were left out


@dataclass
class Problem:
    criterion: LifeCriterion
    material: Material
    stress: np.ndarray
    strain: np.ndarray
    cycles: np.ndarray
    runout: np.ndarray

    def __post_init__(self) -> None:
        defaults, bounds = {entry.name: entry.default for entry in fields(self.criterion)}, self.criterion.fitted
        self.names = [name for name in bounds if getattr(self.criterion, name) == defaults[name]]
        self.low, self.high = np.array([bounds[name] for name in self.names]).reshape(-1, 2).T
        self.assumed = np.array([_ASSUMED.get(n, 0.5) if defaults[n] is None else defaults[n] for n in self.names])
        # An energy is two strains' worth, so its curve is about twice as steep.
        self.slopes = np.array([-0.09, -0.56]) * (1.6 if self.criterion.unit else 1)
        self._known: dict[bytes, np.ndarray] = {}

    def log_values(self, trials: np.ndarray) -> np.ndarray:
        """``(trials, tests)``: the criterion's value for each row of constants, all in one analysis."""
        if new := [row for row in trials if row.tobytes() not in self._known]:
            model = Model(
                np.tile(self.stress, (len(new), 1, 1)), strain=np.tile(self.strain, (len(new), 1, 1)), units="MPa"
            )
            constants = dict(zip(self.names, np.repeat(new, len(self.cycles), axis=0).T, strict=True))
            criterion = replace(self.criterion, curve=(1, -0.1, 1, -0.5), **constants)
            with warnings.catch_warnings(action="ignore", category=FatigueWarning):
                values = analyse(model, self.material, criterion)[criterion.name].value.reshape(len(new), -1)
            floors = 1e-3 * np.median(np.abs(values), axis=1, keepdims=True) + 1e-20
            self._known |= dict(zip((row.tobytes() for row in new), np.log(np.maximum(values, floors)), strict=True))
        return np.array([self._known[row.tobytes()] for row in trials])

    def _curve(self, shape: np.ndarray, level: float) -> TwoTermCurve:
        """``shape`` holds each term's log at 10,000 cycles, relative to ``level``, and its exponent."""
        a, c = np.exp(level + shape[::2] - shape[1::2] * _ANCHOR)
        return TwoTermCurve(float(a), float(shape[1]), float(c), float(shape[3]))

    def _misfit(self, logs: np.ndarray, shape: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """In decades. A run-out counts only against a life that is predicted shorter than it lasted."""
        curve = self._curve(shape, logs[rows & ~self.runout].mean())
        error = (curve.log_reversals(np.exp(logs[rows])) - np.log(2 * self.cycles[rows])) / np.log(10)
        pull = [0.3, 0.1] * np.log(shape[1::2] / self.slopes)
        return np.asarray(np.r_[np.where(self.runout[rows], np.minimum(error, 0), error), pull])

    def _solve(self, start: np.ndarray, free: np.ndarray, rows: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """Cost, constants followed by the curve's shape, and the Jacobian by those that are ``free``."""
        from scipy.optimize import least_squares

        count, free = len(self.names), np.r_[free, [True] * 4].astype(bool)
        low, high = np.r_[self.low, _CURVE_BOUNDS[0]], np.r_[self.high, _CURVE_BOUNDS[1]]

        def misfits(points: np.ndarray) -> np.ndarray:
            full = np.tile(start, (len(points), 1))
            full[:, free] = points
            logs = self.log_values(np.ascontiguousarray(full[:, :count]))
            return np.array([self._misfit(log, x[count:], rows) for log, x in zip(logs, full, strict=True)])

        def jacobian(x: np.ndarray) -> np.ndarray:
            steps = (np.r_[2e-3 * (self.high - self.low), [1e-5] * 4])[free] * np.where(
                x < (low + high)[free] / 2, 1, -1
            )
            found = misfits(np.vstack([x, x + np.diag(steps)]))
            return np.asarray(((found[1:] - found[0]) / steps[:, None]).T)

        bounds = (low[free], high[free])
        solved = least_squares(lambda x: misfits(x[None])[0], start[free], jacobian, bounds, ftol=1e-4, max_nfev=40)
        found = start.copy()
        found[free] = solved.x
        return solved.cost, found, solved.jac

    def fit(self, rows: np.ndarray) -> Fit:
        """A constant that the tests cannot determine is held at its assumed value, and the rest are fitted again."""
        from scipy.stats import qmc

        count, failed = len(self.names), rows & ~self.runout
        trials = qmc.scale(qmc.Sobol(count, rng=0).random(32) ** 2, self.low, self.high) if count else np.zeros((1, 0))
        # The small means that reversed tests happen to have would fit noise.
        means = [
            np.abs(h.mean(axis=1)).max(axis=1) > 0.1 * np.ptp(h, axis=1).max(axis=1) for h in (self.stress, self.strain)
        ]
        free = ~np.isin(self.names, self.criterion.for_means) | (np.any(means, axis=0)[failed].sum() > 1)
        trials = np.where(free, trials, self.assumed)
        matches = [np.corrcoef(log[failed], np.log(self.cycles[failed]))[0, 1] for log in self.log_values(trials)]
        x = np.r_[trials[np.argmin(matches)], -0.7, self.slopes[0], -0.7, self.slopes[1]]
        (cost, x, jacobian), tried = self._solve(x, free, rows), np.zeros(count, bool)
        variance = max(2 * cost / max(failed.sum() - jacobian.shape[1], 1), 0.01)
        while True:
            scaled, errors = jacobian * np.r_[(self.high - self.low)[free], [1] * 4], np.zeros(count)
            covariance = np.linalg.inv(scaled.T @ scaled / variance + 1e-4 * np.eye(scaled.shape[1]))
            errors[free] = np.sqrt(np.diag(covariance))[:-4]
            if (errors * ~tried).max(initial=0) < UNDETERMINED:
                break
            worst = np.arange(count) == np.argmax(errors * ~tried)
            without = self._solve(np.r_[np.where(worst, self.assumed, x[:count]), x[count:]], free & ~worst, rows)
            tried |= worst
            if 2 * (without[0] - cost) < 4 * variance:  # else the tests do speak against the assumed value
                (cost, x, jacobian), free = without, free & ~worst
        logs = self.log_values(x[None, :count])[0]
        curve = self._curve(x[count:], logs[failed].mean())
        constants = dict(zip(self.names, x[:count].tolist(), strict=True))
        held = [name for name, fitted in zip(self.names, free, strict=True) if not fitted]
        return Fit(constants, (curve.a, curve.b, curve.c, curve.d), held, curve.cycles(np.exp(logs)))
