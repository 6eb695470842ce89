"""Every criterion on the default backend."""

import gpufatigue as gf
from gpufatigue.criteria import CRITERIA

from .baseline import STEEL, beside_baseline, histories, rate


def rows():
    material = STEEL.replace(tensile_strength=1250, yield_strength=1050)
    yield ["criterion", "nodes/s", "to baseline"]
    for name, kind in CRITERIA.items():
        constants = dict.fromkeys(getattr(kind, "fitted", ()), 1.0 if name == "lu" else 0.5)
        criterion = gf.criterion(name, **constants | ({"curve": (1, -0.1, 1, -0.5)} if name.startswith("lu") else {}))
        own = material.replace(hardness=350) if kind.uses_strain else material
        yield [
            name,
            *beside_baseline(rate(histories(2048 if "energy" in name or name == "lagoda" else 8192), criterion, own)),
        ]
