"""Which form of the JAX backend suits the device."""

import jax

from .base import JaxBackend
from .on_device import JaxOnDevice
from .on_host import JaxOnHost


def jax_backend(precision: str) -> JaxBackend:
    return JaxOnHost(precision) if jax.default_backend() == "cpu" else JaxOnDevice(precision)
