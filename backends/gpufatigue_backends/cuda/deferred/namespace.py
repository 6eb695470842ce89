"""The arrays and the ``xp`` that criteria see. Whatever the tape lacks is passed on to CuPy, so all of CuPy works."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import NoReturn

import cupy
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ...arrays import Shape
from .elementwise import apply, dense
from .functions import FUNCTIONS
from .tape import Tape
from .views import NotOnTape, View


class DeferredArray(NDArrayOperatorsMixin):
    """An array on the GPU that may not have been computed yet."""

    __slots__ = ("_xp", "_view")
    __array_priority__ = 200  # above CuPy's

    def __init__(self, xp: "DeferredNamespace", view: View) -> None:
        self._xp = xp
        self._view = view

    @property
    def shape(self) -> Shape:
        return self._view.shape

    @property
    def ndim(self) -> int:
        return self._view.ndim

    @property
    def size(self) -> int:
        return self._view.size

    @property
    def dtype(self) -> np.dtype:
        return self._view.dtype

    def get(self) -> np.ndarray:
        tape, view = self._xp.tape, self._view
        return tape.download(view if view.buffer.tray else dense(tape, view))

    def __getitem__(self, key: object) -> "DeferredArray":
        return self._xp.call("ndarray.__getitem__", self, key)

    def __setitem__(self, key: object, values: object) -> None:
        self._xp.by_cupy(operator.setitem, self, key, values)

    def __len__(self) -> int:
        return len(np.broadcast_to(0, self.shape))

    def __iter__(self) -> Iterator["DeferredArray"]:
        return (self[row] for row in range(len(self)))

    def __bool__(self) -> bool:
        return bool(self.get())

    def __int__(self) -> int:
        return int(self.get().item())

    def __float__(self) -> float:
        return float(self.get().item())

    def __format__(self, specification: str) -> str:
        return format(self.get(), specification)

    def __repr__(self) -> str:
        return f"DeferredArray(shape={self.shape}, dtype={self.dtype})"

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        raise TypeError("An array on the GPU is not turned into a NumPy array implicitly. Use its .get().")

    def __array_ufunc__(self, function: np.ufunc, method: str, *terms: object, **options: object) -> "DeferredArray":
        if method == "__call__":
            return self._xp.call(function.__name__, *terms, **options)
        return self._xp.by_cupy(getattr(function, method), *terms, **options)

    def __array_function__(
        self, function: Callable[..., object], types: object, arguments: Sequence[object], options: Mapping[str, object]
    ) -> "DeferredArray":
        return self._xp.by_cupy(function, *arguments, **options)

    def __cupy_get_ndarray__(self) -> cupy.ndarray:
        return self._xp.tape.to_cupy(self._view)

    def __getattr__(self, name: str) -> object:
        """The other attributes of a CuPy array."""
        if not hasattr(cupy.ndarray, name):
            raise AttributeError(name)
        if callable(getattr(cupy.ndarray, name)):
            return functools.partial(self._xp.by_cupy, getattr(cupy.ndarray, name), self)
        return self._xp.by_cupy(getattr, self, name)


class DeferredNamespace(ModuleType):
    def __init__(self, tape: Tape) -> None:
        super().__init__("cupy")
        self.tape = tape
        self.linalg = _Submodule(self, "linalg")

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        ufunc = getattr(np, name, None)
        entry = self.entry(ufunc.__name__ if isinstance(ufunc, np.ufunc) else name)
        setattr(self, name, entry)
        return entry

    def entry(self, name: str) -> object:
        if name not in FUNCTIONS:
            own = operator.attrgetter(name)(cupy)
            if isinstance(own, type) or not callable(own):
                return own
        return functools.partial(self.call, name)

    def call(self, name: str, /, *arguments: object, **options: object) -> DeferredArray:
        """On the tape if it can be. A TypeError is an argument that only CuPy takes, or that it refuses too."""
        try:
            views = [self._for_tape(argument) for argument in arguments]
            if name in FUNCTIONS:
                return self._wrapped(FUNCTIONS[name](self.tape, *views, **options))
            if isinstance(ufunc := getattr(np, name, None), np.ufunc) and len(views) == ufunc.nin and not options:
                return self._wrapped(apply(self.tape, name, *views))
        except (NotOnTape, TypeError):
            pass
        return self.by_cupy(operator.attrgetter(name)(cupy), *arguments, **options)

    def by_cupy(self, function: Callable[..., object], /, *arguments: object, **options: object) -> DeferredArray:
        self.tape.run()  # the function may write where a pending step reads
        result = function(*_for_cupy(arguments), **{name: _for_cupy(value) for name, value in options.items()})
        return self._wrapped(result)

    def view_of(self, array: object) -> View:
        """Of an array of real numbers, which CuPy may have left in another precision."""
        if isinstance(array, DeferredArray) and array.dtype == self.tape.real:
            return array._view
        return self.tape.from_cupy(cupy.ascontiguousarray(_for_cupy(array), self.tape.real))

    def _for_tape(self, argument: object) -> cupy.ndarray:
        if isinstance(argument, DeferredArray):
            if argument._xp is not self:
                raise NotOnTape
            return argument._view
        if type(argument) in (list, tuple):
            return type(argument)(map(self._for_tape, argument))  # type: ignore[call-arg, call-overload]
        return self.tape.from_cupy(argument) if isinstance(argument, cupy.ndarray) else argument

    def _wrapped(self, result: object) -> cupy.ndarray:
        if isinstance(result, cupy.ndarray):
            try:
                result = self.tape.from_cupy(result)
            except NotOnTape:
                return result
        if isinstance(result, View):
            return DeferredArray(self, result)
        return tuple(map(self._wrapped, result)) if type(result) is tuple else result


class _Submodule:
    def __init__(self, xp: DeferredNamespace, name: str) -> None:
        self._xp = xp
        self._name = name

    def __getattr__(self, name: str) -> object:
        return self._xp.entry(f"{self._name}.{name}")


def _for_cupy(argument: object) -> cupy.ndarray:
    if isinstance(argument, DeferredArray):
        return argument.__cupy_get_ndarray__()
    if isinstance(argument, tuple):
        return tuple(map(_for_cupy, argument))
    return list(map(_for_cupy, argument)) if isinstance(argument, list) else argument
