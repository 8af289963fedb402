"""The options that settle what an input leaves open."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from swarm.io.errors import InputError

_COLUMNS = [{"x", "y"}, {"x", "y", "z"}, {"lat", "lon"}, {"from", "to"}, set()]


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

    @property
    def wanted_columns(self) -> dict[str, str]:
        """`columns` by their keys, in the order given."""
        pairs = (pair.partition("=") for pair in self.columns.split(",")) if self.columns else ()
        wanted = {key.strip().lower(): value.strip() for key, _, value in pairs}
        if wanted.keys() - {"name", "ns", "ew", "cost"} not in _COLUMNS or not all(wanted.values()):
            forms = "x=…,y=… or lat=…,lon=…, and perhaps z=… and name=…; or from=…,to=…,cost=…"
            raise InputError(f'--columns "{self.columns}": write {forms}')
        return wanted
