"""A problem as colonies see it, whatever its domain."""

import functools
import math
from typing import Any, ClassVar

import numpy as np

from agents.arrays import Cities, Floats2, Ints, Reals, Tour, read_only
from agents.domains.layout import Layout
from agents.kernels.construction.inputs import LocalUpdate
from agents.kernels.pheromone.choice_info import ChoiceInfo


def padded(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


class BaseTerrain:
    """What trail rules, exchanges, the queen and the debugger know of a problem. It never changes.

    Its words are those of the TSP, which came first. In another domain a "tour" is a solution, its "length" is its
    cost, and an "edge" is a cell of the trail. A table, such as a trail, has the shape `(rows, columns)`.

    Attributes:
        layout: The form of a solution, and where pheromone lies.
        cities: The length of the array that holds a solution.
        dense: Whether column c of a table stands for component c. If not, `ends` says for which.
        near: For each row, its first `neighbours` components; for the TSP the nearest.
        distances: A table of 1 / the heuristic, in units of `shortest`.
        first_tour: A solution that sets the scale of deposits.
        initial: The solution that the user has given to start from, or nothing.
        surplus: Added to a length, it gives the user's own.
        prohibitive: The search sees costs from here up as lower than they are.
        checks_lengths: Whether a tour that another process sends must have the length that it claims.
        changes: Whether other cycles have other costs.
        calls_users_code: Whether its costs come from a user's function.
        halt: Long kernels give up once its first number is set.
    """

    lowest: ClassVar[float] = -math.inf  # no length is below it

    layout: Layout
    cities: int
    rows: int
    columns: int
    dense: bool
    symmetric: bool
    near: Cities
    neighbours: int
    shortest: float = 1.0
    initial: tuple[int, ...] = ()
    surplus: float = 0.0
    prohibitive: float = math.inf
    checks_lengths: bool = False
    changes: bool = False
    calls_users_code: bool = False
    halt: Ints

    @property
    def trail_bytes(self) -> int:
        return 4 * self.rows * self.columns

    @property
    def likely(self) -> int:
        """How many of each row's `near` components a good solution is likely to choose among."""
        return self.neighbours

    @functools.cached_property
    def ends(self) -> Cities:
        """The component that each cell of a table stands for."""
        raise NotImplementedError

    @functools.cached_property
    def real(self) -> np.ndarray[Any, Any]:
        """Whether a cell of a table stands for a choice, and is no padding."""
        raise NotImplementedError

    @functools.cached_property
    def distances(self) -> Floats2:
        raise NotImplementedError

    @functools.cached_property
    def first_tour(self) -> Tour:
        raise NotImplementedError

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

    def as_table(self, values: Any) -> Floats2:
        """A table, from one or from a plain matrix with a column for each component. Raises ValueError otherwise."""
        values, plain = np.asarray(values), (self.rows, self.layout.size)
        if values.dtype.kind not in "fiub" or values.shape not in ((self.rows, self.columns), plain):
            like_trail = f", or ({self.rows}, {self.columns}) like the trail" * (self.columns != plain[1])
            wanted = f"numbers of the shape {plain}{like_trail}"
            raise ValueError(f"a table over edges must hold {wanted}, not {values.dtype} of the shape {values.shape}")
        if values.shape[1] != self.columns:
            values = np.take_along_axis(values, self._columns_of_matrix, 1)
        with np.errstate(over="ignore"):
            return np.ascontiguousarray(values, np.float32)

    @functools.cached_property
    def _columns_of_matrix(self) -> Ints:
        """Padding and the diagonal repeat a real edge, so that they never hold a row's extreme."""
        return np.where(self.real, self.ends, self.near[:, :1]).astype(np.int64)

    def locate(self, starts: Tour, ends: Tour) -> tuple[Ints, Ints]:
        """Which of these edges a table keeps (as indices into `starts`), and in which columns."""
        if self.dense:
            return np.arange(len(starts)), ends.astype(np.int64)
        edges, columns = np.nonzero(self.near[starts] == ends[:, None])
        return edges, columns

    def candidates(self, count: int) -> Cities:
        """For each row, the first `count` components that an ant looks at; none if it looks at all."""
        return np.empty((self.rows, 0), np.uint32)

    # The operations on a trail that depend on where pheromone lies. `Trail` and `Measures` say what they do.

    def deposit(self, table: Floats2, tours: Cities, amounts: Reals, undirected: bool = False) -> bool:
        """False for a bad component or amount. If `undirected`, a tour's edge counts whichever way it was taken."""
        raise NotImplementedError

    def blend_along(self, info: ChoiceInfo, tour: Tour, keep: float, amount: float, low: float, high: float) -> bool:
        raise NotImplementedError

    def apply_local_updates(self, info: ChoiceInfo, update: LocalUpdate, tours: Cities) -> None:
        raise NotImplementedError

    def branching(self, trail: Floats2, watched: int) -> float:
        raise NotImplementedError

    def measure(self, info: ChoiceInfo, watched: int, tours: Cities, lengths: Reals, out: Reals) -> int:
        """Fill `out` with `messages.MEASURES`, and return the trail's fingerprint."""
        raise NotImplementedError

    def sketch(self, trail: Floats2, kept: int) -> Cities:
        """Each row's `kept` strongest cells, as 256 × the component + a level up to 255."""
        raise NotImplementedError
