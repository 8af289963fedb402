"""Simulated annealing as a local search."""

from agents.arrays import Tour
from agents.kernels.search.annealing import anneal
from agents.search.local_search import SEARCHES, TourSearch
from agents.seeds import stream_key
from agents.settings import Settings


@SEARCHES.add("annealing")
class Annealing(TourSearch):
    """Kaji's baseline. At his settings it makes 240 million moves for each tour."""

    reads = ("temperatures", "cooling", "chain", "chain_growth")
    kernels = (anneal,)
    needs_symmetry = True

    def improve(self, tour: Tour, key: int) -> None:
        settings, terrain, trial, place = self.settings, self.terrain, tour.copy(), tour.copy()
        (temperature, last), moves = settings.temperatures, float(settings.chain)
        while temperature > last:
            anneal(
                terrain.distance_data, trial, place, stream_key(key, temperature), temperature, int(min(moves, 1e18))
            )
            temperature, moves = temperature * settings.cooling, moves * settings.chain_growth
        if terrain.length(trial) < terrain.length(tour):
            tour[:] = trial

    @classmethod
    def objection(cls, settings: Settings) -> str | None:
        first, last = settings.temperatures
        return None if first > last > 0 else "temperatures must fall, and stay above 0"
