"""The common ant, and the hooks by which other castes differ from it."""

from typing import ClassVar

import numpy as np

from agents.kernels.walk import Guide
from agents.nest import Harvest, Nest
from agents.part import Part, Registry
from agents.trail import Factor

NO_GUIDE = Guide(np.empty((0, 0), np.uint32), np.empty(0, np.int64), np.empty(0, np.uint32), np.empty(0, np.float32))
CASTES: Registry["Caste"] = Registry()


@CASTES.add("worker")
class Caste(Part):
    """Chooses each city by trail and closeness.

    One object stands for all the `ants` of a caste. It lives in the colony, which asks it for a
    bias and a guide before each outing and shows it the harvest afterwards.
    """

    biased: ClassVar[bool] = False
    """Whether `bias` is used. Such a caste gets a weight table of its own."""

    guided: ClassVar[bool] = False
    """Whether `guide` is used."""

    learns: ClassVar[bool] = False
    """Whether `learn` is used."""

    def __init__(self, nest: Nest, ants: range) -> None:
        self.nest = nest
        self.ants = ants

    def bias(self) -> Factor:
        """A further factor on every edge's weight, for this cycle."""
        raise NotImplementedError

    def guide(self) -> Guide:
        """Cities to copy or a tour to follow, for this cycle. Rows count from this caste's first ant."""
        return NO_GUIDE

    def learn(self, harvest: Harvest) -> None:
        """See the whole colony's tours before they deposit. Rows may be replaced."""
