"""Fatigue properties from a datasheet: a group of materials and a tensile strength. docs/datasheet.md has the rules."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .curves import AXIAL
from .groups import GROUPS
from .material import ESTIMATED, GIVEN, Material, Values

_FKM = "FKM guideline, as pyLife has it"
_UNCHECKED = "from memory, unchecked"

_KNEE_CYCLES = 1e6
_ENDURANCE_CYCLES = 1e8
_PROOF_STRAIN = 0.002


class _StrainLifeLaw(NamedTuple):
    source: str
    strength_ratio: float  # σf′/Rm
    b: float
    ductility: float  # εf′
    c: float
    cyclic_curve: tuple[float, float] | None  # K′/Rm and n′


_STEEL = _StrainLifeLaw("Uniform Material Law for steel", 1.5, -0.087, 0.59, -0.58, (1.65, 0.15))
_ALUMINIUM = _StrainLifeLaw("Uniform Material Law for aluminium", 1.67, -0.095, 0.35, -0.69, (1.61, 0.11))
_IRON = _StrainLifeLaw("Meggiolaro and Castro's median of a few cast irons", 1.2, -0.08, 0.04, -0.52, None)


class _Family(NamedTuple):
    law: _StrainLifeLaw
    modulus: float
    modulus_source: str
    falls_beyond_knee: bool = False


_FKM_NONLINEAR = "FKM Nonlinear, as pyLife has it"
_FAMILIES = {
    "steel": _Family(_STEEL, 206e3, _FKM_NONLINEAR),
    "case_hardening_steel": _Family(_STEEL, 206e3, _FKM_NONLINEAR),
    "stainless_steel": _Family(_STEEL, 200e3, _UNCHECKED, falls_beyond_knee=True),  # as if austenitic: the safe side
    "cast_steel": _Family(_STEEL, 206e3, _FKM_NONLINEAR),
    "nodular_iron": _Family(_IRON, 170e3, _UNCHECKED),
    "malleable_iron": _Family(_IRON, 180e3, _UNCHECKED),
    "grey_iron": _Family(_IRON, 110e3, _UNCHECKED),
    "wrought_aluminium": _Family(_ALUMINIUM, 70e3, _FKM_NONLINEAR, falls_beyond_knee=True),
    "cast_aluminium": _Family(_ALUMINIUM, 70e3, _UNCHECKED, falls_beyond_knee=True),
}


def with_estimates(material: Material) -> Material:
    """The material with every property that it lacks estimated from those that it has."""
    sheet = _Sheet(material)
    _check_order(material)
    _elasticity(sheet)
    _sn_slopes(sheet)
    if material.has("bending_limit", "torsion_limit", "pulsating_limit"):
        _fatigue_limits(sheet)
        _strain_life(sheet)
    else:
        _strain_life(sheet)
        _fatigue_limits(sheet)
    _cyclic_curve(sheet)
    return material.replace(**sheet.values, sources=sheet.sources)


def without_estimates(material: Material) -> Material:
    blank = Material()
    estimated = [name for name in material.properties() if material.is_estimated(name)]
    return material.replace(**{name: vars(blank)[name] for name in estimated})


class _Sheet:
    """The properties known so far. An estimate fills a gap, and never replaces a value."""

    def __init__(self, material: Material) -> None:
        if material.group is None or material.group not in GROUPS:
            fix = f"Give its group (--material GROUP): {', '.join(GROUPS)}."
            raise InputError(f"Material {material.name!r} has no group that estimates start from. {fix}")
        if material.tensile_strength is None:
            raise InputError(
                f"The properties of {material.group} are estimated from its tensile strength, and none is given. Add "
                "tensile_strength in MPa (--tensile-strength). To name the group and estimate nothing, set "
                "estimate = false."
            )
        self.material = material
        self.group = GROUPS[material.group]
        self.family = _FAMILIES[material.group]
        self.strength = material.tensile_strength
        self.values = material.properties()
        if material.origin("poisson_ratio") == "default":
            del self.values["poisson_ratio"]
        self.sources = {**dict.fromkeys(self.values, GIVEN), **material.sources}

    def __getitem__(self, name: str) -> Values:
        return self.values[name]

    @property
    def knee(self) -> Values:
        points = self.material.sn_points
        return self["sn_knee_cycles"] if points is None else points[-1][0]

    def estimate(self, name: str, value: Values, rule: str) -> None:
        if name not in self.values:
            self.values[name] = value
            self.sources[name] = ESTIMATED + rule


def _check_order(material: Material) -> None:
    """A slip in a datasheet's value would spread to everything that is estimated from it."""
    for name in ("yield_strength", "bending_limit", "torsion_limit", "pulsating_limit"):
        if material.has(name) and np.any(material.need(name) > material.need("tensile_strength")):
            raise InputError(f"Material {material.name!r}: {name} is above tensile_strength. Check both, in MPa.")


def _elasticity(sheet: _Sheet) -> None:
    sheet.estimate("youngs_modulus", sheet.family.modulus, f"usual in the group ({sheet.family.modulus_source})")
    sheet.estimate("poisson_ratio", Material.poisson_ratio, "usual for metals")


def _sn_slopes(sheet: _Sheet) -> None:
    rule = f"FKM guideline, for notched parts ({_UNCHECKED})"
    if sheet.material.sn_points is None:
        sheet.estimate("sn_knee_cycles", _KNEE_CYCLES, rule)
        _pair_of_slopes(sheet, {"sn_slope": 5.0, "sn_slope_torsion": 8.0}, rule)
    if sheet.family.falls_beyond_knee and np.all(sheet.knee < _ENDURANCE_CYCLES):
        rule = f"FKM guideline, for aluminium and austenitic steel ({_UNCHECKED})"
        _pair_of_slopes(sheet, {"sn_slope_beyond_knee": 15.0, "sn_slope_torsion_beyond_knee": 25.0}, rule)
        sheet.estimate("sn_endurance_cycles", _ENDURANCE_CYCLES, rule)


def _pair_of_slopes(sheet: _Sheet, usual: dict[str, float], rule: str) -> None:
    """Where one of the two is given, the lines are parallel, as those of any material with one slope are."""
    given = [name for name in usual if sheet.material.has(name)]
    for name, slope in usual.items():
        if given:
            sheet.estimate(name, sheet[given[0]], f"the same as {given[0]}")
        else:
            sheet.estimate(name, slope, rule)


def _fatigue_limits(sheet: _Sheet) -> None:
    group = sheet.group
    _mean_stress_sensitivity(sheet)
    _bending_limit(sheet)
    limit = sheet["bending_limit"]
    sheet.estimate("torsion_limit", group.shear_ratio * limit, f"{group.shear_ratio:.3g}·bending_limit ({_FKM})")
    sheet.estimate("pulsating_limit", limit / (1 + sheet["mean_stress_sensitivity"]), "bending_limit/(1 + M)")


def _mean_stress_sensitivity(sheet: _Sheet) -> None:
    material, group = sheet.material, sheet.group
    if material.has("pulsating_limit") and material.has("bending_limit", "torsion_limit"):
        _bending_limit(sheet)
        sensitivity = sheet["bending_limit"] / sheet["pulsating_limit"] - 1
        rule = "M = bending_limit/pulsating_limit − 1"
    else:
        sensitivity = group.mean_stress_sensitivity(sheet.strength)
        sign = "−" if group.sensitivity_offset < 0 else "+"
        rule = f"M = {group.sensitivity_slope:g}·Rm/1000 {sign} {abs(group.sensitivity_offset):g} ({_FKM})"
    if np.any(sensitivity >= 1) and not material.has("mean_stress_sensitivity"):
        fact = f"{rule} gives {np.nanmax(sensitivity):.3g}, and no {material.group} has 1 or more"
        raise InputError(f"Material {material.name!r}: {fact}. Check the group, and the strengths in MPa.")
    if np.any(sensitivity < 0):
        rule += ", and at least 0"
    sheet.estimate("mean_stress_sensitivity", np.maximum(sensitivity, 0), rule)


def _bending_limit(sheet: _Sheet) -> None:
    """From the nearest thing that was measured."""
    material, group = sheet.material, sheet.group
    if "bending_limit" in sheet.values:
        return
    if material.has("torsion_limit"):
        limit = sheet["torsion_limit"] / group.shear_ratio
        rule = f"torsion_limit/{group.shear_ratio:.3g} ({_FKM})"
    elif material.has("pulsating_limit"):
        limit = sheet["pulsating_limit"] * (1 + sheet["mean_stress_sensitivity"])
        rule = "pulsating_limit·(1 + M)"
    else:
        limit = group.limit_ratio * sheet.strength
        rule = f"{group.limit_ratio:g}·Rm, the axial limit ({_FKM})"
        if material.has(*AXIAL[:2]):
            at_knee = sheet[AXIAL[0]] * (2 * sheet.knee) ** sheet[AXIAL[1]]
            if np.any(at_knee < limit):
                limit = np.minimum(at_knee, limit)
                rule = f"σf′·(2N)^b at the knee, where that is under {rule}"
    sheet.estimate("bending_limit", limit, rule)


def _strain_life(sheet: _Sheet) -> None:
    law = sheet.family.law
    strength, b, ductility, c = AXIAL
    sheet.estimate(strength, law.strength_ratio * sheet.strength, f"{law.strength_ratio:g}·Rm ({law.source})")
    if "bending_limit" in sheet.values:  # it is given, or follows from a given limit
        through_limit = np.log(sheet["bending_limit"] / sheet[strength]) / np.log(2 * sheet.knee)
        if np.any(through_limit < law.b):
            sheet.estimate(b, np.minimum(through_limit, law.b), "steepened to meet bending_limit at the knee")
    sheet.estimate(b, law.b, law.source)
    if law is _STEEL and not sheet.material.has(ductility):
        rule = f"{law.ductility:g}·min(1, 1.375 − 125·Rm/E) ({law.source})"
        sheet.estimate(ductility, law.ductility * _ductility_factor(sheet), rule)
    sheet.estimate(ductility, law.ductility, law.source)
    sheet.estimate(c, law.c, law.source)


def _ductility_factor(sheet: _Sheet) -> Values:
    """ψ of the Uniform Material Law."""
    factor = np.minimum(1.375 - 125 * sheet.strength / sheet["youngs_modulus"], 1)
    if np.any(factor <= 0):
        raise InputError(
            f"Material {sheet.material.name!r}: the {_STEEL.source} ends at a tensile_strength of 0.011·E, here "
            f"{0.011 * np.nanmin(sheet['youngs_modulus']):.0f} MPa. Check tensile_strength and youngs_modulus, both in "
            "MPa, or give fatigue_ductility_coefficient."
        )
    return factor


def _cyclic_curve(sheet: _Sheet) -> None:
    law = sheet.family.law
    coefficient, exponent = "cyclic_strength_coefficient", "cyclic_hardening_exponent"
    if law.cyclic_curve and not sheet.material.has(*AXIAL, exponent):
        ratio, hardening = law.cyclic_curve
        sheet.estimate(coefficient, ratio * sheet.strength, f"{ratio:g}·Rm ({law.source})")
        sheet.estimate(exponent, hardening, law.source)
    strength, b, ductility, c = (sheet[name] for name in AXIAL)
    sheet.estimate(exponent, b / c, "b/c")
    sheet.estimate(coefficient, strength / ductility ** sheet[exponent], "σf′/εf′^n′")
    proof_stress = np.minimum(sheet[coefficient] * _PROOF_STRAIN ** sheet[exponent], sheet.strength)
    sheet.estimate("yield_strength", proof_stress, "the cyclic curve at 0.2% plastic strain, and at most Rm")
