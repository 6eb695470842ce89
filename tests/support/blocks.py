"""A block of unit cubes, with sets."""

import numpy as np

import gpufatigue as gf


def block_mesh(divisions):
    """Points, and hexahedra as rows of them."""
    shape = np.array(divisions) + 1
    points = np.indices(shape).reshape(3, -1).T.astype(float)
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
    origins = np.indices(divisions).reshape(3, -1).T
    return points, np.stack([np.ravel_multi_index((origins + corner).T, shape) for corner in corners], axis=1)


def block_model(history, divisions=(4, 2, 2)):
    """``history`` is one for all nodes, or a function of their points. LEFT and RIGHT share the middle section."""
    points, cubes = block_mesh(divisions)
    along, middle = points[:, 0], divisions[0] / 2
    sets = {"START": along == 0, "LEFT": along <= middle, "RIGHT": along >= middle}
    stress = history(points) if callable(history) else np.broadcast_to(history, (len(points), *history.shape))
    return gf.Model(
        stress,
        points=points,
        node_ids=np.arange(1, len(points) + 1),
        cells=[("hexahedron", cubes)],
        node_sets={name: np.flatnonzero(mask) for name, mask in sets.items()},
    )
