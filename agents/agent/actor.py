"""The actor of an agent."""

import inspect
import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from agents.agent.agent import AGENTS, Agent
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import OwnProblem
from agents.exchanges import Exchange
from agents.exchanges.link import Link
from agents.messages import OUTPUT, RUNNER, AgentReport, Note
from agents.parts import Part, PartError, create
from agents.saving import restore_part, save_part
from agents.seeds import stream_key
from transport.actor import RunFailed, State, Waiting
from transport.errors import Explained
from transport.wires.packing import DTYPES, pack

_SMALL_OUTPUT = 2000  # bytes


class AgentEnd(Exchange):
    """An agent's end of a link: it passes each call on to the agent."""

    def __init__(self, agent: Agent, link: Link) -> None:
        self.agent, self.link = agent, link

    @property
    def author(self) -> Part:
        return self.agent

    def offer(self) -> Any:
        return self.agent.offer(self.link)

    def accept(self, message: Any) -> None:
        if (wanted := self.agent.message) and not isinstance(message, wanted):
            raise ValueError(f"it takes a {wanted.__name__}, but a link carries {self.link.carries} to it")
        self.agent.accept(self.link, message)


class AgentActor(CycleActor):
    """Runs an agent through the same cycles as the colonies. It waits for what is due even where they are free."""

    def __init__(self, name: str, plan: Plan, terrain: BaseTerrain) -> None:
        super().__init__(name, plan, terrain.for_actor(may_cache=True))
        self._own = OwnProblem(self.terrain, {}, plan.varies)
        self.settings = plan.agents[name]
        given = {
            "name": name,
            "options": self.settings.options,
            "cycle": 0,
            "terrain": self.terrain,
            "_propose": self._propose,
            "_receivers": self._receivers,
        }
        self.agent = create(AGENTS[self.settings.kind], (), _key=stream_key(plan.seed, name), **given)
        self._gives_output = _gives_output(type(self.agent))
        self._output_bytes = 0
        self._open_links(lambda link: AgentEnd(self.agent, link), free=False)
        self._start()

    @property
    def own(self) -> OwnProblem:
        return self._own

    @property
    def cycle(self) -> int:
        return self.agent.cycle

    def _run_cycle(self) -> Waiting[None]:
        self._send_offers()
        self.agent.cycle += 1
        yield from self._await_messages()
        for link, message in self._take_messages():
            self.ends.accept(link, message)
        heard, carried, obeyed = self.log.take() if self.log else ((), (), ())
        notes = self.proposals.take_notes() + self._output()
        self.send(RUNNER, AgentReport(self.name, self.cycle, heard, carried, obeyed, self._own.take_calls(), notes))

    def _receivers(self) -> list[str]:
        return list(dict.fromkeys(link.target for link in self.ends.links.values() if link.source == self.name))

    def _propose(self, solution: Any) -> float:
        given, own = np.asarray(solution), self._own
        try:
            own.whole.layout.require_parts(given[None])
            tour = own.whole.as_valid(own.numbering.own(given.astype(np.uint32)))
        except RunFailed:
            raise
        except ValueError as error:
            raise Explained(f"the proposal is no valid solution: {error}") from None
        length = own.whole.length(tour) + own.whole.surplus
        self.proposals.add(tour, length)
        return length

    def _output(self) -> tuple[Note, ...]:
        """Return the output as a note. A large one is asked for only where the run may end."""
        may_end = self.cycle == self.until or self.plan.may_end_with(-math.inf)
        if not self._gives_output or (self._output_bytes > _SMALL_OUTPUT and not may_end):
            return ()
        try:
            output = _as_output(self.agent.output())
            self._output_bytes = len(pack(output))
        except _NotPlain as error:
            rule = "return numbers, text, arrays, and lists and dicts of those"
            raise PartError(self.agent, "output", f"it holds {error}; {rule}") from None
        return ((OUTPUT, output),)

    def parts(self) -> Iterable[Part]:
        return [self.agent]

    def _use_terrain(self) -> None:
        self.agent.terrain = self.terrain
        self._own = self.ends.own = self._own.changed({}, self.terrain)
        self.proposals.measure_again(self.terrain)

    def _save_own(self) -> State:
        return {"cycle": self.cycle, "agent": save_part(self.agent)} | self.proposals.save()

    def _restore_own(self, state: State) -> None:
        self.agent.cycle, self.agent.terrain = state["cycle"], self.terrain
        self._own = self._own.changed({}, self.terrain)
        restore_part(self.agent, state["agent"], self.terrain)
        if state["cycle"]:
            self.proposals.restore(state, self.terrain)


class _NotPlain(Exception):
    """Its text says what an output holds that cannot be kept."""


def _gives_output(kind: type[Agent]) -> bool:
    """An agent that is older than this hook may have something else of that name."""
    method = kind.output
    return method is not Agent.output and inspect.isfunction(method) and method.__code__.co_argcount == 1


def _as_output(value: Any) -> Any:
    """Return a copy that can be packed, with lists for tuples and sets, and text for keys."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, np.ndarray) and value.dtype.newbyteorder("<").str in DTYPES:
        return np.array(value, order="C")
    if isinstance(value, Mapping):
        return {str(key): _as_output(item) for key, item in value.items()}
    if isinstance(value, list | tuple | deque | set | frozenset | np.ndarray):
        return [_as_output(item) for item in (sorted(value) if isinstance(value, set | frozenset) else value)]
    if value is None or type(value) in (bool, float, str) or (type(value) is int and abs(value) < 2**63):
        return value
    raise _NotPlain(f"a {type(value).__name__}")
