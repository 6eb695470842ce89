"""What either method of notch support hands on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .body import Body
from .rays import Rays


class Doubts(NamedTuple):
    """Masks of the rays."""

    is_thin: np.ndarray
    is_coarse: np.ndarray


@dataclass(frozen=True)
class Credit:
    """Arrays with an entry for each row of the model."""

    amplitude: np.ndarray
    """By von Mises, as the solver gave it. Zero at a row that was not read."""
    relief: np.ndarray
    """The factor by which that is eased: 1 without credit."""
    foot: np.ndarray
    """The row of the surface node that the credit comes from; without credit, the node's own."""
    is_free: np.ndarray
    """On a free surface where support was asked for."""
    is_thin: np.ndarray
    cell_depth: np.ndarray
    """In mm, where the cells at the surface are too coarse; else zero."""


def credit_of(body: Body, rays: Rays, rows: np.ndarray, ray: np.ndarray, relief: np.ndarray, doubts: Doubts) -> Credit:
    """Each of ``rows`` takes its ``relief`` from its ``ray``."""
    is_free, is_thin = np.zeros((2, len(body.site)), bool)
    is_free[rays.site] = True
    is_thin[rays.site[doubts.is_thin]] = True
    credit = Credit(
        amplitude=body.amplitude[body.site] * body.has_data,
        relief=np.ones(len(body.site)),
        foot=body.site.copy(),
        is_free=is_free[body.site],
        is_thin=is_thin[body.site],
        cell_depth=np.zeros(len(body.site)),
    )
    credit.relief[rows] = relief
    credit.foot[rows] = rays.site[ray]
    credit.is_thin[rows] = doubts.is_thin[ray]
    credit.cell_depth[rows] = rays.cell_depth[ray] * doubts.is_coarse[ray]
    return credit
