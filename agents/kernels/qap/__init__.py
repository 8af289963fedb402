"""Kernels for the quadratic assignment problem."""
