"""Checks a link message that comes from a part of the user's, from another process or from a file."""

import math
from typing import Any

import numpy as np

from agents.arrays import read_only
from agents.custom_messages import MESSAGES, build, fields_of
from agents.domains.terrain import BaseTerrain
from agents.exchanges.exchange import EXCHANGES
from agents.kernels.pheromone.update import FAINTEST
from agents.messages import LinkMessage, NullMessage, TourShared, TrailShared


def checked_offer(message: Any, carries: str, terrain: BaseTerrain) -> LinkMessage:
    """A frozen copy of what a part offers, in the form that its receiver relies on. Raises ValueError."""
    kind = type(message)
    if kind not in (TourShared, TrailShared) and not (isinstance(message, LinkMessage) and kind.__name__ in MESSAGES):
        raise ValueError(f"it must return None or a message, not {kind.__name__}; mark a class with @swarm.message")
    _check_kind(message, carries)
    if kind is TourShared and message.apart:
        check_received(message, terrain, carries)
        return message
    if kind is TourShared:
        length = terrain.length(tour := terrain.as_tour(message.tour))
        if not math.isclose(length, message.length, rel_tol=1e-6):
            raise ValueError(f"the tour has the length {length:g}, not {message.length:g}; use terrain.length(tour)")
        return TourShared(str(message.colony), int(message.cycle), tour, length)
    if kind is TrailShared:
        table = terrain.as_table(message.trail)
        trail = read_only(np.where(table >= 0, np.maximum(table, np.float32(FAINTEST)), table))
        made = TrailShared(str(message.colony), int(message.cycle), trail, str(message.rule), float(message.ceiling))
        check_received(made, terrain, carries)
        return made
    return build(kind, fields_of(message))


def check_received(message: LinkMessage, terrain: BaseTerrain, carries: str) -> None:
    """Raise ValueError unless kernels can use `message`, and make its arrays read-only."""
    _check_kind(message, carries)
    if isinstance(message, TourShared) and message.apart:
        terrain.layout.require_parts(read_only(message.tour)[None])
        if math.isnan(message.length):
            raise ValueError("the tour's length is no number")
    elif isinstance(message, TourShared):
        terrain.check(read_only(message.tour))
        has_failed = message.length == math.inf and terrain.calls_users_code  # a part may offer a failed ant's tour
        if not (math.isfinite(message.length) or has_failed) or (
            terrain.checks_lengths and terrain.length(message.tour) != message.length
        ):
            raise ValueError("the tour has another length")
    elif isinstance(message, TrailShared):
        check_trail(read_only(message.trail), None if message.cells else terrain)
        if not 0 <= message.ceiling < math.inf:
            raise ValueError("a trail's ceiling is negative or no number")


def check_trail(trail: Any, terrain: BaseTerrain | None) -> None:
    """Raise ValueError unless `trail` is one, and with a `terrain`, one of that shape."""
    fits = isinstance(trail, np.ndarray) and (not terrain or trail.shape == (terrain.rows, terrain.columns))
    if not fits or trail.dtype != np.float32:
        raise ValueError("a trail has the wrong shape")
    if not (trail.min() > 0 and trail.max() < np.inf):
        raise ValueError("a trail must be positive and finite")


def _check_kind(message: LinkMessage, carries: str) -> None:
    if carries not in EXCHANGES:
        raise ValueError(f"no exchange is called {carries[:40]!r}")
    wanted = EXCHANGES[carries].message
    if wanted and type(message).__name__ not in (wanted.__name__, NullMessage.__name__):
        raise ValueError(f'a link that carries "{carries}" takes a {wanted.__name__}, not a {type(message).__name__}')
