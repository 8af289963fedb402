"""One line on where the time of a distributed run went, and what to change."""

from swarm.io.limits import cores
from swarm.runner.result import Result
from swarm.simulation import Simulation


def advice(simulation: Simulation, result: Result) -> str:
    hosts, seconds = [worker for worker in result.workers if worker.colonies] or result.workers, result.seconds or 1e-9
    computing, messaging = (
        min(1.0, sum(getattr(worker, part) for worker in hosts) / (len(hosts) * seconds))
        for part in ("computing", "messaging")
    )
    messaging = min(messaging, 1 - computing)
    shares = (
        f"{computing:.0%} computing, {messaging:.0%} on messages and {max(0, 1 - computing - messaging):.0%} waiting"
    )
    return f"The processes with colonies spent {shares}. {_way_out(simulation, result, computing, messaging)}"


def _way_out(simulation: Simulation, result: Result, computing: float, messaging: float) -> str:
    placement, plan, (runner, *others) = simulation.placement, simulation.scenario.plan, result.workers
    hosts, over_zmq = [worker for worker in result.workers if worker.colonies], placement.transport == "zmq"
    busiest, units = max(hosts or [runner], key=lambda w: w.computing + w.messaging), len(plan.addresses())
    if len(others) + (not over_zmq) > units:
        return f"There is work for only {units}; add colonies, or split one with partitions = N."
    if over_zmq and not placement.listen and len(others) > cores():
        return f"This machine has {cores()} cores, so more workers than that only slow each other down."
    if result.seconds < 0.3:
        return "The run was too short to gain from more than one process."
    if not runner.colonies and runner.computing + runner.messaging > 0.5 * result.seconds:
        return (
            "The runner is the limit"
            + ", since the queen hears every report." * bool(plan.queen)
            + "." * (not plan.queen)
        )
    if messaging > 0.25 * computing:
        return "The colonies are too small for their messages; give them more ants, or the links a larger `every`."
    if computing + messaging > 0.75:
        more = units > len(hosts)
        return (
            f"More processes should pay, up to {units:,}." if more else "To use more, split colonies into partitions."
        )
    if busiest.computing + busiest.messaging > 0.85 * result.seconds:
        return f"The others waited for {busiest.name}; more colonies or partitions would let the work divide evenly."
    if len(plan.addresses()) > len(plan.colonies) + len(plan.agents):
        return "Partitions wait for each other in every cycle; give the colony more ants, or fewer partitions."
    return "They waited for each other's messages; give the links a `lag` or a larger `every`, or each more colonies."
