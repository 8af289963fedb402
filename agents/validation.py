"""Checks on what comes from another process or from a file. Kernels index with it unchecked."""

import math
from typing import Any

import numpy as np

from agents import messages as m
from agents.ants.constructions import construction_of
from agents.colony.actions import Action
from agents.colony.plan import Plan
from agents.domains.tsp.terrain import Terrain
from agents.messages import MEASURES
from transport.actor import Address, Message

_TO_RUNNER = (m.CycleReport, m.Saved)
_TO_COLONIES = (m.Proceed, m.Decree, m.TrailShared, m.TourShared, m.LengthsShared, m.DepositShared)
TRAVELLING: tuple[type[Message], ...] = (*_TO_RUNNER, *_TO_COLONIES)
"""The messages that may cross between processes."""


def validate(plan: Plan, terrain: Terrain, to: Address, message: Message) -> None:
    """Raise ValueError unless `message` fits this run."""
    takes = {m.RUNNER: _TO_RUNNER, m.QUEEN: (m.CycleReport,)}.get(to, _TO_COLONIES)
    _require(isinstance(message, takes), f"{to} takes no such message")
    _require(0 <= getattr(message, "cycle", 0) < 2**63, "its cycle is out of range")
    if isinstance(message, m.Proceed):
        return
    if isinstance(message, m.Decree):
        for table in message.orders:
            Action.model_validate(table).check(plan.colonies, terrain.cities)
        return
    if isinstance(message, m.Saved):
        _require(message.actor in plan.colonies, "no such actor")
        return validate_state(terrain, message.state)
    settings = plan.colonies.get(getattr(message, "colony", ""))
    _require(settings is not None, "no such colony")
    if isinstance(message, m.CycleReport):
        _require(settings is not None and len(message.lengths) == settings.size, "a length for each ant is needed")
        _require(
            not plan.measured or getattr(message.measures, "shape", 0) == (len(MEASURES),), "its measures are missing"
        )
        validate_state(terrain, {"best_tour": message.best_tour})
        _require(math.isfinite(message.best_length), "its best length is no number")
    elif isinstance(message, m.TrailShared):
        validate_state(terrain, {"trail": message.trail, "ceiling": message.ceiling})
    elif isinstance(message, m.TourShared):
        terrain.check(message.tour)
        _require(terrain.length(message.tour) == message.length, "the tour has another length")
    elif isinstance(message, m.LengthsShared | m.DepositShared):
        ants = range(message.first, message.first + len(message.lengths))
        partitions = plan.partitions(message.colony)
        _require(to in partitions and ants in partitions.values(), "those ants are no partition of the colony")
        _require(bool((message.lengths >= 0).all()), "a length is negative or no number")
    if isinstance(message, m.DepositShared):
        _require(bool(((message.rows >= 0) & (message.rows < len(ants))).all()), "a row is out of range")
        _require(bool((np.diff(message.rows) > 0).all()), "rows are out of order")
        assert settings is not None
        construction = construction_of(settings)
        count = len(message.rows) if construction.whole_tours else len(ants)
        _require(
            len(message.tours) == count and construction.fits(message.tours, terrain), "its tours do not fit the cities"
        )
        if settings.updates_locally:
            _validate_tours(terrain, message.walked, len(ants))
    return None


def validate_state(terrain: Terrain, state: Any) -> None:
    """Raise ValueError unless all that is called a trail, a tour or tours in `state` fits the terrain."""
    pending = [state]
    while pending:
        value = pending.pop()
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if item is None:
                continue
            if key == "trail":
                fits = isinstance(item, np.ndarray) and item.shape == (terrain.cities, terrain.columns)
                _require(fits and item.dtype == np.float32, "a trail has the wrong shape")
                _require(item.min() > 0 and item.max() < np.inf, "a trail must be positive and finite")
            elif key == "tour" and isinstance(item, list):  # of an order
                _require(sorted(item) == list(range(terrain.cities)), "an order's tour is no tour")
            elif key in ("tour", "best_tour"):
                terrain.check(np.asarray(item))
            elif key == "tours":
                _validate_tours(terrain, item, None)
            elif key in ("best_length", "ceiling"):
                _require(isinstance(item, int | float) and item >= 0, f"{key} is negative or no number")
            elif isinstance(item, dict | list):
                pending.append(item)


def _validate_tours(terrain: Terrain, tours: Any, count: int | None) -> None:
    fits = isinstance(tours, np.ndarray) and tours.dtype == np.uint32 and tours.shape[1:] == (terrain.cities,)
    _require(fits and count in (None, len(tours)), "tours have the wrong shape")
    _require(tours.max(initial=0) < terrain.cities, "a city is out of range")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)
