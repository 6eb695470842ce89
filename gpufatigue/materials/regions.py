"""Materials, treatments and part factors by set."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError
from ..model.model import Model
from ..model.sets import own_rows_in
from .material import Material
from .part import Part
from .treatment import Treatment

Entry = TypeVar("Entry", Part, Treatment)

OTHERS = "*"
"""Stands for all nodes outside the sets that are named beside it."""

ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Region:
    """Nodes on a boundary belong to the regions of both sides."""

    sets: tuple[str, ...]
    """It is what these have in common. Without any, it is the whole model, or what other regions leave of it."""
    is_member: np.ndarray
    material: Material
    part: Part | None = None
    treatment: Treatment | None = None

    @property
    def name(self) -> str:
        return " & ".join(self.sets) or "other nodes"


def regions_of(
    model: Model,
    materials: Mapping[str, Material],
    parts: Mapping[str, Part],
    treatments: Mapping[str, Treatment],
) -> list[Region]:
    """What the model excludes is in none of them."""
    regions = _by_material(model, materials)
    material_sets = {name.upper() for name in materials}
    regions = [
        replace(piece, part=part) for region in regions for piece, part in _split(model, region, parts, material_sets)
    ]
    known_sets = material_sets | {name.upper() for name in parts}
    regions = [
        replace(piece, treatment=treatment)
        for region in regions
        for piece, treatment in _split(model, region, treatments, known_sets)
    ]
    assessed = ~model.excluded
    regions = [replace(region, is_member=region.is_member & assessed) for region in regions]
    regions = [region for region in regions if region.is_member.any()]
    _refuse_uncovered(model, assessed & ~np.any([region.is_member for region in regions], axis=0))
    return regions


def unused_entries(what: str, by_set: Mapping[str, object], used: list[object]) -> list[str]:
    """As lines for ``result.unused``."""
    names = [name for name, entry in by_set.items() if not any(entry is other for other in used)]
    return [f"{what} {name!r} (it holds for no node that is assessed)" for name in names]


def _by_material(model: Model, materials: Mapping[str, Material]) -> list[Region]:
    regions = [Region((name,), own_rows_in(model, name), entry) for name, entry in materials.items() if name != OTHERS]
    if OTHERS in materials:
        regions.append(Region((), _outside(model, [region.is_member for region in regions]), materials[OTHERS]))
    return regions


def _outside(model: Model, sets: list[np.ndarray]) -> np.ndarray:
    """The rows in none of the sets, and those on their boundary that hold the stress of both sides."""
    is_inside = np.any([np.zeros(len(model), bool), *sets], axis=0)
    if not is_inside.any():
        return ~is_inside
    has_outer_row = np.bincount(model.site[~is_inside], minlength=len(model)) > 0
    has_inner_row = np.bincount(model.site[is_inside], minlength=len(model)) > 0
    on_outer_element = np.zeros(len(model), bool)
    for _, rows in model.cells:
        on_outer_element[rows[~has_inner_row[rows].all(axis=1)]] = True
    return ~is_inside | (on_outer_element & ~has_outer_row)[model.site]


def _split(
    model: Model, region: Region, entries: Mapping[str, Entry], regions_sets: set[str]
) -> Iterator[tuple[Region, Entry | None]]:
    """An entry for a set that is a region already is that region's alone. Any other set cuts a piece out of it."""
    own_sets = {name.upper() for name in region.sets}
    own = next((entry for name, entry in entries.items() if name.upper() in own_sets), entries.get(OTHERS))
    is_cut_out = np.zeros(len(model), bool)
    for name, entry in entries.items():
        if name != OTHERS and name.upper() not in regions_sets:
            in_set = own_rows_in(model, name)
            is_cut_out |= in_set
            yield replace(region, sets=(*region.sets, name), is_member=region.is_member & in_set), entry
    is_rest = ~is_cut_out | _on_rim(model, region, is_cut_out)
    yield replace(region, is_member=region.is_member & is_rest), own


def _on_rim(model: Model, region: Region, is_cut_out: np.ndarray) -> np.ndarray:
    """The rows that a piece shares with the rest of its region. A set without whole elements shares none."""
    from gpufatigue_meshes.grids import dimension

    if not is_cut_out.any():
        return is_cut_out
    in_piece, in_region, in_rest = (
        np.bincount(model.site[rows], minlength=len(model)) > 0 for rows in (is_cut_out, region.is_member, ~is_cut_out)
    )
    on_inner_element, on_outer_element = np.zeros((2, len(model)), bool)
    highest = max((dimension(kind) for kind, _ in model.cells), default=0)
    for kind, rows in model.cells:
        if dimension(kind) == highest:
            is_inner = in_piece[rows].all(axis=1)
            on_inner_element[rows[is_inner]] = True
            on_outer_element[rows[in_region[rows].all(axis=1) & ~is_inner]] = True
    return (on_inner_element & on_outer_element & ~in_rest)[model.site]


def _refuse_uncovered(model: Model, is_uncovered: np.ndarray) -> None:
    """A node without any stress, such as a reference node, needs no material."""
    uncovered = np.flatnonzero(is_uncovered)
    for start in range(0, len(uncovered), ROWS_AT_ONCE):
        rows = uncovered[start : start + ROWS_AT_ONCE]
        has_stress = np.isfinite(to_host(model.stress[rows, ...])).any(axis=(1, 2))
        if has_stress.any():
            row = rows[np.argmax(has_stress)]
            instance = f" of {name}" if (name := model.instance_names[model.instance_index[row]]) else ""
            count = len(np.unique(model.site[uncovered]))
            fact = f"Node {model.node_ids[row]}{instance} is in no set that has a material ({count} nodes are not)."
            raise InputError(f"{fact} Add its set, give {OTHERS!r} a material for all other nodes, or use exclude=.")
