"""Decides which process hosts each colony: so that all end a cycle at about one time, and few messages cross."""

import heapq
from collections import defaultdict
from collections.abc import Mapping

from agents.ants.constructions import construction_of
from agents.colony.plan import Plan
from agents.exchanges import EXCHANGES
from transport.actor import Address

Homes = dict[Address, str]

# Rough costs in microseconds. Only their ratios matter.
_CYCLE, _STEP, _CELL = 25.0, 0.02, 0.002  # of any cycle; of an ant's step among candidates; of a cell of the trail
_MESSAGE, _BYTE = 20.0, 0.0005  # at each end, if it crosses


class Dealer:
    """Knows what each partition and agent of `plan` costs in a cycle, and what each link does if it crosses."""

    def __init__(self, plan: Plan, cities: int, trail_bytes: int) -> None:
        self.costs: dict[Address, float] = dict.fromkeys(plan.addresses(), _CYCLE)
        for name, settings in plan.colonies.items():
            stops = len(plan.variants.get(name, {}).get("stops", range(cities)))
            steps = construction_of(settings).steps_per_ant(settings, stops)
            step = _STEP * (1 if settings.candidates else 1 + stops / 100)
            for address, ants in plan.partitions(name).items():
                self.costs[address] += len(ants) * steps * step + _CELL * trail_bytes / 4 * stops / cities
        self._apart = [list(plan.partitions(name)) for name in plan.colonies if len(plan.partitions(name)) > 1]
        self._sends: dict[Address, list[tuple[Address, str, float]]] = defaultdict(list)
        self._ties: dict[Address, dict[Address, float]] = {address: defaultdict(float) for address in self.costs}
        for link in plan.links:
            size = trail_bytes if EXCHANGES[link.carries].sends_trail else 4 * cities
            cost = (_MESSAGE + _BYTE * size) * (1 - link.loss) / link.every
            for target in plan.partitions(link.target):
                self._sends[link.source].append((target, link.carries, cost))
                self._ties[link.source][target] += cost
                self._ties[target][link.source] += cost

    def deal(self, speeds: Mapping[str, float]) -> Homes:
        """The best of three ways. `speeds` has each process with its speed, in any unit."""
        homes, loads = {}, dict.fromkeys(speeds, 0.0)
        for partitions in self._apart:
            free: list[str] = []
            for address in partitions:
                free = free or list(speeds)
                free.remove(process := min(free, key=lambda name: (loads[name] + self.costs[address]) / speeds[name]))
                homes[address] = process
                loads[process] += self.costs[address]
        rest = [address for address in self.costs if address not in homes]
        ways = [self._in_regions(rest, speeds, loads, False), self._in_regions(rest, speeds, loads, True)]
        ways.append(self._dearest_first(rest, speeds, loads))
        best = min((homes | way for way in ways), key=lambda way: self._score(way, speeds))
        return {address: best[address] for address in self.costs}

    def loads(self, homes: Homes) -> dict[str, float]:
        """The work of each process in a cycle. One message serves all of a sender's like links to one process."""
        loads: dict[str, float] = defaultdict(float)
        for address, process in homes.items():
            loads[process] += self.costs[address]
            crossing = {(homes[to], carries): cost for to, carries, cost in self._sends.get(address, ())}
            for (other, _), cost in crossing.items():
                if other != process:
                    loads[process] += cost
                    loads[other] += cost
        return loads

    def slowest(self, homes: Homes, speeds: Mapping[str, float]) -> float:
        return max(load / speeds[process] for process, load in self.loads(homes).items())

    def _score(self, homes: Homes, speeds: Mapping[str, float]) -> float:
        """The time of the slowest process; and half of the mean, since the network may be slower than we assume."""
        return self.slowest(homes, speeds) + 0.5 * sum(self.loads(homes).values()) / sum(speeds.values())

    def _in_regions(
        self, addresses: list[Address], speeds: Mapping[str, float], loads: Mapping[str, float], by_links: bool
    ) -> Homes:
        """Fill one process after another, in the scenario's order or by growing a region along the strongest ties."""
        homes: Homes = {}
        among, unused = set(addresses), iter(addresses)
        work, speed = sum(map(self.costs.__getitem__, addresses)) + sum(loads.values()), sum(speeds.values())
        seed, frontier = next(unused, None), list[tuple[float, int, Address]]()
        for place, process in enumerate(speeds, 1):
            # A region begins where the last one ended, so that what is left stays in one piece.
            load, pull, frontier = loads[process], defaultdict[Address, float](float), frontier[:1]
            while seed is not None:
                while frontier and frontier[0][2] in homes:
                    heapq.heappop(frontier)
                address = frontier[0][2] if frontier else seed
                if place < len(speeds) and load and load + self.costs[address] / 2 > work * speeds[process] / speed:
                    break
                homes[address], load = process, load + self.costs[address]
                for other, tie in self._ties[address].items() if by_links else ():
                    if other in among and other not in homes:
                        pull[other] += tie
                        heapq.heappush(frontier, (-pull[other], len(homes), other))
                while seed in homes:
                    seed = next(unused, None)
            work, speed = work - load, speed - speeds[process]
        return homes

    def _dearest_first(
        self, addresses: list[Address], speeds: Mapping[str, float], loads: Mapping[str, float]
    ) -> Homes:
        homes, queue = {}, sorted((loads[name] / speed, -speed, name) for name, speed in speeds.items())
        for address in sorted(addresses, key=lambda address: -self.costs[address]):
            time, speed, homes[address] = queue[0]
            heapq.heapreplace(queue, (time + self.costs[address] / -speed, speed, homes[address]))
        return homes
