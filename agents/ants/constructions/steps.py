"""The construction for every domain but the TSP: an ant adds one open component after another."""

import numpy as np

from agents.ants.actor import Move
from agents.ants.castes import Caste
from agents.ants.choice_rule import CHOICE_RULES
from agents.ants.constructions.construction import CONSTRUCTIONS, Construction
from agents.ants.constructions.searching import SearchingAnts
from agents.arrays import Cities, Ints, Reals
from agents.domains.steps import StepTerrain
from agents.guarantees import Guarantee
from agents.kernels.construction import steps
from agents.kernels.construction.inputs import NO_GUIDE, NO_LOCAL_UPDATE, Guide, LocalUpdate
from agents.kernels.construction.own_choice import FAULT_COUNT, new_own_choice
from agents.kernels.construction.probe import COPIED
from agents.kernels.core.jit import prepare, unchecked
from agents.kernels.core.random import draw_of_step
from agents.messages import Forage, Polish, ToursBuilt
from agents.settings import Settings
from transport.actor import Message


class SteppingAnts(SearchingAnts):
    """Ants that each build a whole solution at once. Their moves are never single messages."""

    terrain: StepTerrain
    _keys: Ints

    def receive(self, message: Message) -> None:
        if isinstance(message, Polish):
            return self._search_some(message, self._keys)
        if not isinstance(message, Forage):
            raise TypeError("ants take no such message")
        self._use(message)
        update = message.local_update or NO_LOCAL_UPDATE
        self.tours, self._keys, failed = self._construct(message, self.ants, message.guide or NO_GUIDE, update)
        self.lengths = self.terrain.costs(self.tours, failed)
        if message.search:
            self._improve(self.tours, self.lengths, self._keys)
        return self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, self.tours, self.lengths))

    def move_for(self, message: Message, ant: int, step: int) -> Move | None:
        """Move k is the choice for position k, whenever the ant comes to it."""
        if not isinstance(message, Forage):
            return None
        self._use(message)
        prepare([draw_of_step])
        row, guide, work, own = ant - self.ants.start, message.guide or NO_GUIDE, self._work, self._own
        guide = guide._replace(head=guide.head[row : row + 1], copied=guide.copied[row : row + 1])
        if message.settings.backtracks:  # this notes which of its choices for each position the ant keeps
            self._construct(message, range(ant, ant + 1), guide, NO_LOCAL_UPDATE)

        def repeat(bits: int) -> tuple[int, int]:
            work.probe[[steps.PROBED_POSITION, steps.PROBED_BITS, steps.CHOSEN]] = step - 1, bits, -1
            self._construct(message, range(ant, ant + 1), guide, NO_LOCAL_UPDATE)
            work.probe[steps.PROBED_POSITION] = -1
            return int(work.probe[steps.CHOSEN]), int(work.probe[steps.BRANCH])

        chosen, branch = repeat(draw := draw_of_step(message.choice.key, message.cycle, ant, step - 1))
        if chosen < 0:
            raise ValueError(f"this ant's solution ended after {work.probe[steps.STEP]} moves")
        count = 0 if branch == COPIED else own.counts[0]
        weights = dict(zip(own.options[0, :count].tolist(), own.weights[0, :count].tolist(), strict=True))
        path = work.solution[work.order[: work.probe[steps.STEP]]].astype(np.uint32)
        heuristic = work.heuristic.copy() if self.terrain.rules.options else None
        steps_back = int(work.decided[step - 1])
        return Move(path, weights, draw, repeat, int(work.probe[steps.ROW]), heuristic, steps_back)

    def _improve(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        """The part of a solution that a failed ant has built is left as it is."""
        rows = np.flatnonzero(lengths < np.inf) if self.terrain.rules.may_fail else None
        if rows is None or len(rows) == len(lengths):
            super()._improve(tours, lengths, keys)
        elif len(rows):
            some_tours, some_lengths = tours[rows], lengths[rows]
            super()._improve(some_tours, some_lengths, keys[rows])
            tours[rows], lengths[rows] = some_tours, some_lengths

    def _use(self, request: Forage) -> None:
        if (settings := request.settings) is not self._settings:
            super()._use(request)
            size, address = self.terrain.layout.size, CHOICE_RULES[settings.choice].address() or 0
            self._own = new_own_choice(address, CHOICE_RULES[settings.choice].parameters(settings), 1, size)
            self._work = steps.new_work(size, self.terrain.cities, settings.backtracks)

    def _construct(self, request: Forage, ants: range, guide: Guide, update: LocalUpdate) -> tuple[Cities, Ints, Reals]:
        tours, keys = np.empty((len(ants), self.terrain.cities), np.uint32), np.empty(len(ants), np.int64)
        failed = np.zeros(len(ants))
        inputs = self.terrain.rules, request.choice_info, request.choice, float(request.settings.beta), update, guide
        if fault := unchecked(steps.construct)(
            *inputs, self._own, self._work, request.cycle, ants.start, keys, tours, failed
        ):
            self.terrain.explain(fault, self._work)
        if self._own.fault[FAULT_COUNT]:
            CHOICE_RULES[request.settings.choice].raise_fault(self._own)
        return tours, keys, failed


@CONSTRUCTIONS.add("steps")
class Steps(Construction, guarantees=Guarantee.TRUSTED | Guarantee.LAYS_NO_TOURS):
    """Every ant builds a solution from nothing, or fills the holes in the permutation that a guide gives it."""

    reads = ("backtracks",)
    actor = SteppingAnts

    def checked_guide(self, guide: Guide, caste: Caste) -> Guide:
        layout, (head, copied, follow, _) = self.nest.terrain.layout, map(np.asarray, guide)
        if follow.size or (copied.size and not layout.permutation):
            raise ValueError("outside the TSP a Guide has only head and copied, and only for permutations")
        if not copied.size:
            return NO_GUIDE
        if head.shape != (len(caste.ants), layout.size) or copied.shape != head.shape[:1]:
            raise ValueError(
                f"a Guide's head needs the shape ({len(caste.ants)}, {layout.size}), and copied a number a row"
            )
        head = np.where(np.arange(layout.size) < copied[:, None], head, layout.size)
        ordered = np.sort(head, 1)
        if (
            head.min() < 0
            or head.max() > layout.size
            or ((ordered[:, 1:] == ordered[:, :-1]) & (ordered[:, 1:] < layout.size)).any()
        ):
            raise ValueError(
                f"a Guide's head must hold components below {layout.size}, each once, or {layout.size} for a hole"
            )
        return NO_GUIDE._replace(head=np.array(head, np.uint32, order="C"), copied=np.array(copied, np.int64))

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        what = (
            "crossover"
            if settings.crossover
            else 'local_update = "ant-q"'
            if settings.local_update == "ant-q"
            else None
        )
        return what and f"{what} works only on the TSP"

    @classmethod
    def steps_per_ant(cls, settings: Settings, cities: int) -> int:
        return cities * cities * (cities if settings.searches else 1) // 10
