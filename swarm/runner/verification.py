"""Checks each colony's best solution before a result is given."""

from agents.arrays import Tour
from agents.domains.terrain import BaseTerrain
from swarm.io.errors import RunFailed
from swarm.problems import Problem

_MOST_SHOWN = 1000  # components of a solution in the text of an error


def verified(
    finder: str, problem: Problem, terrain: BaseTerrain | None, tour: Tour, claimed: float
) -> tuple[list[int], float]:
    """Return `tour` in its order, with its length in the user's own problem.

    Raises `RunFailed` if it is invalid, or not as long as `claimed`.

    Args:
        finder: The colony or agent whose solution it is.
        terrain: The problem as the search saw it; None if no search has run.
    """
    try:
        tour = terrain.as_valid(tour) if terrain else tour
    except RunFailed:
        raise
    except ValueError as fault:
        cause = "The likely cause is an `improve` hook, a local search or an exchange that breaks the problem's rules."
        raise _failure(f'the best solution of "{finder}" is not valid: {fault}. {cause}', tour, problem) from None
    order = problem.arrange(tour).tolist()
    length = problem.length(order)
    if terrain and (how := terrain.disagreement(tour, claimed, length)):
        raise _failure(f'"{finder}" reports the cost {claimed:.12g} for its best solution, but {how}', tour, problem)
    return order, length


def _failure(text: str, tour: Tour, problem: Problem) -> RunFailed:
    solution = tour[tour < problem.cities].tolist()
    shown = " ".join(map(str, solution[:_MOST_SHOWN])) + (" …" if len(solution) > _MOST_SHOWN else "")
    failure = RunFailed(f"{text} The solution is [{shown}].")
    failure.solution = solution
    return failure
