"""Kernels with which ants choose their cities."""
