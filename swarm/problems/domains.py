"""A problem of any domain but the TSP."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from agents.arrays import Ints, Reals2, Tour
from agents.domains.domain import ASSIGNMENTS, DOMAINS, OBJECTIVES, Domain, find_domain
from agents.domains.layout import Layout
from agents.domains.tsp.route import Route
from swarm.io.errors import InputError
from swarm.problems.problem import CityId, Problem
from transport.actor import State


@dataclass(frozen=True, eq=False)
class DomainProblem(Problem):
    """`ids` name the components, an order is a solution without padding, and a length is its cost.

    It can be read from a recording without the domain's code; only `domain` and `length` need that.

    Attributes:
        metric: The name under which the domain is registered.
        facts: What has to be known of the domain without its code, and what it has saved.
        proven: Whether `optimum` is proven, and not only the best cost that is known.
    """

    facts: State = field(default_factory=dict, repr=False)
    proven: bool = True
    instance: Domain | None = field(default=None, repr=False)

    @classmethod
    def of(cls, domain: Domain, name: str | None = None, first_id: int = 0) -> "DomainProblem":
        if not hasattr(domain, "layout"):
            raise InputError(f"{type(domain).__name__}.__init__ must call super().__init__(size, …)")
        kind, layout = _name_of(type(domain)), domain.layout
        facts: State = {"layout": dataclasses.asdict(layout), "nouns": list(domain.nouns)}
        facts |= {"hash": domain.content_hash(), "assigns": ASSIGNMENTS in domain.abilities, "saved": domain.save()}
        return cls(name or kind, kind, range(first_id, first_id + layout.size), facts=facts, instance=domain)

    @functools.cached_property
    def domain(self) -> Domain:
        if self.instance is not None:
            return self.instance
        if (kind := find_domain(self.metric)) is None:
            again = "first make swarm.Objective(cost, size) with the same code and the same data"
            ways = f"load its file with --plugin FILE, or for an objective {again}"
            raise InputError(f'no domain "{self.metric}"; {ways}')
        return kind.restored(self.facts["saved"])

    def __getstate__(self) -> State:
        """A pickle holds what a recording does, and so needs none of the user's code."""
        return self.save()

    def __setstate__(self, state: State) -> None:
        vars(self).update(vars(restore_problem(state)))

    @functools.cached_property
    def layout(self) -> Layout:
        return Layout(**self.facts["layout"])

    @property
    def stops(self) -> int:
        return self.layout.steps

    @functools.cached_property
    def symmetric(self) -> bool:
        return self.layout.symmetric

    @functools.cached_property
    def route(self) -> Route:
        return Route(initial=self.initial and self.initial + (self.cities,) * (self.stops - len(self.initial)))

    @property
    def nouns(self) -> tuple[str, str]:
        position, component = self.facts["nouns"]
        return {"positions": position, "successors": f"after {component}"}.get(self.layout.pheromone, ""), component

    @property
    def extent(self) -> str:
        noun = self.facts["nouns"][not self.facts["assigns"]]
        return f"{self.cities:,} {noun[:-1] + 'ies' if noun.endswith('ty') else noun + 's'}"

    @property
    def row_ids(self) -> list[CityId]:
        if self.layout.pheromone == "positions":
            return list(range(int(self.ids[0]), int(self.ids[0]) + self.stops))
        return [*self.ids, "(start)"] if self.layout.pheromone == "successors" else ["any"]

    @property
    def best_known(self) -> str:
        return "the optimum" if self.proven else "the best known"

    def listed(self, order: Sequence[int]) -> list[CityId]:
        """An assignment counts from 1, as in QAPLIB."""
        return [city + 1 for city in order] if self.facts["assigns"] else super().listed(order)

    def arrange(self, tour: Tour) -> Tour:
        return tour[tour < self.cities]

    def steps(self, order: Sequence[int] | np.ndarray[Any, Any]) -> tuple[Ints, Ints]:
        """The row and the column of each cell of the trail that a solution uses."""
        columns = np.asarray(order, np.int64)
        return self.layout.rows_of(columns), columns

    def length(self, order: Sequence[int] | np.ndarray[Any, Any]) -> float:
        self.check_solution(order, "the solution")
        return self.domain.cost_of(order)

    def check_solution(self, order: Sequence[int] | np.ndarray[Any, Any], place: str) -> None:
        padded = np.array([[*order, *[self.cities] * (self.stops - len(order))]])
        if not self.layout.holds(padded) or self.cities in order:
            how = "each of them once" if self.layout.permutation else f"at most {self.stops:,} of them"
            raise InputError(f"{place}: {self.name} has {self.cities:,} components, and a solution holds {how}")

    def check_valid(self, order: Sequence[int], place: str) -> None:
        """Raise `InputError` unless an ant could have built this solution, which may be padded."""
        order = [component for component in order if component != self.cities]
        self.check_solution(order, place)
        try:
            self.domain.check_valid(order)
        except ValueError as fault:
            raise InputError(f"{place}: this is no valid solution of {self.name}: {fault}") from None

    def costs(self) -> Reals2:
        raise InputError(f"only the costs of a TSP can change, and {self.name} is none")

    def content_hash(self) -> str:
        return str(self.facts["hash"])

    def save(self) -> State:
        known = self.instance or vars(self).get("domain")
        kind = _name_of(type(known)) if known else self.metric
        own = {"name": self.name, "metric": kind, "ids": list(self.ids), "optimum": self.optimum, "remark": self.remark}
        return own | {"initial": list(self.initial), "facts": self.facts, "proven": self.proven}


def restore_problem(state: State) -> Problem:
    """From what any problem's `save` gives. Raises ValueError if it is damaged."""
    if "facts" not in state:
        return Problem.restore(state)
    try:
        problem = dataclasses.replace(DomainProblem(**state), initial=tuple(state["initial"]), instance=None)
        if problem.layout.size == problem.cities == problem.facts["saved"]["size"] > 0 and problem.nouns:
            if problem.initial:
                problem.check_solution(problem.initial, "initial")
            return problem
    except (TypeError, KeyError, ValueError):
        pass
    raise ValueError("the problem is damaged")


def _name_of(kind: type[Domain]) -> str:
    """A class that was never registered, or has been replaced since, is registered now."""
    name = next((name for name, known in [*DOMAINS.items(), *OBJECTIVES.items()] if known is kind), None)
    if name is None:
        name = kind.__name__.lower()
        DOMAINS[name := f"{name}-{len(DOMAINS)}" if name in DOMAINS else name] = kind
    return name
