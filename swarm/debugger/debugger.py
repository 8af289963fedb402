"""The debugger that the prompt drives, and that notebooks use directly."""

import itertools
import logging
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from agents.colony.actions import Action
from agents.colony.colony import Colony
from agents.colony.plan import Grain
from agents.exchanges.link import DEFAULT_CARRIES
from agents.messages import CycleReport, LinkMessage, NullMessage, Snapshot
from swarm.debugger import breakpoints, why
from swarm.debugger.effect import Effect, try_out
from swarm.debugger.replay import Replay, Script, departure
from swarm.io.errors import InputError, RunFailed, suggest
from swarm.recording.creating import check_new, create
from swarm.recording.forking import copy_until
from swarm.recording.format import is_recording
from swarm.recording.reader import Recording, load
from swarm.resumption import Resumption
from swarm.runner.host import Notify, build_terrain, compile_for
from swarm.runner.placement import place
from swarm.runner.recorder import Recorder
from swarm.runner.result import Result
from swarm.scenario import Scenario
from swarm.scenario.decrees import read_action
from swarm.scenario.scenario import Source, plain
from swarm.scenario.variants import VariantReader
from swarm.simulation import Simulation
from transport.actor import Actor, Address, Envelope

_CHECKPOINT_BYTES = 2**29
_CHECKPOINT_EVERY = 0.15  # seconds of computing


class Debugger:
    """Steps through a run in both directions. It stands before the message `next`, number `message` of `cycle`.

    Args:
        source: A scenario in any form that `swarm.run` takes, or a recording. Each cycle of a recording is
            checked against its hashes, and `departure` says where the replay first differs.
        grain: "squad", "ant" or "move": how finely ants are actors.
        notify: Is called with remarks meant for a person.
        options: For a scenario, those of `swarm.run`.
    """

    def __init__(
        self,
        source: Scenario | Recording | Source | Mapping[str, Any],
        *,
        grain: Grain = "squad",
        notify: Notify | None = None,
        **options: Any,
    ) -> None:
        self.notify, self.grain = notify or (lambda _: None), place({"grain": grain}).grain
        self.recording = load(source) if isinstance(source, Recording) or is_recording(source) else None  # type: ignore[arg-type]
        self.breakpoints: dict[int, breakpoints.Breakpoint] = {}
        self.departure: str | None = None
        self.forked_at: int | None = None  # the first cycle that an intervention has changed
        self.interrupted = False  # set it from a signal handler to stop a move
        self.scenario = self._read(source, options).measuring()
        if remark := self.recording and self.recording.remark_on_plugins():
            (notify or logging.getLogger("swarm").warning)(remark)
        self._known = self.recording.hashes() if self.recording else {}
        self._script: Script = self.recording.script() if self.recording and self.scenario.plan.free else {}
        compile_for(self.scenario, self.notify)
        self.terrain = build_terrain(self.scenario)
        self.ids = [*self.scenario.problem.ids, "(end)"]  # an open route closes through one more city
        self.row_ids = self.scenario.problem.row_ids
        self._checkpoints: dict[int, Snapshot] = {}
        self._sizes: dict[int, int] = {}  # messages in each cycle that has been seen whole
        self._stood = (0, 0)  # where a breakpoint last stopped it
        self._numbers = itertools.count(1)
        self._earlier: list[tuple[Scenario, int | None, Script, int]] = []  # what held before each intervention
        self.on_cycle: Callable[[list[CycleReport]], None] = lambda _: None
        """Is called with the colonies' reports whenever a cycle ends."""
        self._restart(0)

    @property
    def cycle(self) -> int:
        return self.replay.cycle

    @property
    def message(self) -> int:
        return self.replay.delivered + 1

    @property
    def next(self) -> Envelope | None:
        """None once the run has ended."""
        return self.replay.peek()

    @property
    def actors(self) -> dict[Address, Actor]:
        return self.replay.runtime.actors

    @property
    def result(self) -> Result | None:
        return self.replay.runner.result(self.terrain) if self.replay.ended else None

    @property
    def moves(self) -> int:
        """The most choices that an ant makes. A tour's first city is not chosen."""
        problem = self.scenario.problem
        return problem.stops if problem.chooses_first else problem.stops - 1

    def waiting(self) -> list[Envelope]:
        return self.replay.runtime.waiting()

    def waits(self) -> dict[Address, list[str]]:
        """Who waits for what."""
        return {address: what for address, actor in self.actors.items() if (what := actor.waits_for())}

    def colony(self, name: str) -> Colony:
        if name not in self.replay.colonies:
            raise InputError(f'no colony "{name}"; {suggest(name, self.replay.colonies)}')
        return self.replay.colonies[name]

    def step(self, count: int = 1) -> Envelope | None:
        """Deliver `count` messages, and return the last."""
        last, self.interrupted = None, False
        while count > 0 and self.next and not self.interrupted:
            last, count = self.replay.step(), count - 1
        return last

    def back(self, count: int = 1) -> None:
        """Go back `count` messages."""
        cycle, delivered = self.cycle, self.replay.delivered - count
        while delivered < 0 and cycle > 1:
            cycle -= 1
            if cycle not in self._sizes:
                self.goto(cycle)
                self.goto(cycle + 1)
            delivered += self._sizes.get(cycle, -delivered)
        self.goto(cycle, max(delivered, 0) + 1)

    def goto(self, cycle: int, message: int = 1) -> None:
        """Stand before that message of that cycle, or at the end if the run is shorter."""
        if cycle < 1 or message < 1:
            raise InputError("cycles and messages count from 1")
        nearest, self.interrupted = self._nearest(cycle - 1), False
        if (cycle, message) < (self.cycle, self.message) or nearest >= self.cycle:
            self._restart(nearest)
        while self.next and (self.cycle, self.message) < (cycle, message) and not self.interrupted:
            self.replay.step()
            if (self.cycle, self.message) == (cycle, 1):
                self._keep()

    def break_on(self, text: str) -> int:
        """Add a breakpoint, such as "TrailShared to hub" or "branching < 1.5", and return its number."""
        point = breakpoints.parse(text, self.scenario, list(self.actors))
        self.breakpoints[number := next(self._numbers)] = point
        return number

    def run(self, until: float = math.inf) -> str | None:
        """Go on to a breakpoint, a departure from the recording, the cycle `until` or the end. Names the first two."""
        departed, self.interrupted, fresh = self.departure, False, self._stood != (self.cycle, self.message)
        while (coming := self.next) and not self.interrupted:
            if self.cycle >= until:
                return None
            for number, point in self.breakpoints.items() if fresh else ():
                if point.catches(coming, self.cycle):
                    self._stood = self.cycle, self.message
                    return f"Breakpoint {number}: {point.text}"
            fresh, cycle = True, self.cycle
            self.replay.step()
            if self.cycle > cycle and (verdict := self._verdict or (self.departure != departed and self.departure)):
                return verdict
        return "Interrupted" if self.next else None

    def why(self, colony: str, ant: int = 1, move: int = 1) -> why.Choice:
        """Explain one move in this cycle, or in the last once the run has ended. Both count from 1."""
        name = self.colony(colony).name
        moves = max(self.moves, why.moves_in(self.colony(name).nest.terrain, self.scenario.problem))
        settings, cycle = self.scenario.plan.colonies[name], self.cycle - self.replay.ended
        if not 1 <= ant <= settings.size:
            raise InputError(f"{name} has the ants 1 to {settings.size}, not {ant}")
        if not 1 <= move <= moves:
            raise InputError(f"an ant chooses in the moves 1 to {moves}, not {move}")
        one_by_one = settings.updates_locally and settings.order == "sequential"
        aside = Replay(
            self.scenario, self.terrain, "ant" if one_by_one else "squad", self._start(cycle - 1), self._script
        )
        address = next(each for each, ants in self.scenario.plan.partitions(name).items() if ant - 1 in ants)
        return why.explain(aside, aside.colonies[address], cycle, ant - 1, move, self.scenario.problem)

    def exchange(self, envelope: Envelope | None = None) -> Effect:
        """The listener's trail and choices before and after a link's message: the next, or one that has been sent."""
        coming, replay = envelope or self.next, self.replay
        if coming is None or not isinstance(coming.message, LinkMessage):
            raise InputError("the next message is no exchange; `break TrailShared` finds one, or name a colony")
        if isinstance(coming.message, NullMessage):
            raise InputError("the next message only says that its sender has nothing to offer")
        if coming.to not in replay.colonies:
            raise InputError(f"{coming.to} is an agent, and has no trail; `payload` shows the message")
        if coming is not self.next:
            replay = Replay(
                self.scenario, self.terrain, self.grain, self._start(coming.message.header[2]), self._script
            )
            wanted = coming.to, coming.message.header
            while (ahead := replay.peek()) and (ahead.to, getattr(ahead.message, "header", None)) != wanted:
                replay.step()
        return try_out(replay.colonies[coming.to], coming.message)

    def retune(self, colony: str, **settings: Any) -> None:
        """From this cycle on. Like every intervention, it starts the cycle again."""
        self.intervene([{"do": "retune", "to": name, "set": plain(settings)} for name in self._members(colony)])

    def change_problem(self, colony: str, **keys: Any) -> None:
        """Change the colony's own problem from this cycle on. The keys are those of a colony's `problem`."""
        self.intervene([{"do": "change_problem", "to": name, "problem": keys} for name in self._members(colony)])

    def link(self, source: str, target: str, weight: float, carries: str = DEFAULT_CARRIES) -> None:
        """Add a link, or change its weight."""
        self.intervene([{"do": "link", "from": source, "to": target, "weight": float(weight), "carries": carries}])

    def cut(self, source: str, target: str, carries: str = DEFAULT_CARRIES) -> None:
        if (source, target, carries) not in (self.replay.linked.get(target) or self.colony(target)).links:
            raise InputError(f'no link carries the {carries} from "{source}" to "{target}"')
        self.intervene([{"do": "cut", "from": source, "to": target, "carries": carries}])

    def drop(self, envelope: Envelope | None = None) -> None:
        """Lose the next message, or another that has been sent."""
        self.intervene([{"do": "drop"} | self._shared(envelope or self.next)])

    def delay(self, cycles: int = 1, envelope: Envelope | None = None) -> None:
        """Hold such a message back. Later ones on its link queue behind it."""
        if self.scenario.plan.free:
            raise InputError('with sync = "free" nobody waits for a message; drop it instead')
        self.intervene([{"do": "delay", "by": cycles} | self._shared(envelope or self.next)])

    def intervene(self, tables: list[dict[str, Any]]) -> None:
        """Add these [[decree]] tables to the scenario, for this cycle unless they say otherwise."""
        if self.replay.ended:
            raise InputError("the run has ended; go back to the cycle from which it should differ")
        scenario = self.scenario
        tables = [{"cycle": self.cycle, "reason": "the debugger"} | table for table in tables]
        reader = VariantReader(scenario.problem, scenario.folder, scenario.arrays)
        known = scenario.plan.colonies, scenario.plan.agents, scenario.problem
        first = min(read_action(plain(table), *known, table["do"], reader).cycle for table in tables)
        changed = self.scenario.changed(set={"decree": [*self.scenario.tables.get("decree", []), *tables]}).measuring()
        self._earlier.append((self.scenario, self.forked_at, self._script, first))
        script = {name: script[: first - 1] for name, script in self._script.items()}
        self._switch(changed, min(first, self.forked_at or first), script, first)

    def undo(self) -> list[Action]:
        """Take back the last intervention, wherever the debugger stands. Returns what it had ordered."""
        if not self._earlier:
            raise InputError("there is no intervention to undo; `back` goes back a message")
        actions = self.scenario.plan.actions
        self._switch(*self._earlier.pop())
        return list(actions[len(self.scenario.plan.actions) :])

    def _switch(self, scenario: Scenario, forked_at: int | None, script: Script, first: int) -> None:
        """Go on at the same place in a run that differs from the cycle `first` on."""
        cycle, message, self.scenario, self.forked_at, self._script = (
            self.cycle,
            self.message,
            scenario,
            forked_at,
            script,
        )
        self._checkpoints = {at: state for at, state in self._checkpoints.items() if at < first - 1}
        self._sizes = {at: size for at, size in self._sizes.items() if at < first}
        self._restart(self._nearest(cycle - 1))
        self.goto_within(cycle, message)

    def goto_within(self, cycle: int, message: int) -> None:
        """Like `goto`, but if that cycle has fewer messages, stand at the start of the next."""
        self.goto(cycle, self.message if cycle == self.cycle and message >= self.message else 1)
        while self.message < message and self.cycle == cycle and self.next:
            self.replay.step()

    def fork(self, path: Source, overwrite: bool = False) -> Recording:
        """Record the whole run, with its interventions, in a new file. The debugger stays where it is."""
        path, old = Path(path), self.recording
        if old and path.exists() and path.samefile(old.path):
            raise InputError(f"{path}: is the recording that is being debugged; choose another name")
        check_new(path, overwrite)
        notes = {"forked_from": old and old.path.name, "forked_at": self.forked_at}
        create(path, self.scenario, overwrite, **notes)
        if self.scenario.plan.free:
            self._record_replay(path)
            return load(path)
        if old:
            copy_until(old, path, min(self._shared_until, old.last_cycle))
        if failure := Resumption(path, notify=self.notify).run().recording_failure:
            raise RunFailed(failure)
        return load(path)

    @property
    def _shared_until(self) -> float:
        """The last cycle whose old snapshot still serves. A new link may read the tours of the cycle before it."""
        return (self.forked_at or math.inf) - 2

    def _record_replay(self, path: Path) -> None:
        """A free run's past is what its colonies read, so only a replay has it."""
        replay = Replay(self.scenario, self.terrain, "squad", {}, self._script)
        recorder = Recorder(path, self.scenario, self.notify)
        recorder.follow(replay.runner, self.terrain.trail_bytes)
        while replay.step():
            pass
        recorder.close(replay.runner.result())
        if recorder.failure:
            raise RunFailed(recorder.failure)

    def _read(self, source: Any, options: dict[str, Any]) -> Scenario:
        given = {key: value for key, value in options.items() if value not in (None, {})}
        if old := self.recording:
            if given.keys() - {"cycles"}:
                raise InputError(
                    f"{old.path}: a recording takes no --{min(given.keys() - {'cycles'})}; intervene instead"
                )
            timed = old.scenario.stop.seconds or not old.result or old.result["stopped_by"] == "interrupt"
            return old.scenario.changed(**given or ({"cycles": max(old.last_cycle, 1)} if timed else {}))
        scenario = Simulation(source, **given).scenario
        if limits := scenario.stop.model_dump(exclude={"seconds"}, exclude_none=True):
            return scenario.changed(set={"stop": limits})
        return scenario.changed(set={"stop": {}})  # the debugger has no clock

    def _members(self, name: str) -> list[str]:
        return list(self.scenario.plan.colonies) if name == "*" else self.scenario.groups.get(name, [name])

    def _shared(self, envelope: Envelope | None) -> dict[str, Any]:
        if envelope is None or not isinstance(envelope.message, LinkMessage):
            raise InputError("only a message on a link can be lost or late; `break TrailShared` finds one")
        source, carries, sent = envelope.message.header
        return {"cycle": sent + 1, "from": source, "to": self.replay.linked[envelope.to].name, "carries": carries}

    def _nearest(self, cycle: int) -> int:
        """The last cycle, up to `cycle`, after which there is a state to start from."""
        if self.scenario.plan.free:  # colonies are at different cycles, so only the start is a whole state
            return 0
        recorded = self.recording.snapshot_cycles if self.recording else []
        usable = [at for at in recorded if at <= self._shared_until]
        last = self.scenario.stop.cycles or cycle
        return max((at for at in (*usable, *self._checkpoints) if at <= min(cycle, last)), default=0)

    def _start(self, cycle: int) -> Snapshot:
        at = self._nearest(cycle)
        return self._checkpoints.get(at) or (self.recording.snapshot(at) if self.recording and at else {})

    def _restart(self, cycle: int) -> None:
        start = self._start(cycle)
        try:
            self.replay = Replay(self.scenario, self.terrain, self.grain, start, self._script)
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(f"{self.scenario.where}: the snapshot of cycle {cycle} is damaged ({error})") from None
        self.replay.on_cycle, self._stood = self._ended, (0, 0)
        self._before: list[CycleReport] = []
        self._best = self.replay.runner.history.length
        self._verdict: str | None = None  # of the breakpoints on conditions, on the last cycle
        self._kept_at = self.replay.runtime.computing

    def _ended(self, reports: list[CycleReport], messages: int) -> None:
        cycle = reports[0].cycle
        self._sizes[cycle] = messages
        self.on_cycle(reports)
        if cycle in self._known and cycle < (self.forked_at or math.inf) and not self.departure:
            self.departure = departure(reports, self._known[cycle])
        runner = self.replay.runner
        found = runner.bests.best() if runner.history.length < self._best else None
        verdicts = ((k, point.verdict(reports, self._before, found)) for k, point in self.breakpoints.items())
        self._verdict = next((f"Breakpoint {k}: in cycle {cycle}, {text}" for k, text in verdicts if text), None)
        self._before, self._best = reports, self.replay.runner.history.length
        if self.replay.runtime.computing - self._kept_at > _CHECKPOINT_EVERY:
            self._keep()

    def _keep(self) -> None:
        """Before a cycle's first message, keep the state. Once memory is full, the farthest one makes room."""
        plan, kept = self.scenario.plan, self._checkpoints
        if plan.free or self.cycle - 1 in kept:
            return
        size = self.terrain.trail_bytes * (len(plan.colonies) + len(plan.links))
        if len(kept) >= max(2, _CHECKPOINT_BYTES // size):
            del kept[max(kept, key=lambda at: abs(at - self.cycle))]
        kept[self.cycle - 1], self._kept_at = self.replay.save(), self.replay.runtime.computing
