"""Compiling kernels with numba, and running them on tiles in threads."""
