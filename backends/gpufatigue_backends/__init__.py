"""Array namespaces and kernels for gpufatigue. This package knows no criterion and no file."""

from .base import Backend, to_host
from .choice import NAMES, get_backend, self_check
from .contract import MEASURES, Array, BackendError, DamageLaw

__all__ = ["MEASURES", "NAMES", "Array", "Backend", "BackendError", "DamageLaw", "get_backend", "self_check", "to_host"]
