"""The base of ant actors that run the colony's local search on the whole solutions that they build."""

from agents.ants.actor import Ants
from agents.arrays import Cities, Ints, Reals
from agents.messages import Forage, Polish, ToursBuilt
from agents.search import SEARCHES, LocalSearch
from agents.settings import Settings


class SearchingAnts(Ants):
    """`tours` and `lengths` are those of the cycle under way."""

    tours: Cities
    lengths: Reals
    _search: LocalSearch | None = None
    _settings: Settings | None = None

    def _take(self, request: Forage) -> None:
        """Begin a cycle."""
        self.request = request
        if request.settings is not self._settings:
            self._use(request)
        if request.settings.search_from == "changed":
            assert self._search is not None
            self._search.compare_with(request.best_tour)

    def _use(self, request: Forage) -> None:
        """The colony has other settings, as it also has after a change of costs."""
        self._settings, self.terrain = request.settings, request.terrain or self.terrain
        self._search = SEARCHES[request.settings.local_search](self.terrain, request.settings)

    def _improve(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        assert self._search is not None
        self._search.improve_all(tours, lengths, keys)

    def _search_some(self, message: Polish, keys: Ints) -> None:
        tours, lengths, rows = self.tours.copy(), self.lengths.copy(), message.rows
        some_tours, some_lengths = tours[rows], lengths[rows]
        self._improve(some_tours, some_lengths, keys[rows])
        tours[rows], lengths[rows] = some_tours, some_lengths
        self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, tours, lengths))
