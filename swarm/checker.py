"""`swarm check`: do a scenario's parts give one result wherever it runs, and across a save and restore?"""

import logging
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from agents.colony.algorithm import parts_of
from agents.colony.auditing import KEPT_OUTSIDE, UNKNOWN_PART, checksum
from agents.colony.foreign_state import WAY_OUT
from agents.messages import QUEEN, Snapshot, Traced
from agents.parts import label_of
from swarm.io.errors import RunFailed
from swarm.recording.format import seal, unseal
from swarm.runner.host import Notify
from swarm.runner.runner import Runner
from swarm.scenario.scenario import Scenario, Source
from swarm.scenario.used_parts import used_parts
from swarm.simulation import Simulation
from transport.actor import Envelope

_FEWEST, _MOST = 40, 400  # cycles, unless the caller gives a number
_HIDDEN = (
    "It must depend only on what swarm gives it: draw from random(purpose), and use no clock, global or set order."
)
_FORGOTTEN = "Name every attribute that changes in `remembers`."
_OF_A_SEARCH = "A local search must remember nothing, and draw from its key; a choice rule must use only its arguments."


class CheckFailed(RunFailed):
    """Two runs of one scenario differed. The text names the first part, attribute and cycle that did."""


@dataclass(frozen=True, slots=True)
class Checked:
    """A check that passed: the `cycles` of each run, their one `digest`, the `ways` tried, and the user's `parts`."""

    cycles: int
    digest: str
    ways: list[str]
    parts: list[str]


def check(
    scenario: Scenario | Source | Mapping[str, Any],
    *,
    cycles: int | None = None,
    notify: Notify | None = None,
    **options: Any,
) -> Checked:
    """Run a scenario briefly: twice in this process, saved and restored in the middle, and on two workers.

    Raises `CheckFailed` if the runs differ. By default they are long enough for each link to deliver three times.
    The options are `problem`, `seed`, `set` and the others that change a scenario.
    """
    given = Simulation(scenario, **options).scenario
    cycles = max(2, _cycles_for(given) if cycles is None else given.changed(cycles=cycles).stop.cycles or 0)
    whole, half = given.changed(cycles=cycles, set={"sync": "step"}), cycles // 2
    first = _TracedRun(whole, {}, notify, threads=1)
    _refuse_foreign_state(first)
    _remark_on_silence(first, notify or logging.getLogger("swarm").warning)
    early = _TracedRun(whole.changed(cycles=half), {}, threads=1)
    _compare(first, early, range(half), "in a second run", _HIDDEN)
    late = _TracedRun(whole, unseal(seal(early.snapshot)), threads=1)
    _compare(first, late, range(half, cycles + 1), f"after a save and restore at cycle {half}", _FORGOTTEN)
    ways, parts = ["twice in one process", f"saved and restored after cycle {half}"], used_parts(whole.plan)
    _compare(first, _TracedRun(whole, {}, workers=2), range(cycles + 1), "on two workers", _HIDDEN)
    ways.append("on two workers")
    return Checked(cycles, first.digest, ways, list(parts))


class _TracedRun(Simulation):
    """A finished run from the snapshot `start`, with the trace of each actor in each cycle, and its last snapshot."""

    _audit = "trace"

    def __init__(
        self, scenario: Scenario, start: Snapshot, notify: Notify | None = lambda _: None, **placement: Any
    ) -> None:
        super().__init__(scenario, notify=notify, **placement)
        self._start, self.snapshot = start, start
        self.traces: dict[tuple[int, str], list[Traced]] = {}
        self.taps.append(self._note)
        self.digest = self.run().digest

    def _follow(self, runner: Runner) -> None:
        runner.snapshots.at_end = True
        runner.snapshots.keepers.append(lambda snapshot: setattr(self, "snapshot", snapshot))

    def _note(self, envelope: Envelope) -> None:
        if isinstance(trace := envelope.message, Traced):
            self.traces.setdefault((trace.cycle, trace.actor), []).append(trace)


def _cycles_for(scenario: Scenario) -> int:
    plan = scenario.plan
    needs = [3 * link.every + link.lag + 1 for link in plan.links] + [action.cycle + 5 for action in plan.actions]
    needs += [3 * plan.queen.every + plan.queen.delay + 1] if plan.queen else []
    return min(max([_FEWEST, *needs]), _MOST)


def _refuse_foreign_state(run: _TracedRun) -> None:
    """Raise CheckFailed if a part keeps state on an object of swarm's, even if a short run does not depend on it."""
    kept = [trace for traces in run.traces.values() for trace in traces if trace.hook == KEPT_OUTSIDE]
    if kept:
        first = min(kept, key=lambda trace: (trace.part == UNKNOWN_PART, trace.cycle))
        cause = f"{first.part} keeps the attribute {next(iter(first.checksums))}"
        effect = "which is not saved, so a resumed run would go differently"
        raise CheckFailed(f'In cycle {first.cycle} at "{first.actor}", {cause}, {effect}. {WAY_OUT}')


def _remark_on_silence(run: _TracedRun, notify: Notify) -> None:
    offers = [trace for traces in run.traces.values() for trace in traces if trace.hook == "offer"]
    spoke = {trace.part for trace in offers if trace.checksums["its result"] != checksum(None)}
    for part in sorted(({trace.part for trace in offers} - spoke) & used_parts(run.scenario.plan).keys()):
        notify(f"The {part} offered only None, so its messages are untested. Is a return missing, or --cycles low?")


def _compare(first: _TracedRun, other: _TracedRun, cycles: range, way: str, advice: str) -> None:
    """What an actor does in a cycle depends only on earlier cycles; but the queen hears of that very cycle."""
    for cycle, actor in sorted(first.traces.keys() | other.traces.keys(), key=lambda key: (key[0], key[1] == QUEEN)):
        ours, theirs = first.traces.get((cycle, actor), []), other.traces.get((cycle, actor), [])
        if other._start and cycle == cycles.start:  # a restored actor goes on with the offers after that cycle
            ours = ours[len(ours) - len(theirs) :]
        for one, two in zip_longest(ours, theirs) if cycle in cycles else ():
            if one != two:
                raise CheckFailed(_explain(one or two, two or one, first.scenario, way, advice))
    if cycles.stop > (first.scenario.stop.cycles or 0) and first.digest != other.digest:
        raise CheckFailed(f"The digest differs {way}, though every part did the same. {advice}")


def _explain(one: Traced, two: Traced, scenario: Scenario, way: str, advice: str) -> str:
    place = f'The run differs {way}, first in cycle {one.cycle} at "{one.actor}"'
    if one is two or (one.part, one.hook) != (two.part, two.hook):
        return f"{place}: {one.hook} of the {one.part} was called in only one of the runs. {advice}"
    what = next(key for key in one.checksums | two.checksums if one.checksums.get(key) != two.checksums.get(key))
    if one.hook == "harvest":  # the ants have built other tours, though their colony has done the same
        own = used_parts(scenario.plan).values()
        parts = [part for part in parts_of(scenario.plan.colonies[one.actor]) if part in own]
        unwatched = [part for part in parts if not part.hooks or one.hook in part.hooks]
        suspects = " or the ".join(map(label_of, unwatched))
        return f"{place}: its ants' tours differ{f', through the {suspects}' * bool(suspects)}. {_OF_A_SEARCH}"
    what = f"the attribute {what}" if what.startswith('"') else what
    return f"{place}: after {one.hook} of the {one.part}, there is a difference in {what}. {advice}"
