"""A curve of straight pieces in log strength over log life."""

from dataclasses import dataclass, replace

import numpy as np

from .material import Values


@dataclass(frozen=True)
class BrokenLine:
    """It has ``strength`` at ``reference`` cycles, and one slope more than ``kinks``, which are rising lives."""

    strength: Values
    reference: Values
    kinks: tuple[Values, ...]
    slopes: tuple[Values, ...]

    def parameter(self, cycles: Values) -> Values:
        """The strength at that life."""
        with np.errstate(divide="ignore"):
            log_life = np.log(cycles)
        edges = self._log_edges()
        fall: Values = 0.0
        for start, end, slope in zip(edges, edges[1:], self.slopes, strict=False):
            fall = fall + (np.clip(log_life, start, end) - np.clip(np.log(self.reference), start, end)) / slope
        return self.strength * np.exp(-fall)

    def cycles(self, parameter: Values) -> np.ndarray:
        """Infinite for a parameter of zero or less."""
        with np.errstate(over="ignore"):
            return np.where(parameter <= 0, np.inf, np.exp(self.log_reversals(parameter)) / 2)

    def log_reversals(self, parameter: Values) -> np.ndarray:
        fall = np.log(self.strength / np.maximum(parameter, 1e-30))
        edges: list[Values] = [-np.inf, *(np.log(self.strength / self.parameter(kink)) for kink in self.kinks), np.inf]
        log_reversals = np.log(2 * self.reference)
        for start, end, slope in zip(edges, edges[1:], self.slopes, strict=False):
            log_reversals = log_reversals + slope * (np.clip(fall, start, end) - np.clip(0.0, start, end))
        return np.asarray(log_reversals)

    def with_lives_times(self, factor: float) -> "BrokenLine":
        return replace(self, reference=self.reference * factor, kinks=tuple(kink * factor for kink in self.kinks))

    def _log_edges(self) -> list[Values]:
        return [-np.inf, *(np.log(kink) for kink in self.kinks), np.inf]
