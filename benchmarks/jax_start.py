"""What a new process waits for JAX: with an empty cache of programs, and with the one that this leaves."""

import os
import tempfile
import time
from collections.abc import Iterator

import gpufatigue as gf

from .baseline import STEEL, Row, histories
from .criteria import every_criterion
from .isolated import isolated
from .service_loads import service_load

NODES = 64
COUNTED = "findley, counted"
COUNTED_NODES, SAMPLES = 2, 20_000


def first_and_second_run(label: str, cache: str) -> tuple[int, float, float]:
    """The number of programs, and CPU seconds of all threads. The first run imports and starts JAX too."""
    os.environ["JAX_COMPILATION_CACHE_DIR"] = cache
    if label == COUNTED:
        steel = STEEL.replace(sn_slope=5, sn_knee_cycles=2e6)
        arguments, options = (service_load(0, COUNTED_NODES, SAMPLES).model, steel), {"counting": "rainflow"}
    else:
        criterion, material = next(entry[1:] for entry in every_criterion() if entry[0] == label)
        stress = histories(NODES)
        stress[0, :, 1:] = 0  # a cone of tied planes takes further ways through the search
        arguments, options = (stress, material, criterion), {}

    times = [time.process_time()]
    import jax

    events = []
    jax.monitoring.register_event_duration_secs_listener(lambda event, _seconds, **_: events.append(event))
    for _run in range(2):
        gf.analyse(*arguments, backend="jax", **options)
        times.append(time.process_time())
    programs = sum(event.endswith("backend_compile_duration") for event in events)
    return programs, times[1] - times[0], times[2] - times[1]


def row(label: str) -> Row:
    with tempfile.TemporaryDirectory() as cache:
        (programs, cold, _), _ = isolated(first_and_second_run, label, cache)
        (_, warm, again), _ = isolated(first_and_second_run, label, cache)
    return [label, programs, f"{cold:.1f}", f"{warm:.1f}", f"{again:.2f}"]


def rows() -> Iterator[Row]:
    yield ["criterion", "programs", "cold (CPU s)", "warm (CPU s)", "again in one process (CPU s)"]
    yield from map(row, [*(name for name, _, _ in every_criterion()), COUNTED])
