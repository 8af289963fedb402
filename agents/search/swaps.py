"""The local searches of the QAP."""

from typing import Any, ClassVar

import numpy as np

from agents.arrays import Cities, Ints, Reals
from agents.domains.domain import ASSIGNMENTS
from agents.domains.qap import QapTerrain
from agents.kernels.core.jit import unchecked
from agents.kernels.qap.swaps import Tabu, search_narrow, search_wide
from agents.search.local_search import SEARCHES, LocalSearch
from agents.settings import Settings


@SEARCHES.add("swap")
class Swap(LocalSearch):
    """Swaps the two facilities that gain most, until no swap gains."""

    reads: ClassVar[tuple[str, ...]] = ()
    works_on = ASSIGNMENTS
    kernels_by_problem = (search_narrow, search_wide)
    terrain: QapTerrain

    def __init__(self, terrain: QapTerrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self._tables, self._order, self._tabu = (
            terrain.new_search_tables(),
            np.empty(terrain.cities, np.int64),
            Tabu(0, 0.0),
        )

    @classmethod
    def kernels_on(cls, terrain: Any) -> list[Any]:
        return [terrain.search_kernel]

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        unchecked(self.terrain.search_kernel)(
            self._tables, self._tabu, tours, keys, self.terrain.flags.halt, self._order
        )
        lengths[:] = self.terrain.costs(tours)


@SEARCHES.add("robust-tabu")
class RobustTabu(Swap):
    """Taillard's robust tabu search: always the best swap, unless it undoes recent ones and finds nothing better."""

    reads: ClassVar[tuple[str, ...]] = ("tabu_moves", "tenure")

    def __init__(self, terrain: QapTerrain, settings: Settings) -> None:
        super().__init__(terrain, settings)
        self._tabu = Tabu(max(1, round(settings.tabu_moves * terrain.cities)), settings.tenure * terrain.cities)
