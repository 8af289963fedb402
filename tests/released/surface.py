"""Lists what a program can be written against: names, members, arguments, scenario keys, flags and JSON keys."""

import dataclasses
import inspect
import json
import subprocess
import sys

import pydantic
import typer.main

import swarm
from agents import messages
from swarm.cli import app


def of_callable(name, function):
    """Each argument. One that can be given by position is listed with it, and so is whether it is optional."""
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name}({place}: {argument.name})"
        if argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL):
            yield f"{name}({argument.name}{'=' * (argument.default is not argument.empty)})"
            yield f"{name}({argument.name})"


def of_object(name, thing):
    for member in dir(thing):
        inherited = hasattr(tuple, member) or (thing is swarm.Settings and member in dir(pydantic.BaseModel))
        if not member.startswith("_") and not inherited:
            yield f"{name}.{member}"


def names():
    for module in (swarm, swarm.plot):
        for name in module.__all__:
            thing, name = getattr(module, name), f"{module.__name__}.{name}"
            yield name
            if inspect.isfunction(thing):
                yield from of_callable(name, thing)
            elif inspect.isclass(thing) and not issubclass(thing, Exception):
                yield from of_object(name, thing)
                if thing is not swarm.Settings:
                    yield from of_callable(name, thing)
                for member, method in inspect.getmembers(thing, inspect.isfunction):
                    if not member.startswith("_") and not method.__module__.startswith("pydantic"):
                        yield from of_callable(f"{name}.{member}", method)


def message_fields():
    for name, kind in vars(messages).items():
        if dataclasses.is_dataclass(kind):
            yield from of_object(f"message {name}", kind)


def handed_objects():
    """The members of what parts and the debugger's users are handed."""
    debugger = swarm.Debugger("doughnut", set={"queen.every": 2})
    debugger.goto(4)
    colony, choice = debugger.colony("second"), debugger.why("second")
    nest, queen = colony.nest, debugger.actors["queen"].queen
    objects = {"nest": nest, "terrain": nest.terrain, "trail": nest.trail, "queen": queen, "plan": queen.plan}
    objects |= {"link": next(iter(queen.links.values())), "choice": choice, "option": choice.options[0]}
    objects |= {"scenario": debugger.scenario, "simulation": swarm.Simulation("doughnut")}
    for name, thing in objects.items():
        yield from of_object(name, thing)
    for member in ("name", "nest", "terrain", "plan", "rule", "castes", "links", "influences", "adopt", "welcome"):
        yield f"colony.{member}" * hasattr(colony, member)


def keys(schema, path="scenario"):
    for key, inner in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from keys(inner.get("items", inner), f"{path}.{key}")


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"swarm {name} {flag}" for parameter in command.params for flag in parameter.opts)


def json_keys():
    result = swarm.run("doughnut", cycles=2, workers=1, set={"problem.optimum": 200}).as_dict()
    yield from (f"json {key}" for key in result)
    yield from (f"json {table}.{key}" for table in ("colonies", "workers") for key in result[table][0])


def surface():
    schema = json.loads(subprocess.check_output([sys.executable, "-m", "swarm", "schema"]))
    return {*names(), *message_fields(), *handed_objects(), *keys(schema), *flags(), *json_keys()} - {""}
