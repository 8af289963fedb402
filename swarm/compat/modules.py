"""The former names of modules that define public classes and functions. Imports and pickles refer to them."""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "agents.castes": "agents.ants.castes",
    "agents.nest": "agents.pheromone.nest",
    "agents.queens": "agents.queen",
    "agents.route": "agents.domains.tsp.route",
    "agents.rules": "agents.pheromone.rules",
    "agents.searches": "agents.search",
    "agents.terrain": "agents.domains.tsp.terrain",
    "agents.trail": "agents.pheromone.trail",
    "swarm.bundled": "swarm.io.bundled",
    "swarm.cluster.dealing": "swarm.cluster.load_balancing",
    "swarm.cluster.travelling": "swarm.cluster.wire_validation",
    "swarm.errors": "swarm.io.errors",
    "swarm.recording.recording": "swarm.recording.reader",
    "swarm.result": "swarm.runner.result",
    "swarm.runner.cluster": "swarm.cluster",
    "swarm.runner.map_output": "swarm.output.maps",
    "swarm.runner.output": "swarm.output.results",
    "swarm.runner.resuming": "swarm.resumption",
    "swarm.runner.simulation": "swarm.simulation",
    "swarm.scenario.shaping": "swarm.scenario.problem_options",
    "swarm.solver": "swarm.scenario.solver",
}


class _FormerNames:
    """An import hook that answers a former name, or a name below it, with today's module."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, last = name.rpartition(".")
        today = MOVED.get(name) or (package in MOVED and f"{MOVED[package]}.{last}")
        return ModuleSpec(name, self, loader_state=today) if today else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        sys.modules[module.__name__] = importlib.import_module(module.__spec__.loader_state)


def install() -> None:
    sys.meta_path.insert(0, _FormerNames())
