"""The interface of a caste: the hooks by which some ants differ from the common one."""

from typing import Any, ClassVar

from agents.guarantees import Guarantee
from agents.kernels.construction.inputs import NO_GUIDE as NO_GUIDE
from agents.kernels.construction.inputs import Guide
from agents.kernels.core.stages import AtOnce
from agents.parts import Part, Registry
from agents.pheromone.factor import Factor
from agents.pheromone.nest import Harvest, Nest

CASTES: Registry["Caste"] = Registry("caste", lambda: Caste)
FLAGS = {"bias": "biased", "guide": "guided", "learn": "learns"}  # a hook is called only if its flag is set


class Caste(Part, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """The base of castes, and the common ant, which chooses each city by trail and closeness.

    One object stands for all the ants of a caste. It lives in the colony, which asks it for a
    bias and a guide before the ants build their tours, and shows it those tours afterwards.

    Args:
        nest: The colony's state.
        ants: Which of the colony's ants, counted from 0, belong to this caste.
    """

    biased: ClassVar[bool] = False
    """Whether `bias` is used. Such a caste gets a weight table of its own."""

    guided: ClassVar[bool] = False
    """Whether `guide` is used."""

    learns: ClassVar[bool] = False
    """Whether `learn` is used."""

    construction: ClassVar[str] = "walk"
    """How its ants get a tour. All castes of a colony must agree."""

    bias_name: ClassVar[str | None] = None
    """What the debugger calls its bias."""

    reads: ClassVar[tuple[str, ...]] = ()
    hooks = ("bias", "guide", "learn")
    given = ("nest", "ants")

    def __init__(self, nest: Nest, ants: range) -> None:
        self.nest = nest
        self.ants = ants

    @classmethod
    def required_hooks(cls) -> tuple[str, ...]:
        return tuple(hook for hook, flag in FLAGS.items() if getattr(cls, flag))

    def bias(self) -> Factor:
        """A further factor on every edge's weight, for this cycle."""
        raise NotImplementedError

    def guide(self) -> Guide:
        """Cities to copy or a tour to follow, for this cycle. Rows count from this caste's first ant."""
        return NO_GUIDE

    def staged_guide(self, stages: AtOnce, cycle: Any) -> Guide:
        """For a caste that guarantees `STAGED`: return the guide that these calls fill in each cycle."""
        raise NotImplementedError

    def staged_learning(self, stages: AtOnce, harvest: Harvest) -> Harvest:
        """For a caste that guarantees `STAGED`: learn from its own ants' tours, and return those that deposit."""
        raise NotImplementedError

    def learn(self, harvest: Harvest) -> None:
        """See the whole colony's tours before they deposit. Rows may be replaced, and then count for the best tour."""


CASTES.add("worker")(Caste)
