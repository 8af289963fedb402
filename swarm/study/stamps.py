"""The stamp on each row of a study, which says whether that row still holds."""

import ast
import hashlib
import importlib.util
import sys
import sysconfig
import types
from collections.abc import Iterable
from pathlib import Path

from agents.domains.domain import Domain
from agents.domains.objective import Objective
from agents.user_code.fingerprints import fingerprint
from agents.user_code.released import file_hash, script_essence
from swarm.plugins import fingerprints
from swarm.scenario.used_parts import used_parts
from swarm.study.design import Cell, Design

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def stamps_of(design: Design) -> dict[tuple[str, str], str]:
    """Return each cell's stamp, by its problem and variant."""
    marks = {name: _mark_of(problem.domain) for name, problem in design.given.items()}
    return {(cell.problem, cell.variant.name): _stamp_of(cell, marks.get(cell.problem, "")) for cell in design.cells}


def _mark_of(domain: Domain) -> str:
    """Hash a domain's code, with all the data that it reads."""
    return fingerprint(domain.function if isinstance(domain, Objective) else type(domain)).mark


def _stamp_of(cell: Cell, domain_mark: str) -> str:
    """That of the cell's settings; and after a dash, one of the user's code and of the rest of the problem."""
    problem, parts = cell.scenario.problem, used_parts(cell.scenario.plan)
    if domain_mark:  # the label of a domain that came as an object depends on what else the program has made
        parts = {label: part for label, part in parts.items() if part is not cell.scenario.plan.domain}
    modules = _own_modules(sys.modules.get(part.__module__) for part in parts.values())
    # A script or a notebook holds more than parts, so there only what the methods read counts.
    methods = [method for part in parts.values() for method in script_essence(part)]
    code = sorted(fingerprints(parts).items()), sorted(map(file_hash, modules)), methods
    facts = repr((code, problem.initial, problem.optimum)) + domain_mark
    return f"{cell.stamp}-{hashlib.blake2b(facts.encode(), digest_size=4).hexdigest()}"


def _own_modules(first: Iterable[types.ModuleType | None]) -> list[types.ModuleType]:
    """Those, and all that they import from outside swarm and the installed libraries."""
    found = list(dict.fromkeys(module for module in first if module and module.__name__ != "__main__"))
    for module in found:  # grows as it goes
        for other in _imported_by(module):
            file, package = getattr(other, "__file__", None), other.__name__.partition(".")[0]
            ours = package in ("swarm", "agents", "transport", "__main__")
            if file and not ours and not file.startswith(_INSTALLED) and other not in found:
                found.append(other)
    return found


def _imported_by(module: types.ModuleType) -> list[types.ModuleType]:
    try:
        nodes = list(ast.walk(ast.parse(Path(module.__file__ or "").read_bytes())))
    except (AttributeError, OSError, SyntaxError, ValueError):
        return []
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    for node in (node for node in nodes if isinstance(node, ast.ImportFrom)):
        base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.__package__)
        names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return [sys.modules[name] for name in names if name in sys.modules]
