"""Putting Python functions in the place of CuPy's bindings to the CUDA runtime and driver."""

import ctypes
import sys

OBJECT, INT, UNSIGNED, POINTER = ctypes.py_object, ctypes.c_int, ctypes.c_uint, ctypes.c_ssize_t

errors = []
"""What went wrong inside a hook, from where no exception can pass through CuPy's compiled code."""


def hook(module, name, function, result=OBJECT, arguments=()):
    """CuPy's compiled modules take these functions from a table when they are imported, so this must come first."""
    nothing = None if result is OBJECT else 0

    def guarded(*values, is_finalizing=sys.is_finalizing):
        if is_finalizing():  # arrays are freed after the modules that ``function`` needs
            return nothing
        try:
            return function(*values)
        except BaseException as error:
            errors.append(error)
            return nothing

    callback = ctypes.PYFUNCTYPE(result, *arguments)(guarded)
    ctypes.pythonapi.Py_IncRef(OBJECT(callback))  # it has to outlive every module
    ctypes.pythonapi.PyCapsule_SetPointer(OBJECT(module.__pyx_capi__[name]), ctypes.cast(callback, ctypes.c_void_p))
    setattr(module, name, function)
