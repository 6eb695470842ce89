"""``doctor``: which backends work here, how well, and how fast."""

import argparse
import time

import numpy as np

from gpufatigue_backends import NAMES, Backend, BackendError, get_backend

from ..analysis import analyse
from ..materials.material import Material
from ..version import __version__
from ..views import opengl
from .printing import say, table

TOLERANCE = 1e-3
CHECKED = 24


def doctor(_: argparse.Namespace) -> int:
    opengl.start_trial()
    phase = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
    waves = np.hstack([np.sin(phase * [1, 2, 3]) / [1, 4, 9], np.cos(phase * [0, 1, 2, 3]) / [2, 1, 4, 9]])
    stress = (waves @ np.random.default_rng(0).normal(0, 70, (1 << 16, 7, 6))).astype(np.float32)
    steel = Material(bending_limit=549, torsion_limit=370)
    reference = analyse(stress[:CHECKED], steel, backend="numpy", precision="float64", search="exhaustive")
    rows, failed = list[tuple[object, ...]](), False
    for name in NAMES:
        try:
            backend = get_backend(name)
        except BackendError as reason:
            rows.append((name, "unavailable", "", "", str(reason)))
            failed |= "self-check" in str(reason)
            continue
        found, rate = _timed(backend, stress, steel)
        error = np.abs(found[:CHECKED] - reference["findley"].utilisation).max()
        rows.append((name, "ok" if error < TOLERANCE else "WRONG", f"{error:.1e}", f"{rate:,.0f}", backend.device))
        failed |= not error < TOLERANCE
    say(f"gpufatigue {__version__}. Findley on 64 steps, against the exhaustive scan in float64 NumPy:")
    table(["backend", "state", "error", "nodes/s", "device"], rows)
    say(f"auto takes {get_backend().name}.")
    say("OpenGL works, so maps can be drawn." if opengl.can_draw() else opengl.ADVICE)
    return int(failed)


def _timed(backend: Backend, stress: np.ndarray, steel: Material) -> tuple[np.ndarray, float]:
    part = stress if backend.device != "CPU" else stress[: 4096 if backend.name == "numba" else 512]
    analyse(part, steel, backend=backend)
    started = time.perf_counter()
    found = analyse(part, steel, backend=backend)["findley"].utilisation
    return found, len(part) / (time.perf_counter() - started)
