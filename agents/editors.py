"""The actor of focused ants. It answers with edits of the source in the place of tours."""

import numpy as np

from agents.ants import Ants
from agents.arrays import Cities, Reals, Tour
from agents.crossing import effort_of
from agents.kernels.exchange import EDIT_WIDTH
from agents.kernels.focus import MOST_MOVES, Errand, vary
from agents.kernels.ring import Store, new_store
from agents.messages import Forage, ToursBuilt
from transport.actor import Message


class Editors(Ants):
    """Their walks are a few moves long, and are not cut up at the grain `move`."""

    _store: Store | None = None

    def receive(self, message: Message) -> None:
        if not isinstance(message, Forage):
            raise TypeError("focused ants take no such message")
        edits, lengths, _ = self.run(message, self.ants)
        self.send(self.colony, ToursBuilt(message.cycle, self.ants.start, edits, lengths))

    def run(self, orders: Forage, ants: range) -> tuple[Cities, Reals, Tour]:
        """The edits of these ants, the lengths that they reached, and the cities that the last one walked."""
        terrain, settings, guide, field = self.terrain, orders.settings, orders.guide, orders.field
        assert guide is not None
        mesh = terrain.mesh(settings.search_edges, settings.mesh_slots)
        self._store = self._store or new_store(len(mesh.near))
        edits, gains = np.zeros((len(ants), EDIT_WIDTH), np.uint32), np.zeros(len(ants))
        path, effort = np.full(MOST_MOVES + 1, -1, np.int32), effort_of(settings, terrain, settings.bridges)
        errand = Errand(
            orders.gait.key, orders.cycle, settings.focus, guide.follow, guide.copied, field.near, field.weights[0]
        )
        if terrain.cities > 2:
            vary(terrain.ground, mesh, self._store, effort, errand, ants.start, edits, gains, path)
        return edits, terrain.length(guide.follow) - gains, path[: (path < 0).argmax()].astype(np.uint32)
