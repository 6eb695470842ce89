"""FE models of the notched En3B specimens, each under a nominal stress of 1 MPa."""

from functools import cache
from typing import NamedTuple

import numpy as np
import skfem

import gpufatigue as gf

from .calculix import MODULUS, POISSON, held, solve
from .meshing import mapped_mesh

HALF_THICKNESS = 3.0
SHEAR_MODULUS = MODULUS / (2 + 2 * POISSON)
LAME = 2 * SHEAR_MODULUS * POISSON / (1 - 2 * POISSON)


class Notch(NamedTuple):
    """The ligament runs along x, from 0 to the root. The load is along y."""

    ligament: float
    depth: float
    radius: float
    opening: float  # degrees between the flanks
    half_length: float
    published: tuple[float, ...]  # Kt by Chiocca and Frendo's FE models: axial, and in torsion


PLATES = {
    "hole_8": Notch(8.5, 4, 4, 0, 30, (3.45,)),
    "hole_3.5": Notch(10.75, 1.75, 1.75, 0, 30, (3.13,)),
    "u_notch": Notch(20, 5, 1.5, 0, 40, (6.21,)),
    "v_notch": Notch(21, 4, 0.12, 60, 40, (16.52,)),
}
BARS = {
    "bar_4": Notch(2.5, 1.5, 4, 60, 10, (1.278, 1.121)),
    "bar_1.25": Notch(2.5, 1.5, 1.25, 60, 10, (1.776, 1.317)),
    "bar_0.2": Notch(2.5, 1.5, 0.2, 60, 10, (3.86, 2.02)),
}


def _graded(share: np.ndarray, cells: int, first: float) -> np.ndarray:
    """From 0 to 1 in growing cells, of which the first takes the share ``first``."""
    growth = np.linspace(1.001, 3, 2000)
    ratio = np.interp(-first, -(growth - 1) / (growth**cells - 1), growth)
    return np.interp(share * cells, np.arange(cells + 1), (ratio ** np.arange(cells + 1) - 1) / (ratio**cells - 1))


def _section(notch: Notch, inward: np.ndarray, along: np.ndarray, counts: tuple[int, ...]) -> np.ndarray:
    """Straight lines from the notch: from its root to the far side, and from the rest of it to the specimen's ends."""
    radius, width = notch.radius, notch.ligament + notch.depth
    turn = min(np.radians(90 - notch.opening / 2), np.arccos(max(1 - notch.depth / radius, -1)))
    contour = radius * turn + (notch.depth - radius * (1 - np.cos(turn))) / np.sin(turn)
    root = min(radius * turn, 0.6 * contour)
    side, quarter = np.sign(2 * along - 1), counts[1] // 4
    at_root, beyond = np.minimum(2 * np.abs(2 * along - 1), 1), np.maximum(2 * np.abs(2 * along - 1) - 1, 0)
    way = root * at_root + (contour - root) * _graded(beyond, quarter, 1.5 * root / quarter / (contour - root))
    angle = np.minimum(way / radius, turn)
    flank = way - radius * angle
    inner = np.column_stack(
        [
            notch.ligament + radius * (1 - np.cos(angle)) + flank * np.sin(turn),
            radius * np.sin(angle) + flank * np.cos(turn),
        ]
    )
    outer = np.column_stack([width * beyond, notch.half_length * at_root])
    share = _graded(inward, counts[0], min(radius / 12, 0.05) / notch.ligament)[:, None]
    return np.asarray((inner + share * (outer - inner)) * np.column_stack([np.ones(len(side)), side]))


@cache
def plate(name: str) -> gf.Model:
    """Half the thickness, and beside a hole half the width. The ends are pulled evenly, and are free to turn."""
    notch, counts = PLATES[name], (24, 32, 4)

    def place(natural: np.ndarray) -> np.ndarray:
        section = _section(notch, natural[:, 0], 1 - natural[:, 1], counts)
        return np.column_stack([section, HALF_THICKNESS * (1 - _graded(1 - natural[:, 2], counts[2], 0.08))])

    points, cells = mapped_mesh("hexahedron20", counts, place)
    x, y, z = points.T
    sideways = (
        np.flatnonzero(np.isclose(x, x.max())) if name.startswith("hole") else np.array([np.argmin(x + abs(y) + z)])
    )
    pulled = np.flatnonzero(np.isclose(abs(y[cells[:, [1, 2, 5, 6]]]), notch.half_length).all(axis=1))
    loads = [*held(sideways, 0), *held(np.flatnonzero(abs(y) < 1e-9), 1), *held(np.flatnonzero(abs(z) < 1e-9), 2)]
    return solve(points, "hexahedron20", cells, [*loads, "*DLOAD", *(f"{cell + 1}, P4, -1" for cell in pulled)])


@cache
def bar(name: str) -> tuple[gf.Model, gf.Model]:
    """Axisymmetric, in tension and in torsion. CalculiX's axisymmetric elements take no torque, so scikit-fem solves it."""
    notch, counts = BARS[name], (32, 64)
    points, cells = mapped_mesh(
        "triangle6", counts, lambda natural: _section(notch, natural[:, 0], natural[:, 1], counts)
    )
    corners, triangles = np.unique(cells[:, :3], return_inverse=True)
    flat = skfem.MeshTri(points[corners].T.copy(), triangles.T.copy(), sort_t=False)
    basis = skfem.Basis(flat, skfem.ElementTriP2())
    curved = np.zeros((2, basis.N))
    curved[:, basis.element_dofs] = points[cells].T
    mesh = skfem.MeshTri2(curved, flat.t, sort_t=False)
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=5)
    models = (
        gf.Model(stress[:, None], curved.T, cells=[("triangle6", basis.element_dofs.T)], units="MPa")
        for stress in (_pulled(notch, basis), _twisted(notch, basis))
    )
    return next(models), next(models)


def _ends(notch: Notch, basis: skfem.Basis) -> skfem.FacetBasis:
    return basis.boundary(basis.mesh.facets_satisfying(lambda x: np.isclose(abs(x[1]), notch.half_length)))


def _pulled(notch: Notch, scalar: skfem.Basis) -> np.ndarray:
    def strain(u: skfem.DiscreteField, radius: np.ndarray) -> np.ndarray:
        return np.array([u.grad[0, 0], u.grad[1, 1], u[0] / radius, u.grad[0, 1] + u.grad[1, 0]])

    def stress(u: skfem.DiscreteField, radius: np.ndarray) -> np.ndarray:
        *normal, shear = strain(u, radius)
        return np.array([*(LAME * sum(normal) + 2 * SHEAR_MODULUS * one for one in normal), SHEAR_MODULUS * shear])

    basis = scalar.with_element(skfem.ElementVector(scalar.elem))
    stiffness = skfem.BilinearForm(lambda u, v, w: (stress(u, w.x[0]) * strain(v, w.x[0])).sum(axis=0) * w.x[0])
    gross = (notch.ligament / (notch.ligament + notch.depth)) ** 2
    force = skfem.LinearForm(lambda v, w: gross * np.sign(w.x[1]) * v[1] * w.x[0]).assemble(_ends(notch, basis))
    x, y = scalar.doflocs
    radial, axial = basis.split_indices()
    fixed = np.concatenate([radial[abs(x) < 1e-9], axial[abs(y) < 1e-9]])
    moved = basis.interpolate(skfem.solve(*skfem.condense(stiffness.assemble(basis), force, D=fixed)))
    return _at_nodes(scalar, dict(enumerate(stress(moved, basis.global_coordinates()[0]))))


def _twisted(notch: Notch, basis: skfem.Basis) -> np.ndarray:
    """For the angle of twist ψ, in units of the shear modulus: div(r³ grad ψ) = 0, and the shear is r·grad ψ."""
    stiffness = skfem.BilinearForm(lambda u, v, w: (u.grad * v.grad).sum(axis=0) * w.x[0] ** 3)
    rate = notch.ligament**3 / (notch.ligament + notch.depth) ** 4
    torque = skfem.LinearForm(lambda v, w: rate * np.sign(w.x[1]) * v * w.x[0] ** 3).assemble(_ends(notch, basis))
    fixed = np.flatnonzero(abs(basis.doflocs[1]) < 1e-9)
    twist = basis.interpolate(skfem.solve(*skfem.condense(stiffness.assemble(basis), torque, D=fixed)))
    radial, axial = twist.grad * basis.global_coordinates()[0]
    return _at_nodes(basis, {4: axial, 5: radial})


def _at_nodes(basis: skfem.Basis, components: dict[int, np.ndarray]) -> np.ndarray:
    stress = np.zeros((basis.N, 6))
    for index, values in components.items():
        stress[:, index] = basis.project(values)
    return stress


def unit_cases(name: str) -> tuple[gf.Model, ...]:
    return bar(name) if name in BARS else (plate(name),)


def concentration(name: str) -> list[float]:
    """Kt of each unit case."""
    return [
        float(np.abs(case.frame(0)[:, component]).max())
        for case, component in zip(unit_cases(name), (1, 4), strict=False)
    ]
