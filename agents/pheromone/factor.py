"""A factor on the weights of edges, from a caste or a link, and the check of one that a user's part gives."""

import math
from typing import Any, NamedTuple

import numpy as np

from agents.arrays import Floats2
from agents.domains.terrain import BaseTerrain

_DROWNING_POWER = 0.3  # beyond this, 0 or ∞ to that power leaves a row's other weights too little range


class Factor(NamedTuple):
    """Multiplies each edge's weight by (values · scale + offset)^power. The base must not be negative.

    `values` is a plain (cities, cities) matrix, or a table over the terrain's edges with the shape of the trail.
    """

    values: Floats2
    power: float = 1.0
    scale: float = 1.0
    offset: float = 0.0


def checked_factor(factor: Any, terrain: BaseTerrain) -> Factor:
    """`factor` as kernels can take it. Raises ValueError if it makes no sense."""
    if not isinstance(factor, Factor):
        raise ValueError(f"it must return a swarm.Factor, not {type(factor).__name__}")
    values, (power, scale, offset) = terrain.as_table(factor.values), map(float, factor[1:])
    if not math.isfinite(power + scale + offset):
        raise ValueError("a Factor's power, scale and offset must be finite")
    low, high = sorted(float(extreme) * scale + offset for extreme in (values.min(), values.max()))
    if not 0 < low <= high < math.inf:
        base, own = values * scale + offset, ~terrain.real
        if (bad := ~(base >= 0) & ~own).any():
            city, column = np.argwhere(bad)[0]
            edge = f"{base[city, column]:g} for the edge {city} → {terrain.ends[city, column]}"
            raise ValueError(f"a Factor must not be negative or NaN, but has {edge}; a negative power repels")
        # The diagonal and the padding are no edges, but a row's weights are scaled by its largest.
        drowning = (base == 0 if power < 0 else np.isinf(base)) & (abs(power) > _DROWNING_POWER)
        of_an_edge = np.take_along_axis(values, own.argmin(1)[:, None], 1)
        values = np.where(own & (drowning | ~(base >= 0)), of_an_edge, values)
    return Factor(values, power, scale, offset)
