"""What a chunk asks of a GPU, counted on the emulator of the tests. These are counts, and say nothing of a time."""

import sys
from collections.abc import Iterator
from pathlib import Path

import gpufatigue as gf
from gpufatigue_backends import get_backend

from .baseline import Row

NODES = 64
WARPS = 4
"""A full chunk has 16 nodes for each warp that the card holds, whatever its size. That sets where launches are cut."""

STEPS = 72


def rows() -> Iterator[Row]:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from support import emulator, paths

    if reason := emulator.why_not() or ("CuPy is in use: run this one alone" if "cupy" in sys.modules else None):
        yield [f"not available here: {reason}"]
        return
    general = paths.random_histories(NODES, STEPS)
    with_ridge = general.copy()
    with_ridge[0] = paths.special_paths(STEPS)["tension with mean"]
    with_ties = general.copy()
    kinds_of_tie = list(paths.special_paths(STEPS).values())
    with_ties[: len(kinds_of_tie)] = kinds_of_tie
    cases = [(name, name, {}) for name in paths.CRITERIA] + [("findley, counted", "findley", {"counting": "rainflow"})]

    yield [
        "criterion",
        "launches",
        "with a uniaxial node",
        "with ten kinds of tie",
        "copies to the host",
        "million instructions a node",
    ]
    with emulator.install().plugged_in() as device:
        backend = get_backend("cupy")
        backend.card.resident_threads = 32 * WARPS
        backend.chunk_nodes = lambda steps: NODES  # a full chunk has no room to repeat its nodes
        for label, name, options in cases:
            material = paths.SN_STEEL if options else paths.LIFE_STEEL
            launches = []
            for stress in (with_ties, with_ridge, general):
                device.reset()
                gf.analyse(stress, material, paths.made(name), backend=backend, **options)
                launches.append(len(device.launches))
            instructions = sum(launch.instructions for launch in device.launches) / NODES
            yield [label, *reversed(launches), len(device.downloads), f"{instructions / 1e6:.1f}"]
