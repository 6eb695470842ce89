"""Colour scales. Red is worse; pale yellow is the limit and nothing else; grey is no data."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError, choose
from ..results.data import ResultData

NO_DATA = "#9a9a9a"
_DIVERGING = "RdYlBu_r"  # ColorBrewer's, which is safe for colour-blind readers
# Places on that palette. A map that is safe throughout ends short of the limit's yellow.
_BLUE = 0.0
_PALE_BLUE = 0.38
_YELLOW = 0.5
_RED = 1.0
_EVEN = np.linspace(0, 1, 256)
_LOG_RANGE = 1e4  # from one end of a logarithmic scale to the other


@dataclass(frozen=True)
class Scale:
    """``values`` are cut to ``limits``, so that infinite ones have a colour too."""

    title: str
    values: np.ndarray
    limits: tuple[float, float]
    colours: np.ndarray
    log: bool = False


class Ramp(NamedTuple):
    """For each even step between ``limits``, its place on a Matplotlib palette."""

    palette: str
    limits: tuple[float, float]
    places: np.ndarray


def values_of(result: ResultData, label: str, quantity: str) -> np.ndarray:
    """One of the criterion's arrays, or a field of the model."""
    scalars = {name: values for name, values in result[label].arrays().items() if values.ndim == 1}
    if quantity in ("life", "damage") and quantity not in scalars:
        raise InputError(f"{label} gave no {quantity}. Give the material sn_slope and sn_knee_cycles, or its hardness.")
    available = result.model.fields | scalars | {"cirf": scalars["utilisation"]}
    return available[choose("quantity", quantity, available)]


def scale_of(result: ResultData, label: str, quantity: str, compared: list[str]) -> Scale:
    """One scale serves all the criteria that are ``compared``, unless each has its own unit."""
    from matplotlib import colormaps

    values = values_of(result, label, quantity)
    is_log = quantity.startswith(("life", "damage"))
    sharing = [label] if quantity == "value" else compared
    in_view = np.concatenate([values_of(result, other, quantity) for other in sharing])
    in_view = in_view[np.isfinite(in_view)]
    if is_log:
        in_view = in_view[in_view > 0]

    ramp = _ramp(quantity, in_view, result.settings.runout_cycles)
    title = _title(quantity, result[label].unit, result.settings.counts_cycles)
    colours = colormaps[ramp.palette](ramp.places)
    return Scale(title, np.clip(values, *ramp.limits), ramp.limits, colours, is_log)


def _title(quantity: str, unit: str, is_counted: bool) -> str:
    one_pass = "block" if is_counted else "cycle"
    titles = {
        "cirf": "CIRF",
        "life": f"life ({one_pass}s)",
        "damage": f"damage per {one_pass}",
        "value": f"value ({unit or 'strain'})",
        "hardness": "hardness (HV)",
    }
    title = titles.get(quantity, quantity.replace("_", " "))
    return f"{title}; top: or longer" if quantity.startswith("life") else title


def _ramp(quantity: str, values: np.ndarray, runout_cycles: float) -> Ramp:
    """``values`` are the finite ones, and may be none."""
    lowest = float(values.min()) if len(values) else 1.0
    highest = float(values.max()) if len(values) else 1.0
    if quantity in ("utilisation", "cirf"):
        return _utilisation_ramp(highest)
    if quantity in ("safety_factor", "cyclic_factor"):
        return _safety_factor_ramp(lowest)
    if quantity.startswith("life"):
        return _life_ramp(lowest if len(values) else runout_cycles / _LOG_RANGE)
    if quantity.startswith("damage"):
        return _damage_ramp(highest)
    top = highest if highest > lowest else lowest + 1
    return Ramp("viridis", (lowest, top), _EVEN)


def _utilisation_ramp(highest: float) -> Ramp:
    if highest < 0.5:
        top = max(highest, 1e-6)
        places = np.interp(_EVEN * top, [0, top], [_BLUE, _PALE_BLUE])
    else:
        top = max(np.ceil(20 * highest) / 20, 1.25)
        places = np.interp(_EVEN * top, [0, 1, top], [_BLUE, _YELLOW, _RED])
    return Ramp(_DIVERGING, (0.0, top), places)


def _safety_factor_ramp(lowest: float) -> Ramp:
    if lowest > 2:
        limits = (lowest, 4 * lowest)
        places = np.interp(np.linspace(*limits, len(_EVEN)), limits, [_PALE_BLUE, _BLUE])
    else:
        limits = (min(lowest, 0.75), 3.0)
        places = np.interp(np.linspace(*limits, len(_EVEN)), [limits[0], 1, limits[1]], [_RED, _YELLOW, _BLUE])
    return Ramp(_DIVERGING, limits, places)


def _life_ramp(shortest: float) -> Ramp:
    """Dark is short. The palette's black end is left out, as it would hide the marks."""
    bottom = 10 ** np.floor(np.log10(shortest))
    return Ramp("inferno", (bottom, bottom * _LOG_RANGE), 0.2 + 0.78 * _EVEN)


def _damage_ramp(highest: float) -> Ramp:
    """The colours of life, the other way round."""
    top = 10 ** np.ceil(np.log10(highest))
    return Ramp("inferno_r", (top / _LOG_RANGE, top), 0.02 + 0.78 * _EVEN)
