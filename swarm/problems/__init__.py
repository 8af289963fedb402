"""Problems: where they come from, and how long a tour of one is."""

from swarm.problems.problem import Problem
from swarm.problems.sources import load_problem
from swarm.problems.tours import read_tour, write_tour

__all__ = ["Problem", "load_problem", "read_tour", "write_tour"]
