"""Fused CUDA kernels, launched through CuPy."""
