"""A long history as one cycle of few steps, which the search for a single cycle can afford."""

import numpy as np

FARTHEST = 256
"""So many distinct steps are kept, from the outside in. A repeated cycle of no more steps is kept whole."""

DIRECTIONS = np.sin(np.arange(1.0, 33)[:, None] ** 2 * np.sqrt([2, 3, 5, 7, 11, 13])).astype(np.float32)
"""The two extremes along each of these are kept too. They are scattered among the six components."""

SAME_STEP = 1e-6
LENGTHS = np.sqrt([1, 1, 1, 2, 2, 2], dtype=np.float32)
"""With these factors on its components, a tensor's length is the same in all axes."""


def outlines(histories: np.ndarray) -> np.ndarray:
    """``(nodes, steps, 6)``. Each node's last step is repeated up to a length that many chunks share."""
    by_node = [history[outline_steps(history)] for history in histories]
    length = 16 * -(-max(map(len, by_node)) // 16)
    return np.stack([steps[np.minimum(np.arange(length), len(steps) - 1)] for steps in by_node])


def outline_steps(history: np.ndarray) -> np.ndarray:
    """The outermost distinct steps of ``(steps, 6)``, in their order round the path's two main directions."""
    components = np.ascontiguousarray(history.T)
    middle = (components.max(axis=1) + components.min(axis=1)) / 2
    path = (components - middle[:, None]) * LENGTHS[:, None]
    steps = _farthest_distinct(path)
    if len(steps) == FARTHEST:
        resolved = DIRECTIONS @ path
        steps = np.unique(np.concatenate([steps, resolved.argmax(axis=1), resolved.argmin(axis=1)]))
    points = path[:, steps].astype(float)
    points -= points.mean(axis=1, keepdims=True)
    lesser, greater = np.linalg.eigh(points @ points.T)[1][:, -2:].T @ points
    return np.asarray(steps[np.argsort(np.arctan2(lesser, greater))])


def _farthest_distinct(path: np.ndarray) -> np.ndarray:
    radii = np.sqrt(np.einsum("cs,cs->s", path, path))
    keys = radii + 0.01 * (DIRECTIONS[0] @ path)  # which parts the steps that are equally far out
    order = np.argsort(-keys)
    is_new = np.diff(keys[order], prepend=np.inf) < -SAME_STEP * radii.max()
    return np.asarray(order[is_new][:FARTHEST])
