"""Places between the nodes of a mesh that is too coarse for a treated layer."""

import math
from typing import NamedTuple

import numpy as np

from ..model.model import Model
from .depth import depths_of
from .treatment import STEPS_THROUGH_LAYER, Treatment

_SAMPLES_THROUGH_LAYER = 12
_SAMPLED_LAYERS = 1.5
"""How deep the samples go. Some profiles fade out only under their case-core boundary."""


class LayerSamples(NamedTuple):
    """On lines from each of ``rows`` down to a neighbour. The other arrays hold all lines, level by level."""

    rows: np.ndarray
    upper: np.ndarray
    lower: np.ndarray
    share: np.ndarray  # of the way from upper to lower
    depth: np.ndarray

    def interpolated(self, values: np.ndarray) -> np.ndarray:
        """From one entry a node to one a sample."""
        return self.blend(values[self.upper], values[self.lower])

    def blend(
        self, at_upper: np.ndarray, at_lower: np.ndarray, samples: slice | np.ndarray = slice(None)
    ) -> np.ndarray:
        return np.asarray((at_upper.T + self.share[samples] * (at_lower - at_upper).T).T)


def layer_samples(
    treatment: Treatment, model: Model, is_start: np.ndarray, has_data: np.ndarray
) -> LayerSamples | None:
    """None if the mesh resolves the layer. ``model`` has been treated, and so has its depths."""
    layer = treatment.layer_depth
    depth = np.asarray(model.depth)
    upper, lower = _lines_down(model, depth, is_start & (depth < layer), has_data)
    is_long = depth[lower] - depth[upper] > layer / STEPS_THROUGH_LAYER
    if not is_long.any():
        return None
    upper = upper[is_long]
    lower = lower[is_long]
    top = depth[upper]
    bottom = np.minimum(depth[lower], _SAMPLED_LAYERS * layer)
    count = math.ceil(_SAMPLES_THROUGH_LAYER * np.max(bottom - top) / layer)
    levels = [top + (bottom - top) * step / count for step in range(1, count + 1)]
    # The weakest place is often right where the case or the peening ends.
    for end in (treatment.boundary, treatment.peening_depth):
        if end:
            levels.append(np.clip(end * (1 + 1e-6), top, bottom))
    depths = np.array(levels)
    share = (depths - top) / (depth[lower] - top)
    return LayerSamples(upper, np.tile(upper, len(levels)), np.tile(lower, len(levels)), share.ravel(), depths.ravel())


def residual_beyond_interpolation(treatment: Treatment, model: Model, samples: LayerSamples) -> np.ndarray | None:
    """The treatment's stress at the samples, less what a straight line between the nodes gives."""
    nodes = len(model)
    at_nodes = depths_of(model, treatment.surfaces)
    with_samples = at_nodes.along_normals(np.r_[np.arange(nodes), samples.lower], np.r_[at_nodes.depth, samples.depth])
    stress = treatment.residual_stress(with_samples)
    return None if stress is None else stress[nodes:] - samples.interpolated(stress[:nodes])


def _lines_down(
    model: Model, depth: np.ndarray, is_start: np.ndarray, has_data: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """From each start to the node of its cells that lies most steeply under it; of two such, to the nearer."""
    pairs = [np.zeros((0, 2), int)]
    for _kind, rows in model.cells:
        for starts in rows.T:
            cells = rows[is_start[starts]]
            candidates = np.column_stack([np.repeat(starts[is_start[starts]], rows.shape[1]), cells.ravel()])
            leads_down = has_data[candidates[:, 1]] & (depth[candidates[:, 1]] > depth[candidates[:, 0]])
            pairs.append(candidates[leads_down])
    upper, lower = np.concatenate(pairs).T
    length = np.linalg.norm(model.points[lower] - model.points[upper], axis=1)
    steepness = np.round((depth[lower] - depth[upper]) / length, 2)
    best_first = np.lexsort((length, -steepness))
    chosen = best_first[np.unique(upper[best_first], return_index=True)[1]]
    return upper[chosen], lower[chosen]
