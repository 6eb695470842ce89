"""Whether stored shear strain is engineering shear, which is twice the tensor's."""

from collections.abc import Sequence

import numpy as np

from ..source import Piece
from ..text.headers import COMPONENTS


def is_engineering_shear(pieces: Sequence[Piece], stress: np.ndarray, strain: np.ndarray) -> bool | None:
    """As the columns' names say, or else as the values show. None if neither does."""
    stated = stated_as_engineering(pieces)
    return _judged_from_values(stress, strain) if stated is None else stated


def stated_as_engineering(pieces: Sequence[Piece]) -> bool | None:
    """By the format or the columns' names. None if they do not say, or disagree."""
    stated = set()
    for piece in pieces:
        for meaning in piece.meanings:
            is_shear_strain = meaning.quantity != "stress" and meaning.component in COMPONENTS[3:]
            if is_shear_strain and meaning.engineering is not None:
                stated.add(meaning.engineering)
    return stated.pop() if len(stated) == 1 else None


def _judged_from_values(stress: np.ndarray, strain: np.ndarray) -> bool | None:
    """If isotropic, tensor shear strain is to shear stress as a difference of normal strains is to that of stresses."""
    has_data = np.isfinite(stress).all(axis=1) & np.isfinite(strain).all(axis=1)
    stress = stress[has_data]
    strain = strain[has_data]
    if not np.any(strain[:, 3:]):
        return False
    normal_stress, shear_stress = _normal_and_shear_size(stress)
    normal_strain, shear_strain = _normal_and_shear_size(strain)
    has_both = np.minimum(normal_stress, shear_stress) > 0.02 * np.maximum(normal_stress, shear_stress)
    telling = has_both & (normal_strain > 0)
    if not telling.any():
        return None
    ratios = shear_strain[telling] * normal_stress[telling] / (shear_stress[telling] * normal_strain[telling])
    ratio = np.median(ratios)
    if abs(ratio - 1) < 0.15:
        return False
    if abs(ratio - 2) < 0.3:
        return True
    return None


def _normal_and_shear_size(tensor: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    normal_differences = tensor[:, :3] - tensor[:, [1, 2, 0]]
    return np.linalg.norm(normal_differences, axis=1), np.linalg.norm(tensor[:, 3:], axis=1)
