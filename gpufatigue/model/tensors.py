"""Symmetric tensors stored as xx yy zz xy yz xz."""

import numpy as np

from gpufatigue_backends import matrices

_ROWS, _COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]


def components(matrix: np.ndarray) -> np.ndarray:
    return matrix[..., _ROWS, _COLUMNS]


def rotated(tensors: np.ndarray, turns: np.ndarray) -> np.ndarray:
    """R·T·Rᵀ, for rotations or reflections ``(..., 3, 3)``."""
    return components(turns @ matrices(np, tensors) @ np.swapaxes(turns, -1, -2))


def tangential(normals: np.ndarray) -> np.ndarray:
    """A unit stress in every direction along a surface, and none across it."""
    return components(np.eye(3) - normals[..., :, None] * normals[..., None, :])


def mean_along(tensors: np.ndarray, normals: np.ndarray) -> np.ndarray:
    """The mean normal stress of the directions along a surface."""
    return np.asarray((tensors * tangential(normals)) @ [1, 1, 1, 2, 2, 2] / 2)
