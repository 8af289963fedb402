"""Lists what the second release added to the surface: more handed objects, routes, JSON keys and module paths."""

import asyncio
import dataclasses
import inspect
import json
import sys
import tempfile
from pathlib import Path

import aiohttp

import swarm
from swarm.debugger.shell import Shell
from swarm.viewer.debugging import Session
from swarm.viewer.server import Server
from tests.released import surface as first
from tests.released.cases import QUEEN, tables
from tests.released.second.cases import CHANGES, plain_objective, qap, ring, with_agent

HANDED = {}


def probes():
    """Register an exchange and an agent that put what they are handed into `HANDED`."""

    @swarm.exchange("surface-probe")
    class ProbingExchange(swarm.Exchange):
        def offer(self):
            nest = self.nest
            HANDED.update(exchange=self, link=self.link, nest=nest, harvest=nest.harvest)
            HANDED.update(terrain=nest.terrain, trail=nest.trail, settings=nest.settings)

        def accept(self, message):
            pass

    @swarm.agent("surface-probe")
    class ProbingAgent(swarm.Agent):
        def accept(self, link, message):
            HANDED.update(agent=self, message=message)

        def offer(self, link):
            return None


def handed_objects(kind, problem):
    """Return, by name, what parts and programs are handed in a run of this problem."""
    link = {"from": "c-1", "to": "c-2", "carries": "surface-probe"}
    scenario = with_agent("surface-probe", "uniform:14", 4, link=[link], top={"queen": QUEEN})
    HANDED.clear()
    with tempfile.TemporaryDirectory() as folder:
        result = swarm.run(scenario, problem=problem, record=Path(folder, "run.db"))
        recording = swarm.load(Path(folder, "run.db"))
        objects = HANDED | {"result": result, "colony result": result.colonies[0], "recording": recording}
        objects["problem"] = recording.problem
    del objects["settings"]  # its members are those of swarm.Settings
    if kind != "tsp":
        objects["domain"] = problem
    return objects


def members():
    probes()
    for kind, problem in {"tsp": "uniform:14", "qap": qap(), "objective": plain_objective()}.items():
        for name, thing in handed_objects(kind, problem).items():
            yield from first.of_object(f"{kind}: {name}", thing)


def routes():
    """List each route that the viewer's server answers with anything but 404 or 405."""

    async def ask():
        server = Server(session=Session(Shell(swarm.Debugger("doughnut"))))
        serving = asyncio.create_task(server.serve())
        root, _, token = server.url.partition("/?")
        answered = []
        async with aiohttp.ClientSession() as client:
            for method in ("GET", "POST"):
                for route in ("/", "/news", "/debugger", "/pause"):
                    async with client.request(method, f"{root}{route}?{token}") as response:
                        if response.status not in (404, 405):
                            answered.append(f"route {method} {route}")
        serving.cancel()
        await asyncio.wait([serving])
        return answered

    return asyncio.run(ask())


def json_keys():
    results = {
        "qap": swarm.solve(qap(), cycles=1),
        "objective": swarm.run(tables(cycles=2, link=ring("tour")), problem=plain_objective()),
        "changes": swarm.run(tables(cycles=8, top={"change": CHANGES})),
    }
    for kind, result in results.items():
        keys = json.loads(json.dumps(result.as_dict()))
        yield from (f"json of {kind}: {key}" for key in keys)
        yield from (f"json of {kind}: colonies.{key}" for key in keys["colonies"][0])


def surface():
    return first.surface() | {*members(), *routes(), *json_keys()}


def class_paths():
    """Return the module and name by which a pickle refers to each public class, and to the classes inside a result."""
    found = set(filter(inspect.isclass, (getattr(swarm, name) for name in swarm.__all__)))
    results = [swarm.run("doughnut", cycles=2), swarm.solve(qap(), cycles=1)]
    waiting = [*results, swarm.Scenario(with_agent("archive", top={"queen": QUEEN, "change": CHANGES}))]
    seen = {}
    while waiting:
        thing = waiting.pop()
        if id(thing) in seen or inspect.isclass(thing):
            continue
        seen[id(thing)] = thing
        found.add(type(thing))
        if isinstance(thing, dict):
            waiting += thing.values()
        elif isinstance(thing, list | tuple):
            waiting += thing
        elif dataclasses.is_dataclass(thing):
            waiting += [getattr(thing, field.name, None) for field in dataclasses.fields(thing)]
        elif type(thing).__module__.startswith(("swarm.", "agents.")):
            waiting += getattr(thing, "__dict__", {}).values()
    ours = [kind for kind in found if kind.__module__.startswith(("swarm.", "agents.", "transport."))]
    importable = [kind for kind in ours if getattr(sys.modules[kind.__module__], kind.__name__, None) is kind]
    return {f"{kind.__module__} {kind.__name__}" for kind in importable}
