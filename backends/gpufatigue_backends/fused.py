"""Whole steps of the searches, which a backend may offer as one kernel each.

Their portable forms are array code in ``gpufatigue.planes`` and ``gpufatigue.criteria``, and are the reference. Every
argument has one row a node, and angles are in radians.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from .arrays import Array
from .contract import Extremes, Peaks

STENCIL = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1))
"""Where a climb looks, along the two tangents of a plane."""

FLATTEST = 0.03
"""A curvature below this share of the objective's size counts as flat."""

LONGEST_STEP = 3
"""Of a climb, in units of the stencil's radius."""

FLATTEST_TURN, LONGEST_TURN = 0.2, 1.5
"""The same two for the climb of a slip."""

SCAN_CELLS = 14
"""How many steps of a scan over an angle get a finer one."""

SCAN_FINER = 6
"""By how much that scan is finer."""


class Planes(NamedTuple):
    values: Array  # (nodes, planes)
    normals: Array  # (nodes, planes, 3)


class Slips(NamedTuple):
    """Planes, each with a direction in it."""

    values: Array
    normals: Array
    directions: Array


class BeamPlan(NamedTuple):
    """A coarse-to-fine search. A cell is a point on a face of the unit cube, an angle, and the half extents of both."""

    cells: Array  # (cells, 8): the coarsest
    signs: Array  # (children, 4): from a cell to its parts
    widths: tuple[int, ...]  # how many cells each level follows


class Rivals(NamedTuple):
    """Which coarse cells may lead to another maximum."""

    number: int
    among: int  # the best so many
    cosine: float  # their shear tensors are less alike than this, to the leader's and to each other's


class Fused(Protocol):
    def elastic_strain(self, stress: Array, modulus: Array, poisson: Array) -> Array:
        """Hooke's law."""

    def centred(self, history: Array) -> Array:
        """Less its mean over the steps."""

    def largest_norm(self, history: Array, centred: bool) -> Array:
        """``(nodes, 1)``: of the history as it is, or less its mean."""

    def peak_and_swing(self, history: Array) -> tuple[Array, Array]:
        """``(nodes,)``: the largest size of a component and of its change in a step. NaN unless all are finite."""

    def eigh(self, tensors: Array) -> tuple[Array, Array]:
        """As NumPy's, of tensors ``(..., 6)``."""

    def climb(
        self, history: Array, weights: Array, measure: int, normals: Array, radii: Sequence[float], scale: Array
    ) -> Planes:
        """From each normal up the weighted statistics of ``Backend.best_planes``, by damped Newton steps."""

    def tied_first(self, peaks: Planes, band: Array, usual: int, cosine: float) -> tuple[Planes, Array]:
        """The planes within ``band`` of the highest, highest first, and their number. Unused places repeat the first.

        Where ``usual`` of them have all the others within that ``cosine``, only those are given.
        """

    def break_tie(self, fade: Array, values: Array) -> tuple[Array, Array, Array]:
        """The mean over x from 0 to 1 of the largest value whose ``fade`` is at most x, then the columns of the last
        and the first such value. Each is ``(nodes, 1)``.
        """

    def chords_near_longest(self, history: Array, normal: Array, shifts: Sequence[tuple[int, int]]) -> Array:
        """``(nodes, shifts, 6)``: the longest chord of the shear's path on a plane, with its ends shifted by steps."""

    def normal_excursion(self, strain: Array, normals: Array, stride: int, normal_share: float) -> Array:
        """The larger range of normal strain between the ends of the longest chord from every ``stride``-th step."""

    def scan_range(
        self, history: Array, coefficients: Array, multiple: int, sign: int, angles: int, keep: int, quarterings: int
    ) -> tuple[Array, Array, Array]:
        """The maxima over θ in half a turn of ``sign`` times the range of a + b·cos(multiple·θ) + c·sin(multiple·θ).

        ``(nodes, 3, 6)`` coefficients resolve a, b and c. Gives ``keep`` values and their θ, then the first, even scan.
        """

    def energy_extremes(self, stress: Array, strain: Array, coefficients: Array) -> Extremes:
        """As ``Backend.extremes``, of |stress|·strain."""

    def largest_work(self, stress: Array, strain: Array, on_normal: Array, on_shear: Array, weights: Array) -> Array:
        """The largest w0·Wn + w1·|Ws| over time.

        W is half the resolved stress times the alternating strain, with their sign, and 0 where their signs differ.
        """

    def planes_of_energy(self, stress: Array, strain: Array, plan: BeamPlan, count: int) -> Planes:
        """The best cells for the largest |normal stress·normal strain|, best first."""

    def slips_of_energy(self, stress: Array, plan: BeamPlan, count: int, rivals: Rivals) -> tuple[Slips, Slips]:
        """Likewise for the range of the resolved shear times its largest size, and then the rivals' cells."""

    def climb_slips(self, stress: Array, normals: Array, directions: Array, radii: Sequence[float]) -> Slips:
        """Up that same quantity, to the top of a parabola about each principal axis of the slip."""

    def best_product(
        self, stress: Array, strain: Array, weight: Array, compliance: Array | None, measure: int
    ) -> Peaks:
        """As ``Backend.best_planes``, for εn,a·σn,max + weight·εs,a·τa with the circle or the chord.

        εs is tensor shear strain. ``compliance`` says that it is that multiple of the shear stress.
        """
