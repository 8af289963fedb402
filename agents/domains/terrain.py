"""A problem as colonies see it, whatever its domain."""

import functools
import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, ClassVar, NamedTuple

import numpy as np

from agents.arrays import Cities, Floats2, Reals, Tour, read_only
from agents.domains.cost_cache import CostCache
from agents.domains.flags import HostFlags
from agents.domains.numbering import Numbering
from agents.domains.trail_layout import TrailLayout
from agents.settings import Edges


def _of_trail_layout(name: str) -> Any:
    return property(attrgetter(f"trail_layout.{name}"), doc=f"See `TrailLayout.{name}`.")


class InverseHeuristic(NamedTuple):
    """A table of 1 / the heuristic, in multiples of `unit`. The debugger shows it under `name`."""

    table: Floats2
    unit: float
    name: str


class Recipe(NamedTuple):
    """What a run's settings ask of its terrains: as `Domain.terrain` takes it, and how many solutions to sample."""

    neighbours: int = 20
    dense: bool = True
    edges: Edges | None = None
    samples: int = 8


class BaseTerrain:
    """An instance, as trail rules, exchanges, the queen and the debugger know it. It never changes.

    Its words are those of the TSP, which came first. In another domain a "tour" is a solution, its "length" is its
    cost, and an "edge" is a cell of the trail. A table, such as a trail, has the shape `(rows, columns)`.

    Attributes:
        layout: The form of a solution, and where pheromone lies.
        cities: The length of the array that holds a solution.
        trail_layout: The cells of a table.
        flags: What the kernels of this process share.
        distances: A table of distances, in units of `shortest`; in a domain that has none, of 1 / the heuristic.
        first_tour: A solution that sets the scale of deposits.
        initial: The solution that the user has given to start from, or nothing.
        surplus: Added to a length, it gives the user's own.
        prohibitive: The search sees costs from here up as lower than they are.
        checks_lengths: Whether a tour that another process sends must have the length that it claims.
        changes: Whether other cycles have other costs.
        calls_users_code: Whether its costs come from a user's function.
        sample_calls, sample_seconds: How often that was called for the samples, and how long that took.
        is_an_actors, cost_cache: Whether `for_actor` has made it, and the costs that that actor has seen.
        domain, recipe: The instance that it stands for, and how it was made.
    """

    lowest: ClassVar[float] = -math.inf  # no length is below it

    shortest: float = 1.0
    initial: tuple[int, ...] = ()
    surplus: float = 0.0
    prohibitive: float = math.inf
    checks_lengths: bool = False
    changes: bool = False
    calls_users_code: bool = False
    sample_calls: int = 0
    sample_seconds: float = 0.0
    is_an_actors: bool = False
    cost_cache: CostCache | None = None
    domain: Any = None
    recipe = Recipe()

    # Parts that make tables read these here.
    rows: int = _of_trail_layout("rows")
    columns: int = _of_trail_layout("columns")
    dense: bool = _of_trail_layout("dense")
    near: Cities = _of_trail_layout("near")
    neighbours: int = _of_trail_layout("neighbours")
    likely: int = _of_trail_layout("likely")
    ends: Cities = _of_trail_layout("ends")
    real: np.ndarray[Any, Any] = _of_trail_layout("real")
    locate = _of_trail_layout("locate")
    as_table = _of_trail_layout("as_table")
    trail_bytes: int = _of_trail_layout("trail_bytes")

    def __init__(self, trail_layout: TrailLayout, flags: HostFlags | None) -> None:
        self.trail_layout = trail_layout
        self.flags = flags or HostFlags()
        self.layout = trail_layout.layout
        self.cities = self.layout.steps
        self.symmetric = self.layout.symmetric

    @functools.cached_property
    def distances(self) -> Floats2:
        raise NotImplementedError

    @functools.cached_property
    def first_tour(self) -> Tour:
        raise NotImplementedError

    @functools.cached_property
    def first_length(self) -> float:
        """The length that sets the scale of deposits."""
        return self.length(self.first_tour)

    @property
    def sampled_length(self) -> float:
        """The length of `first_tour`; infinite if that has failed."""
        return self.first_length

    def best_seen(self) -> tuple[float, Tour]:
        """Return the best solution that is known to have been measured in this process, after its length."""
        return self.sampled_length, self.first_tour

    def sample_costs(self, known: Sequence[float] = ()) -> list[float]:
        """Return the costs of the samples, if there are any. Costs that another process has measured are `known`."""
        return []

    @functools.cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.layout)

    def sibling(self, domain: Any) -> "BaseTerrain":
        """Return the terrain of another instance in the same run."""
        terrain = terrain_of(domain, self.recipe, self.flags)
        if self.is_an_actors:
            terrain = terrain.for_actor(self.cost_cache is not None)
            terrain.sample_costs()  # if this waited for a reader, a resumed run would count these calls again
        return terrain

    def for_actor(self, may_cache: bool) -> "BaseTerrain":
        """Return the same terrain for one colony or agent, which counts its calls of a user's cost."""
        return self

    def take_calls(self) -> int:
        """Return how often a user's cost has been called through this terrain since this was last asked."""
        return 0

    def inverse_heuristic(self, beta: float) -> InverseHeuristic:
        """Return what ants raise to the power −β in their choices."""
        return InverseHeuristic(self.distances, self.shortest, "closeness")

    def at(self, cycle: int) -> "BaseTerrain":
        """The terrain of that cycle, in a world whose costs change."""
        return self

    def length(self, tour: Tour) -> float:
        raise NotImplementedError

    def divisor(self, length: float) -> float:
        """A positive number that rises with the length. A solution deposits in inverse proportion to it."""
        raise NotImplementedError

    def divisors(self, lengths: Reals) -> Reals:
        return np.array([*map(self.divisor, lengths.tolist())])

    def overlap(self, first: Tour, second: Tour) -> float:
        """The share of the first one's edges that the second has too, from 0 to 1."""
        ours, theirs = self.layout.numbered(np.array([first, second]))
        return float(np.isin(ours[ours >= 0], theirs).mean()) if (ours >= 0).any() else 1.0

    def edges(self, tour: Tour) -> tuple[Tour, Tour]:
        """The row and the component of each of its choices."""
        tour = tour[tour < self.layout.size]
        return self.layout.rows_of(tour).astype(np.uint32), tour

    def as_cities(self, cities: Any, dimensions: int) -> Cities:
        """A tour, or rows of tours, in the form that kernels take."""
        cities = np.ascontiguousarray(cities, np.uint32)
        if cities.ndim != dimensions:
            wanted = "one tour" if dimensions == 1 else "rows of tours, such as tour[None],"
            raise ValueError(f"{wanted} must be given here, not an array of the shape {cities.shape}")
        return cities

    def as_tour(self, tour: Any) -> Tour:
        """A read-only copy as uint32. Raises ValueError unless it has the form of a solution."""
        self.layout.require(np.asarray(tour)[None])
        return read_only(np.array(tour, np.uint32))

    def check(self, tour: Tour) -> None:
        """Raise ValueError unless `tour` has the form of a solution. Kernels index with it unchecked."""
        self.check_all(tour[None])

    def check_all(self, tours: Cities) -> None:
        self.layout.require(tours if tours.dtype == np.uint32 else np.zeros(0))

    def as_valid(self, tour: Tour) -> Tour:
        """Return `tour` as an ant could build it. Raises ValueError, saying why, if it is no valid solution."""
        self.check(tour)
        return tour

    def disagreement(self, tour: Tour, claimed: float, measured: float) -> str | None:
        """Return how the length that a colony has `claimed` is wrong, or None. The user's problem gives `measured`."""
        if math.isclose(claimed - self.surplus, self.length(tour), rel_tol=1e-6, abs_tol=1e-9 * abs(self.surplus)):
            return None
        cause = "The likely cause is a part that changes a tour without its length; use terrain.length(tour)."
        return f"it costs {measured:.12g} when it is measured again. {cause}"

    def repair(self, tours: Cities, lengths: Reals) -> None:
        """Give tours that a search has changed whatever every solution must have, such as fixed edges."""

    def out_of_range(self) -> ValueError:
        return ValueError(f"a component is out of range; they are indices from 0 to {self.layout.size - 1}")


def terrain_of(domain: Any, recipe: Recipe, flags: HostFlags | None) -> BaseTerrain:
    """Return the terrain of a `Domain`'s instance, which can make those of its variants."""
    terrain: BaseTerrain = domain.terrain(recipe.neighbours, recipe.dense, recipe.edges, flags)
    terrain.domain = domain
    terrain.recipe = recipe
    return terrain
