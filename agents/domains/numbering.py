"""Translates solutions between the scenario's problem and a colony's own."""

import numpy as np

from agents.arrays import Tour
from agents.domains.layout import Layout


class Numbering:
    """The numbering of a colony that has all the scenario's components, in solutions of the scenario's form."""

    is_same = True

    def __init__(self, layout: Layout) -> None:
        self._whole = layout

    def outward(self, tour: Tour) -> Tour:
        """Return one of the colony's solutions as a message carries it."""
        return tour

    def reported(self, tour: Tour) -> Tour:
        """Return one of the colony's solutions as reports and recordings hold it, which is padded."""
        return self._padded(self.outward(tour))

    def own(self, solution: Tour) -> Tour:
        """Return a solution in the scenario's numbering as the colony would hold it. It need not be valid there."""
        return self._padded(solution)

    def cells(self, solution: Tour) -> tuple[Tour, Tour]:
        """Return the rows and the components of the colony's cells that any solution or part of one uses."""
        components = solution[solution < self._whole.size]
        return self._whole.rows_of(components).astype(np.uint32), components

    def _padded(self, solution: Tour) -> Tour:
        missing = self._whole.steps - len(solution)
        return np.pad(solution, (0, missing), constant_values=self._whole.size) if missing > 0 else solution
