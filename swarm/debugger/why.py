"""Why an ant went where it did: the choice of `kernels.walk`, spelled out from the very arrays that it reads."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.ants import Ants
from agents.arrays import Ints, Reals, Tour
from agents.colony import Colony
from agents.editors import Editors
from agents.kernels.chance import step_draws
from agents.kernels.lanes import NARROW, WIDE
from agents.kernels.walk import NEAREST, RULE
from agents.messages import Forage, Stride
from swarm.debugger.replay import Replay
from swarm.errors import InputError
from swarm.problems.problem import CityId


@dataclass(frozen=True, slots=True)
class Option:
    city: CityId
    probability: float
    weight: float  # as the kernel has it: the product of the factors, but for a constant
    factors: dict[str, float]
    sector: tuple[float, float] | None  # the roulette draws that lead here


@dataclass(frozen=True, slots=True)
class Choice:
    """One move of one ant. `options` holds every city that it might have gone to, the likeliest first."""

    colony: str
    caste: str
    cycle: int
    ant: int  # from 1
    move: int  # from 1
    path: list[CityId] = field(repr=False)  # so far
    chosen: CityId
    rule: str  # in words
    draw: float  # for the roulette
    second_draw: float  # for greed, or for leaving the best tour
    options: list[Option] = field(repr=False)


@dataclass(slots=True)
class Odds:
    """Over some cities, by index."""

    cities: Ints
    weights: Reals
    chances: Reals
    rule: str
    wheel: Ints | None = None  # those on the roulette, as indices into `cities`, in the order of their sectors


def explain(replay: Replay, colony: Colony, cycle: int, ant: int, move: int, ids: list[CityId]) -> Choice:
    """Run `replay`, which has not begun `cycle`, through that move. `ant` counts from 0."""
    squads = (actor for actor in replay.runtime.actors.values() if isinstance(actor, Ants))
    ants = next(actor for actor in squads if actor.colony == colony.address and ant in actor.ants)
    row = ant - ants.ants.start
    while replay.cycle < cycle and replay.step():
        pass
    if isinstance(ants, Editors):
        return _explain_edit(replay, colony, ants, ant, move, ids)
    colony.by_moves = True
    while (coming := replay.peek()) and (coming.to != ants.address or not _is_stride(coming.message, cycle, move)):
        replay.step()
    assert ants.orders is not None
    path, draws = ants.tours[row, :move].copy(), np.empty(2)
    step_draws(ants.orders.gait.key, cycle, ant, move, draws)
    odds = _odds(colony, ants.orders, row, path, draws[1])
    options = describe(colony, ants.caste, int(path[-1]), odds, ids)
    replay.step()
    chosen, shown = ids[ants.tours[row, move]], [ids[city] for city in path]
    spin, second = draws.tolist()
    return Choice(colony.name, ants.caste, cycle, ant + 1, move, shown, chosen, odds.rule, spin, second, options)


def _explain_edit(replay: Replay, colony: Colony, ants: Editors, ant: int, move: int, ids: list[CityId]) -> Choice:
    while (coming := replay.peek()) and coming.to != ants.address:
        replay.step()
    assert coming is not None
    orders = coming.message
    assert isinstance(orders, Forage)
    path, draws = ants.run(orders, range(ant, ant + 1))[2], np.empty(2)
    if move >= len(path):
        raise InputError(
            f"this focused ant chose {max(len(path) - 1, 0)} cities, and left the rest as the source has it"
        )
    step_draws(orders.gait.key, orders.cycle, ant, move, draws)
    here, (spin, second) = int(path[move - 1]), draws.tolist()
    slots = np.flatnonzero(~np.isin(orders.field.near[here], path[:move]))
    cities, weights = orders.field.near[here, slots].astype(np.int64), orders.field.weights[0, here, slots]
    odds = roulette(cities, weights.astype(np.float64), slots, 0.0, second, "")
    shown, options = [ids[city] for city in path[:move]], describe(colony, ants.caste, here, odds, ids)
    return Choice(
        colony.name, ants.caste, orders.cycle, ant + 1, move, shown, ids[path[move]], odds.rule, spin, second, options
    )


def describe(colony: Colony, caste: str, here: int, odds: Odds, ids: list[CityId]) -> list[Option]:
    factors, sectors = _factors(colony, caste, here, odds.cities), {}
    if odds.wheel is not None:
        edges = np.append(0.0, np.cumsum(odds.weights[odds.wheel]) / odds.weights[odds.wheel].sum()).tolist()
        sectors = {int(k): (edges[place], edges[place + 1]) for place, k in enumerate(odds.wheel)}
    return [
        Option(
            ids[odds.cities[k]],
            float(odds.chances[k]),
            float(odds.weights[k]),
            {name: float(values[k]) for name, values in factors.items()},
            sectors.get(k),
        )
        for k in np.lexsort((-odds.weights, -odds.chances)).tolist()
    ]


def _is_stride(message: object, cycle: int, move: int) -> bool:
    return isinstance(message, Stride) and (message.cycle, message.step) == (cycle, move)


def _odds(colony: Colony, orders: Forage, row: int, path: Tour, second: float) -> Odds:
    terrain, field, gait, guide, here = colony.terrain, orders.field, orders.gait, orders.guide, int(path[-1])
    free = np.ones(terrain.columns + terrain.cities, bool)
    free[path] = free[terrain.cities :] = False
    listed = field.near.size > 0
    ends = field.near[here].astype(np.int64) if listed else np.arange(terrain.columns)
    slots = np.flatnonzero(free[ends])
    cities, weights = ends[slots], field.weights[gait.table, here, slots].astype(np.float64)
    if guide is not None and len(guide.copied) and len(path) < guide.copied[row]:
        return _certain(int(guide.head[row, len(path)]), "it copies this move from its unit's tour")
    if guide is not None and len(guide.follow) and free[guide.follow[here]]:
        return _scouting(colony, here, cities, weights, int(guide.follow[here]), float(guide.leave[here]), second)
    if len(slots):
        return roulette(cities, weights, slots % (NARROW if listed else WIDE), gait.greed, second, "")
    cities = np.flatnonzero(free)
    if not field.dense or gait.beyond == NEAREST:
        nearest = cities[terrain.lengths(np.array(here, np.uint32), cities.astype(np.uint32)).argmin()]
        return _certain(int(nearest), "its candidates are all visited, so it takes the nearest city")
    sensed = (field.trail[here, cities].astype(np.float64) + field.insensitivity) * field.scale
    weights = np.exp2((field.alpha * np.log2(sensed)).clip(-60, 30)) * field.pull[gait.table, here, cities]
    greed = gait.greed if gait.beyond == RULE else 1.0
    return roulette(cities, weights, cities % WIDE, greed, second, "its candidates are all visited; ")


def roulette(cities: Ints, weights: Reals, lanes: Ints, greed: float, second: float, prefix: str) -> Odds:
    """The kernel adds weights up lane by lane, so that is the order of the sectors."""
    chances = (1 - greed) * weights / weights.sum()
    chances[weights.argmax()] += greed
    if second < greed:
        return Odds(cities, weights, chances, f"{prefix}it takes the heaviest edge, as it does with chance {greed:g}")
    rule = f"it spins the roulette, as it does with chance {1 - greed:g}" if greed else "it spins the roulette"
    return Odds(cities, weights, chances, prefix + rule, np.argsort(lanes, kind="stable"))


def _certain(city: int, rule: str) -> Odds:
    return Odds(np.array([city]), np.array([np.nan]), np.ones(1), rule)


def _scouting(
    colony: Colony, here: int, cities: Ints, weights: Reals, planned: int, leave: float, second: float
) -> Odds:
    lengths = colony.terrain.lengths(np.array(here, np.uint32), np.append(cities, planned).astype(np.uint32))
    shorter = lengths[:-1] < lengths[-1]
    if not shorter.any() or not leave:
        return _certain(planned, "it follows the best tour, and no shorter edge tempts it")
    chances = np.append(leave * weights[shorter] / weights[shorter].sum(), 1 - leave)
    weight = weights[cities == planned].max() if planned in cities else np.nan
    odds = Odds(np.append(cities[shorter], planned), np.append(weights[shorter], weight), chances, "")
    odds.rule = f"it follows the best tour, as it does here with chance {1 - leave:.3g}"
    if second < leave:
        odds.rule = f"it leaves the best tour for a shorter edge, as it does here with chance {leave:.3g}"
        odds.wheel = np.arange(shorter.sum())
    return odds


def _factors(colony: Colony, caste: str, here: int, cities: Ints) -> dict[str, Reals]:
    """Those of Kawamura's equation 5; no number for an edge that the trail does not keep."""
    terrain, settings, own = colony.terrain, colony.nest.settings, colony.castes[caste]
    kept, columns = terrain.locate(np.full(len(cities), here, np.uint32), cities.astype(np.uint32))

    def power(table: NDArray[Any], exponent: float, scale: float = 1.0, offset: float = 0.0) -> Reals:
        values = np.full(len(cities), np.nan)
        with np.errstate(all="ignore"):
            values[kept] = (table[here, columns].astype(np.float64) * scale + offset) ** exponent
        return values

    factors = {"own trail": power(colony.nest.trail.values, settings.alpha, 1.0, settings.insensitivity)}
    for source, factor in colony.influences().items():
        factors[f"{'push' if factor.power < 0 else 'pull'} of {source}"] = power(*factor)
    factors["closeness"] = power(terrain.distances, -settings.beta, terrain.shortest)
    if own.biased:
        factors["tabu memory" if caste == "tabu" else f"{caste} bias"] = power(*own.bias())
    return factors
