"""Kernels for any domain whose solutions are built one component at a time."""
