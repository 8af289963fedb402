"""The travelling salesman problem as a domain. It brings kernels of its own in the place of hooks."""

import dataclasses
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from agents.arrays import Reals2
from agents.domains.domain import DOMAINS, PERMUTATIONS, TOURS, Domain
from agents.domains.flags import HostFlags
from agents.domains.layout import Layout
from agents.domains.numbering import Numbering
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.heuristic import checked_heuristic
from agents.domains.tsp.replacements import checked_data
from agents.domains.tsp.route import Route, chains
from agents.domains.tsp.stops import SomeStops
from agents.domains.tsp.terrain import DENSE_LIMIT, KERNELS, ROUTE_KERNELS, Terrain
from agents.domains.variant import ROUTE_KEYS, has_route
from agents.settings import Edges, Settings
from transport.errors import InputError


@DOMAINS.add("tsp")
class Tsp(Domain):
    """`data` holds points, or the costs themselves if `metric` is "EXPLICIT".

    `heuristic[a, b]` stands in the place of 1 / the distance from a to b in ants' choices, and candidates go by it.
    """

    calls_users_code = False
    pheromone = "edges"
    nouns = ("city", "city")
    heuristic = None

    def __init__(self, metric: str, data: Reals2, route: Route, layout: Layout, heuristic: Any = None) -> None:
        self.metric, self.data, self.route, self.layout = metric, data, route, layout
        if heuristic is not None:
            self.heuristic = checked_heuristic(heuristic, len(data))

    @property
    def abilities(self) -> set[str]:
        return {TOURS, PERMUTATIONS}

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> Self:
        """The keys are `costs` and, if its costs come from them, `points`. Other costs may change its symmetry."""
        cities = len(self.data)
        arrays = checked_data(data, self.metric, cities, 0 if self.metric == "EXPLICIT" else self.data.shape[1])
        twin = self._copy()
        twin.data = arrays.get("costs", arrays.get("points", self.data))
        if "costs" in arrays:
            twin.metric = "EXPLICIT"
            twin.layout = dataclasses.replace(self.layout, symmetric=bool((twin.data == twin.data.T).all()))
            try:
                chains(self.route.ties, self.layout.size, twin.layout.symmetric)
            except ValueError:
                cause = "with these costs direction matters, and the fixed edges do not all run one way"
                raise InputError(f"data.costs: {cause}; list each in the direction of the route") from None
        if heuristic is not None:
            twin.heuristic = checked_heuristic(heuristic, cities)
        return twin

    def variant(self, keys: Mapping[str, Any]) -> tuple[Domain, Numbering | None]:
        whole, _ = super().variant({key: value for key, value in keys.items() if key not in ROUTE_KEYS})
        if not has_route(keys):
            return whole, None
        assert isinstance(whole, Tsp)
        numbering = SomeStops(self.layout, self.route, dict(keys), whole.layout.symmetric)
        stops, route = numbering.stops, numbering.route
        pairs = np.ix_(stops, stops)
        data = whole.data[pairs] if whole.metric == "EXPLICIT" else whole.data[stops]
        cities = len(stops) + route.open
        layout = dataclasses.replace(whole.layout, size=cities, steps=cities)
        heuristic = None if whole.heuristic is None else whole.heuristic[pairs]
        return Tsp(whole.metric, data, route, layout, heuristic), numbering

    def fit(self, settings: Settings) -> Settings:
        return settings if settings.construction != "steps" else settings.model_copy(update={"construction": None})

    def kernels_of(self, measured: bool) -> list[Any]:
        return [*KERNELS, *ROUTE_KERNELS] if self.route.ties or self.route.open else [*KERNELS]

    def prefers_dense(self, edges: Edges | None) -> bool:
        return self.heuristic is not None or (len(self.data) + self.route.open <= DENSE_LIMIT and not edges)

    def terrain(self, neighbours: int, dense: bool, edges: Edges | None, flags: HostFlags | None = None) -> BaseTerrain:
        return Terrain(self.metric, self.data, neighbours, dense, edges, self.route, flags, self.heuristic)
