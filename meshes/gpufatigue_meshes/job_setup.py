"""What a deck or a result file says about how its job was set up. It tells how the results are to be understood."""

from dataclasses import dataclass, field
from typing import NamedTuple

import meshio
import numpy as np

NO_MATERIAL = -1


class Elasticity(NamedTuple):
    """Isotropic, in the stress unit of the job."""

    youngs_modulus: float
    poisson_ratio: float


class BlockSetup(NamedTuple):
    """Of one block of cells."""

    element_type: str  # as Abaqus names it; empty if the file does not say
    materials: np.ndarray  # a number for each cell
    oriented: np.ndarray  # whether each cell has an *ORIENTATION


class Step(NamedTuple):
    names: tuple[str, ...]  # in upper case, as results may call it: its number and its name
    lacks_base_state: bool  # a linear perturbation of an earlier step's state, which its results leave out
    is_transport: bool  # the material flows through a mesh that stands still


@dataclass
class JobSetup:
    blocks: list[BlockSetup]
    elasticity: dict[int, Elasticity] = field(default_factory=dict)  # by material, where it is known
    large_rotation: bool | None = None  # None if no step is known
    local_output: bool = False  # whether CalculiX was told to write its results file in local axes
    thermal_expansion: bool = False
    linear_elastic: bool = False  # whether every material is known to be
    shapeless: dict[str, np.ndarray] = field(default_factory=dict)  # labels of springs and the like, by element type
    yield_stress: dict[int, float] = field(default_factory=dict)  # the lowest of each material with *PLASTIC
    steps: list[Step] = field(default_factory=list)
    one_point_nodes: np.ndarray | None = None  # a mask: of CalculiX's expanded elements with one integration point
    has_shells: bool = False  # for a format whose blocks name no element type


def plain_block(cell_count: int, element_type: str = "", materials: np.ndarray | None = None) -> BlockSetup:
    numbers = np.full(cell_count, NO_MATERIAL) if materials is None else materials
    return BlockSetup(element_type, numbers, np.zeros(cell_count, bool))


def setup_of(mesh: meshio.Mesh) -> JobSetup:
    """That which the reader of the mesh left in it, or one in which nothing is known."""
    return mesh.info.get("setup") or JobSetup([plain_block(len(block.data)) for block in mesh.cells])


def node_materials(mesh: meshio.Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Each node's material, and whether it lies between two. Such a node has ``NO_MATERIAL``."""
    highest = np.full(len(mesh.points), NO_MATERIAL)
    lowest = np.full(len(mesh.points), np.iinfo(np.int64).max)
    for block, block_setup in zip(mesh.cells, setup_of(mesh).blocks, strict=True):
        for material in np.setdiff1d(block_setup.materials, NO_MATERIAL):
            nodes = block.data[block_setup.materials == material].ravel()
            highest[nodes] = np.maximum(highest[nodes], material)
            lowest[nodes] = np.minimum(lowest[nodes], material)
    is_between = lowest < highest
    return np.where(is_between, NO_MATERIAL, highest), is_between
