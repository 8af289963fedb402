"""An agent that cuts one tour into stretches, and joins what colonies make of them."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from agents.agent.agent import AGENTS, Agent
from agents.arrays import Tour
from agents.domains.domain import TOURS
from agents.domains.tsp.curve import curve_tour
from agents.domains.tsp.terrain import of_tours
from agents.exchanges.exchange import Options
from agents.exchanges.link import Link
from agents.messages import TourShared

FEWEST_CITIES = 10  # of a stretch; in a shorter one there is too little to change


class DistrictsOptions(Options):
    """The options of the agent that cuts a tour into districts."""

    cut: Literal["random", "halfway", "same"] = "random"
    size: int | None = Field(None, ge=FEWEST_CITIES)
    first: Literal["colonies", "curve"] = "colonies"


@AGENTS.add("districts")
class Districts(Agent):
    """Keeps one tour. Whenever its links are due, it cuts the tour and offers each receiver a stretch.

    A path that comes back replaces its stretch if the tour gets shorter. A receiver that has no stretch, before the
    first cut or for lack of cities, sends whole tours, and a shorter one replaces the tour at the next cut. An offer's
    `length` is that of the whole tour.
    """

    message = TourShared
    options_model = DistrictsOptions
    works_on = TOURS
    remembers = ("tour", "whole", "spans", "cut_at", "cuts", "joins")
    remembered_tours = ("tour", "whole")

    def __init__(self) -> None:
        self._choices = DistrictsOptions(**self.options)
        self.tour = self._first_tour()
        self.whole: Tour | None = None  # the shortest whole tour that has come since the last cut
        self.spans: dict[str, list[int]] = {}  # where each receiver's stretch begins and ends in `tour`
        self.cut_at = -1
        self.cuts = 0
        self.joins = 0

    def accept(self, link: Link, message: TourShared) -> None:
        if not message.apart:
            if self._beats(message.tour, self.whole):
                self.whole = message.tour
        elif (joined := self._joined(link.source, message.tour)) is not None and self._beats(joined, self.tour):
            self.tour = joined
            self.joins += 1
            self.propose(joined)

    def offer(self, link: Link) -> TourShared | None:
        if self.cut_at != self.cycle and (self.cycle or self._choices.first == "curve"):
            self._cut()
        if link.target not in self.spans:
            return None
        begin, end = self.spans[link.target]
        stretch = self.tour[begin:end]
        length = self.terrain.length(self.tour) + self.terrain.surplus
        if self._is_fixed_end(*stretch[:2]) or self._is_fixed_end(*stretch[-2:]):
            stretch = stretch[stretch != self._closing]
        return TourShared(self.name, self.cycle, stretch, length, apart=True)

    def output(self) -> dict[str, Any]:
        return {"cuts": self.cuts, "joins": self.joins}

    @property
    def _closing(self) -> int:
        """The city that closes an open route. In a closed one no city has this index."""
        terrain = of_tours(self.terrain)
        return terrain.cities - terrain.route.open

    def _is_fixed_end(self, first: int, second: int) -> bool:
        """Return whether one of these closes an open route, and the scenario has the other as its start or end."""
        ties = of_tours(self.terrain).route.ties
        return self._closing in (first, second) and ((first, second) in ties or (second, first) in ties)

    def _beats(self, tour: Tour, other: Tour | None) -> bool:
        return other is None or self.terrain.length(tour) < self.terrain.length(other)

    def _first_tour(self) -> Tour:
        terrain = of_tours(self.terrain)
        if terrain.initial:
            return np.array(terrain.initial, np.uint32)
        if self._choices.first == "curve" and terrain.space is not None:
            return curve_tour(terrain)
        return terrain.first_tour

    def _cut(self) -> None:
        """Turn the tour so that the first stretch begins at its front, and give each receiver a span of it."""
        self.cut_at = self.cycle
        self.spans = {}
        if self.whole is not None and self._beats(self.whole, self.tour):
            self.tour = self.whole
        self.whole = None
        receivers = self.receivers()
        cities = len(self.tour)
        pieces = max(len(receivers), cities // (self._choices.size or cities), 2)
        pieces = min(pieces, cities // FEWEST_CITIES)
        if pieces < 2:
            return
        self.tour = np.roll(self.tour, -self._turn(cities / pieces, min(pieces, len(receivers))))
        self.cuts += 1
        self.propose(self.tour)
        for piece, receiver in enumerate(receivers[:pieces]):
            self.spans[receiver] = self._within_route(cities * piece // pieces, cities * (piece + 1) // pieces)

    def _turn(self, size: float, stretches: int) -> int:
        """Return by how many cities the cuts move on."""
        if self._choices.cut == "random":
            return int(self.random("cut").integers(len(self.tour)))
        return round((stretches - 0.5) * size) if self._choices.cut == "halfway" else 0

    def _within_route(self, begin: int, end: int) -> list[int]:
        """Return the span, or its longer side if it leads from the end of an open route to the start."""
        for place in (begin + np.flatnonzero(self.tour[begin:end] == self._closing)).tolist():
            return [begin, place + 1] if place - begin >= end - place else [place, end]
        return [begin, end]

    def _joined(self, colony: str, path: Tour) -> Tour | None:
        """Return the tour with `path` in the place of the colony's stretch, or None if it is not a way through that."""
        begin, end = self.spans.get(colony, (0, 0))
        places = begin + np.flatnonzero(self.tour[begin:end] != self._closing)
        if not np.array_equal(np.sort(path), np.sort(self.tour[places])):
            return None
        joined = self.tour.copy()
        joined[places] = path
        try:
            return self.terrain.as_valid(joined)
        except ValueError:  # it was made for other ends, and breaks a fixed edge
            return None
