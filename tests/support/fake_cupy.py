"""A stand-in for ``cupy``: NumPy underneath, CuPy's refusal to mix host and device, and kernels run by the shim."""

import contextlib
import ctypes
import functools
import re
import subprocess
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

float32, float64, int32, finfo = np.float32, np.float64, np.int32, np.finfo
calls = set()
"""Each function that was used, with its number of positional arguments and its keywords."""
state = SimpleNamespace(free=1 << 30, most_nodes=np.inf, flags=[], launches=[], downloads=[], upload_threads=set())


class OutOfMemoryError(MemoryError):
    pass


def _host(entry):
    if isinstance(entry, np.ndarray) and entry.ndim:
        raise TypeError("Unsupported type <class 'numpy.ndarray'>")
    if isinstance(entry, list | tuple):
        return type(entry)(map(_host, entry))
    return entry._data if isinstance(entry, ndarray) else entry


def _device(entry):
    if isinstance(entry, tuple):
        return tuple(map(_device, entry))
    return ndarray(np.asarray(entry)) if isinstance(entry, np.ndarray | np.generic) else entry


def _call(name, function, *arguments, **keywords):
    calls.add((name, len(arguments), tuple(sorted(keywords))))
    return _device(function(*_host(arguments), **{key: _host(value) for key, value in keywords.items()}))


class ndarray(NDArrayOperatorsMixin):  # noqa: N801
    __cuda_array_interface__ = None
    shape, dtype, ndim = (
        property(lambda self, name=name: getattr(self._data, name)) for name in ("shape", "dtype", "ndim")
    )

    def __init__(self, data):
        self._data = data

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed. Use `.get()`.")

    def __array_ufunc__(self, function, method, *arguments, **keywords):
        return _call(function.__name__, getattr(function, method), *arguments, **keywords)

    def __array_function__(self, function, _, arguments, keywords):
        return _call(function.__name__, function, *arguments, **keywords)

    def __dlpack__(self):
        raise NotImplementedError

    def __getitem__(self, key):
        return _device(self._data[key if isinstance(key, np.ndarray) else _host(key)])

    def __bool__(self):
        return bool(self._data)

    def __len__(self):
        return len(self._data)

    def get(self):
        state.downloads.append(self.shape)
        return self._data.copy()


ndarray.__module__ = "cupy"


def asarray(values, dtype=None):
    if isinstance(values, ndarray):
        return ndarray(np.asarray(values._data, dtype))
    state.upload_threads.add(threading.get_ident())
    return ndarray(np.array(values, dtype))


def asnumpy(values):
    return values.get() if isinstance(values, ndarray) else np.asarray(values)


def empty(shape, dtype):
    """Not zeros, so that a kernel that skips a place is found out."""
    return ndarray(np.full(shape, np.nan, dtype))


@functools.cache
def _library(source, name, flags):
    parameters = re.search(rf"\b{name}\((.*?)\)\s*\{{", re.sub(r"//.*", "", source), re.S)[1].split(",")
    arrays = sum("*" in parameter for parameter in parameters)
    call = ",".join([*(f"a[{k}]" for k in range(arrays)), *(f"n[{k}]" for k in range(len(parameters) - arrays))])
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.cu").write_text(source)
        options = ["-std=c++20", "-O1", "-shared", "-fPIC", "-pthread", f"-I{folder}", f"-DCALL={name}({call})", *flags]
        subprocess.run(["g++", *options, Path(__file__).with_name("cuda_shim.cpp"), "-o", f"{folder}/k.so"], check=True)
        return ctypes.CDLL(f"{folder}/k.so"), arrays, len(parameters)


class RawKernel:
    def __init__(self, code, name, options=()):
        self._code, self._name = code, name

    def __call__(self, grid, block, args):
        library, arrays, count = _library(self._code, self._name, tuple(state.flags))
        real = np.float32 if "typedef float" in self._code else np.float64
        assert len(args) == count and all(type(size) is np.int32 for size in args[arrays:])
        assert all(isinstance(a, ndarray) and a.dtype == real and a._data.flags.c_contiguous for a in args[:arrays])
        if grid[0] > state.most_nodes:
            raise OutOfMemoryError
        state.launches.append((self._name, grid[0]))
        pointers = (ctypes.c_void_p * arrays)(*(a._data.ctypes.data for a in args[:arrays]))
        library.launch(*grid, *block, pointers, (ctypes.c_int * (count - arrays))(*args[arrays:]))


class _Context(contextlib.nullcontext):
    def __init__(self, *_, non_blocking=False):
        super().__init__()

    def synchronize(self):
        pass


def get_default_memory_pool():
    return SimpleNamespace(free_bytes=lambda: 0, free_all_blocks=lambda: None)


cuda = SimpleNamespace(
    runtime=SimpleNamespace(
        getDeviceCount=lambda: 1,
        getDevice=lambda: 0,
        getDeviceProperties=lambda _: {"name": b"stand-in"},
        memGetInfo=lambda: (state.free, state.free),
    ),
    memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
    Stream=_Context,
    Device=_Context,
    get_current_stream=_Context,
)
linalg = SimpleNamespace(
    **{name: functools.partial(_call, f"linalg.{name}", getattr(np.linalg, name)) for name in ("eigh", "solve")}
)


def __getattr__(name):
    if name.startswith("_"):
        raise AttributeError(name)
    return functools.partial(_call, name, getattr(np, name))
