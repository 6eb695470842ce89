"""A cross-section, meshed finest under the contact, and the 3D piece that it sweeps out."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..model.history import LazyHistory
from ..model.model import Model
from ..model.tensors import rotated
from ..result import Result

Profile = Callable[[np.ndarray], np.ndarray]


def graded(fine: float, reach: np.ndarray | float, count: int) -> np.ndarray:
    """From 0 to ``reach`` along the last axis, evenly up to about ``fine`` and ever wider beyond."""
    return np.asarray(fine * np.sinh(np.multiply.outer(np.arcsinh(reach / fine), np.linspace(0, 1, count + 1))))


@dataclass(frozen=True)
class Section:
    """Flat arrays over a grid of ``shape`` (across, down). Depth is measured straight down."""

    y: np.ndarray
    z: np.ndarray
    depth: np.ndarray
    shape: tuple[int, int]

    @classmethod
    def between(
        cls, top: Profile, bottom: Profile, half_width: float, fine: tuple[float, float], counts: tuple[int, int]
    ) -> "Section":
        """``fine`` and ``counts`` are for one side across, and down."""
        side = graded(min(fine[0], half_width), half_width, counts[0])
        y = np.concatenate([-side[:0:-1], side])
        depth = graded(fine[1], top(np.abs(y)) - bottom(np.abs(y)), counts[1])
        z = top(np.abs(y))[:, None] - depth
        return cls(np.repeat(y, counts[1] + 1), z.ravel(), depth.ravel(), (len(y), counts[1] + 1))

    @property
    def points(self) -> np.ndarray:
        return np.column_stack([0 * self.y, self.y, self.z])

    def cells(self, layers: np.ndarray) -> list[tuple[str, np.ndarray]]:
        """Hexahedra that join copies of the section, stored one after another, in the order ``layers``."""
        index = np.arange(len(self.y)).reshape(self.shape)
        quads = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=2).reshape(-1, 4)
        stacked = quads + len(self.y) * layers[:, None, None]
        return [("hexahedron", np.concatenate([stacked[:-1], stacked[1:]], axis=2).reshape(-1, 8))]


def revolved(result: Result, section: Section, axis: np.ndarray, centre: np.ndarray, degrees: float) -> Result:
    """In steady rolling every section has the same result, so that of one is copied round a sector."""
    from scipy.spatial.transform import Rotation

    # The middle comes first and then its neighbours, so that of equal nodes only the middle one is a hot spot.
    angles = np.array(sorted(np.linspace(-0.5, 0.5, 25) * np.radians(degrees), key=abs))
    turns = Rotation.from_rotvec(np.outer(angles, axis)).as_matrix()
    layers, rows = np.divmod(np.arange(len(angles) * len(section.y)), len(section.y))
    model, histories = result.model, result.model.stress

    def vectors(values: np.ndarray) -> np.ndarray:
        return np.asarray((values @ turns.transpose(0, 2, 1)).reshape(-1, 3))

    piece = Model(
        LazyHistory(len(rows), len(model.times), lambda at: rotated(histories[rows[at]], turns[layers[at], None])),
        points=vectors(section.points - centre) + centre,
        node_ids=np.arange(1, len(rows) + 1),
        cells=section.cells(np.argsort(angles)),
        units="MPa",
        depth=section.depth[rows],
        fields={name: values[rows] for name, values in model.fields.items()},
        notes=model.notes,
    )
    criteria = {
        label: replace(
            own,
            criterion=own.criterion and own.criterion.at(rows),
            normal=vectors(own.normal),
            extras={name: values[rows] for name, values in own.extras.items()},
            **{name: getattr(own, name)[rows] for name in ("value", "utilisation", "life")},
        )
        for label, own in result.items()
    }
    residual = None if result.residual is None else rotated(result.residual[rows], turns[layers])
    return replace(result, criteria=criteria, model=piece, material=result.material.at(rows), residual=residual)
