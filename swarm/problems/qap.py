"""A quadratic assignment problem, and QAPLIB's .sln files."""

import re
from collections.abc import Sequence

import numpy as np

from agents.domains.qap import Qap
from swarm.io.errors import InputError
from swarm.problems.domains import DomainProblem
from swarm.problems.problem import CityId

NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?", re.ASCII)


class QapProblem(DomainProblem):
    """An order gives each facility's location."""

    kind = "qap"
    domain_class = Qap

    @property
    def extent(self) -> str:
        return f"{self.cities:,} facilities"

    def listed(self, order: Sequence[int]) -> list[CityId]:
        """An assignment counts from 1, as in QAPLIB."""
        return [location + 1 for location in order]

    def solution_text(self, order: Sequence[int]) -> str:
        return f"{self.cities} {self.length(order)}\n{super().solution_text(order)}"

    def read_solution(self, text: str, where: str) -> list[int]:
        return self._read_sln(text, where) or super().read_solution(text, where)

    def _read_sln(self, text: str, where: str) -> list[int] | None:
        """Each facility's location from a .sln file, or None if it is none. Some count from 0, or list the inverse."""
        words = text.replace(",", " ").split()
        if len(words) != self.cities + 2 or words[0] != str(self.cities) or not all(map(NUMBER.fullmatch, words)):
            return None
        numbers = np.array(words[2:], np.float64)
        order = (numbers - numbers.min()).clip(0, self.cities).astype(np.int64)
        if numbers.min() not in (0, 1) or not self.layout.holds(order[None]):
            raise InputError(f"{where}: it must list each of the {self.cities} locations once")
        for way in (order, order.argsort()):
            if np.isclose(self.length(way), float(words[1]), 1e-9):
                return way.tolist()
        raise InputError(
            f"{where}: it claims the cost {words[1]}, and has {self.length(order)}; is it for another problem?"
        )
