"""What the debugger's page shows of messages and of an ant's moves."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from agents.colony.plan import colony_of
from agents.domains.variant import has_route
from agents.exchanges import EXCHANGES
from agents.exchanges.link import Link
from agents.messages import LinkMessage, cycle_of
from swarm.debugger import views
from swarm.debugger.debugger import Debugger
from swarm.io.errors import InputError
from swarm.recording.own_problems import components
from swarm.viewer.packing import numbers
from transport.actor import Envelope

_MOST_COMING, _MOST_CELLS, _MOST_OPTIONS = 60, 150, 200


def messages(debugger: Debugger) -> tuple[list[list[Any]], list[Envelope | None]]:
    """The rows of the sequence diagram, and their envelopes: the last deliveries, the losses, and what is waiting.

    A row has the form of a recording's, and then its state: "delivered", "lost", "next" or "waiting"; and the cycle in
    which it takes effect.
    """
    coming = sorted(debugger.waiting(), key=lambda envelope: envelope is not debugger.next)[:_MOST_COMING]
    past = [(cycle, envelope, "delivered") for cycle, _, envelope in debugger.replay.log]
    future = [(debugger.cycle, envelope, "next" if envelope is debugger.next else "waiting") for envelope in coming]
    at, lost = sum(cycle < debugger.cycle for cycle, _, _ in past), _losses(debugger)
    rows, envelopes = [_row(debugger, *each) for each in past + future], [each[1] for each in past + future]
    return rows[:at] + lost + rows[at:], [*envelopes[:at], *[None] * len(lost), *envelopes[at:]]


def _row(debugger: Debugger, cycle: int, envelope: Envelope, state: str) -> list[Any]:
    message, due, link = envelope.message, cycle, None
    if isinstance(message, LinkMessage):
        source, carries, sent = message.header
        link = debugger.replay.linked[envelope.to].links.get((source, colony_of(envelope.to), carries))
        while link and link.taken_by(due) < sent and not debugger.scenario.plan.free:
            due += 1
    weight, carried = (link.weight, link.carries) if link else (None, None)
    return [
        cycle,
        envelope.sender,
        envelope.to,
        type(message).__name__,
        cycle_of(message),
        weight,
        0,
        0,
        carried,
        state,
        due,
    ]


def _losses(debugger: Debugger) -> list[list[Any]]:
    """What links would have carried as this cycle began. A lost message is never sent, so it has no envelope."""
    cycle, ends = debugger.cycle, (end for end in debugger.replay.linked.values() if end.speaks)

    def is_lost(link: Link) -> bool:
        due = (cycle - 1) % link.every == link.phase and cycle > max(link.since, EXCHANGES[link.carries].first_cycle)
        return due and not link.delivers(debugger.scenario.seed, cycle - 1)

    links = [link for end in ends for link in end.links.values() if link.source == end.name and is_lost(link)]
    rows = [[cycle, k.source, k.target, k.carries, cycle - 1, k.weight, 0, 0, k.carries, "lost", cycle] for k in links]
    return [] if debugger.replay.ended else rows[:_MOST_COMING]


def effect(debugger: Debugger, envelope: Envelope, as_text: Callable[[views.Lines], str]) -> dict[str, Any]:
    """For a message on a link: the cells whose chances it changes most, each as its row, column and that change."""
    if not isinstance(envelope.message, LinkMessage):
        return {}
    try:
        seen = debugger.exchange(envelope)
    except InputError as error:
        return {"effect": str(error).replace("the next", "this").capitalize() + "."}
    assert seen.own is not None
    problem = debugger.scenario.problem
    change = seen.chances_after - seen.chances_before
    rows, columns = np.unravel_index(np.argsort(-np.abs(change), None)[:_MOST_CELLS], change.shape)
    changes = change[rows, columns]
    ends = seen.own.terrain.ends[rows, columns]
    if has_route(seen.own.variant):
        indices = components(problem, seen.own.variant)
        rows = indices[rows]
        ends = indices[np.minimum(ends, len(indices) - 1)].astype(np.uint32)
    cells = zip(rows.tolist(), ends.tolist(), changes.tolist(), strict=True)
    height = problem.layout.rows - problem.open
    shown = [(row, end, by) for row, end, by in cells if by and row < height and end < problem.cities]
    return {"effect": as_text(views.effect(debugger, envelope, seen)), "colony": colony_of(envelope.to), "cells": shown}


def move(debugger: Debugger, colony: str, ant: int, step: int) -> dict[str, Any]:
    """One move with its options, and the ant's whole walk where that can be had. Cities are indices."""
    choice, index = debugger.why(colony, ant, step), {city: k for k, city in enumerate(debugger.ids)}
    walk = [*choice.path, choice.chosen]
    if not debugger.scenario.problem.chooses_first:
        with contextlib.suppress(InputError):  # a focused ant makes only a few moves
            last = debugger.why(colony, ant, choice.moves)
            walk = [*last.path, last.chosen]
    options = [o for k, o in enumerate(choice.options) if k < _MOST_OPTIONS or o.city == choice.chosen]
    return {
        "colony": colony,
        "move": step,
        "moves": choice.moves,
        "heading": views.walk(choice),
        "rule": f"{choice.rule.capitalize()}. Roulette draw {choice.draw:.4f}, second draw {choice.second_draw:.4f}.",
        "noun": choice.noun,
        "walk": [index[city] for city in walk],
        "row": choice.row,
        "chosen": index[choice.chosen],
        "factors": list(options[0].factors),
        "options": [[index[o.city], o.probability, *numbers(np.array([*o.factors.values()]))] for o in options],
    }
