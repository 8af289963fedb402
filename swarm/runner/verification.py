"""Makes a run's result, and checks every solution in it on the user's own problem."""

import math
from typing import Any

from agents.arrays import Tour
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem, Variant, is_apart
from swarm.io.errors import RunFailed
from swarm.problems import Problem
from swarm.runner.bests import Best, Bests
from swarm.runner.result import ColonyResult, Result

_MOST_SHOWN = 1000  # components of a solution in the text of an error
_BROKEN_RULES = "The likely cause is an `improve` hook, a local search or an exchange that breaks the problem's rules."


def result_of(problem: Problem, terrain: BaseTerrain | None, bests: Bests, **work: Any) -> Result:
    """Return the result with these `bests`. Raises `RunFailed` unless each is valid, and as long as it is said to be.

    Args:
        terrain: The problem as the search saw it. Without it, nothing is checked.
        work: The other fields of the result.
    """
    colonies = {}
    for number, name in enumerate(bests.names):
        if bests.cycles[number]:
            colonies[name] = _verified(bests.of(number), bests.variants.get(number, {}), problem, terrain)
        elif work["cycles"]:
            colonies[name] = ColonyResult(name, math.inf, [], [], 0, 0.0, is_apart(bests.variants.get(number, {})))
    best = bests.best()
    if best is None:
        top = ColonyResult("", math.inf, [], [], 0, 0.0)
    else:
        top = _verified(best, {}, problem, terrain) if best is bests.proposal else colonies[best.finder]
    return Result(
        length=top.length if best else None,
        tour=top.tour,
        order=top.order,
        colonies=list(colonies.values()),
        found_at=top.found_at,
        found_after=top.found_after,
        found_by=top.name,
        problem=problem,
        outputs=dict(bests.outputs),
        **work,
    )


def _verified(best: Best, variant: Variant, problem: Problem, terrain: BaseTerrain | None) -> ColonyResult:
    variant = variant if is_apart(variant) else {}
    own = terrain and OwnProblem(terrain, variant)
    tour = best.tour
    if own:
        try:
            valid = own.terrain.as_valid(own.numbering.own(tour))
        except RunFailed:
            raise
        except ValueError as fault:
            text = f'the best solution of "{best.finder}" is not valid: {fault}. {_BROKEN_RULES}'
            raise _failure(text, tour, problem) from None
        tour = own.numbering.reported(valid)
    order = problem.order_of(tour, variant).tolist()
    length = (problem.with_variant(variant) if variant else problem).length(order)
    if own and (how := own.terrain.disagreement(valid, best.length, length)):
        raise _failure(
            f'"{best.finder}" reports the cost {best.length:.12g} for its best solution, but {how}', tour, problem
        )
    ids = [problem.ids[city] for city in order]
    return ColonyResult(best.finder, length, ids, order, best.cycle, best.seconds, is_apart(variant))


def _failure(text: str, tour: Tour, problem: Problem) -> RunFailed:
    solution = tour[tour < problem.cities].tolist()
    shown = " ".join(map(str, solution[:_MOST_SHOWN])) + (" …" if len(solution) > _MOST_SHOWN else "")
    failure = RunFailed(f"{text} The solution is [{shown}].")
    failure.solution = solution
    return failure
