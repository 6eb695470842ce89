"""Whether a history is more than one cycle."""

import numpy as np

SLOPE = 5
"""Of a usual S-N line, to weigh small cycles against large ones."""

NEGLIGIBLE = 1e-3


def extra_cycles(history: np.ndarray) -> float:
    """The damage of all further cycles of a history ``(steps, 6)``, over that of its largest one.

    Each principal direction of the path may swing once for free, as they do in one out-of-phase cycle.
    """
    path = history - history.mean(axis=0)
    signals = (path @ np.linalg.eigh(path.T @ path)[1]).T
    sizes = np.ptp(signals, axis=1)
    largest = sizes.max()
    if not largest > 1e-6 * np.abs(history).max():
        return 0.0
    further = [np.sort(_ranges(signal))[:-1] for signal in signals[sizes > NEGLIGIBLE * largest]]
    return float(max(np.sum((ranges / largest) ** SLOPE) for ranges in further))


def _ranges(signal: np.ndarray) -> list[float]:
    """Rainflow ranges of a repeating signal."""
    from_peak = np.roll(signal, -int(np.argmax(signal)))
    closed = np.append(from_peak, from_peak[0])
    distinct = closed[np.append(True, np.diff(closed) != 0)]
    turns = np.diff(np.sign(np.diff(distinct))) != 0
    ranges: list[float] = []
    open_points: list[float] = []
    for point in distinct[np.concatenate([[True], turns, [True]])].tolist():
        while len(open_points) > 1 and abs(point - open_points[-1]) >= abs(open_points[-1] - open_points[-2]):
            ranges.append(abs(open_points.pop() - open_points.pop()))
        open_points.append(point)
    return ranges
