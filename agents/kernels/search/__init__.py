"""Kernels that improve a tour, and the tour representations that they work on."""
