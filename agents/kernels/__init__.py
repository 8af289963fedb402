"""Numba kernels: arrays in, arrays out; serial, cached, and free of the GIL."""
