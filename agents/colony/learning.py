"""Lets castes and exchanges change a cycle's tours before they deposit, and checks what they have changed."""

import math
from collections.abc import Sequence

import numpy as np

from agents.ants.castes import Caste
from agents.exchanges import Exchange
from agents.guarantees import Guarantee
from agents.parts import PartError, guarantees
from agents.pheromone.nest import Harvest, Nest


def let_learn(learners: Sequence[Caste | Exchange], harvest: Harvest, nest: Nest) -> Harvest:
    """A copy of `harvest`, as the learners leave it one after another."""
    harvest = harvest.copy()
    for learner in learners:
        before = None if guarantees(learner, Guarantee.VALID_OUTPUTS) else harvest.copy()
        learner.learn(harvest)
        if before is not None:
            try:
                _take_changes(before, harvest, nest)
            except ValueError as error:
                raise PartError(learner, "learn", error) from None
    return harvest


def _take_changes(before: Harvest, harvest: Harvest, nest: Nest) -> None:
    """Check and measure each changed tour, and count it for the best."""
    terrain, tours, lengths = nest.terrain, np.asarray(harvest.tours), np.array(harvest.lengths, np.float64)
    if tours.shape[1:] != (terrain.cities,) or lengths.shape != (len(tours),) or not len(tours):
        raise ValueError(f"it left tours of the shape {tours.shape} and lengths of {lengths.shape}; replace whole rows")
    alike = tours.shape == before.tours.shape
    for row in np.flatnonzero((tours != before.tours).any(1)) if alike else range(len(tours)):
        try:
            length = terrain.length(tour := terrain.as_tour(tours[row]))
        except ValueError as error:
            raise ValueError(f"row {row} of harvest.tours: {error}") from None
        if not math.isclose(length, lengths[row]):
            lengths[row] = length
        if length < nest.best_length and nest.own.valid(nest.own.numbering.outward(tour)) is not None:
            nest.keep(tour, length)
    if not (lengths >= terrain.lowest).all():
        raise ValueError("it left a length that is negative or NaN; use terrain.length(tour)")
    harvest.tours, harvest.lengths = terrain.as_cities(tours, 2), lengths
