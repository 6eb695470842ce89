"""One signed stress for each instant of a history."""

from typing import NamedTuple

from gpufatigue_backends import Array, Namespace, deviatoric_coordinates, hydrostatic, inner, pick, total

NEAR_SHEAR = 0.1
"""A state is near pure shear if what gives its sign is under this share of its largest shear stress."""


class Invariants(NamedTuple):
    """Of each tensor. ``centre`` and ``radius`` are those of its largest Mohr circle."""

    centre: Array
    radius: Array
    mises: Array


def invariants(xp: Namespace, tensors: Array) -> Invariants:
    coordinates = deviatoric_coordinates(xp, tensors)
    size = xp.sqrt(total(coordinates[..., axis] ** 2 for axis in range(5)))
    # The Lode angle follows from the determinant of the deviator with √J2 = 1.
    axial, transverse, xy, yz, xz = (coordinates[..., axis] / (size + 1e-30) for axis in range(5))
    xx = axial * (2 / 3**0.5)
    yy = transverse - axial / 3**0.5
    zz = -transverse - axial / 3**0.5
    determinant = xx * (yy * zz - yz * yz) + xy * (2 * yz * xz - zz * xy) - yy * xz * xz
    lode_angle = xp.asin(xp.clip(determinant * (27**0.5 / 2), -1.0, 1.0)) / 3
    centre = hydrostatic(tensors) + size * xp.sin(lode_angle) / 3**0.5
    return Invariants(centre, size * xp.cos(lode_angle), 3**0.5 * size)


def largest_principal(xp: Namespace, state: Invariants) -> Array:
    """In size."""
    return xp.abs(state.centre) + state.radius


def signs(xp: Namespace, stress: Array, leaning: Array, radius: Array) -> Array:
    """±1 ``(nodes, steps)``: the sign of ``leaning``, except near pure shear.

    There rounding would decide it, so that reversed torsion lost its range and a steady one made cycles of noise. The
    largest such state counts as tension unless it clearly leans the other way, and the others by whether they point
    along it or against it.
    """
    one = xp.ones_like(leaning)
    near_shear = xp.abs(leaning) < NEAR_SHEAR * radius
    largest = xp.argmax(xp.where(near_shear, radius, 0.0), axis=1, keepdims=True)
    as_tension = xp.where(leaning < -NEAR_SHEAR / 2 * radius, -one, one)
    along_largest = inner(stress, pick(xp, stress, largest)) * pick(xp, as_tension, largest)
    return xp.where(xp.where(near_shear, along_largest, leaning) < 0, -one, one)
