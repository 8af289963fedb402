"""100 runs on three hosts in network namespaces. In each, a worker is killed, frozen or cut off at a random moment."""

import asyncio
import contextlib
import multiprocessing
import os
import random
import signal
import sys
from collections import Counter

import swarm
from benchmarks import network
from benchmarks.common import table
from swarm.cluster.zeromq_worker import work

HARMS = ("killed", "frozen", "cut off")
CYCLES = 2500


def worker(host: str, address: str) -> None:
    network.enter(host)
    with contextlib.suppress(swarm.RunFailed):
        work(address, insecure=True, threads=1)


async def harmed_run(trial: int, hosts: list[str], pids: list[int], address: str) -> tuple[str, bool]:
    """The digest, and whether the runner lost a worker."""
    chance, said, harm = random.Random(trial), list[str](), HARMS[trial % len(HARMS)]
    moment, victim = chance.randrange(1, CYCLES - 1000), chance.randrange(2)
    options = {"listen": address, "workers": 2, "insecure": True, "timeout": 0.6, "threads": 1}
    simulation = swarm.Simulation("doughnut", cycles=CYCLES, notify=said.append, **options)
    async for report in simulation:
        if report.cycle == moment and harm == "cut off":
            network.plug(hosts[victim], False)
        elif report.cycle == moment:
            os.kill(pids[victim], signal.SIGKILL if harm == "killed" else signal.SIGSTOP)
    network.plug(hosts[victim], True)
    return (await simulation.finish()).digest, any(text.startswith("Lost") for text in said)


def main(runs: int = 100) -> None:
    expected, counts = swarm.run("doughnut", cycles=CYCLES).digest, Counter[tuple[str, str]]()
    with network.hosts(3, 0.0002, 10e9) as (first, *others):
        network.enter(first)
        for trial in range(runs):
            address = f"{network.address_of(0)}:{5000 + trial}"
            workers = [multiprocessing.Process(target=worker, args=(host, address)) for host in others]
            for each in workers:
                each.start()
            try:
                digest, lost = asyncio.run(harmed_run(trial, others, [each.pid for each in workers], address))
            finally:
                for each in workers:
                    each.kill()
                    each.join()
            harm = HARMS[trial % len(HARMS)]
            counts.update({(harm, "runs"): 1, (harm, "lost"): lost, (harm, "same"): digest == expected})
    rows = ([harm, *(counts[harm, what] for what in ("runs", "lost", "same"))] for harm in HARMS)
    table(["A worker is", "Runs", "Noticed", "Undisturbed digest"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
