"""Translates and measures tours and trails as they leave or enter an actor that may have a problem of its own."""

import dataclasses
import math
from typing import Any

import numpy as np

from agents.arrays import read_only
from agents.domains.variant import OwnProblem
from agents.exchanges.checks import checked_offer
from agents.exchanges.link import Link
from agents.messages import LinkMessage, TourShared, TrailShared


def checked(message: Any, carries: str, own: OwnProblem) -> LinkMessage:
    """Return what a part offers as `checked_offer` does. It may also offer a part of a tour. Raises ValueError."""
    if type(message) is not TourShared or not (message.apart or own.meets_others):
        return checked_offer(message, carries, own.terrain)
    tour, length = np.asarray(message.tour), float(message.length)
    if not message.apart and own.terrain.layout.holds(tour[None]):
        tour = own.numbering.outward(tour.astype(np.uint32))
        length += own.terrain.surplus
    own.whole.layout.require_parts(tour[None])
    apart = TourShared(str(message.colony), int(message.cycle), read_only(tour.astype(np.uint32)), length, True)
    return checked_offer(apart, carries, own.whole)


def outgoing(message: LinkMessage, own: OwnProblem) -> LinkMessage:
    """Return a message of a colony with a problem of its own as other actors are to see it."""
    if type(message) is TourShared and own.apart and not message.apart:
        tour = read_only(own.numbering.outward(message.tour))
        return dataclasses.replace(message, tour=tour, length=message.length + own.terrain.surplus, apart=True)
    if type(message) is TrailShared:
        return dataclasses.replace(message, cells=own.cells)
    return message


def incoming(message: LinkMessage, link: Link, own: OwnProblem) -> LinkMessage:
    """Return a message with its tour measured in the receiver's problem, or marked `apart` if it is not valid there."""
    if is_unfit_trail(message, own):
        cause = f'"{link.source}" and "{link.target}" have other stops or neighbours, so their trails do not fit'
        raise ValueError(f'{cause}; let the link carry "tour"')
    if type(message) is not TourShared:
        return message
    if not (message.apart or own.apart):
        return dataclasses.replace(message, length=own.terrain.length(message.tour)) if own.whole.changes else message
    own.meets_others = True
    tour, length = own.measured(message.tour)
    if tour is None or math.isinf(length):
        surplus = 0.0 if message.apart else own.whole.surplus
        return dataclasses.replace(message, length=message.length + surplus, apart=True)
    return dataclasses.replace(
        message, tour=tour if own.numbering.is_same else message.tour, length=length, apart=False
    )


def is_unfit_trail(message: LinkMessage, own: OwnProblem) -> bool:
    """Return whether it is a trail over other cells than the receiver's."""
    if type(message) is not TrailShared:
        return False
    return message.cells != own.cells or message.trail.shape != (own.terrain.rows, own.terrain.columns)
