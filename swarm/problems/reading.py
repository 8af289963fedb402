"""The options that settle what a file leaves open."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field


class Reading(BaseModel):
    """The options that say how a problem's file is to be read."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)

    layout: Literal["points", "matrix"] | None = Field(None, description="What a table holds.")
    columns: str | None = Field(None, description="The columns of points, as `x=2,y=3` or `lat=N,lon=E,name=Stop`.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The decimal mark of a table.")
    encoding: str | None = Field(None, description="Of a text file with no byte-order mark, such as `cp1250`.")
    sheet: str | None = Field(None, description="Of a workbook.")
