"""Elastic loads as a notch that yields feels them."""

from collections.abc import Callable

from gpufatigue_backends import Array, Backend

from ..materials.material import Material
from ..notches.plasticity import yielded
from .loads import EventLoad, Loads


def local_loads(
    backend: Backend, loads: Loads, material: Material, rule: str, hooke_strain: Callable[[Array], Array]
) -> Loads:
    """Each event's local stress and total strain, static part included. A stored strain plays no part.

    The material remembers earlier events, so they are corrected in one piece. One that repeats runs twice in it, and
    its second run stands for all.
    """
    xp = backend.xp
    runs: list[Array] = []
    places = []
    for event in loads.events:
        history = loads.whole_stress(xp, event)
        runs += [history] * (2 if event.repeats > 1 else 1)
        end = sum(run.shape[1] for run in runs)
        places.append(slice(end - history.shape[1], end))
    local = yielded(backend, runs[0] if len(runs) == 1 else xp.concat(runs, axis=1), material, rule)
    if local is None:
        return loads.without_strain()
    strain = hooke_strain(local.stress) + local.plastic_strain
    events = [
        EventLoad(local.stress[:, place, :], strain[:, place, :], None, event.repeats)
        for event, place in zip(loads.events, places, strict=True)
    ]
    return Loads(tuple(events), None)
