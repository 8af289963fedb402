"""Runs the exact scenario of `solve` without kernels, so that a problem of a few cities compiles nothing.

Its one colony is an actor that reports what the real one would, so the digest is that of a recorded or distributed run.
"""

from typing import Any, cast

import numpy as np

from agents.domains.flags import HostFlags
from agents.domains.terrain import BaseTerrain
from agents.domains.trail_layout import padded
from agents.domains.tsp.geometry import Geometry
from agents.kernels.core.simd import WIDE
from agents.kernels.pheromone.update import fingerprint_of_ones
from agents.messages import RUNNER, CycleReport, Proceed, Snapshot
from agents.search.exact import shortest_tour
from swarm.problems.tsp import require_tsp
from swarm.runner.host import Host, Notify
from swarm.runner.placement import Placement
from swarm.runner.result import Result
from swarm.runner.runner import Runner
from swarm.scenario import Scenario
from transport.actor import Actor, Address, Message, Tap
from transport.runtime import Runtime


class _ExactColony(Actor):
    """Answers the one cycle with the shortest tour."""

    def __init__(self, address: Address, geometry: Geometry) -> None:
        super().__init__(address)
        self._geometry = geometry

    def receive(self, message: Message) -> None:
        assert isinstance(message, Proceed)
        geometry, matrix = self._geometry, self._geometry.distance_data.matrix

        def length(tour: Any) -> float:
            return float(matrix[tour, np.roll(tour, -1)].sum()) + geometry.rebates + geometry.surplus

        found = np.array(shortest_tour(matrix), np.uint32)
        best = min([*filter(len, [np.array(geometry.route.initial, np.uint32)]), found], key=length)
        mark = fingerprint_of_ones(geometry.cities, padded(geometry.cities, WIDE))
        lengths = np.array([length(found)])
        self.send(RUNNER, CycleReport(self.address, 1, lengths, length(best), best, mark, (), cost_calls=1))


class ExactHost(Host):
    """Holds that actor and the runner."""

    def __init__(self, scenario: Scenario, placement: Placement, notify: Notify, taps: list[Tap]) -> None:
        self.scenario, self.placement, self.notify, self.taps = scenario, placement, notify, taps
        self.flags = HostFlags()
        problem = require_tsp(scenario.problem, "the exact search works")
        self._geometry = geometry = Geometry(problem.metric, problem.data, problem.route, 1)
        costs = geometry.distance_data.matrix
        geometry.shortest = float(costs[costs > 0].min()) if (costs > 0).any() else 1.0
        self.terrain, self.runner = cast(BaseTerrain, geometry), Runner(scenario, 1)  # it has all that warnings read

    def result(self) -> Result:
        return self.runner.result()

    def _build_runtime(self, addresses: list[Address], snapshot: Snapshot, threads: int) -> None:
        self.runtime = Runtime([self.runner, _ExactColony(addresses[0], self._geometry)])
