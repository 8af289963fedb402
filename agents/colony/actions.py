"""Changes to a run that is under way. The queen, a scenario's [[decree]] tables and the debugger all give these."""

import dataclasses
from collections.abc import Collection
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from agents.colony.algorithm import objection_to, parts_of
from agents.domains.layout import Layout
from agents.exchanges import EXCHANGES
from agents.exchanges.link import DEFAULT_CARRIES, Link, Links, describe_link
from agents.settings import Settings
from transport.actor import State

FIXED = (
    *("algorithm", "ants", "castes", "partitions", "trail_rule", "candidates", "choice"),
    *("local_search", "search_neighbours", "search_edges", "crossover", "local_update", "order", "construction"),
    "samples",
)
"""The settings that decide a colony's actors, kernels and tables, and so cannot be retuned."""
ON_LINKS = ("link", "cut", "drop", "delay")


class Action(BaseModel):
    """One change that a decree makes. It takes effect as its cycle begins, before anything is shared."""

    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False, populate_by_name=True)

    cycle: int = Field(ge=1, lt=2**53, description="The first cycle that it affects.")
    do: Literal["retune", "reset", "move", "change_problem", "link", "cut", "drop", "delay"] = Field(
        description="What happens."
    )
    to: str = Field(description="The colony; for a link, the one that listens.")
    source: str | None = Field(None, alias="from", description="For a link, the colony that shares.")
    carries: str = Field(DEFAULT_CARRIES, description="Which of the two colonies' links is meant.")
    weight: float = Field(
        1.0, ge=-1e6, le=1e6, description="`link`: its weight. `move`: the shares that the tour lays."
    )
    options: dict[str, Any] | None = Field(None, description="`link`: its options. Unset: those that it has.")
    set: dict[str, Any] = Field({}, description="`retune`: the new settings.")
    tour: list[int] = Field([], description="`move`: the tour, as city indices from 0.")
    problem: dict[str, Any] = Field({}, description="`change_problem`: keys as in a colony's `problem`.")
    by: int = Field(1, ge=1, le=10_000, description="`delay`: cycles.")
    reason: str = Field("", description="Kept in the recording.")

    def table(self) -> State:
        """As a scenario would state it."""
        return self.model_dump(by_alias=True, exclude_defaults=True)

    def __str__(self) -> str:
        link = describe_link(self.source, self.to, self.carries)
        return {
            "retune": f"retune {self.to}: " + ", ".join(f"{key} = {value}" for key, value in self.set.items()),
            "reset": f"reset {self.to}",
            "move": f"move {f'the tour of {self.source}' if self.source else 'a tour'} to {self.to}",
            "change_problem": f"change the problem of {self.to}: {', '.join(self.problem)}",
            "link": f"link {link} at {self.weight:+g}",
            "cut": f"cut {link}",
            "drop": f"drop the message {link}",
            "delay": f"delay the message {link} by {self.by}",
        }[self.do]

    def check(self, colonies: dict[str, Settings], layout: Layout, agents: Collection[str] = ()) -> None:
        """Raise ValueError unless this can be carried out among `colonies`."""
        if self.do in ON_LINKS and self.source in (None, self.to):
            raise ValueError(f'"{self.do}" needs from and to, two different colonies')
        for name in (self.to, self.source or self.to):
            if name in agents and self.do not in ON_LINKS:
                raise ValueError(f'"{self.do}" is for colonies, and "{name}" is an agent')
            if name not in colonies and name not in agents:
                raise ValueError(f'no colony "{name}"')
        if self.carries not in EXCHANGES:
            raise ValueError(f'no exchange "{self.carries}"; choose from {", ".join(EXCHANGES)}')
        if self.do == "move":
            (layout.require_parts if self.source else layout.require)(np.array([self.tour]))
        if (self.do == "change_problem") != bool(self.problem):
            raise ValueError('do = "change_problem" and problem = { … } go together')
        if fixed := [key for key in self.set if key in FIXED]:
            raise ValueError(f"{fixed[0]} cannot change during a run")
        if self.do == "link" and (objection := EXCHANGES[self.carries].objection_to_weight(self.weight)):
            raise ValueError(objection)
        if self.set and self.to in colonies:
            self._check_retuned(colonies[self.to])

    def _check_retuned(self, settings: Settings) -> None:
        try:
            retuned = settings.changed(self.set)
            for part in parts_of(retuned):
                if part.options_model:
                    part.options_in(retuned.options)
        except ValidationError as failure:
            error = failure.errors()[0]
            raise ValueError(f"cannot {self}: {(error['loc'] or ['options'])[0]}: {error['msg'].lower()}") from None
        if retuned.updates_locally != settings.updates_locally:
            raise ValueError("local_decay cannot change from or to 0 during a run")
        if objection := objection_to(retuned):
            raise ValueError(f"cannot {self}: {objection}")

    def rewire(self, links: Links) -> None:
        """Apply this to `links`. Changing a link that is not there does nothing."""
        key, sent = (self.source or "", self.to, self.carries), self.cycle - 1
        if self.do == "link":
            link = links.get(key) or Link(*key[:2], self.weight, self.carries, since=sent)
            options = link.options if self.options is None else self.options
            links[key] = dataclasses.replace(link, weight=self.weight, options=options)
        elif self.do == "cut":
            links.pop(key, None)
        elif self.do == "drop" and key in links:
            links[key] = dataclasses.replace(links[key], dropped=(*links[key].dropped, sent))
        elif self.do == "delay" and key in links:
            links[key] = dataclasses.replace(links[key], held=(*links[key].held, (sent, self.by)))
