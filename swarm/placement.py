"""Where and how a run is carried out. None of it changes the result."""

import os
from typing import Literal

from pydantic import Field

from swarm.scenario.tables import Table


class Placement(Table):
    threads: int | None = Field(None, ge=1, le=1024)
    grain: Literal["squad", "ant", "move"] = "squad"


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
