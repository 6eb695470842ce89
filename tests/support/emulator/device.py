"""The emulated card: what CuPy sees of it, and what a test can ask of it."""

import contextlib
import ctypes
import functools
import gc
import importlib.util
import itertools
import os
import shutil
import sys
import threading
from typing import NamedTuple

from gpufatigue_backends import choice

from . import hooks
from .hooks import INT, OBJECT, POINTER, UNSIGNED, hook
from .kernels import CACHE, Kernel
from .memory import Memory

NAME = "PTX on the CPU"
MULTIPROCESSORS = 4
ATTRIBUTES = {1: 1024, 16: MULTIPROCESSORS, 75: 8, 76: 9}
"""By CUDA's codes: threads a block, multiprocessors, and compute capability 8.9."""

TO_DEVICE, TO_HOST = 1, 2
NO_DEVICE = 100
WITHOUT_EFFECT = (
    "_ensure_context deviceSynchronize setDevice eventDestroy eventRecord eventSynchronize streamDestroy "
    "streamSynchronize streamWaitEvent"
)
ANSWERS = {
    "getDevice": 0,
    "driverGetVersion": 13000,
    "runtimeGetVersion": 13000,
    "streamIsCapturing": 0,
    "pointerGetMemoryType": 0,
}


class Copy(NamedTuple):
    bytes: int
    thread: int


def why_not():
    """The reason why the emulator cannot run here, or None."""
    if sys.platform != "linux" or not shutil.which("gcc"):
        return "the emulator needs gcc on Linux"
    if not importlib.util.find_spec("cupy"):
        return "CuPy is not installed"
    return "CuPy is left to the real driver" if choice._has_driver() else None


@functools.cache
def install():
    """Call it before CuPy is imported. The card stays absent until it is plugged in."""
    assert "cupy" not in sys.modules, "CuPy has taken the real bindings already"
    CACHE.mkdir(exist_ok=True)
    os.environ.update(CUPY_COMPILE_WITH_PTX="1", CUPY_ACCELERATORS="", CUPY_CACHE_DIR=str(CACHE))
    return Device()


class Device:
    def __init__(self):
        self.launches, self.uploads, self.downloads = [], [], []
        self.capacity = 1 << 32
        self.memory = Memory()
        self._is_present = False
        self._modules = [None]  # a handle is a place in these lists, and is not 0
        self._kernels = [None]
        self._pinned = {}
        self._hook_runtime()
        self._hook_driver()

    @contextlib.contextmanager
    def plugged_in(self):
        import cupy

        cupy.cuda.set_allocator(self._allocate)  # no pool, in whose blocks an overrun would go unseen
        self.reset()
        self._is_present = True
        try:
            yield self
        finally:
            self._is_present = False
            choice._named.cache_clear()
            self.raise_errors()

    def raise_errors(self):
        """As on a real card, a kernel's fault does not show at its launch."""
        if hooks.errors:
            first = hooks.errors[0]
            hooks.errors.clear()
            raise first

    @contextlib.contextmanager
    def only_free(self, size):
        gc.collect()
        whole, self.capacity = self.capacity, self.memory.used + size
        try:
            yield
        finally:
            self.capacity = whole

    def reset(self):
        for log in (self.launches, self.uploads, self.downloads):
            log.clear()

    def _hook_runtime(self):
        from cupy_backends.cuda.api import runtime

        handles = itertools.count(100)
        for name in WITHOUT_EFFECT.split():
            hook(runtime, name, lambda *_: None)
        for name in ("eventQuery", "streamQuery"):
            hook(runtime, name, lambda *_: 0)
        for name in ("eventCreateWithFlags", "streamCreateWithPriority", "streamCreateWithFlags"):
            hook(runtime, name, lambda *_: next(handles), POINTER)
        for name, answer in ANSWERS.items():
            hook(runtime, name, lambda *_, answer=answer: answer, INT)
        hook(runtime, "getDeviceCount", lambda: 1, INT)
        runtime.getDeviceCount = self._count  # for callers in Python, which an exception does reach
        hook(runtime, "deviceGetAttribute", lambda code, *_: ATTRIBUTES.get(code, 0), INT, [INT])
        hook(runtime, "getDeviceProperties", lambda *_: {"name": NAME.encode(), "multiProcessorCount": MULTIPROCESSORS})
        hook(runtime, "memGetInfo", lambda: (self.capacity - self.memory.used, self.capacity))
        hook(runtime, "pointerGetAttributes", lambda at: runtime.PointerAttributes(0, at, 0, 2), OBJECT, [POINTER])
        hook(runtime, "malloc", self.memory.allocate, POINTER, [POINTER])
        hook(runtime, "free", self.memory.free, OBJECT, [POINTER])
        hook(runtime, "hostAlloc", self._pin, POINTER, [POINTER])
        hook(runtime, "freeHost", self._pinned.__delitem__, OBJECT, [POINTER])
        for name in ("memcpy", "memcpyAsync"):
            hook(runtime, name, self._copy, OBJECT, [POINTER, POINTER, POINTER, INT])
        for name in ("memset", "memsetAsync"):
            hook(runtime, name, self._fill, OBJECT, [POINTER, INT, POINTER])

    def _hook_driver(self):
        from cupy_backends.cuda.api import driver

        hook(driver, "moduleUnload", lambda *_: None)
        hook(driver, "moduleLoadData", self._load, POINTER, [OBJECT])
        hook(driver, "moduleGetFunction", self._find, POINTER, [POINTER, OBJECT])
        hook(driver, "launchKernel", self._launch, OBJECT, [POINTER, *[UNSIGNED] * 7, POINTER, POINTER])

    def _count(self):
        from cupy_backends.cuda.api import runtime

        if not self._is_present:
            raise runtime.CUDARuntimeError(NO_DEVICE)
        return 1

    def _allocate(self, size):
        from cupy.cuda import memory

        if self.memory.used + size > self.capacity:
            raise memory.OutOfMemoryError(size, self.memory.used, self.capacity)
        return memory.MemoryPointer(memory.Memory(size), 0)

    def _pin(self, size, *_):
        buffer = ctypes.create_string_buffer(size)
        self._pinned[ctypes.addressof(buffer)] = buffer
        return ctypes.addressof(buffer)

    def _copy(self, target, source, size, direction, *_):
        ctypes.memmove(target, source, size)
        log = {TO_DEVICE: self.uploads, TO_HOST: self.downloads}.get(direction, [])
        log.append(Copy(size, threading.get_ident()))

    def _fill(self, target, byte, size, *_):
        ctypes.memset(target, byte, size)

    def _load(self, image):
        self._modules.append(image.decode().rstrip("\0"))
        return len(self._modules) - 1

    def _find(self, module, name):
        self._kernels.append(_kernel(self._modules[module], name))
        return len(self._kernels) - 1

    def _launch(self, kernel, *configuration):
        grid, block, parameters = configuration[:3], configuration[3:6], configuration[8]
        self.launches.append(self._kernels[kernel].run(grid, block, parameters, self.memory))


_kernel = functools.cache(Kernel)
