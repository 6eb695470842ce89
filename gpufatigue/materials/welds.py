"""Weld classes as materials. A class (FAT) is the stress range that lasts two million cycles."""

import re

from ..errors import InputError
from ..records import build
from .material import WELD, Material

CLASS_CYCLES = 2e6
_NAME = re.compile(r"(?:(EC3|IIW)[-_]?)?FAT[-_]?(\d+(?:\.\d+)?)(?:[-_](shear))?", re.IGNORECASE)
_SOURCES = {
    "EC3": "Eurocode 3's curve, by way of fatpack; the standard itself was not read",
    "IIW": "the IIW's curve, by way of an open summary; the recommendations themselves were not read",
}


def weld_class(name: str) -> Material | None:
    """``FAT90`` or ``IIW-FAT90``, ``EC3-FAT90``, and either with ``-shear``. None for any other name."""
    match = _NAME.fullmatch(name.replace(" ", ""))
    if match is None:
        return None
    curve = (match[1] or "IIW").upper()
    stress_range = float(match[2])
    if not 10 <= stress_range <= 700:
        raise InputError(f"{name} is no weld class. Give the stress range in MPa at 2e6 cycles, such as FAT90.")
    entries = _in_shear(stress_range) if match[3] else _in_normal_stress(stress_range, curve)
    title = f"{curve}-FAT{stress_range:g}{'-shear' if match[3] else ''}"
    source = _SOURCES[curve] + ("; its knee in shear is from memory, unchecked" if match[3] and curve == "IIW" else "")
    return build(Material, {"name": title, "group": WELD, "sources": dict.fromkeys(entries, source), **entries})


def _in_normal_stress(stress_range: float, curve: str) -> dict[str, float]:
    knee = 5e6 if curve == "EC3" else 1e7
    entries = {
        "bending_limit": _amplitude(stress_range, knee, slope=3),
        "sn_slope": 3.0,
        "sn_knee_cycles": knee,
        "sn_slope_beyond_knee": 5.0,
    }
    return entries | ({"sn_endurance_cycles": 1e8} if curve == "EC3" else {})


def _in_shear(stress_range: float) -> dict[str, float]:
    """Findley's criterion without its normal stress is the shear amplitude on the worst plane."""
    limit = _amplitude(stress_range, 1e8, slope=5)
    return {"findley_limit": limit, "findley_sensitivity": 0.0, "sn_slope": 5.0, "sn_knee_cycles": 1e8}


def _amplitude(stress_range: float, cycles: float, slope: float) -> float:
    return float(stress_range / 2 * (CLASS_CYCLES / cycles) ** (1 / slope))
