"""Plane strain on quadratic triangles, with scikit-fem."""

from collections.abc import Callable
from typing import Any

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.spatial import KDTree
from skfem.helpers import div, dot
from skfem.models.elasticity import lame_parameters, linear_elasticity

from .geometry import GearPair
from .loading import Passage
from .mesh import ToothMesh

_NODES = np.array([[0, 1, 0, 0.5, 0.5, 0], [0, 0, 1, 0, 0.5, 0.5]])


def _factorised(matrix: Any) -> Any:
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})


class ToothSolver:
    """Stress at the ``points`` of the middle tooth and the rim under it, which ``cells`` join."""

    def __init__(self, gear: GearPair, mesh: ToothMesh, youngs_modulus: float, poisson_ratio: float) -> None:
        self._gear, self._surface, self._shown = gear, KDTree(mesh.surface), mesh.shown
        self._lame, self._shear = lame_parameters(youngs_modulus, poisson_ratio)
        self._mesh = skfem.MeshTri(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.triangles.T))
        self._basis = skfem.Basis(self._mesh, skfem.ElementVector(skfem.ElementTriP2()))
        self._stiffness = linear_elasticity(self._lame, self._shear).assemble(self._basis)
        self._sides = self._facets(lambda r, angle: np.abs(angle) > 3 * np.pi / gear.teeth - 1e-7)
        held = self._basis.get_dofs(np.r_[self._sides, self._facets(lambda r, angle: r < mesh.bore + 1e-7)])
        self._free = self._basis.complement_dofs(held)
        self._factors = _factorised(self._stiffness[self._free][:, self._free])
        self._recover()

    def _facets(self, where: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> np.ndarray:
        """Boundary edges by the radius and angle of their middles."""
        facets = self._mesh.boundary_facets()
        x, y = self._mesh.p[:, self._mesh.facets[:, facets]].mean(axis=1)
        return np.asarray(facets[where(np.hypot(x, y), np.arctan2(x, y))])

    def _recover(self) -> None:
        """The operators from nodal values to their gradient, averaged over the elements at each node."""
        scalar = skfem.Basis(self._mesh, skfem.ElementTriP2(), quadrature=(_NODES, np.ones(6)))
        nodes, pitch = scalar.element_dofs.T, np.pi / self._gear.teeth
        centres, lowest = scalar.doflocs[:, nodes].mean(axis=2), self._shown
        middle = nodes[(np.abs(np.arctan2(*centres)) < pitch) & (np.hypot(*centres) > lowest)]
        kept, cells = np.unique(middle, return_inverse=True)
        self.points, self.cells = scalar.doflocs.T[kept], cells.reshape(-1, 6)
        rows, columns = np.broadcast_arrays(nodes[None], nodes.T[:, :, None])
        gradients = np.stack([function[0].grad for function in scalar.basis], axis=1) / np.bincount(nodes.ravel())[rows]
        self._gradient = [sparse.csr_array((part.ravel(), (rows.ravel(), columns.ravel())))[kept] for part in gradients]

    def depth(self, points: np.ndarray) -> np.ndarray:
        return np.asarray(self._surface.query(points)[0])

    def _stress(self, displacements: np.ndarray) -> np.ndarray:
        (ux, vx), (uy, vy) = ([along @ displacements[k::2] for k in (0, 1)] for along in self._gradient)
        mean, mu = self._lame * (ux + vy), self._shear
        return np.stack([mean + 2 * mu * ux, mean + 2 * mu * vy, mean, mu * (uy + vx), 0 * ux, 0 * ux], axis=-1)

    def rolled_over(self, passage: Passage, flank: int, friction: float, narrowest: float) -> np.ndarray:
        """``(nodes, positions, 6)`` for the flank at ±x. Positive friction points away from the pitch line.

        A contact is at least ``narrowest`` wide, so that the mesh sees it, and is kept on the flank.
        """
        gear = self._gear
        facets = self._facets(
            lambda r, angle: (
                (r > gear.fillet[0][0])
                & (np.abs(flank * angle - np.pi / gear.teeth / 2) < np.pi / gear.teeth / 2)
                & (flank * angle > gear.half_angle(gear.tip_radius))
            )
        )
        edge = skfem.FacetBasis(self._mesh, self._basis.elem, facets=facets, intorder=15)
        normal, along = np.asarray(edge.normals), gear.flank_length(np.hypot(*np.asarray(edge.global_coordinates())))
        upward = flank * np.stack([-normal[1], normal[0]])
        form, loads = skfem.LinearForm(lambda v, w: dot(w.traction, v)), []
        for radius, load, width, side in zip(*passage, strict=True):
            width = max(width, narrowest)
            centre = min(gear.flank_length(radius), gear.flank_length(gear.tip_radius) - width)
            pressure = np.sqrt(np.maximum(1 - ((along - centre) / width) ** 2, 0))
            traction = load * pressure / (pressure * edge.dx).sum() * (friction * side * upward - normal)
            loads.append(form.assemble(edge, traction=traction))
        displacements = np.zeros((self._basis.N, len(loads)))
        displacements[self._free] = self._factors.solve(np.column_stack(loads)[self._free])
        return self._stress(displacements)

    def swollen(self, strains: list[Callable[[np.ndarray], np.ndarray]]) -> np.ndarray:
        """``(nodes, strains, 6)`` under isotropic eigenstrains that depend on depth.

        The sector grows freely along the axis and at its bore, and its sides slide radially.
        """
        basis, bulk = self._basis, 3 * self._lame + 2 * self._shear
        sides = skfem.FacetBasis(self._mesh, basis.elem, facets=self._sides)
        sliding = skfem.BilinearForm(lambda u, v, w: 1e6 * self._shear / w.h * dot(u, w.n) * dot(v, w.n))
        factors = _factorised(self._stiffness + sliding.assemble(sides))
        form = skfem.LinearForm(lambda v, w: w.stress * div(v))
        depth = self.depth(np.moveaxis(np.asarray(basis.global_coordinates()), 0, -1))
        # The axial force is λ∫div u + (λ + 2μ)·area·εzz − bulk·∫ε*, and is made zero.
        dilatation = form.assemble(basis, stress=np.full_like(depth, self._lame))
        stretched, found = factors.solve(-dilatation), []
        for strain in strains:
            swollen = factors.solve(form.assemble(basis, stress=bulk * strain(depth)))
            axial = bulk * (strain(depth) * basis.dx).sum() - dilatation @ swollen
            axial /= dilatation @ stretched + (self._lame + 2 * self._shear) * basis.dx.sum()
            normal = self._lame * axial - bulk * strain(self.depth(self.points))
            stress = self._stress(swollen + axial * stretched) + np.outer(normal, [1, 1, 1, 0, 0, 0])
            found.append(stress + [0, 0, 2 * self._shear * axial, 0, 0, 0])
        return np.stack(found, axis=1)

    def treated(self) -> np.ndarray:
        """The rows of ``points`` on the tooth's surface."""
        edge = self._basis.doflocs[:, self._basis.get_dofs().flatten()].T
        on_edge = KDTree(edge).query(self.points)[0] < 1e-9
        return np.flatnonzero(on_edge & (self.depth(self.points) < 0.1 * self._gear.module))
