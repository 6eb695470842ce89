"""``doctor``: which backends work here, how well, and how fast."""

import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import NAMES, Backend, BackendError, get_backend

from ..analysis import analyse
from ..materials.material import Material
from ..version import __version__
from ..views import opengl
from .device_benchmark import benchmark, check_report_path
from .printing import print_table, say

_TOLERANCE = 1e-3  # of the utilisation
_STEPS = 64
_CHECKED_NODES = 24
# Enough nodes to time each kind of backend, and few enough to keep the command short.
_NODES_ON_GPU = 1 << 16
_NODES_ON_NUMBA = 4096
_NODES_ON_CPU = 512
_STEEL = Material(bending_limit=549, torsion_limit=370)


class Diagnosis(NamedTuple):
    """What was found of one backend, as it is printed. ``detail`` is its device, or why it is unavailable."""

    backend: str
    state: str
    detail: str
    failed: bool
    error: str = ""
    speed: str = ""


def doctor(report: str | None = None) -> int:
    """The exit code is 1 if a backend is there and gives wrong numbers. With ``report``, every criterion is tried."""
    if report is not None:
        check_report_path(Path(report))
    opengl.start_trial()
    stress = _trial_stress()
    reference = analyse(stress[:_CHECKED_NODES], _STEEL, backend="numpy", precision="float64", search="exhaustive")
    diagnoses = [_diagnose(name, stress, reference["findley"].utilisation) for name in NAMES]

    say(f"gpufatigue {__version__}. Findley on {_STEPS} steps, against the exhaustive scan in float64 NumPy:")
    rows = [(each.backend, each.state, each.error, each.speed, each.detail) for each in diagnoses]
    print_table(rows, header=("backend", "state", "error", "nodes/s", "device"))
    say(f"auto takes {get_backend().name}.")
    say("OpenGL works, so maps can be drawn." if opengl.can_draw() else opengl.ADVICE)
    failed = any(diagnosis.failed for diagnosis in diagnoses)
    if report is not None:
        findings = [f"- {each.backend}: {each.state} ({each.detail})" for each in diagnoses]
        failed |= not benchmark(stress, findings, Path(report))
    return int(failed)


def _trial_stress() -> np.ndarray:
    """Non-proportional histories: a mean and three harmonics, with random amplitudes."""
    phase = np.linspace(0, 2 * np.pi, _STEPS, endpoint=False)[:, None]
    sines = np.sin(phase * [1, 2, 3]) / [1, 4, 9]
    cosines = np.cos(phase * [0, 1, 2, 3]) / [2, 1, 4, 9]
    waves = np.hstack([sines, cosines])
    amplitudes = np.random.default_rng(0).normal(0, 70, (_NODES_ON_GPU, waves.shape[1], 6))
    return (waves @ amplitudes).astype(np.float32)


def _diagnose(name: str, stress: np.ndarray, reference: np.ndarray) -> Diagnosis:
    try:
        backend = get_backend(name)
    except BackendError as reason:
        return Diagnosis(name, "unavailable", str(reason), failed="self-check" in str(reason))
    stress = stress[: _timed_nodes(backend)]
    try:
        analyse(stress, _STEEL, backend=backend)  # compiles, which is not timed
        started = time.perf_counter()
        utilisation = analyse(stress, _STEEL, backend=backend)["findley"].utilisation
    except Exception as cause:  # drivers fail in ways of their own
        return Diagnosis(name, "FAILED", f"{backend.device}: {cause}", failed=True)
    speed = len(stress) / (time.perf_counter() - started)

    error = np.abs(utilisation[: len(reference)] - reference).max()
    is_right = error < _TOLERANCE  # and NaN is not
    state = "ok" if is_right else "WRONG"
    return Diagnosis(name, state, backend.device, failed=not is_right, error=f"{error:.1e}", speed=f"{speed:,.0f}")


def _timed_nodes(backend: Backend) -> int:
    if backend.device != "CPU":
        return _NODES_ON_GPU
    return _NODES_ON_NUMBA if backend.name == "numba" else _NODES_ON_CPU
