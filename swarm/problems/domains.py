"""A problem that is an instance of a `Domain`: a user's own, or an objective."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from agents.arrays import Reals2
from agents.domains.domain import ASSIGNMENTS, DOMAINS, OBJECTIVES, Domain, find_domain
from agents.domains.layout import Layout
from swarm.io.errors import InputError
from swarm.problems.problem import KINDS, CityId, Order, Problem, index_of
from swarm.problems.tours import listed_in
from transport.actor import State


@dataclass(frozen=True, eq=False)
class DomainProblem(Problem):
    """It can be read from a recording without the domain's code; only `domain` and what it measures need that.

    Attributes:
        domain_name: The name under which the domain is registered.
        facts: What has to be known of the domain without its code, and what it has saved.
        proven: Whether `optimum` is proven, and not only the best cost that is known.
    """

    kind = "domain"
    domain_class: ClassVar[type[Domain]] = Domain
    """`of` picks the kind of problem whose class is the domain's nearest base."""

    name: str
    domain_name: str
    ids: Sequence[CityId]
    optimum: float | None = None
    initial: tuple[int, ...] = ()
    remark: str = ""
    facts: State = field(default_factory=dict, repr=False)
    proven: bool = True
    instance: Domain | None = field(default=None, repr=False)

    @classmethod
    def of(cls, domain: Domain, name: str | None = None, first_id: int = 0) -> "DomainProblem":
        if not hasattr(domain, "layout"):
            raise InputError(f"{type(domain).__name__}.__init__ must call super().__init__(size, …)")
        kinds = {kind.domain_class: kind for kind in KINDS.values() if issubclass(kind, DomainProblem)}
        kind = next(kinds[base] for base in type(domain).__mro__ if base in kinds)
        registered = _name_of(type(domain))
        layout = domain.layout
        facts: State = {"layout": dataclasses.asdict(layout), "nouns": list(domain.nouns)}
        facts |= {"hash": domain.content_hash(), "assigns": ASSIGNMENTS in domain.abilities, "saved": domain.save()}
        if (points := _as_points(getattr(domain, "points", None), layout.size)) is not None:
            facts["points"] = points
        ids = range(first_id, first_id + layout.size)
        return kind(name or registered, registered, ids, facts=facts, instance=domain)

    @functools.cached_property
    def domain(self) -> Domain:
        if self.instance is not None:
            return self.instance
        if (kind := find_domain(self.domain_name)) is None:
            again = "first make swarm.Objective(cost, size) with the same code and the same data"
            ways = f"load its file with --plugin FILE, or for an objective {again}"
            raise InputError(f'no domain "{self.domain_name}"; {ways}')
        return kind.restored(self.facts["saved"])

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> "DomainProblem":
        domain = self.domain.with_data(data, heuristic)
        facts = self.facts | {"hash": domain.content_hash(), "saved": domain.save()}
        return self.replace(facts=facts, instance=domain, optimum=None if data else self.optimum)

    def __getstate__(self) -> State:
        """A pickle holds what a recording does, and so needs none of the user's code."""
        return self.save()

    def __setstate__(self, state: State) -> None:
        restored = Problem.restore(state)
        object.__setattr__(self, "__class__", type(restored))  # an earlier pickle names this class for a QAP too
        vars(self).update(vars(restored))

    @functools.cached_property
    def layout(self) -> Layout:
        return Layout(**self.facts["layout"])

    @property
    def nouns(self) -> tuple[str, str]:
        position, component = self.facts["nouns"]
        return {"positions": position, "successors": f"after {component}"}.get(self.layout.pheromone, ""), component

    @property
    def extent(self) -> str:
        noun = self.facts["nouns"][1]
        return f"{self.cities:,} {noun[:-1] + 'ies' if noun.endswith('ty') else noun + 's'}"

    @property
    def row_ids(self) -> list[CityId]:
        if self.layout.pheromone == "positions":
            return list(range(int(self.ids[0]), int(self.ids[0]) + self.stops))
        return [*self.ids, "(start)"] if self.layout.pheromone == "successors" else ["any"]

    @property
    def best_known(self) -> str:
        return "the optimum" if self.proven else "the best known"

    def length(self, order: Order) -> float:
        self.check_solution(order, "the solution")
        return self.domain.cost_of(order)

    def check_solution(self, order: Order, place: str) -> None:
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

    def table(self, order: Sequence[int]) -> list[Sequence[Any]]:
        return [self.facts["nouns"], *enumerate(self.listed(order), int(self.listed([0])[0]))]

    def read_solution(self, text: str, where: str) -> list[int]:
        ids = self.listed(range(self.cities)) if text.lstrip().startswith(("{", "facility")) else self.ids
        places = {str(component): index for index, component in enumerate(ids)}
        order = [index_of(each, places, ids, f"{where}: {self.name}") for each in listed_in(text, self, where)]
        self.check_solution(order, where)
        return order

    @property
    def coordinates(self) -> Reals2 | None:
        points = _as_points(self.facts["saved"]["data"].get("points"), self.cities)
        return _as_points(self.facts.get("points"), self.cities) if points is None else points

    def content_hash(self) -> str:
        return str(self.facts["hash"])

    def save(self) -> State:
        known = self.instance or vars(self).get("domain")
        kind = _name_of(type(known)) if known else self.domain_name
        own = {"name": self.name, "metric": kind, "ids": list(self.ids), "optimum": self.optimum, "remark": self.remark}
        return own | {"initial": list(self.initial), "facts": self.facts, "proven": self.proven}

    @classmethod
    def _from_state(cls, state: State) -> "DomainProblem | None":
        fields = {key: state[key] for key in ("name", "ids", "optimum", "remark", "facts", "proven")}
        problem = cls(domain_name=state["metric"], initial=tuple(state["initial"]), **fields)
        if problem.initial:
            problem.check_solution(problem.initial, "initial")
        fits = problem.layout.size == problem.cities == problem.facts["saved"]["size"] > 0
        return problem if fits and problem.nouns else None


def _as_points(given: Any, size: int) -> Reals2 | None:
    """Return `given` if it places each component in the plane. A domain may mean something else by its `points`."""
    try:
        points = np.array(given, np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return points if points.shape == (size, 2) and np.isfinite(points).all() else None


def _name_of(kind: type[Domain]) -> str:
    """A class that was never registered, or has been replaced since, is registered now."""
    name = next((name for name, known in [*DOMAINS.items(), *OBJECTIVES.items()] if known is kind), None)
    if name is None:
        name = kind.__name__.lower()
        DOMAINS[name := f"{name}-{len(DOMAINS)}" if name in DOMAINS else name] = kind
    return name
