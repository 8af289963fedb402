"""Kernels over trails: evaporation and deposit, choice information, and measures."""
