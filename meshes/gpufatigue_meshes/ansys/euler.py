"""From the axes that ANSYS's Euler angles give to global axes.

The angles THXY, THYZ and THZX, in degrees, turn the axes about z, then about the new x, then about the new y.
"""

import numpy as np

_PLANES = ((0, 1, 2), (1, 2, 0), (2, 0, 1))  # of each angle: from which axis, towards which, about which
_SHEAR = {frozenset((0, 1)): 3, frozenset((1, 2)): 4, frozenset((0, 2)): 5}


def tensors_to_global(tensors: np.ndarray, angles: np.ndarray, engineering: bool) -> np.ndarray:
    """``tensors`` is ``(..., 6)``. ``angles`` is ``(..., 4)``: the last is that of a layer, about the element's z."""
    shear_factor = np.array([1, 1, 1, 2, 2, 2] if engineering else [1] * 6, float)
    components = list(np.moveaxis(tensors / shear_factor, -1, 0))
    for place in (3, 2, 1, 0):
        if angles[..., place].any():
            _turn_back(components, _PLANES[place % 3], np.radians(angles[..., place]))
    return np.stack(components, axis=-1) * shear_factor


def _turn_back(components: list[np.ndarray], plane: tuple[int, int, int], angle: np.ndarray) -> None:
    """Mohr's circle, in the plane of the axes a and b."""
    a, b, normal = plane
    ab, an, bn = (_SHEAR[frozenset(pair)] for pair in ((a, b), (a, normal), (b, normal)))
    cos, sin = np.cos(angle), np.sin(angle)
    centre = (components[a] + components[b]) / 2
    half_difference = (components[a] - components[b]) / 2
    half_difference, components[ab] = _turned(half_difference, components[ab], cos**2 - sin**2, 2 * sin * cos)
    components[a] = centre + half_difference
    components[b] = centre - half_difference
    components[an], components[bn] = _turned(components[an], components[bn], cos, sin)


def vectors_to_global(vectors: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Both are ``(nodes, 3)``."""
    components = list(vectors.T)
    for place in (2, 1, 0):
        if angles[:, place].any():
            a, b, _ = _PLANES[place]
            angle = np.radians(angles[:, place])
            components[a], components[b] = _turned(components[a], components[b], np.cos(angle), np.sin(angle))
    return np.column_stack(components)


def _turned(x: np.ndarray, y: np.ndarray, cos: np.ndarray, sin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return cos * x - sin * y, sin * x + cos * y
