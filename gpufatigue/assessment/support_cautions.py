"""What notch support did in one region, and what must be said about it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import to_host

from ..damage.static import static_stress
from ..errors import Note
from ..materials.material import Material
from ..materials.part import Part
from ..model.history import tensors_at
from ..model.model import Model
from ..notches.support.credit import Credit
from ..notches.support.critical_distance import LAYER, WALL
from ..notches.support.swings import extremes_of, runs_of
from .elastic_input import is_known_as_plastic

NEAR_WORST = 0.9
"""Of the highest supported amplitude: where a coarse mesh is worth a warning."""

WORSE = 1.02

ALREADY_YIELDED = Note(
    "support_after_yielding",
    "Notch support is made for elastic stress, and the files show that the solver's material has yielded. That has "
    "cut the peak already, so the result may be too low. Solve elastically, or leave the support out.",
)


@dataclass
class Support:
    part: Part
    model: Model
    """With the solver's stress."""
    is_member: np.ndarray
    credit: Credit
    gradient: np.ndarray | None = None

    @property
    def note(self) -> Note:
        if self.part.critical_distance is None:
            return Note("notch_support", "The strength near free surfaces is raised by their stress gradient.")
        method = self.part.method or "point"
        depth = f"{LAYER[method] * self.part.critical_distance:g} mm"
        where = {"point": f"that {depth} under them", "line": f"the mean to {depth} under them"}
        text = f"The stress near free surfaces is {where.get(method, f'the mean within {depth}')} ({method} method)."
        return Note("notch_support", text)

    def at(self, row: int) -> dict[str, float | str]:
        """For the strength chain."""
        amplitude, relief = float(self.credit.amplitude[row]), float(self.credit.relief[row])
        if relief == 1:
            return {"notch support": f"none: {self._why_none(row)}"}
        if self.gradient is not None:
            return {"relative stress gradient (1/mm)": float(self.gradient[row])}
        return {
            "von Mises amplitude of the FE result (MPa)": amplitude,
            f"von Mises amplitude by the {self.part.method or 'point'} method (MPa)": amplitude / relief,
        }

    def _why_none(self, row: int) -> str:
        if self.credit.is_thin[row] and self.gradient is None:
            return "the wall is too thin"
        if self.credit.is_free[row]:
            return "the stress does not fall inward"
        return "the node is inside the part, on a face that carries load, or outside surfaces"

    def cautions(self, material: Material) -> Iterator[Note]:
        credit = self.credit
        eased = np.where(self.is_member, credit.amplitude / credit.relief, 0)
        has_credit = self.is_member & (credit.relief != 1)
        worst = int(eased.argmax())
        if not has_credit.any():
            yield Note("no_support", f"Notch support changes nothing. At {self._node(worst)}, {self._why_none(worst)}.")
        governs = eased > WORSE * eased.max(where=has_credit, initial=0)
        if credit.is_thin[worst] and (governs[worst] or has_credit[worst]):
            yield self._thin_wall(worst)
        coarse = np.where(credit.cell_depth > 0, eased, 0)
        if coarse.max() > NEAR_WORST * eased[worst]:
            yield self._coarse_mesh(int(coarse.argmax()))
        if has_credit.any():
            yield from self._about_set(eased[worst])
            yield from _about_bending_limit(material)
            if is_known_as_plastic(self.model):
                yield ALREADY_YIELDED

    def _thin_wall(self, row: int) -> Note:
        fact = f"Under {self._node(row)}, the wall ends, or meets another material or nodes without data"
        if self.part.critical_distance is None:
            return Note("thin_wall", f"{fact}, within two elements: too thin to measure a gradient. Refine the mesh.")
        wall = f"{WALL * self.part.critical_distance:g} mm, or {WALL:g} critical distances"
        effect = "It is too thin for the method, and the node keeps its peak stress"
        return Note("thin_wall", f"{fact}, within {wall}. {effect}. Check critical_distance, which is in mm.")

    def _coarse_mesh(self, row: int) -> Note:
        fact = f"The mesh at {self._node(row)} is too coarse for notch support"
        size = f"its elements are {self.credit.cell_depth[row]:.3g} mm deep"
        if self.part.critical_distance is None:
            cause, fix = "the stress falls by over a quarter in the first", "a tenth of the notch radius"
        else:
            cause, fix = f"critical_distance is {self.part.critical_distance:g} mm", "half of that"
        return Note("coarse_mesh", f"{fact}: {size}, and {cause}. The result may be too low. Refine it to {fix}.")

    def _about_set(self, highest: float) -> Iterator[Note]:
        """A part that is given for a set of surface nodes leaves the layer under them as it is."""
        site = self.model.site
        in_set = np.bincount(site[self.is_member], minlength=len(site)) > 0
        is_left_out = in_set[self.credit.foot] & ~in_set[site]
        if self.credit.amplitude.max(where=is_left_out, initial=0) > WORSE * highest:
            fix = "Give the part for the elements around the notch, and name the surface in surfaces."
            yield Note("surface_set", f"The nodes under this set's surface take no notch support from it. {fix}")

    def about_peak(self, material: Material, residual: np.ndarray | None) -> Iterator[Note]:
        """Static failure is judged by the supported stress, so say what the solver's own would have given."""
        if material.tensile_strength is None:
            return
        rows = np.flatnonzero(self.is_member & (self.credit.relief > 1))
        history = extremes_of(self.model.stress)
        peak = np.zeros(len(self.model))
        for run in runs_of(history, len(rows)):
            tensors = to_host(tensors_at(history, rows[run]))
            if residual is not None:
                tensors = tensors + residual[rows[run], None]
            peak[rows[run]] = static_stress(tensors, under_contact=False).max(axis=1)
        breaking = np.where(peak > material.tensile_strength, peak, 0)
        if breaking.any():
            row = int(breaking.argmax())
            fact = f"The FE stress reaches {peak[row]:.0f} MPa at {self._node(row)}, which exceeds the tensile strength"
            effect = "The critical distance lowers it, also in the check for static failure"
            fix = "A ductile notch yields there, and a brittle one may break: check the static strength separately."
            yield Note("averaged_peak", f"{fact}. {effect}. {fix}")

    def _node(self, row: int) -> str:
        instance = self.model.instance_names[self.model.instance_index[row]]
        return f"node {self.model.node_ids[row]}" + (f" of {instance}" if instance else "")


def _about_bending_limit(material: Material) -> Iterator[Note]:
    if material.has("bending_limit") and "axial" not in material.sources.get("bending_limit", ""):
        fact = f"If the bending_limit of material {material.name!r} was measured in bending, it holds"
        effect = "the specimen's own notch support, which is then counted twice: about 25% on the unsafe side"
        fix = "Give the axial limit, and say so with sources={'bending_limit': 'axial tests'}."
        yield Note("support_twice", f"{fact} {effect}. {fix}")
