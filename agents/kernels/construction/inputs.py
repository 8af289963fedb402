"""What the walk kernel is given besides distances and choice information."""

from typing import NamedTuple

import numpy as np

from agents.aligned import aligned_zeros
from agents.arrays import Cities, Floats, Floats2, Ints, Ints2, Tour
from agents.kernels.construction.choice import wheel_size
from agents.kernels.construction.marks import WORDS
from agents.kernels.core.simd import WIDE

BATCH = 16  # ants that take a step together, so that the processor overlaps their choices
BEST, RULE, NEAREST = range(3)  # what an ant does once its candidates are all visited


class ChoiceParameters(NamedTuple):
    """How the ants of one caste choose."""

    key: int  # the colony's random stream
    table: int  # which of the choice information's weight tables
    greed: float  # Dorigo's q₀
    beyond: int  # BEST, RULE or NEAREST


class LocalUpdate(NamedTuple):
    """Dorigo's local update (equation 5): τ ← (1 − decay) τ + decay (level + discount · best next τ)."""

    decay: float  # 0 for none
    level: float
    discount: float
    sequential: bool  # one ant after another, not in lockstep


NO_LOCAL_UPDATE = LocalUpdate(0.0, 0.0, 0.0, False)


class Guide(NamedTuple):
    """Cities that a caste's ants copy or follow instead of choosing them. Start from `NO_GUIDE._replace(…)`.

    Attributes:
        head: uint32 (ants of the caste, cities). Each ant begins its tour with a part of its row.
        copied: int64 (ants of the caste,). How many cities of that row it copies; 0 for none.
        follow: uint32 (cities,). The city to go to from each city, if that one is still unvisited.
        leave: float32 (cities,). The probability, at each city, of trying a shorter edge instead.

    An unused pair, `head` with `copied` or `follow` with `leave`, is empty.
    """

    head: Cities
    copied: Ints
    follow: Tour
    leave: Floats


NO_GUIDE = Guide(np.empty((0, 0), np.uint32), np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, np.float32))


class AntState(NamedTuple):
    """The working memory of a colony's ants `first`, `first` + 1, … while they build their tours."""

    first: int
    keys: Ints  # (ants,): each ant's random stream in this cycle
    free: Floats2  # (ants, padded cities): 1 for each unvisited city
    marks: Cities  # (ants, WORDS): the visited cities as bits, if there are few enough
    picks: Ints2  # (3, BATCH)
    wheels: Floats2  # scratch space for each ant of a batch


def new_ant_state(ants: range, cities: int) -> AntState:
    width = -(-cities // WIDE) * WIDE
    return AntState(
        first=ants.start,
        keys=np.zeros(len(ants), np.int64),
        free=aligned_zeros((len(ants), width), np.float32),
        marks=aligned_zeros((len(ants), WORDS), np.uint32),
        picks=np.zeros((3, BATCH), np.int64),
        wheels=aligned_zeros((max(2, min(len(ants), BATCH)), wheel_size(max(width, 256))), np.float32),
    )
