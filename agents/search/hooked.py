"""The local searches that call a domain's hooks."""

import numpy as np

from agents.arrays import Cities, Ints, Reals
from agents.domains.domain import COSTED_PERMUTATIONS, IMPROVABLE
from agents.domains.steps import StepTerrain
from agents.kernels.steps.hooks import improve
from agents.kernels.steps.moves import descend
from agents.search.local_search import SEARCHES, LocalSearch


@SEARCHES.add("moves")
class Moves(LocalSearch):
    """Swaps two components, moves one, or reverses a stretch, wherever the cost says that this gains."""

    works_on = COSTED_PERMUTATIONS
    reads = ("evaluations",)
    kernels = (descend,)
    terrain: StepTerrain

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        cost, work = self.terrain.hooks["cost"], np.empty((3, self.terrain.cities), np.int64)
        if not descend(cost.address, tours, lengths, keys, self.settings.evaluations, self.terrain.flags.halt, work):
            cost.explain(work[0])


@SEARCHES.add("domain")
class DomainSearch(LocalSearch):
    """The domain's own `improve`."""

    reads = ()
    works_on = IMPROVABLE
    kernels = (improve,)
    terrain: StepTerrain

    def improve_all(self, tours: Cities, lengths: Reals, keys: Ints) -> None:
        hook, layout = self.terrain.hooks["improve"], self.terrain.layout
        better, counts, unused = tours.astype(np.int64), (tours < layout.size).sum(1).tolist(), np.empty(1)
        for ant, key in enumerate((keys % 2**31).tolist()):
            if np.isnan(count := improve(hook.address, counts[ant], key, better[ant], unused)):
                hook.explain(self.terrain.components(tours[ant]), key)
            better[ant, int(count) :] = layout.size
            if (better[ant, : int(count)] >= layout.size).any() or not layout.holds(better[ant, None]):
                hook.refuse("it returned components that make no solution", self.terrain.components(tours[ant]))
        tours[:] = better
        lengths[:] = self.terrain.costs(tours)
