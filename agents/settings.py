"""Every setting of a colony with its range, grouped by the part that reads it. `presets` gives each algorithm's."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

MOST_ANTS = 100_000
LK_NEIGHBOURS = 8
NO_SEARCH = "none"
DEFAULT_CHOICE = "roulette"
Edges = Literal["alpha", "delaunay", "quadrant", "nearest"]


class _Group(BaseModel):
    """The base of each group: unknown keys and values of the wrong type are refused."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, defer_build=True)


class ColonySettings(_Group):
    """Read by the colony itself: which ants it has."""

    algorithm: str = Field("ant-system", description="The preset that gives the other keys their defaults.")
    ants: int | None = Field(
        None, ge=1, le=MOST_ANTS, description="Unset: one a city, up to 1,000; `focused`: one for 50 cities."
    )
    castes: dict[str, float] = Field({"worker": 1.0}, description="Each caste's share of the ants.")
    partitions: int = Field(1, ge=1, le=1024, description="Actors among which the ants are split.")
    construction: str | None = Field(
        None, description="How ants get a tour. Unset: the castes decide on a TSP, and elsewhere it is `steps`."
    )
    options: dict[str, Any] = Field({}, description="Whatever a part of your own wants to read.")


class ChoiceSettings(_Group):
    """Read when an ant chooses its next city."""

    alpha: float = Field(1.0, ge=0, le=1e6, description="The power of the colony's own trail.")
    beta: float = Field(2.0, ge=0, le=1e6, description="The power of closeness, 1 / distance.")
    insensitivity: float = Field(0.0, ge=0, le=1e30, description="Added to every trail that the ants sense.")
    candidates: int = Field(20, ge=0, le=256, description="Neighbours to choose among; 0 for all cities.")
    beyond: Literal["best", "rule", "nearest"] = Field(
        "best", description="With all candidates visited: the heaviest edge, the usual rule, or the nearest."
    )
    greed: float = Field(0.0, ge=0, le=1, description="The chance of taking the heaviest edge outright.")
    backtracks: int = Field(
        0,
        ge=0,
        le=10**6,
        description="In a domain that may fail: the steps back that an ant may take out of dead ends.",
    )
    choice: str = Field(DEFAULT_CHOICE, description="The choice rule, which picks one of the open cities.")
    choice_parameters: list[float] = Field([], description="The numbers that a choice rule of your own is given.")


class LocalUpdateSettings(_Group):
    """Read when an ant has taken an edge: the local pheromone update of ACS."""

    local_update: Literal["none", "initial", "ant-q", "zero"] = Field(
        "none", description="What an edge's trail moves towards when an ant takes it."
    )
    local_decay: float = Field(0.1, ge=0, le=1, description="How far the local update moves it.")
    discount: float = Field(0.3, ge=0, le=1, description="`ant-q` moves towards discount × best next trail.")
    order: Literal["lockstep", "sequential"] = Field(
        "lockstep", description="With a local update: all ants step together, or one tour after another."
    )


class CasteSettings(_Group):
    """Read by the built-in castes, each by the one that it names."""

    tabu_power: float = Field(2.0, ge=0, le=1e6, description="`tabu` ants weigh an edge by uses to minus this power.")
    scout_power: float = Field(0.8, ge=0, le=100, description="`scout` ants: the power r of the path evaluation model.")
    rebuild: float = Field(0.4, ge=0, le=1, description="`cunning` ants: the mean share of a tour that is built anew.")
    focus: int = Field(4, ge=0, le=32, description="`focused` ants: the new edges that each chooses.")
    bridges: int = Field(0, ge=0, le=10, description="`focused` ants: random double bridges that each adds.")


class TrailSettings(_Group):
    """Read by the trail rule."""

    trail_rule: str = Field("ant-system", description="Who deposits, within what limits, and when to restart.")
    evaporation: float = Field(0.5, ge=0, le=1, description="The share of pheromone lost each cycle.")
    deposit: float = Field(1.0, ge=0, le=1e15, description="A tour lays deposit / length on each edge.")
    samples: int = Field(
        8, ge=1, le=1000, description="Outside the TSP: solutions from whose costs deposits are scaled."
    )
    scale_deposit: bool = Field(
        False, description="Multiply `deposit` by the nearest-neighbour tour's length, so that it suits any problem."
    )
    initial_trail: float | None = Field(None, gt=0, le=1e30, description="Unset: the trail rule's own.")
    depositor: Literal["best-so-far", "cycle-best", "schedule"] = Field(
        "best-so-far", description="The favoured tour of `elitist`, `mmas` and `acs`; `schedule` is MMAS's mix."
    )
    elite: float | None = Field(
        None, ge=0, le=1e9, description="`elitist`: the shares that the favoured tour lays. Unset: one a city."
    )
    ranks: int = Field(6, ge=1, le=MOST_ANTS, description="`rank-based`: how many tours deposit.")
    population: int = Field(3, ge=1, le=1000, description="`population`: how many tours the trail is laid from.")
    mutation: float = Field(0.3, ge=0, le=1, description="`best-worst`: the share of cities that mutate an edge.")
    p_best: float | None = Field(
        None, gt=0, lt=1, description="Sets the lower trail limit. Unset: upper limit / (2 × cities)."
    )
    repeats: float = Field(
        0.2, gt=0, lt=1, description="`adaptive`: the share of ants that should get the best cost again."
    )
    floor: float = Field(0.1, gt=0, le=1, description="`focused`: the lower trail limit; the upper is 1.")
    choices: Literal["cities", "candidates"] = Field(
        "cities", description="`p_best` assumes that an ant chooses, on average, among half of these."
    )
    restart_after: int = Field(
        250,
        ge=0,
        description="Fruitless cycles before `mmas` (once converged), `adaptive` or `focused` restarts; 0 for never.",
    )
    smoothing: float = Field(
        1.0, gt=0, le=1, description="`mmas`: how far a restart moves trails towards the upper limit."
    )


class SearchSettings(_Group):
    """Read by the local search."""

    local_search: str = Field(NO_SEARCH, description="What improves tours before they deposit.")
    search_share: float = Field(
        1.0, gt=0, le=1, description="The share of each cycle's tours, best first, that it gets."
    )
    search_neighbours: int = Field(20, ge=1, le=256, description="Neighbours that the local search tries; 8 with `lk`.")
    search_from: Literal["all", "changed"] = Field(
        "all", description="`2-opt`, `or-opt`, `3-opt`: `changed` starts only at edges that the best tour lacks."
    )
    reversals: bool = Field(True, description="`3-opt`: false gives Dorigo's restricted 3-opt, with 2-opt moves.")
    tabu_moves: float = Field(4.0, gt=0, le=10_000, description="`robust-tabu`: the moves of one search, per facility.")
    tenure: float = Field(
        8.0, gt=0, le=1000, description="`robust-tabu`: a facility stays off its old location for up to this × n moves."
    )
    evaluations: int = Field(100_000, ge=1, le=10**12, description="`moves`: the most calls of the cost in one search.")


class LkSettings(_Group):
    """Read by Lin–Kernighan, and by the crossover that uses its candidate graph."""

    search_edges: Edges = Field("alpha", description="`lk`, `focused` and `crossover`: how neighbours are chosen.")
    lk_step: int = Field(3, ge=2, le=8, description="`lk`: the edges that one step of a chain exchanges.")
    lk_depth: int = Field(8, ge=1, le=50, description="`lk`: the steps of a chain.")
    kicks: float = Field(0.0, ge=0, le=1e6, description="`lk`: double-bridge kicks for each tour, per city.")
    crossover: int = Field(
        0,
        ge=0,
        le=10**9,
        description="Above 0, a carried tour is not adopted: ours takes up to this many improvements from it.",
    )


class AnnealingSettings(_Group):
    """Read by simulated annealing."""

    temperatures: list[float] = Field(
        [500.0, 0.01], min_length=2, max_length=2, description="`annealing`: first and last."
    )
    cooling: float = Field(0.92, gt=0, lt=1, description="`annealing`: from one temperature to the next.")
    chain: int = Field(100, ge=1, le=10**12, description="`annealing`: moves at the first temperature.")
    chain_growth: float = Field(1.1, ge=1, le=10, description="`annealing`: from one chain's length to the next.")


class Settings(
    AnnealingSettings,
    LkSettings,
    SearchSettings,
    TrailSettings,
    CasteSettings,
    LocalUpdateSettings,
    ChoiceSettings,
    ColonySettings,
):
    """All of one colony's settings, under the flat keys of a scenario file. They cannot be changed in place.

    `Settings(beta=3)` takes the keys as arguments and checks their ranges. docs/scenarios.md lists them.
    """

    @property
    def updates_locally(self) -> bool:
        """Whether ants change the trail as they walk."""
        return self.local_update != "none" and self.local_decay > 0

    @property
    def searches(self) -> bool:
        """Whether the colony has a local search."""
        return self.local_search != NO_SEARCH

    @property
    def size(self) -> int:
        """The number of ants. A scenario settles it once it knows the problem."""
        assert self.ants is not None
        return self.ants

    def changed(self, changes: dict[str, Any]) -> "Settings":
        """A checked copy with these keys replaced."""
        return Settings.model_validate(self.model_dump() | changes)

    def caste_ranges(self) -> dict[str, range]:
        """Which ants belong to which caste. Castes follow each other as written; some may be empty."""
        total, reached, first, ranges = sum(self.castes.values()), 0.0, 0, {}
        for name, share in self.castes.items():
            reached += share
            ranges[name] = range(first, int(self.size * reached / total + 0.5))
            first = ranges[name].stop
        return ranges


def keys_of(model: type[BaseModel]) -> list[str]:
    """Return the keys that a table of this model may have."""
    return [field.alias or name for name, field in model.model_fields.items()]
