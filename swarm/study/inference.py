"""Tests, effect sizes and intervals. Every test is two-sided, and lower values are better.

scipy's exact tests do not allow for ties, which tour lengths are full of. With ties, the same null distributions are
counted out here from scipy's midranks.
"""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from agents.arrays import Reals, Reals2

LEVEL = 0.05
_MOST_COUNTED = 200  # values in one test; beyond that the normal approximation, corrected for ties, is as good


def _stats() -> Any:
    from scipy import stats  # slow to import

    return stats


def _tail(chances: Reals, observed: float, centre: float) -> float:
    """The chance of a sum that lies at least as far from the centre."""
    return min(1.0, float(chances[np.abs(np.arange(len(chances)) - centre) >= abs(observed - centre) - 1e-9].sum()))


def rank_sum_p(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Wilcoxon's rank-sum test, which is Mann and Whitney's, for independent trials."""
    (ours, theirs), total = sorted([ours, theirs], key=len), len(ours) + len(theirs)
    if (distinct := len({*ours, *theirs})) == 1:
        return 1.0
    if distinct == total or total > _MOST_COUNTED:
        return float(
            _stats().mannwhitneyu(ours, theirs, method="asymptotic" if total > _MOST_COUNTED else "exact").pvalue
        )
    ranks, count = (2 * _stats().rankdata([*ours, *theirs])).astype(int), len(ours)
    ways = np.zeros((count + 1, 2 * total * count + 1))  # to take so many ranks, by twice their sum
    ways[0, 0] = 1
    for rank in ranks:
        ways[1:, rank:] += ways[:-1, :-rank].copy()
    return _tail(ways[-1] / ways[-1].sum(), ranks[:count].sum(), count * (total + 1))


def signed_rank_p(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Wilcoxon's signed-rank test, for trials that share their seeds. Pairs that are equal are left out."""
    differences = np.array([float(f"{a - b:.10g}") for a, b in zip(ours, theirs, strict=True) if a != b])
    if not (count := len(differences)):
        return 1.0
    if count > _MOST_COUNTED or len(set(np.abs(differences))) == count:
        return float(_stats().wilcoxon(differences, method="approx" if count > _MOST_COUNTED else "exact").pvalue)
    ranks = (2 * _stats().rankdata(np.abs(differences))).astype(int)
    ways = np.zeros(ranks.sum() + 1)
    ways[0] = 1
    for rank in ranks:
        ways[rank:] += ways[:-rank].copy()
    return _tail(ways / ways.sum(), ranks[differences > 0].sum(), ranks.sum() / 2)


def least_p(ours: int, theirs: int, paired: bool) -> float:
    """The smallest p that so many trials can give."""
    return min(1.0, 2 / (2**ours if paired else math.comb(ours + theirs, ours)))


def holm(p_values: Sequence[float]) -> list[float]:
    """Holm's correction. Claims at a corrected p up to some level have at most that chance that any one is false."""
    order, corrected = np.argsort(p_values), np.empty(len(p_values))
    corrected[order] = np.maximum.accumulate(np.array(p_values)[order] * np.arange(len(order), 0, -1)).clip(0, 1)
    return corrected.tolist()


def vargha_delaney(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """A: the chance that one of our trials is better than one of theirs, with a tie counted as half."""
    ranks = _stats().rankdata([*theirs, *ours])[: len(theirs)]
    return float((ranks.mean() - (len(theirs) + 1) / 2) / len(ours))


def difference_interval(ours: Sequence[float], theirs: Sequence[float], paired: bool) -> tuple[float, float] | None:
    """The 95% interval of our mean minus theirs, by Welch's t or the paired t. None for a single trial."""
    if min(len(ours), len(theirs)) < 2:
        return None
    if not (np.ptp(np.subtract(ours, theirs)) if paired else np.ptp(ours) + np.ptp(theirs)):
        return ours[0] - theirs[0], ours[0] - theirs[0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of a sample without spread
        test = _stats().ttest_rel(ours, theirs) if paired else _stats().ttest_ind(ours, theirs, equal_var=False)
        low, high = test.confidence_interval(1 - LEVEL)
    return float(low), float(high)


def friedman(means: Reals2) -> tuple[Reals, float]:
    """Each variant's mean rank, and the p of Friedman's test by permutation. `means` has a row for each problem."""

    def spread(*columns: Reals, axis: int) -> Reals:
        return np.sum([column.sum(axis) ** 2 for column in columns], 0)

    ranks = _stats().rankdata(means, axis=1)
    options = {"permutation_type": "samples", "vectorized": True, "alternative": "greater", "n_resamples": 20_000}
    return ranks.mean(0), float(_stats().permutation_test(ranks.T, spread, random_state=0, **options).pvalue)


def critical_difference(variants: int, problems: int) -> float:
    """Nemenyi's: mean ranks that lie further apart than this differ, at the 5% level."""
    quantile = _stats().studentized_range.ppf(1 - LEVEL, variants, np.inf)
    return float(quantile * math.sqrt(variants * (variants + 1) / (12 * problems)))
