"""From the columns that a file has to whole tensors: units, missing components and the shear-strain convention."""

import numpy as np

from ..errors import InputError
from ..grids import dimension
from ..source import Options, Piece
from ..text import units
from ..text.headers import COMPONENTS, Meaning
from .layout import Layout


def unit_factor(piece: Piece, entry: Meaning, default: str) -> float:
    if entry.quantity != "stress":
        factor = 1.0 if entry.unit in (None, "-", "1") else units.strain_factor(str(entry.unit))
    else:
        known = units.known(entry.unit, units.STRESS) if entry.unit else default
        factor = units.STRESS[known] if known else None
    if factor is None:
        raise piece.error(
            f"the unit {entry.unit!r} is not known. Use one of {', '.join(list(units.STRESS)[:8])}, or "
            "mm/mm for strain."
        )
    return factor


def zero_components(
    piece: Piece, present: set[str], mesh_cells: list[str], plane_stress: bool, options: Options
) -> list[str]:
    """The stress components that the pieces lack and that are truly zero; an error if any other is missing."""
    absent = [name for name in COMPONENTS if name not in present]
    flat = not mesh_cells or any(dimension(kind) == 2 for kind in mesh_cells)
    if (
        options.missing == "zero"
        or not absent
        or (absent == ["yz", "xz"] and flat)
        or (plane_stress and set(absent) <= {"zz", "yz", "xz"})
    ):
        return absent
    why = " In plane strain, zz is not zero." if "zz" in absent and len(absent) <= 3 else ""
    fix = "Export them too, or, only if they truly are zero (as in plane stress), say missing='zero' (--missing zero)."
    raise piece.error(
        f"the stress tensor is incomplete: it has {' '.join(sorted(present))} and lacks {' '.join(absent)}.{why} {fix}"
    )


def shear_is_engineering(stress: np.ndarray, strain: np.ndarray) -> bool | None:
    """In an isotropic material, tensor shear strain relates to shear stress as a difference of normal strains does to
    that of normal stresses. None if the data do not show it."""
    known = np.isfinite(stress).all(axis=1) & np.isfinite(strain).all(axis=1)
    stress, strain = stress[known], strain[known]
    if not np.any(strain[:, 3:]):
        return False
    sizes = [np.linalg.norm(part, axis=1) for t in (stress, strain) for part in (t[:, :3] - t[:, [1, 2, 0]], t[:, 3:])]
    clear = (np.minimum(sizes[0], sizes[1]) > 0.02 * np.maximum(sizes[0], sizes[1])) & (sizes[2] > 0)
    if not clear.any():
        return None
    ratio = np.median(sizes[3][clear] * sizes[0][clear] / (sizes[1][clear] * sizes[2][clear]))
    return False if abs(ratio - 1) < 0.15 else True if abs(ratio - 2) < 0.3 else None


class Tensors:
    """Builds the tensors of each frame, and adds what it understood to ``notes`` and ``warnings``."""

    def __init__(
        self, layout: Layout, options: Options, stress_unit: str, notes: list[str], warnings: list[str]
    ) -> None:
        self._layout, self.options, self.stress_unit, self.notes, self.warnings = (
            layout,
            options,
            stress_unit,
            notes,
            warnings,
        )
        self._engineering = {"tensor": False, "engineering": True}.get(options.shear_strain or "")
        self.strain_problem = ""

    def _tell(self, collected: list[str], message: str) -> None:
        if message not in collected:
            collected.append(message)

    def tensor(self, pieces: list[Piece], quantity: str) -> np.ndarray | None:
        """None if the quantity is absent, or is a strain that is incomplete."""
        groups: dict[int, dict[str, np.ndarray]] = {}
        holders: dict[str, list[Piece]] = {}
        for piece in pieces:
            own = {
                str(e.component): values * unit_factor(piece, e, self.stress_unit)
                for e, values in reversed(piece.columns)
                if e.quantity == quantity
            }
            groups[id(piece)] = own
            for name in own:
                holders.setdefault(name, []).append(piece)
        if not holders:
            return None
        cells, first = [block.type for block in self._layout.mesh.cells], next(iter(holders.values()))[0]
        if quantity == "stress":
            zero = zero_components(
                first, set(holders), cells, bool(self._layout.mesh.info.get("plane_stress")), self.options
            )
            if zero:
                self._tell(
                    self.notes if cells else self.warnings,
                    f"The files have no {', '.join(zero)} stress: it is taken as zero, as in a 2D or shell model.",
                )
        elif set(COMPONENTS) - set(holders) - {"yz", "xz"}:
            self._tell(self.warnings, f"The stored {quantity.replace('_', ' ')} lacks components, so it is not used.")
            return None
        if any(len(own) == 6 for own in groups.values()):
            for own in groups.values():
                if set(own) == {"xx", "yy", "zz", "xy"}:  # 2D or shell elements beside solids
                    own["yz"] = own["xz"] = np.zeros_like(own["xx"])
            holders = {name: [piece for piece in pieces if name in groups[id(piece)]] for name in COMPONENTS}
        tensor = np.full((6, len(self._layout.sites)), np.nan)
        rows_of: dict[tuple[int, ...], np.ndarray] = {}
        for name, own_pieces in holders.items():
            if (key := tuple(map(id, own_pieces))) not in rows_of:
                rows_of[key] = self._layout.rows(own_pieces)
            tensor[COMPONENTS.index(name), rows_of[key]] = np.concatenate(
                [groups[id(piece)][name] for piece in own_pieces]
            )
        for name in set(COMPONENTS) - set(holders):
            tensor[COMPONENTS.index(name), rows_of[key]] = 0.0
        return tensor.T

    def strain(self, pieces: list[Piece], stress: np.ndarray) -> np.ndarray | None:
        try:
            total, elastic, plastic = (
                self.tensor(pieces, name) for name in ("strain", "elastic_strain", "plastic_strain")
            )
        except InputError as error:
            self.strain_problem = f"The stored strain cannot be used. {error} Or use strain='elastic'."
            return None
        if total is None and elastic is not None:
            total = elastic if plastic is None else elastic + plastic
            self._tell(
                self.notes,
                "Strain is elastic plus plastic." if plastic is not None else "The files hold elastic strain only.",
            )
        if total is None:
            return None
        if (
            not np.nan_to_num(stress[:, 2]).any()
            and not np.nan_to_num(total[:, 2]).any()
            and np.nan_to_num(stress[:, 0] + stress[:, 1]).any()
        ):
            self._tell(
                self.warnings, "The stored strain lacks the thickness strain of plane stress, so it is not used."
            )
            return None
        stated = {
            e.engineering
            for p in pieces
            for e, _ in p.columns
            if e.quantity != "stress" and e.component in COMPONENTS[3:]
        } - {None}
        if self._engineering is None and np.nan_to_num(total[:, 3:]).any():
            self._engineering = stated.pop() if len(stated) == 1 else shear_is_engineering(stress, total)
            if self._engineering is None:
                self.strain_problem = (
                    "The files do not say whether their shear strain is tensor or engineering shear. Say so with "
                    "shear_strain= (--shear-strain)."
                )
                return None
            self.notes.append(
                "Shear strain in the files is "
                f"{'engineering shear, and is halved' if self._engineering else 'tensor shear'}."
            )
        return total * [1, 1, 1, 0.5, 0.5, 0.5] if self._engineering else total
