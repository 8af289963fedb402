"""The options that settle what an input leaves open."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, field_validator

from swarm.io.errors import InputError

_COLUMNS = [{"x", "y"}, {"x", "y", "z"}, {"lat", "lon"}, {"from", "to"}, set()]


def id_of(node: Any) -> int | str:
    """Return the id of a graph's node: a whole number as it is, and anything else as text, such as "(0, 1)"."""
    return int(node) if isinstance(node, int | np.integer) else str(_as_tuples(node))


def _as_tuples(node: Any) -> Any:
    """Undo what a scenario's tables do to a node, which is to turn its tuples into lists."""
    if type(node) in (list, tuple):
        return tuple(map(_as_tuples, node))
    return node.item() if isinstance(node, np.integer | np.float64 | np.str_) else node


def id_of_tuple(city: Any) -> Any:
    """Return the id of a node that is a tuple, and anything else as it is."""
    return id_of(city) if isinstance(city, list | tuple) else city


class Reading(BaseModel):
    """The options that say how a problem's input is to be read."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    layout: Literal["points", "matrix", "edges"] | None = Field(None, description="What a table holds.")
    columns: str | None = Field(
        None, description="By heading or number, as `x=2,y=3`, `lat=N,lon=E,name=Stop` or `from=1,to=2,cost=km`."
    )
    header: Literal["yes", "no"] | None = Field(None, description="Whether a table's first row holds headings.")
    comments: Literal["skip", "keep"] | None = Field(None, description="What to do with rows that begin with `#`.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark of a table.")
    encoding: str | None = Field(None, description="Of a text file with no byte-order mark, such as `cp1250`.")
    sheet: str | None = Field(None, description="A workbook's sheet, a JSON object's key, or a part of a GPX file.")
    direction: Literal["one-way", "two-way"] | None = Field(
        None, description="Whether a cost that is given for one direction holds for the other too."
    )
    no_road: float | str | None = Field(None, description="The cost or word that marks a missing road, such as -1.")
    shortest_paths: bool | None = Field(None, description="Go from stop to stop by shortest paths, through any place.")
    stops: str | list[int | str] | None = Field(
        None, description="The only places to visit, as a list or as `A,B,C`. On roads, it implies `shortest_paths`."
    )

    @field_validator("stops", mode="before")
    @classmethod
    def _stops_as_ids(cls, stops: Any) -> Any:
        if isinstance(stops, str | bytes | dict) or not isinstance(stops, Iterable):
            return stops
        return [id_of_tuple(_as_tuples(stop)) for stop in stops]

    @property
    def wanted_columns(self) -> dict[str, str]:
        """`columns` by their keys, in the order given."""
        pairs = (pair.partition("=") for pair in self.columns.split(",")) if self.columns else ()
        wanted = {key.strip().lower(): value.strip() for key, _, value in pairs}
        if wanted.keys() - {"name", "ns", "ew", "cost"} not in _COLUMNS or not all(wanted.values()):
            forms = "x=…,y=… or lat=…,lon=…, and perhaps z=… and name=…; or from=…,to=…,cost=…"
            raise InputError(f'--columns "{self.columns}": write {forms}')
        return wanted
