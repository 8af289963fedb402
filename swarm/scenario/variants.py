"""A colony's `problem`, and that of a decree: from ids and files to indices and arrays."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from agents.colony.plan import Plan
from agents.domains.variant import Variant, as_change, cells_mark, merged
from agents.exchanges import EXCHANGES
from swarm.io.errors import InputError
from swarm.problems import Problem
from swarm.problems.array_files import with_arrays
from swarm.scenario.checking import check
from swarm.scenario.tables import VariantTable

Arrays = dict[str, Any]
"""The arrays that colonies' problems refer to, each by the file name or the short name that the tables have for it."""


class VariantReader:
    """Reads such tables for one problem. `arrays` has those that are known already, and gains those that are read."""

    def __init__(self, problem: Problem, folder: Path, known: Arrays) -> None:
        self.arrays: Arrays = {}
        self._problem, self._folder, self._known = problem, folder, known

    def change_of(self, table: Mapping[str, Any], place: str) -> Variant:
        """Return the keys of `table` as `Nest.change_problem` takes them."""
        check(VariantTable, table, place)
        keys = dict(table)
        try:
            if "stops" in keys:
                listed = keys["stops"].split(",") if isinstance(keys["stops"], str) else keys["stops"]
                keys["stops"] = [self._problem.index(str(city).strip(), "stops") for city in listed]
            for key in keys.keys() & {"start", "end"}:
                keys[key] = self._problem.index(keys[key], key)
            if "data" in keys:
                keys["data"] = {name: self._array(value, name) for name, value in keys["data"].items()}
            if "heuristic" in keys:
                keys["heuristic"] = self._array(keys["heuristic"], None)
            return as_change(keys)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _array(self, value: Any, name: str | None) -> Any:
        """Return an entry of `data`, or with no `name` the heuristic."""
        if isinstance(value, str) and value in self._known:
            array = self._known[value]
        elif name is None:
            array = self._problem.in_own_order(with_arrays({"heuristic": value}, self._folder)["heuristic"], None)
        else:
            array = self._problem.in_own_order(with_arrays({"data": {name: value}}, self._folder)["data"][name], name)
        if isinstance(value, str):
            self.arrays[str(value)] = array = np.asarray(array)
        return array


def check_variants(plan: Plan, problem: Problem, where: str) -> None:
    """Raise `InputError` if a decree's problem does not fit, or if a link carries a trail between unlike colonies."""
    if not plan.variants and not plan.varies:
        return
    dense = plan.dense_on(problem.domain)
    variants = dict(plan.variants)
    links = {link.key: link for link in plan.links}
    _check_trail_links(links.keys(), variants, dense, where)
    numbered = sorted(enumerate(plan.actions, 1), key=lambda pair: pair[1].cycle)
    for at, (number, action) in enumerate(numbered):
        action.rewire(links)
        if action.problem:
            variants[action.to] = merged(variants.get(action.to, {}), action.problem)
            try:
                problem.domain.variant(variants[action.to])
            except InputError as error:
                raise InputError(f'{where}: decree {number}: the problem of "{action.to}": {error}') from None
        if at + 1 == len(numbered) or numbered[at + 1][1].cycle > action.cycle:
            _check_trail_links(links.keys(), variants, dense, f"{where}: decree {number}")


def _check_trail_links(links: Any, variants: dict[str, Variant], dense: bool, place: str) -> None:
    marks = {name: cells_mark(variant, dense) for name, variant in variants.items()}
    for source, target, carries in links:
        if EXCHANGES[carries].sends_trail and marks.get(source, 0) != marks.get(target, 0):
            cause = f'a link that carries "{carries}" needs the same components at both ends'
            differ = "stops" if dense else "stops or neighbours"
            way_out = 'let it carry "tour"' + ("" if dense else ", or set candidates = 0 for trails over all edges")
            raise InputError(f'{place}: {cause}, but "{source}" and "{target}" have other {differ}; {way_out}')
