"""Keeps small costs exact beside huge ones that mean "forbidden", such as 10¹⁸.

The kernels round all costs to a quantum that grows with the largest. A cost that exceeds every tour of smaller costs
can be lowered to just above those tours: the tours that avoid it keep their lengths, and stay ahead of all others.
"""

import numpy as np

from agents.arrays import Reals2

TOLERATED = 1e-5  # of a fractional cost: rounding below this share is left alone


def rounds_too_much(rows: Reals2, quantum: float) -> bool:
    """Whether the quantum changes a whole cost, or is more than a trifle of a typical city's cheapest cost."""
    rows = rows[:: max(1, len(rows) // 100)]
    rows = np.where(np.isfinite(rows), np.abs(rows), 0.0)
    if quantum <= 1 and quantum <= TOLERATED * np.median(rows.min(1, where=rows > 0, initial=np.inf)):
        return False
    return bool((rows % quantum).any())


def lower_prohibitive(costs: Reals2, quantum: float) -> tuple[Reals2, float] | None:
    """The costs with the huge ones lowered, and the least of those as it was. None where there is no need or no way."""
    if not rounds_too_much(costs, quantum):
        return None
    from scipy.sparse.csgraph import connected_components

    known = np.isfinite(costs)
    finite = np.where(known, costs, 0.0)
    values, lowest = np.unique(finite), float(finite.min())
    spans = 4 * len(costs) * (values[:-1] - lowest)  # above any difference between tours of costs up to each value
    for gap in np.flatnonzero((values[1:] > 4 * spans) & (spans > 0)).tolist():
        # Costs near zero leave a gap below them as well. Above a true gap lie few values, or none that a tour needs.
        least = float(values[gap + 1])
        if len(values) - gap <= min(5, gap + 1) or connected_components(known & (costs < least))[0] == 1:
            # Different huge costs keep their ratios, as far as a factor of 2¹⁰.
            lowered = 2.0 ** np.frexp(spans[gap])[1] * np.minimum(finite / least, 2.0**10)
            return np.where(known & (costs >= least), lowered, costs), least
    return None
