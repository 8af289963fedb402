"""A colony's own problem: a variant of the scenario's, with other data, another heuristic, or some of the stops."""

import functools
import hashlib
import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from agents.arrays import Tour, read_only
from agents.domains.terrain import BaseTerrain
from transport.actor import RunFailed, State
from transport.errors import InputError
from transport.wires.packing import pack

Variant = dict[str, Any]
"""The keys in which a colony's problem differs from the scenario's, as plain data. Cities are indices from 0."""

ROUTE_KEYS = ("stops", "start", "end", "open")
KEYS = ("data", "heuristic", "weights", *ROUTE_KEYS)


def as_change(keys: Mapping[str, Any]) -> Variant:
    """Return a plain copy of these keys, in which None takes a key back. Raises `InputError` for a wrong one."""
    for key in keys:
        if key not in KEYS:
            raise InputError(f'a colony\'s problem has no key "{key}"; choose from {", ".join(KEYS)}')
    return {key: None if value is None else _plain(key, value) for key, value in keys.items()}


def merged(variant: Variant, change: Variant) -> Variant:
    """Return `variant` after `change`. Entries of `data` that the change does not name stay as they are."""
    keys = variant | change
    if change.get("data") is not None:
        entries = variant.get("data", {}) | change["data"]
        keys["data"] = {name: value for name, value in entries.items() if value is not None} or None
    return {key: keys[key] for key in KEYS if keys.get(key) is not None}


def is_apart(variant: Variant) -> bool:
    """Return whether a solution may have another cost there, or not be valid. A heuristic changes neither."""
    return bool(variant.keys() - {"heuristic"})


def has_route(variant: Mapping[str, Any]) -> bool:
    """Return whether it has stops or ends of its own."""
    return any(key in variant for key in ROUTE_KEYS)


def cells_mark(variant: Variant, dense: bool) -> int:
    """Return a hash of what the cells of its trail stand for; 0 if for the same as in the scenario's problem.

    Unless a trail is `dense`, its cells are each city's neighbours, which follow from the data.
    """
    deciding = {key: value for key, value in variant.items() if not dense or key == "stops"}
    if "stops" in deciding:
        deciding["stops"] = np.sort(deciding["stops"])
    if has_route(variant):
        deciding["open"] = bool(variant.get("open") or variant.get("end") not in (None, variant.get("start")))
    return int.from_bytes(hashlib.blake2b(pack(deciding), digest_size=7).digest()) if deciding else 0


class OwnProblem:
    """The problem that one actor works on. Raises `InputError` if `variant` does not fit the scenario's terrain.

    Attributes:
        whole: The scenario's problem.
        terrain: The actor's own.
        numbering: Translates solutions between the two.
        apart: Whether costs or validity may differ between them.
        cells: What `cells_mark` gives.
        meets_others: Whether the actor may see solutions of other problems, such as parts of a tour.
    """

    def __init__(self, whole: BaseTerrain, variant: Variant, meets_others: bool = False) -> None:
        self.whole = self.terrain = whole
        self.variant = variant
        self.numbering = whole.numbering
        self.apart = is_apart(variant)
        self.meets_others = meets_others or self.apart
        self._earlier_calls = 0
        if variant:
            domain, numbering = whole.domain.variant(variant)
            self.terrain = whole.sibling(domain)
            self.numbering = numbering or self.numbering

    @functools.cached_property
    def cells(self) -> int:
        return cells_mark(self.variant, self.whole.dense)

    @functools.cached_property
    def _components(self) -> int:
        return self.cells if self.whole.dense else cells_mark(self.variant, dense=True)

    @functools.cached_property
    def of_scenario(self) -> "OwnProblem":
        return OwnProblem(self.whole, {})

    def changed(self, variant: Variant, whole: BaseTerrain | None = None) -> "OwnProblem":
        """Return the actor's problem with another variant or other costs; itself if neither differs."""
        if (whole or self.whole) is self.whole and _are_equal(variant, self.variant):
            return self
        after = OwnProblem(whole or self.whole, variant, self.meets_others)
        after._earlier_calls = self.take_calls()
        return after

    def has_cells_of(self, other: "OwnProblem") -> bool:
        """Return whether both have the same components, in solutions of one form."""
        return self._components == other._components

    def valid(self, solution: Tour) -> Tour | None:
        """Return a solution in the scenario's numbering as one of this problem, or None if it is not valid here."""
        try:
            tour = self.numbering.own(solution)
            self.terrain.as_valid(tour)
        except RunFailed:  # a hook has raised
            raise
        except ValueError:
            return None
        return read_only(tour.view())

    def measured(self, solution: Tour) -> tuple[Tour | None, float]:
        """Return what `valid` does, and its length here. That is infinite if it is not valid."""
        tour = self.valid(solution)
        return tour, math.inf if tour is None else self.terrain.length(tour)

    def take_calls(self) -> int:
        """Return how often the actor has called a user's cost since this was last asked."""
        calls = self._earlier_calls + self.whole.take_calls() + self.terrain.take_calls()
        self._earlier_calls = 0
        return calls

    def save_costs(self) -> State:
        """Return the costs that are cached, if there are any."""
        caches = {"cached_costs": self.terrain.cost_cache}
        if self.variant:
            caches["cached_scenario_costs"] = self.whole.cost_cache
        return {key: cache.save() for key, cache in caches.items() if cache is not None}

    def restore_costs(self, state: State) -> None:
        for key, terrain in [("cached_costs", self.terrain), ("cached_scenario_costs", self.whole)]:
            if key in state and terrain.cost_cache is not None:
                terrain.cost_cache.restore(state[key])
        self.take_calls()  # those of building the parts again


def _are_equal(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_are_equal(first[key], second[key]) for key in first)
    return first is second or bool(np.array_equal(first, second))


def _plain(key: str, value: Any) -> Any:
    if key == "data":
        if not isinstance(value, Mapping):
            raise InputError("data must be a table of names and values, as in data = { vehicles = 9 }")
        return {str(name): _copied(each) for name, each in value.items()}
    if key == "open":
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"open must be true or false, not {value!r}")
        return bool(value)
    if key in ("start", "end"):
        if not isinstance(value, Integral):
            raise InputError(f"{key} must be a city's index from 0, not {value!r}")
        return int(value)
    array = _copied(sorted(value) if isinstance(value, set | frozenset) else value)
    if not isinstance(array, np.ndarray) or (key == "stops" and (array.ndim != 1 or array.dtype.kind not in "iu")):
        wanted = "a list of one or more cities' indices from 0" if key == "stops" else "an array of numbers"
        raise InputError(f"{key} must be {wanted}, not {value!r:.60}")
    return read_only(array.astype(np.int64)) if key == "stops" else array


def _copied(value: Any) -> Any:
    """Return numbers as a read-only array, a single one as Python's, and anything else as it is."""
    try:
        array = np.array(value, order="C")
    except ValueError:
        return value
    if array.dtype.kind not in "biuf":
        return value
    return read_only(array) if array.ndim else array.item()
