"""Why an ant went where it did. The probabilities are measured on the kernel that made the choice."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from agents.ants.actor import Ants, Move
from agents.arrays import Ints, Reals
from agents.colony.colony import Colony
from agents.domains.terrain import BaseTerrain
from agents.kernels.construction import probe
from swarm.debugger.odds import draws_in, odds_of
from swarm.debugger.replay import Replay
from swarm.io.errors import InputError
from swarm.problems import Problem
from swarm.problems.problem import CityId
from swarm.recording.own_problems import components

_BRANCHES = {
    probe.ROULETTE: "it spins the roulette",
    probe.OWN: "its choice rule picks",
    probe.BEYOND_OWN: "its candidates are all visited; its choice rule picks among all cities",
    probe.GREEDY: "it takes the heaviest edge",
    probe.COPIED: "it copies this move from the tour that its caste gave it",
    probe.FOLLOWED: "it follows the tour that its caste gave it",
    probe.LEFT: "it leaves the tour that its caste gave it for a shorter edge",
    probe.BEYOND_ROULETTE: "its candidates are all visited; it spins the roulette",
    probe.BEYOND_GREEDY: "its candidates are all visited; it takes the heaviest edge",
    probe.BEYOND_NEAREST: "its candidates are all visited, so it takes the nearest city",
}
_SPINNING = (probe.ROULETTE, probe.LEFT, probe.BEYOND_ROULETTE, probe.OWN, probe.BEYOND_OWN)
_WEIGHING = (probe.ROULETTE, probe.GREEDY, probe.BEYOND_ROULETTE, probe.BEYOND_GREEDY, probe.OWN, probe.BEYOND_OWN)


@dataclass(frozen=True, slots=True)
class Option:
    """A city that an ant might have gone to."""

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
    subject: str = ""  # what the move decides, such as "facility 3"; nothing where it goes on from the path
    noun: str = "city"  # what an option is
    row: int = field(default=0, repr=False)  # of the trail, in the scenario's numbering
    moves: int = field(default=0, repr=False)  # the most that an ant of this colony makes in this cycle


def explain(replay: Replay, colony: Colony, cycle: int, ant: int, step: int, problem: Problem) -> Choice:
    """Run `replay`, which has not begun `cycle`, up to that move, and explain it. `ant` counts from 0."""
    actors = (actor for actor in replay.runtime.actors.values() if isinstance(actor, Ants))
    ants = next(actor for actor in actors if actor.colony == colony.address and ant in actor.ants)
    # A free colony may run ahead of the replay's cycle, which is that of the slowest.
    free = replay.scenario.plan.free
    while (colony.cycle + 1 if free else replay.cycle) < cycle and replay.step():
        pass
    colony.by_moves = True
    move = _reach(replay, colony, ants, cycle, ant, step)
    odds, (chosen, branch) = odds_of(move), move.repeat(move.draw)
    cities = sorted(odds.chances.keys() | (move.weights.keys() if branch in _WEIGHING else set()))
    indices = components(problem, colony.nest.problem)
    names = [*problem.ids, "(end)"]
    ids = [names[index] for index in indices]
    row = int(move.path[-1]) if move.row is None else move.row
    factors = _factors(colony, ants.caste, row, np.array(cities))
    if move.row is not None:  # outside the TSP, closeness is the domain's heuristic, if it has one
        heuristic = factors.pop("closeness") * (
            1 if move.heuristic is None else move.heuristic[cities] ** colony.nest.settings.beta
        )
        factors |= {"heuristic": heuristic} if (heuristic != 1).any() and branch != probe.COPIED else {}
    options = [
        Option(
            ids[city],
            odds.chances.get(city, 0.0),
            move.weights.get(city, math.nan),
            {name: float(values[k]) for name, values in factors.items()},
            odds.sectors.get(city) if branch in _SPINNING and odds.exact else None,
        )
        for k, city in enumerate(cities)
    ]
    options.sort(key=lambda option: (-option.probability, -option.weight))
    rule = _BRANCHES[branch] + f", as it does with chance {odds.branch_chance:.3g}" * (odds.branch_chance < 1)
    rule += "; the probabilities are estimates, since its draws are too scattered to list" * (not odds.exact)
    if move.steps_back:
        steps = "1 step" if move.steps_back == 1 else f"{move.steps_back} steps"
        rule += f"; it has taken {steps} back so far, and the dead ends that it left are closed"
    path = [ids[city] for city in move.path]
    subject = f"{problem.nouns[0]} {problem.row_ids[row]}" * (problem.layout.pheromone == "positions")
    if move.row is not None:
        rule = rule.replace("edge", "option").replace("tour", "solution")
    if move.row is None:
        row = int(indices[row])
    moves = moves_in(colony.nest.terrain, problem)
    facts = colony.name, ants.caste, cycle, ant + 1, step, path, ids[chosen], rule
    return Choice(*facts, *draws_in(move.draw), options, subject, problem.nouns[1].split()[-1], row, moves)


def moves_in(terrain: BaseTerrain, problem: Problem) -> int:
    """Return the most choices that an ant makes on a colony's terrain. A tour's first city is not chosen."""
    return terrain.layout.steps - (not problem.chooses_first)


def _reach(replay: Replay, colony: Colony, ants: Ants, cycle: int, ant: int, step: int) -> Move:
    """Deliver messages until the next one would make that move."""
    while coming := replay.peek():
        if coming.to == ants.address and getattr(coming.message, "cycle", 0) == cycle:
            if step > (most := moves_in(colony.nest.terrain, replay.scenario.problem)):
                raise InputError(f"in this cycle an ant of {colony.name} chooses in {most} moves, and not in {step}")
            try:
                if move := ants.move_for(coming.message, ant, step):
                    return move
            except ValueError as error:
                raise InputError(str(error)) from None
        replay.step()
    raise InputError(f"the run ends before ant {ant + 1} makes move {step} of cycle {cycle}")


def _factors(colony: Colony, caste: str, here: int, cities: Ints) -> dict[str, Reals]:
    """Those of Kawamura's equation 5; no number for an edge that the trail does not keep."""
    terrain, settings, own = colony.nest.terrain, colony.nest.settings, colony.algorithm.castes[caste]
    kept, columns = terrain.locate(np.full(len(cities), here, np.uint32), cities.astype(np.uint32))

    def power(table: NDArray[Any], exponent: float, scale: float = 1.0, offset: float = 0.0) -> Reals:
        values = np.full(len(cities), np.nan)
        with np.errstate(all="ignore"):
            values[kept] = (table[here, columns].astype(np.float64) * scale + offset) ** exponent
        return values

    factors = {"own trail": power(colony.nest.trail.values, settings.alpha, 1.0, settings.insensitivity)}
    for link, factor in colony.ends.factors():
        factors[f"{'push' if factor.power < 0 else 'pull'} of {link.source}"] = power(*factor)
    inverse = terrain.inverse_heuristic(settings.beta)
    factors[inverse.name] = power(inverse.table, -settings.beta, inverse.unit)
    if own.biased:
        factors[own.bias_name or f"{caste} bias"] = power(*colony.algorithm.bias_of(own))
    return factors
