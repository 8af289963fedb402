"""The actor of an agent."""

from collections.abc import Iterable
from typing import Any

from agents.agent.agent import AGENTS, Agent
from agents.colony.cycle_actor import CycleActor
from agents.colony.plan import Plan
from agents.domains.terrain import BaseTerrain
from agents.exchanges import Exchange
from agents.exchanges.link import Link
from agents.messages import RUNNER, AgentReport
from agents.parts import Part, create
from agents.saving import restore_part, save_part
from agents.seeds import stream_key
from transport.actor import State, Waiting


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
        super().__init__(name, plan, terrain)
        self.settings = plan.agents[name]
        given = {"name": name, "options": self.settings.options, "cycle": 0, "terrain": terrain}
        self.agent = create(AGENTS[self.settings.kind], (), _key=stream_key(plan.seed, name), **given)
        self._open_links(lambda link: AgentEnd(self.agent, link), free=False)
        self._start()

    @property
    def cycle(self) -> int:
        return self.agent.cycle

    def _run_cycle(self) -> Waiting[None]:
        self._send_offers()
        self.agent.cycle += 1
        yield from self._await_messages()
        for link, message in self._take_messages():
            self.ends.accept(link, message)
        self.send(RUNNER, AgentReport(self.name, self.cycle, *(self.log.take() if self.log else ())))

    def parts(self) -> Iterable[Part]:
        return [self.agent]

    def _use_terrain(self) -> None:
        self.agent.terrain = self.terrain

    def _save_own(self) -> State:
        return {"cycle": self.cycle, "agent": save_part(self.agent)}

    def _restore_own(self, state: State) -> None:
        self.agent.cycle, self.agent.terrain = state["cycle"], self.terrain
        restore_part(self.agent, state["agent"], self.terrain)
