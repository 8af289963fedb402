"""Makes an empty recording of a scenario."""

import contextlib
import dataclasses
import datetime
import json
import os
import platform
import sqlite3
from pathlib import Path

import numba
import numpy as np

from swarm.io.errors import InputError
from swarm.io.files import check_writable
from swarm.plugins import fingerprints
from swarm.recording.format import SCHEMA, seal
from swarm.scenario import Scenario
from swarm.scenario.changes import describe
from swarm.scenario.used_parts import used_parts
from swarm.version import VERSION
from transport.actor import State


def check_new(path: Path, overwrite: bool) -> None:
    check_writable(path)
    if path.exists() and not (overwrite and path.is_file()):
        raise InputError(f"{path}: exists already; choose another name, or add --overwrite")


def create(path: Path, scenario: Scenario, overwrite: bool = False, **notes: object) -> None:
    """An empty recording. It appears whole or not at all."""
    check_new(path, overwrite)
    versions = {"swarm": VERSION, "python": platform.python_version(), "numpy": np.__version__}
    versions |= {"numba": numba.__version__, "system": f"{platform.system()} {platform.machine()}"}
    meta = {
        "scenario": scenario.to_toml(),
        "problem": seal(scenario.problem.save()),
        "arrays": seal(scenario.arrays),
        "layout": json.dumps(layout(scenario)),
        "plugins": json.dumps(fingerprints(used_parts(scenario.plan))),
        "versions": json.dumps(versions),
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
    }
    partial = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with contextlib.closing(sqlite3.connect(partial)) as database:
            database.executescript(f"PRAGMA journal_mode = OFF; {SCHEMA}")
            database.executemany("INSERT INTO meta VALUES (?, ?)", (meta | notes).items())
            database.commit()
        Path(f"{path}-journal").unlink(missing_ok=True)  # it would be rolled back into the new file
        partial.replace(path)
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"{path}: cannot be written: {error}") from None
    finally:
        partial.unlink(missing_ok=True)


def layout(scenario: Scenario) -> State:
    """What a reader needs of the scenario, even without the plugins that it names."""
    plan = scenario.plan
    links = [dataclasses.asdict(link) for link in plan.links]
    return {
        "title": scenario.title,
        "seed": scenario.seed,
        "free": plan.free,
        "queen": plan.queen and plan.queen.kind,
        "colonies": {name: settings.model_dump() for name, settings in plan.colonies.items()},
        "groups": {name: members for name, members in scenario.groups.items() if len(members) > 1},
        "changes": [[each.cycle, each.every, each.until, describe(each, scenario.problem)] for each in plan.changes],
        "agents": {name: agent.kind for name, agent in plan.agents.items()},
        "links": [{key: link[key] for key in ("source", "target", "carries", "weight", "every")} for link in links],
    }
