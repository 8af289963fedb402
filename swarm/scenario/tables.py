"""The tables of a scenario file. A colony's own keys are `agents.settings.Settings`."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

from agents.exchanges.link import DEFAULT_CARRIES
from swarm.problems.reading import Reading, id_of_tuple

MOST_COLONIES = 10_000


class Table(BaseModel):
    """The base of a checked table: unknown keys and values of the wrong type are refused."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class ProblemTable(Reading):
    """The keys of [problem]."""

    source: str = Field(min_length=1, description="A path relative to this file, `-`, a TSPLIB name, or a generator.")
    metric: str | None = Field(
        None, description="Replaces the file's own; `euclidean` and `great-circle` are unrounded."
    )
    first: int | None = Field(None, ge=1, description="Keep only this many cities.")
    optimum: float | None = Field(None, description="The shortest length, where you know it and swarm does not.")
    start: int | str | None = Field(None, description="The city at which the route begins.")
    end: int | str | None = Field(None, description="The city at which it ends; this opens it.")
    open: bool = Field(False, description="The route does not return to its start.")
    fixed_edges: list[list[int | str]] = Field([], description="Pairs of cities that the route must join.")
    initial: str | list[int | str] | None = Field(None, description="A tour, or its file. The result is no longer.")
    data: dict[str, Any] = Field({}, description="Replaces entries of the problem's data: numbers, arrays or files.")
    heuristic: str | list[Any] | None = Field(None, description="Replaces the problem's own: an array, or its file.")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _city_as_id(cls, city: Any) -> Any:
        return id_of_tuple(city)

    @field_validator("initial", mode="before")
    @classmethod
    def _cities_as_ids(cls, cities: Any) -> Any:
        return list(map(id_of_tuple, cities)) if isinstance(cities, list) else cities

    @field_validator("fixed_edges", mode="before")
    @classmethod
    def _edges_as_ids(cls, edges: Any) -> Any:
        return list(map(cls._cities_as_ids, edges)) if isinstance(edges, list) else edges


class VariantTable(Table):
    """The keys of a colony's `problem`."""

    data: dict[str, Any] = Field({}, description="Replaces entries of the problem's data: numbers, arrays or files.")
    heuristic: str | list[Any] | None = Field(None, description="Replaces the problem's own: an array, or its file.")
    weights: list[float] | None = Field(None, description="Of the objectives, where the problem has several.")
    stops: str | list[int | str] | None = Field(None, description="The only cities that the colony visits.")
    start: int | str | None = Field(None, description="The city at which its route begins.")
    end: int | str | None = Field(None, description="The city at which it ends; this opens it.")
    open: bool = Field(False, description="Its route does not return to its start.")


class Stop(Table):
    """The keys of [stop]. The first limit that is reached ends the run."""

    cycles: int | None = Field(None, ge=1, lt=2**53, description="Cycles of each colony.")
    tours: int | None = Field(None, ge=1, lt=2**53, description="Tours of all colonies, rounded up to a cycle.")
    seconds: float | None = Field(None, gt=0, description="Of searching, without start-up and compilation.")
    target: float | Literal["optimum"] | None = Field(None, description="A tour this short or shorter.")
    cost_calls: int | None = Field(None, ge=1, lt=2**53, description="Calls of the cost, rounded up to a cycle.")
    stagnation: int | None = Field(None, ge=1, lt=2**53, description="Cycles without a new best tour.")


class Group(Table):
    """The keys of a [[colony]] table that are not settings."""

    name: str = Field(min_length=1, max_length=100, description="Links and `--set` refer to it.")
    count: int | None = Field(None, ge=1, le=MOST_COLONIES, description="Makes name-1 … name-count.")
    problem: dict[str, Any] = Field({}, description="How its own problem differs from the scenario's.")


class LinkTable(Table):
    """The keys of a [[link]] table."""

    source: str | list[str] = Field(alias="from", description="Who shares: a colony, a group, an agent, or a list.")
    target: str | list[str] = Field(alias="to", description="Who listens.")
    pattern: Literal["all", "ring", "chain", "torus", "hypercube", "random", "rotation"] = Field(
        "all", description="Which of the pairs are linked."
    )
    weight: float | None = Field(
        None, ge=-1e6, le=1e6, description="Positive attracts, negative repels. For tours, 1 unless given."
    )
    carries: str = Field(DEFAULT_CARRIES, description="The exchange: what is sent, and what the receiver does with it.")
    every: int = Field(1, ge=1, lt=2**53, description="Cycles from one message to the next.")
    lag: int = Field(0, ge=0, le=10_000, description="Cycles by which a message is late.")
    loss: float = Field(0.0, ge=0, le=1, description="The chance that a message is lost; seeded.")
    options: dict[str, Any] = Field({}, description="Whatever its exchange reads.")
    degree: int = Field(1, ge=1, description="`random`: how many colonies each one listens to.")


class ChangeTable(Table):
    """The keys of a [[change]] table: one edge, or a random share of all."""

    cycle: int | None = Field(None, ge=1, lt=2**53, description="The first cycle with the new costs.")
    every: int | None = Field(None, ge=1, lt=2**53, description="Cycles from one such change to the next.")
    until: int | None = Field(None, ge=1, lt=2**53, description="No such change comes after this cycle.")
    source: int | str | None = Field(None, alias="from", description="The city at which the edge starts.")
    target: int | str | None = Field(None, alias="to", description="The city at which it ends.")
    cost: float | None = Field(None, allow_inf_nan=True, description="The edge's new cost; `inf` closes the road.")
    factor: float | None = Field(None, ge=0, le=1e9, description="Or its original cost times this; 1 restores it.")
    share: float | None = Field(None, gt=0, le=1, description="The share of all edges that get a random new cost.")
    deviation: float = Field(0.2, ge=0, le=100, description="Of that cost, as a share of the original one.")


class Document(Table):
    """The top level of a scenario file."""

    title: str = Field("", description="Shown while it runs.")
    seed: int = Field(1, ge=0, lt=2**63, description="With the scenario, decides the whole run.")
    sync: Literal["step", "free"] = Field(
        "step", description="`free`: colonies never wait for each other, and the result depends on timing."
    )
    problem: dict[str, Any] = {}
    stop: dict[str, Any] = {}
    defaults: dict[str, Any] = {}
    colony: list[dict[str, Any]] = []
    agent: list[dict[str, Any]] = []
    link: list[dict[str, Any]] = []
    queen: dict[str, Any] | None = None
    decree: list[dict[str, Any]] = []
    change: list[dict[str, Any]] = []
