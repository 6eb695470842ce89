"""Which backends exist, whether they work here, and which one ``auto`` takes."""

import ctypes
import functools
import importlib
import importlib.util
import sys
import warnings

import numpy as np

from .base import Backend
from .contract import CIRCLE, BackendError
from .portable.geometry import unit

_BACKENDS = {
    "cupy": (".cuda.backend", "CupyBackend", "install the extra 'cuda12' or 'cuda13' and an NVIDIA driver to match"),
    "jax": (".jax_backend", "JaxBackend", "install the extra 'jax'"),
    "numba": (".cpu.backend", "NumbaBackend", "install numba"),
    "numpy": (".base", "Backend", "install numpy"),
}
NAMES = tuple(_BACKENDS)
SELF_CHECK_TOLERANCE = 1e-4


def get_backend(name: str = "auto", precision: str = "float32") -> Backend:
    """The backend of that name, or a :class:`BackendError` that says why not. Only ``auto`` ever falls back."""
    if precision not in ("float32", "float64"):
        raise BackendError(f"precision is {precision!r}: use 'float32' or 'float64'")
    if name == "auto":
        return _automatic(precision)
    if name not in _BACKENDS:
        raise BackendError(f"there is no backend {name!r}: use auto, {', '.join(NAMES)}")
    return _named(name, precision)


@functools.cache
def _named(name: str, precision: str) -> Backend:
    module, kind, remedy = _BACKENDS[name]
    try:
        backend: Backend = getattr(importlib.import_module(module, __package__), kind)(precision)
        error = self_check(backend) if backend.device != "CPU" else 0.0
    except Exception as cause:  # drivers and compilers fail in ways of their own
        reason = (str(cause).strip() or type(cause).__name__).splitlines()[0]
        raise BackendError(f"backend {name!r} is unavailable: {reason}. To use it, {remedy}.") from cause
    if not error < SELF_CHECK_TOLERANCE:
        raise BackendError(f"backend {name!r} failed its self-check (relative error {error:.2g}): use 'numba'.")
    return backend


def _automatic(precision: str) -> Backend:
    installed = {"cupy": ["cupy"], "jax": ["jax_cuda12_plugin", "jax_cuda13_plugin"], "numba": ["numba"]}
    for name, modules in installed.items():
        if not any(importlib.util.find_spec(module) for module in modules):
            continue
        if name != "numba" and name not in sys.modules and not _has_driver():  # importing them takes seconds
            continue
        try:
            backend = _named(name, precision)
        except BackendError as error:
            if "cudaErrorInsufficientDriver" not in str(error) and "cudaErrorNoDevice" not in str(error):
                warnings.warn(f"auto passes over a backend: {error}", stacklevel=4)
            continue
        if name == "numba" or backend.device != "CPU":
            return backend
    return _named("numpy", precision)


def _has_driver() -> bool:
    try:
        return bool(ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1"))
    except OSError:
        return False


def self_check(backend: Backend) -> float:
    """The largest error of the plane statistics against float64 NumPy, relative to the stresses' size."""
    rng = np.random.default_rng(0)
    history, normals = rng.normal(0, 100, (16, 24, 6)), unit(rng.normal(size=(16, 40, 3)))
    expected = Backend("float64").plane_statistics(history, normals, CIRCLE)
    with backend.active():
        found = backend.plane_statistics(backend.asarray(history), backend.asarray(normals), CIRCLE)
        return float(np.max(np.abs(np.array([backend.to_host(part) for part in found]) - expected)) / 100)
