"""Units, converted at the border to MPa and mm."""

import math
import re

from ..errors import InputError, suggestion

_PSI = 6.894757293168e-3
STRESS = {
    "MPa": 1.0, "N/mm2": 1.0, "Pa": 1e-6, "N/m2": 1e-6, "kPa": 1e-3, "GPa": 1e3, "psi": _PSI, "ksi": 1e3 * _PSI,
    "psf": _PSI / 144, "lbf/in2": _PSI, "dyne/cm2": 1e-7, "kgf/mm2": 9.80665, "bar": 0.1, "МПа": 1.0, "Па": 1e-6,
    "кПа": 1e-3, "ГПа": 1e3, "kN/mm2": 1e3, "kN/cm2": 10.0, "kN/m2": 1e-3, "MN/m2": 1.0, "daN/mm2": 10.0,
    "kgf/cm2": 0.0980665,
}  # fmt: skip
LENGTH = {"mm": 1.0, "m": 1e3, "cm": 10.0, "um": 1e-3, "in": 25.4, "inch": 25.4, "ft": 304.8, "мм": 1.0, "м": 1e3}
SYSTEMS = {
    "SI": ("Pa", "m"), "MKS": ("Pa", "m"), "MPA": ("MPa", "mm"), "CGS": ("dyne/cm2", "cm"), "BIN": ("psi", "in"),
    "BFT": ("psf", "ft"), "UMKS": ("MPa", "um"),
}  # fmt: skip
"""ANSYS's /UNITS labels."""

_CONSISTENT = {"Pa": "m", "N/m2": "m", "psi": "in", "ksi": "in", "lbf/in2": "in", "psf": "ft", "dyne/cm2": "cm"}
_STRAIN = {
    "%": 0.01, "pct": 0.01, "percent": 0.01, "‰": 1e-3, "microstrain": 1e-6, "ustrain": 1e-6, "uε": 1e-6, "ue": 1e-6,
    "ueps": 1e-6, "ppm": 1e-6, "1e-6": 1e-6, "1e-3": 1e-3, "10-6": 1e-6, "x10-6": 1e-6, "×10-6": 1e-6,
}  # fmt: skip
_ANGLE = {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "grad": 1.0, "rad": 180 / math.pi}
_LINE_LOAD = {"N/mm": 1.0, "kN/mm": 1e3, "N/m": 1e-3, "kN/m": 1.0, "lbf/in": _PSI * 25.4}
_PURE = ("", "-", "1")


def known(name: str, table: dict[str, float]) -> str | None:
    """The table's spelling of a unit, such as ``N/mm2`` for ``n/mm^2``."""
    spelt = re.sub(r"[\s^]|\*\*", "", name)
    spelt = spelt.replace("²", "2").replace("µ", "u").replace("μ", "u").lower()
    return next((unit for unit in table if unit.lower() == spelt), None)


def require(name: str, table: dict[str, float]) -> str:
    unit = known(name, table)
    if unit is None:
        raise InputError(f"Unknown unit {name!r}. {suggestion(name, table)}")
    return unit


def consistent_length(stress_unit: str) -> str:
    """The length unit that goes with a stress unit in a consistent system."""
    return _CONSISTENT.get(stress_unit, "mm")


def strain_factor(name: str) -> float | None:
    """What turns a strain in this unit, such as ``%`` or ``um/m``, into a pure number."""
    numerator, _, denominator = name.partition("/")
    extension_unit = known(numerator, LENGTH)
    length_unit = known(denominator, LENGTH)
    if extension_unit and length_unit:
        return LENGTH[extension_unit] / LENGTH[length_unit]
    unit = known(name, _STRAIN)
    return _STRAIN[unit] if unit else None


def factor(name: str) -> float | None:
    """What takes a value in any known unit to MPa, mm, degrees, N/mm or a pure number."""
    if name in _PURE:
        return 1.0
    for table in (STRESS, LENGTH, _ANGLE, _LINE_LOAD):
        if unit := known(name, table):
            return table[unit]
    return strain_factor(name)
