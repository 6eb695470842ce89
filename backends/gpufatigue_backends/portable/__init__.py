"""The primitives on the array API: the NumPy, JAX and fallback CuPy path, and the reference for the fused kernels."""
