"""Figures for publication. Each function draws on the matplotlib axis `ax`, or on a new one, and returns it."""

from swarm.plot.comparisons import attainment, differences, mean_ranks
from swarm.plot.curves import convergence, diversity, influence
from swarm.plot.families import edge_families
from swarm.plot.maps import tour, trail
from swarm.plot.sheets import animate, figure, save
from swarm.plot.studies import bands, boxes, sweep

__all__ = [
    "animate",
    "attainment",
    "bands",
    "boxes",
    "convergence",
    "differences",
    "diversity",
    "edge_families",
    "figure",
    "influence",
    "mean_ranks",
    "save",
    "sweep",
    "tour",
    "trail",
]
