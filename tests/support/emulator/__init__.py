"""The real CuPy without a GPU. Only the driver is replaced: NVRTC compiles each kernel, and its PTX runs on the CPU.

It shows what is computed and how many instructions that takes, never a time. Streams are serial, and there are no warp
shuffles or dynamic shared memory. cuBLAS, cuSOLVER and Thrust are absent, so a call to them fails.
"""

from .device import Device, install, why_not

__all__ = ["Device", "install", "why_not"]
