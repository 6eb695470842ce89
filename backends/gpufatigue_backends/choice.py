"""Which backends exist, whether they work here, and which one ``auto`` takes."""

import ctypes
import functools
import importlib
import importlib.util
import sys
import warnings
from typing import NamedTuple

from .checking import self_check
from .contract import BackendError
from .interface import Backend


class _Source(NamedTuple):
    """Where a backend is made. It is imported only when asked for, as its library is slow to load or missing."""

    module: str
    maker: str
    remedy: str


_BACKENDS = {
    "cupy": _Source(
        ".cuda.backend", "CupyBackend", "install the extra 'cuda12' or 'cuda13' and an NVIDIA driver to match"
    ),
    "jax": _Source(".xla.backend", "jax_backend", "install the extra 'jax'"),
    "numba": _Source(".cpu.numba_backend", "NumbaBackend", "install numba"),
    "numpy": _Source(".interface", "Backend", "install numpy"),
}
NAMES = tuple(_BACKENDS)

_AUTOMATIC = {"cupy": ["cupy"], "jax": ["jax_cuda12_plugin", "jax_cuda13_plugin"], "numba": ["numba"]}
"""What ``auto`` tries, in order, each with the modules of which one has to be installed."""

_NO_GPU_ERRORS = ("cudaErrorInsufficientDriver", "cudaErrorNoDevice")
"""A machine without a GPU is no reason for a warning."""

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
    source = _BACKENDS[name]
    try:
        module = importlib.import_module(source.module, __package__)
        backend: Backend = getattr(module, source.maker)(precision)
        error = self_check(backend) if backend.device != "CPU" else 0.0
    except Exception as cause:  # drivers and compilers fail in ways of their own
        message = str(cause).strip() or type(cause).__name__
        reason = message.splitlines()[0]
        is_installed = name == "numba" and not isinstance(cause, ImportError)
        fix = "Reinstall it, or use 'numpy'." if is_installed else f"To use it, {source.remedy}."
        raise BackendError(f"backend {name!r} is unavailable: {reason}. {fix}") from cause
    if not error < SELF_CHECK_TOLERANCE:  # NaN fails too
        raise BackendError(f"backend {name!r} failed its self-check (relative error {error:.2g}): use 'numba'.")
    return backend


def _automatic(precision: str) -> Backend:
    """A GPU backend that works, or else Numba, or else NumPy."""
    for name in _AUTOMATIC:
        if not _worth_trying(name):
            continue
        try:
            backend = _named(name, precision)
        except BackendError as error:
            if not any(code in str(error) for code in _NO_GPU_ERRORS):
                warnings.warn(f"auto passes over a backend: {error}", stacklevel=4)
            continue
        if name == "numba" or backend.device != "CPU":
            return backend
    return _named("numpy", precision)


def _worth_trying(name: str) -> bool:
    """Importing a GPU library takes seconds, so without a driver it is tried only if it is loaded already."""
    if not any(importlib.util.find_spec(module) for module in _AUTOMATIC[name]):
        return False
    return name == "numba" or name in sys.modules or _has_driver()


def _has_driver() -> bool:
    return _driver() is not None


def _driver() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None


def gpu_count(name: str) -> int:
    """How many GPUs that backend could use here. JAX is not asked, as it would take most of their memory."""
    candidates = [each for each in ("cupy", "jax") if name in (each, "auto")]
    if not any(importlib.util.find_spec(module) for each in candidates for module in _AUTOMATIC[each]):
        return 0
    driver = _driver()
    count = ctypes.c_int(0)
    if driver is None or driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.pointer(count)):
        return 0
    if name == "auto" and importlib.util.find_spec("cupy") and get_backend().device == "CPU":
        return 0
    return count.value
