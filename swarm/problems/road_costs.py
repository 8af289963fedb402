"""The costs of shortest paths through a road network that changes during a run."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any

from agents.arrays import Ints, Reals2
from agents.domains.tsp.changes import Change, Costs
from swarm.problems.roads import Roads


class RoadCosts(Costs):
    """Applies the changes to the `roads`, and finds the shortest paths between the `stops` again."""

    def __init__(self, roads: Roads, stops: Sequence[int | str], changes: Sequence[Change], seed: int) -> None:
        places = {place: index for index, place in enumerate(roads.ids)}
        self._stops = [places[stop] for stop in stops]
        self._symmetric = roads.passable().is_symmetric()
        named = [change.edge for change in changes if change.edge]
        self._first = roads.passable().cheapest()
        self._roads = self._first.with_closed(named + [(end, start) for start, end in named])  # a change may open one
        super().__init__(self._roads.costs, changes, seed)

    def at(self, cycle: int) -> Reals2:
        return self.roads_at(cycle).shortest_costs(self._stops)

    def roads_at(self, cycle: int) -> Roads:
        """Return the roads that are open in that cycle, with their costs."""
        return dataclasses.replace(self._roads, costs=self._edge_costs(cycle).ravel()).passable()

    def _cells(self, starts: Any, ends: Any) -> Any:
        return self._roads.find(starts, ends)

    @functools.cached_property
    def _pairs(self) -> tuple[Ints, Ints]:
        starts = self._first.starts
        ends = self._first.ends
        once = starts < ends if self._symmetric else starts != ends
        return starts[once], ends[once]
