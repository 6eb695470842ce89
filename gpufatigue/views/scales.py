"""Colour scales. Red is worse; pale yellow is the limit and nothing else; grey is no data."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError, choose
from ..result import Result

NO_DATA = "#9a9a9a"
_DIVERGING = "RdYlBu_r"  # ColorBrewer's, which is safe for colour-blind readers


@dataclass(frozen=True)
class Scale:
    """``values`` are cut to ``limits``, so that infinite ones have a colour too."""

    title: str
    values: np.ndarray
    limits: tuple[float, float]
    colours: np.ndarray
    log: bool = False


def values_of(result: Result, label: str, quantity: str) -> np.ndarray:
    arrays = {name: values for name, values in result[label].arrays().items() if values.ndim == 1}
    if quantity in ("life", "damage") and quantity not in arrays:
        raise InputError(f"{label} gave no {quantity}. Give the material sn_slope and sn_knee_cycles, or its hardness.")
    arrays = result.model.fields | arrays | {"cirf": arrays["utilisation"]}
    return arrays[choose("quantity", quantity, arrays)]


def title_of(result: Result, label: str, quantity: str) -> str:
    passes = "blocks" if result.settings.counting == "rainflow" else "cycles"
    titles = {"cirf": "CIRF", "life": f"life ({passes})", "damage": f"damage per {passes[:-1]}"}
    titles |= {"value": f"value ({result[label].unit or 'strain'})", "hardness": "hardness (HV)"}
    return titles.get(quantity, quantity.replace("_", " "))


def scale_of(result: Result, label: str, quantity: str, compared: list[str]) -> Scale:
    """One scale serves all the criteria that are ``compared``, unless each has its own unit."""
    from matplotlib import colormaps

    values, title = values_of(result, label, quantity), title_of(result, label, quantity)
    seen = np.concatenate(
        [values_of(result, each, quantity) for each in ([label] if quantity == "value" else compared)]
    )
    log = quantity.startswith(("life", "damage"))
    seen = seen[np.isfinite(seen) & ((seen > 0) | (not log))]
    low, high = (float(seen.min()), float(seen.max())) if len(seen) else (1.0, 1.0)
    palette, steps = "viridis", np.linspace(0, 1, 256)
    if quantity in ("utilisation", "cirf"):
        palette, limits = _DIVERGING, (0.0, max(high, 1e-6) if high < 0.5 else max(np.ceil(20 * high) / 20, 1.25))
        stops = ([0, limits[1]], [0, 0.38]) if high < 0.5 else ([0, 1, limits[1]], [0, 0.5, 1])
        steps = np.interp(steps * limits[1], *stops)
    elif quantity in ("safety_factor", "cyclic_factor"):
        palette, limits = _DIVERGING, (low, 4 * low) if low > 2 else (min(low, 0.75), 3.0)
        stops = ([*limits], [0.38, 0]) if low > 2 else ([limits[0], 1, 3], [1, 0.5, 0])
        steps = np.interp(np.linspace(*limits, 256), *stops)
    elif quantity.startswith("life"):
        shortest = 10 ** np.floor(np.log10(low if len(seen) else result.settings.runout_cycles / 1e4))
        palette, limits = "inferno", (shortest, shortest * 1e4)
        steps, title = 0.2 + 0.78 * steps, f"{title}; top: or longer"
    elif log:
        most = 10 ** np.ceil(np.log10(high))
        palette, limits, steps = "inferno_r", (most / 1e4, most), 0.02 + 0.78 * steps
    else:
        limits = (low, high if high > low else low + 1)
    return Scale(title, np.clip(values, *limits), limits, colormaps[palette](steps), log)
