"""The interface of a problem: an instance of a domain as its user gave it, and what its solutions look like."""

import dataclasses
import functools
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self, cast

import numpy as np

from agents.arrays import Ints, Reals2, Tour
from agents.domains.domain import Domain
from agents.domains.layout import Layout
from agents.domains.terrain import BaseTerrain
from agents.domains.tsp.route import Route
from agents.domains.variant import has_route
from swarm.io.errors import InputError, suggest
from transport.actor import State

CityId = int | str
Order = Sequence[int] | np.ndarray[Any, Any]

KINDS: dict[str, type["Problem"]] = {}


def index_of(city: CityId, places: Mapping[str, int], ids: Sequence[CityId], owner: str) -> int:
    """Where `city` is in `ids`. `places` holds that for each id as text."""
    if str(city) not in places:
        hint = suggest(city, list(places)[:5000]) if isinstance(ids[0], str) else f"they run from {ids[0]} to {ids[-1]}"
        raise InputError(f'{owner} has no city "{city}"; {hint}')
    return places[str(city)]


class Problem:
    """A problem of any domain. Calling this class makes a travelling salesman problem; see `TspProblem`.

    Components, such as cities, are indexed from 0 in the order given. An `order` is a solution as such indices, without
    padding. Each kind of problem is a frozen dataclass that sets `kind`, and writes the members that are missing here.

    Attributes:
        ids: What the input calls each component.
        optimum: The lowest cost, where it is known.
        initial: The order from which a run starts.
        remark: A line on how the input was read, and below it a line for each caution.
    """

    kind: ClassVar[str]
    """Its key in `KINDS`, and in any other table of what differs between domains."""
    solution_noun: ClassVar[str] = "solution"
    cost_noun: ClassVar[str] = "cost"
    cell_noun: ClassVar[str] = "choice"
    chooses_first: ClassVar[bool] = True
    """Whether an ant chooses its first component too. Otherwise it is put there, and walks on."""

    name: str
    ids: Sequence[CityId]
    optimum: float | None = None
    initial: tuple[int, ...] = ()
    remark: str = ""
    open: bool = False

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            KINDS[cls.kind] = cls
        elif cls.__bases__ == (Problem,):  # a program that extends `Problem` extends the TSP, as calling it makes one
            cls.__bases__ = (KINDS["tsp"],)

    def __new__(cls, *_: Any, **__: Any) -> Self:
        return cast(Self, object.__new__(KINDS["tsp"] if cls is Problem else cls))

    # What is solved.

    @functools.cached_property
    def domain(self) -> Domain:
        raise NotImplementedError

    @functools.cached_property
    def layout(self) -> Layout:
        raise NotImplementedError

    @property
    def cities(self) -> int:
        """The number of components."""
        return len(self.ids)

    @property
    def stops(self) -> int:
        """The length of a colony's solution, with its padding."""
        return self.layout.steps

    @functools.cached_property
    def symmetric(self) -> bool:
        return self.layout.symmetric

    @functools.cached_property
    def route(self) -> Route:
        return Route(initial=self.initial and self.initial + (self.cities,) * (self.stops - len(self.initial)))

    @property
    def is_euclidean(self) -> bool:
        """Whether its costs are straight distances, which may be rounded."""
        return False

    def index(self, city: CityId, place: str = "city") -> int:
        """Return the index of the component with this id."""
        return index_of(city, self._indices, self.ids, f"{place}: {self.name}")

    @functools.cached_property
    def _indices(self) -> dict[str, int]:
        return {str(city): index for index, city in enumerate(self.ids)}

    def replace(self, **fields: Any) -> Self:
        """Return a copy with other values of these fields."""
        return dataclasses.replace(self, **fields)  # type: ignore[type-var]

    def with_keys(self, keys: Mapping[str, Any]) -> "Problem":
        """Return the problem under those keys of [problem] that belong to its kind. Others' keys are refused."""
        for key in ("first", "start", "end", "open", "fixed_edges"):
            if key in keys:
                raise InputError(f"{key} works only on the TSP, and {self.name} is none")
        return self

    def with_variant(self, variant: Mapping[str, Any]) -> "Problem":
        """Return the problem in which a colony with these keys measures an order of the scenario's indices."""
        return self.with_data(variant["data"]) if "data" in variant else self

    def in_own_order(self, value: Any, name: str | None) -> Any:
        """Return the entry `name` of the data, or the heuristic, with a frame's labelled rows in the order of `ids`."""
        return value

    def order_of(self, tour: Tour, variant: Mapping[str, Any]) -> Tour:
        """Return a colony's reported solution as an order. One with stops or ends of its own is in order already."""
        return tour[tour < self.cities] if has_route(variant) else self.arrange(tour)

    def with_data(self, data: Mapping[str, Any], heuristic: Any = None) -> "Problem":
        """Return the problem with these entries of its data replaced, and perhaps with another heuristic.

        The values are numbers or arrays. With other data, the optimum is no longer known.
        """
        raise NotImplementedError

    def with_initial(self, ids: Sequence[CityId]) -> "Problem":
        """Return the problem with the solution from which a run starts."""
        order = [self.index(city, "initial") for city in ids]
        self.check_valid(order, "initial")
        return self.replace(initial=tuple(order))

    # How solutions are arranged and measured.

    def arrange(self, tour: Tour) -> Tour:
        """Return a colony's solution as an order."""
        return tour[tour < self.cities]

    def steps(self, order: Order) -> tuple[Ints, Ints]:
        """Return the row and the column of each cell of the trail that a solution uses."""
        columns = np.asarray(order, np.int64)
        return self.layout.rows_of(columns), columns

    def cells(self, order: Order) -> Ints:
        """Return a number for each of those cells. Where direction does not matter, it does not change the number."""
        return self.layout.number(*self.steps(order))

    def length(self, order: Order) -> float:
        """Return the exact cost of a solution."""
        raise NotImplementedError

    def check_valid(self, order: Sequence[int], place: str) -> None:
        """Raise `InputError` if a colony's solution, which has the right form, breaks a rule of the problem."""
        raise NotImplementedError

    # How it is described.

    @property
    def cautions(self) -> list[str]:
        """The assumptions in `remark` that the user should check."""
        return self.remark.split("\n")[1:]

    def search_cautions(self, terrain: BaseTerrain) -> list[str]:
        """Return what the user should know of how the colonies see this problem."""
        return []

    def result_cautions(self, order: Sequence[int], terrain: BaseTerrain) -> list[str]:
        """Return what the user should know of a run's best solution."""
        return []

    def failure(self, order: Sequence[int], exact: bool) -> str:
        """Return why a run's best solution, whose cost is infinite, is none. An `exact` search has found it."""
        return f"no valid {self.solution_noun} was found"

    @property
    def extent(self) -> str:
        """Its size in words."""
        raise NotImplementedError

    @property
    def nouns(self) -> tuple[str, str]:
        """What to call a row of the trail, and a column."""
        raise NotImplementedError

    @property
    def cell_heading(self) -> str:
        """The heading of a list of the trail's cells."""
        return " → ".join(self.nouns)

    @property
    def row_ids(self) -> list[CityId]:
        """What to call each row of the trail."""
        raise NotImplementedError

    @property
    def best_known(self) -> str:
        """What to call `optimum`."""
        return "the optimum"

    # How solutions are listed, written and read.

    def listed(self, order: Sequence[int]) -> list[CityId]:
        """Return a solution as JSON has it."""
        return [self.ids[city] for city in order]

    def walk(self, order: Sequence[int]) -> list[CityId]:
        """Return every place on a solution's way, which for a closed one ends at its start."""
        return [self.ids[city] for city in [*order, *order[: not self.open]]]

    def details(self, order: Sequence[int]) -> dict[str, Any]:
        """Return the keys that this kind of problem adds to a result's JSON."""
        return {}

    def described(self, order: Sequence[int]) -> list[str]:
        """Return the lines that show a solution in a terminal."""
        between = " → " if isinstance(self.ids[0], str) else " "
        return [f"{self.solution_noun.title()}: {between.join(str(self.ids[city]) for city in order)}"]

    def table(self, order: Sequence[int]) -> list[Sequence[Any]]:
        """Return the heading and the rows of a solution's CSV file."""
        raise NotImplementedError

    def solution_text(self, order: Sequence[int]) -> str:
        """Return a solution in the format that is usual in its field."""
        return " ".join(map(str, self.listed(order))) + "\n"

    def read_solution(self, text: str, where: str) -> list[int]:
        """Return the order in a file that swarm has written, or that is usual in its field."""
        raise NotImplementedError

    # How solutions are drawn.

    @property
    def coordinates(self) -> Reals2 | None:
        """Each component's place: as the input has it, or on the globe its latitude and longitude in degrees."""
        return None

    @property
    def on_the_globe(self) -> bool:
        return False

    @property
    def positions(self) -> Reals2 | None:
        """Where to draw the components: x to the right, y up."""
        return self.coordinates

    @property
    def trail_on_pairs(self) -> bool:
        """Whether a cell of the trail is a pair of components, which a map shows as a line."""
        return self.layout.pheromone in ("edges", "successors")

    def paths(self, order: Sequence[int]) -> list[list[int]]:
        """Return the lines that draw a solution on a map, each as its components. Without any, those are marked."""
        return [] if self.layout.pheromone == "components" else [list(order)]

    # How it is kept.

    def content_hash(self) -> str:
        """Return a hash that is the same for every input that states this problem, whatever its name and spacing."""
        raise NotImplementedError

    def save(self) -> State:
        """Return plain data. Only the TSP, the QAP and users' domains may leave out the entry "kind"."""
        raise NotImplementedError

    @classmethod
    def restore(cls, state: State) -> "Problem":
        """Return the problem of any kind whose `save` gave this. Raises ValueError if it is damaged."""
        try:
            implied = "tsp" if "facts" not in state else "qap" if state["facts"]["assigns"] else "domain"
            problem = KINDS[state.get("kind", implied)]._from_state(state)
        except (TypeError, LookupError, AttributeError, AssertionError, ValueError):
            problem = None
        if problem is None:
            raise ValueError("the problem is damaged")
        return problem

    @classmethod
    def _from_state(cls, state: State) -> "Problem | None":
        """Return the problem of this kind that was saved, or None if its entries do not fit together."""
        raise NotImplementedError
