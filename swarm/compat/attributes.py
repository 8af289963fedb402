"""The former names of attributes, on the objects that parts and the debugger's users are handed."""

import inspect
from collections.abc import Callable
from operator import attrgetter
from typing import Any

from agents.ants.constructions.construction import construction_of, with_ants
from agents.colony.colony import Colony
from agents.colony.measures import measure_cycle
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.terrain import DENSE_LIMIT, Terrain
from agents.guarantees import Guarantee
from agents.messages import Forage
from agents.parts import Part, guarantees, is_bundled
from agents.pheromone.rules import TrailRule
from agents.pheromone.trail import Trail
from agents.settings import LK_NEIGHBOURS, Settings
from swarm.problems.domains import DomainProblem
from swarm.problems.problem import Problem
from swarm.problems.tsp import TspProblem, require_tsp
from swarm.runner.result import ColonyResult

_OF_TRAIL_LAYOUT = ("apply_local_updates", "blend_along", "branching", "candidates", "cells", "deposit", "sketch")
_RENAMED: dict[type, dict[str, str]] = {
    BaseTerrain: {"halt": "flags.halt"} | {name: f"trail_layout.{name}" for name in _OF_TRAIL_LAYOUT},
    Colony: {"rule": "algorithm.rule", "castes": "algorithm.castes", "adopt": "algorithm.construction.adopt"},
    DomainProblem: {"metric": "domain_name"},
    Forage: {"field": "choice_info", "gait": "choice", "wear": "local_update"},
    Plan: {"homes": "addresses", "orders": "actions", "parts": "partitions"},
    Settings: {"wears": "updates_locally"},
    Terrain: {"ground": "distance_data", "mesh": "graph", "mesher": "graph_builder", "tie_up": "insert_fixed_edges"},
    Trail: {"field": "choice_info", "set_pull": "set_factors"},
}


def _colony_result_of(name: str, problem: Any, tour: Any, when: tuple[int, float]) -> ColonyResult:
    order = problem.arrange(tour).tolist()
    return ColonyResult(name, problem.length(order), [problem.ids[city] for city in order], order, *when)


# Every problem had these, when `Problem` was the TSP's class.
_OF_THE_TSP = "costs data end first fixed_edges legs matrix measured only passed points roads start with_costs"


def _dense(plan: Plan, cities: int) -> bool:
    return (cities <= DENSE_LIMIT and not plan.edges()) or any(s.candidates == 0 for s in plan.colonies.values())


_REPLACED: dict[type, dict[str, Any]] = {
    Plan: {"dense": _dense},
    Problem: {"__signature__": inspect.signature(TspProblem)}
    | {name: vars(TspProblem)[name] for name in _OF_THE_TSP.split()},
    DomainProblem: {"costs": lambda problem: require_tsp(problem, "costs() works")},
    BaseTerrain: {"measure": measure_cycle},
    ColonyResult: {"of": staticmethod(_colony_result_of)},
    Colony: {
        "influences": lambda colony: {link.source: factor for link, factor in colony.ends.factors()},
        "welcome": lambda colony, shared, weight: colony.nest.take_tour(shared.tour, shared.length, weight),
    },
    Settings: {
        "on": lambda self, cities: with_ants(self, cities),
        "edits": property(lambda settings: not construction_of(settings).whole_tours),
        "meshed": property(lambda settings: construction_of(settings).graph_slots(settings) > 0),
        "mesh_slots": property(lambda settings: construction_of(settings).graph_slots(settings) or LK_NEIGHBOURS),
    },
}


class _OfClass:
    """A computed attribute that the class has too."""

    def __init__(self, compute: Callable[[Any], bool]) -> None:
        self._compute = compute

    def __get__(self, _: object, kind: type) -> bool:
        return self._compute(kind)


_REPLACED |= {
    Part: {"built_in": _OfClass(is_bundled)},
    TrailRule: {"blends_along": _OfClass(lambda kind: not guarantees(kind, Guarantee.LAYS_NO_TOURS))},
}


def install() -> None:
    for owner, names in _RENAMED.items():
        for former, today in names.items():
            setattr(owner, former, property(attrgetter(today)))
    for owner, members in _REPLACED.items():
        for former, member in members.items():
            setattr(owner, former, member)
