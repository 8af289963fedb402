"""Checks on what comes from another process. Kernels index with it unchecked."""

import math
from typing import Any

import numpy as np

from agents import messages as m
from agents.colony.actions import Action
from agents.colony.partitions import check_deposit
from agents.colony.plan import Plan
from agents.custom_messages import MESSAGES, build
from agents.domains.terrain import BaseTerrain
from agents.domains.variant import as_change
from agents.exchanges.checks import check_received
from agents.messages import MEASURES
from transport.actor import Address, Message
from transport.wires.codec import Codec

_TO_RUNNER = (m.CycleReport, m.AgentReport, m.Saved, m.Remark, m.Traced)
_TO_AGENTS = (m.Proceed, m.Decree, m.LinkMessage)
_TO_COLONIES = (*_TO_AGENTS, m.LengthsShared, m.DepositShared)
_TO_OTHERS: dict[Address, tuple[type[Message], ...]] = {m.RUNNER: _TO_RUNNER, m.QUEEN: (m.CycleReport,)}
TRAVELLING: tuple[type[Message], ...] = (
    *_TO_RUNNER,
    *(m.Proceed, m.Decree, m.NullMessage, m.TrailShared, m.TourShared, m.LengthsShared, m.DepositShared),
)
"""The messages that may cross between processes, besides custom ones."""


def register_travelling(codec: Codec) -> Codec:
    """Teach `codec` every message of a run."""
    codec.register(TRAVELLING)
    codec.register_custom(MESSAGES.values(), build)
    return codec


def validate(plan: Plan, terrain: BaseTerrain, receivers: list[Address], message: Message) -> None:
    """Raise ValueError unless `message` fits this run."""
    for to in receivers:
        takes = _TO_COLONIES if to in plan.colonies else _TO_AGENTS if to in plan.agents else _TO_OTHERS.get(to)
        if not isinstance(message, takes or _TO_COLONIES):
            raise ValueError(f"{to} takes no such message")
    if isinstance(message, m.LinkMessage):
        return _check_link_message(plan, terrain, message)
    _require(0 <= (m.cycle_of(message) or 0) < 2**63, "its cycle is out of range")
    if isinstance(message, m.Proceed | m.Remark | m.Traced):
        return None
    if isinstance(message, m.Decree):
        for table in message.orders:
            Action.model_validate(table).check(plan.colonies, terrain.layout, plan.agents)
        return None
    if isinstance(message, m.Saved):  # its state is checked by the actor that is restored from it
        return _require(message.actor in plan.colonies or message.actor in plan.agents, "no such actor")
    if isinstance(message, m.AgentReport):
        for kind, content in message.notes:
            check_note(kind, content, terrain)
        return _require(message.agent in plan.agents and len(message.heard) == len(message.carried), "no such agent")
    settings = plan.colonies.get(getattr(message, "colony", ""))
    _require(settings is not None, "no such colony")
    if isinstance(message, m.CycleReport):
        _require(settings is not None and len(message.lengths) == settings.size, "a length for each ant is needed")
        _require(
            not plan.measured or getattr(message.measures, "shape", 0) == (len(MEASURES),), "its measures are missing"
        )
        _require(len(message.heard) == len(message.carried), "its log is uneven")
        if message.best_tour is not None:
            (terrain.layout.require_parts if message.apart else terrain.check_all)(message.best_tour[None])
        _require(message.best_length > -math.inf, "its best length is no number")
        for kind, content in message.notes:
            check_note(kind, content, terrain)
    elif isinstance(message, m.LengthsShared | m.DepositShared):
        ants = range(message.first, message.first + len(message.lengths))
        partitions = plan.partitions(message.colony)
        _require(
            partitions.keys() >= set(receivers) and ants in partitions.values(),
            "those ants are no partition of the colony",
        )
        _require(bool((message.lengths >= terrain.lowest).all()), "a length is negative or no number")
    if isinstance(message, m.DepositShared):
        _require(bool(((message.rows >= 0) & (message.rows < len(ants))).all()), "a row is out of range")
        _require(bool((np.diff(message.rows) > 0).all()), "rows are out of order")
        assert settings is not None
        if not message.own_stops:
            check_deposit(message, settings, terrain)
    return None


def _check_link_message(plan: Plan, terrain: BaseTerrain, message: m.LinkMessage) -> None:
    header = message.header
    if type(header) is not tuple or [*map(type, header)] != [str, str, int]:
        raise ValueError("a bad header")
    sender, carries, cycle = header
    if not 0 <= cycle < 2**63:
        raise ValueError("its cycle is out of range")
    if sender not in plan.colonies and sender not in plan.agents:
        raise ValueError("no such sender")
    check_received(message, terrain, carries)


def check_note(kind: str, content: Any, terrain: BaseTerrain) -> None:
    """Raise ValueError unless a report can have this note."""
    if kind == m.PROPOSAL:
        fits = isinstance(content, list | tuple) and len(content) == 2 and isinstance(content[1], np.ndarray)
        _require(fits and isinstance(content[0], float) and math.isfinite(content[0]), "a proposal has no length")
        terrain.check(content[1])
    elif kind == m.VARIANT:
        _require(isinstance(content, dict), "a change of problem is no table")
        as_change(content)
    else:
        _require(kind == m.OUTPUT, "no such note")


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)
