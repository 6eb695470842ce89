"""Every criterion on the default backend."""

import gpufatigue as gf
from gpufatigue.criteria import CRITERIA

from .baseline import STEEL, beside_baseline, histories, rate


def every_criterion():
    """Names and criteria with plausible constants, each with a material that it accepts."""
    material = STEEL.replace(tensile_strength=1250, yield_strength=1050)
    for name, kind in CRITERIA.items():
        constants = dict.fromkeys(getattr(kind, "fitted", ()), 1.0 if name == "lu" else 0.5)
        criterion = gf.criterion(name, **constants | ({"curve": (1, -0.1, 1, -0.5)} if name.startswith("lu") else {}))
        yield name, criterion, material.replace(hardness=350) if kind.uses_strain else material


def rows():
    yield ["criterion", "nodes/s", "to baseline"]
    for name, criterion, material in every_criterion():
        nodes = 2048 if "energy" in name or name == "lagoda" else 8192
        yield [name, *beside_baseline(rate(histories(nodes), criterion, material))]
