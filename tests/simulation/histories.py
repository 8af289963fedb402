"""Seeded histories of a distributed run with failures. Each must end with the undisturbed digest.

python -m tests.simulation.histories 0 1000    # the seeds 0 to 999
python -m tests.simulation.histories 17        # one seed, with all that happens in it
"""

import asyncio
import functools
import math
import random
import sys
import traceback
from collections import Counter
from dataclasses import dataclass, field

import swarm
from swarm.cluster import zeromq_worker
from tests.making import linked
from tests.simulation.world import World
from tests.swarm.cluster.interactions import scenario_of

ADDRESS, TIMEOUT, LIMIT = "127.0.0.1:1", 1.0, 2000.0  # the last two in virtual seconds
QUEEN = {"queen": {"every": 4, "options": {"patience": 4}}}
SCENARIOS = {
    "lag": lambda: linked(cycles=90),
    "partitions": lambda: linked(cycles=50, algorithm="acs", partitions=2),
    "queen": lambda: linked(cycles=70, algorithm="mmas").changed(set=QUEEN),
    "own exchange": lambda: scenario_of("everything", cycles=50),
    "own agent and queen": lambda: scenario_of("broker", cycles=50, **QUEEN),
    "stagnation": lambda: scenario_of("migrants").changed(set={"stop": {"stagnation": 30}}),
}


@functools.cache
def undisturbed(name):
    scenario = SCENARIOS[name]()
    return scenario, swarm.run(scenario, threads=1).digest


@dataclass
class History:
    scenario: str
    story: list = field(default_factory=list)
    fault: str | None = None
    trace: list = field(default_factory=list)


def history(seed):
    chance = random.Random(seed)
    told, count = History(chance.choice(list(SCENARIOS))), chance.randint(2, 4)
    scenario, digest = undisturbed(told.scenario)
    world = World(seed, latency=chance.choice([0.0002, 0.003, 0.02]), turn=0.006)

    def say(text):
        told.story.append(f"{world.now:8.3f}  {text}")
        if text.startswith("Going on") and chance.random() < 0.4:
            world.at(world.now + chance.choice([0.001, 0.02, 0.2]) * chance.random(), harm)

    def join():
        name = f"w{len(world.processes)}"
        say(f"* {name} starts")
        world.start(name, functools.partial(zeromq_worker.work, ADDRESS, threads=1))

    def harm():
        living = [process for process in world.processes.values() if not process.dead and not process.ended]
        workers = [process for process in living if process is not runner]
        kind = chance.choice(["kill", "kill", "freeze", "cut off", "cut a line", "join"]) if workers else "join"
        until = world.now + chance.choice([0.05, 0.6, 1.5, 4, math.inf]) * TIMEOUT
        if kind == "join":
            return join()
        victim = chance.choice(living if kind in ("freeze", "cut a line") and until < math.inf else workers)
        others = [process.name for process in living if process is not victim]
        if kind == "kill":
            victim.dead = True
        elif kind == "freeze":
            victim.frozen_until = until
        else:
            others, loses = others if kind == "cut off" else [chance.choice(others)], chance.random() < 0.5
            lines = [line for other in others for line in [(victim.name, other), (other, victim.name)]]
            world.cuts |= dict.fromkeys(lines if kind == "cut off" else [chance.choice(lines)], (until, loses))
            kind += f" ({', '.join(others)}; frames are {'lost' if loses else 'held up'})"
        return say(f"* {kind}: {victim.name}" + f", until {until:.2f}" * (kind != "kill"))

    def fill_up():
        """A run waits for all its workers, so those that are lost before it begins are replaced."""
        if not simulation._runner:
            join()
            world.at(world.now + 5, fill_up)

    simulation = swarm.Simulation(scenario, listen=ADDRESS, workers=count, timeout=TIMEOUT, threads=1, notify=say)
    with world.installed():
        runner = world.start("runner", lambda: asyncio.run(simulation._finish(simulation._set_up())))
        for _ in range(count):
            world.at(world.now + 0.3 * chance.random(), join)
        for _ in range(chance.randint(1, 4)):
            world.at(world.now + 5 * chance.random(), harm)
        world.at(world.now + 8, fill_up)
        world.run(lambda: runner.ended, LIMIT)
        ended = runner.ended
        crashed = [p.outcome for p in world.processes.values() if not isinstance(p.outcome, swarm.RunFailed | None)]
    if not ended:
        told.fault = "it hangs"
    elif errors := [outcome for outcome in [runner.outcome, *crashed] if isinstance(outcome, BaseException)]:
        told.fault = "".join(traceback.format_exception(errors[0]))
    elif runner.outcome.digest != digest:
        told.fault = "its digest differs"
    told.trace = world.trace
    return told


def main(first, end=None):
    counts = Counter()
    for seed in range(first, end or first + 1):
        told = history(seed)
        counts.update({"histories": 1, "failed": bool(told.fault), told.scenario: 1})
        counts.update(words for words in ("Going on", "anew") for line in told.story if words in line)
        if told.fault or not end:
            print(f"Seed {seed}, {told.scenario}: {told.fault or 'passed'}", *told.story, sep="\n", flush=True)
    print(", ".join(f"{name}: {count}" for name, count in counts.items()))
    return bool(counts["failed"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
