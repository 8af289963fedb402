"""Tests, effect sizes and intervals. Every test is two-sided, and lower values are better.

scipy's exact tests do not allow for ties, which tour lengths are full of. With ties, the same null distributions are
worked out in `rank_tails` from scipy's midranks.
"""

import math
import sys
import warnings
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from agents.arrays import Reals, Reals2

LEVEL = 0.05
_LEAST_P = sys.float_info.min  # stands for any p that is too small for a float


def _stats() -> Any:
    from scipy import stats  # slow to import

    return stats


def rank_sum_p(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Wilcoxon's rank-sum test, which is Mann and Whitney's, for independent trials."""
    from swarm.study.rank_tails import sample_tail  # imports scipy

    ours, theirs = sorted([ours, theirs], key=len)
    ranks = (2 * _stats().rankdata([*ours, *theirs])).astype(np.int64)
    count = len(ours)
    centre = count * (len(ranks) + 1)
    distance = abs(int(ranks[:count].sum()) - centre)
    if not distance:
        return 1.0
    # Ties can make the two tails unequal.
    return _as_p(sample_tail(ranks, count, centre - distance) + sample_tail(-ranks, count, -centre - distance))


def signed_rank_p(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """Wilcoxon's signed-rank test, for trials that share their seeds. Pairs that are equal are left out."""
    from swarm.study.rank_tails import subset_tail  # imports scipy

    differences = np.array([float(f"{a - b:.10g}") for a, b in zip(ours, theirs, strict=True) if a != b])
    if not len(differences):
        return 1.0
    ranks = (2 * _stats().rankdata(np.abs(differences))).astype(np.int64)
    smaller = min(ranks[differences > 0].sum(), ranks[differences < 0].sum())
    return _as_p(2 * subset_tail(ranks, int(smaller)))


def least_p(ours: int, theirs: int, paired: bool) -> float:
    """The smallest p that so many trials can give without ties."""
    return _as_p(2 / (2**ours if paired else math.comb(ours + theirs, ours)))


def _as_p(chance: float) -> float:
    return min(max(chance, _LEAST_P), 1.0)


def rounding_ties(values: Iterable[float]) -> dict[float, float]:
    """Map each value to one that stands for all that differ from it only by rounding, so that they rank as ties.

    The same tour's length depends on the order of its sum, and a spreadsheet saves as few as nine of its digits.
    """
    ties: dict[float, float] = {}
    first = math.nan
    for value in sorted(set(values)):
        if not _differ_by_rounding(first, value):
            first = value
        ties[value] = first
    return ties


def _differ_by_rounding(low: float, high: float) -> bool:
    if not math.isclose(low, high, rel_tol=1e-8) or (low % 1 == 0 and high % 1 == 0):
        return False
    if math.isclose(low, high, rel_tol=1e-14):
        return True
    pairs = (low, high), (high, low)
    return any(
        short % 1 != 0 and short == float(f"{long:.{digits}g}") for short, long in pairs for digits in range(9, 16)
    )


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
    """The 95% interval of our mean minus theirs, by Welch's t or the paired t. None if it cannot be had."""
    if min(len(ours), len(theirs)) < 2 or math.inf in (*ours, *theirs):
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
