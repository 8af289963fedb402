"""The lower tails of the two rank statistics, with any ties.

A tail is counted exactly wherever that takes about a second or less, as it does for large samples of few values.
Any other gets an approximation that stays accurate far out in the tail.
Scores are whole numbers, such as twice the midranks.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special, stats

from agents.arrays import Reals

Scores = NDArray[np.int64]
_MOST_ADDITIONS = 10**9  # in a table of all sums
_CALL = 2000  # additions that take as long as one call of numpy
_MOST_STATES = 5 * 10**6  # in a list of the sums that occur
_MOST_BESIDE_TIE = 2000  # scores; more of them even out the steps that one dominant tie makes


def sample_tail(scores: Scores, count: int, limit: int) -> float:
    """Return the chance that `count` of the scores, drawn without replacement, sum to at most `limit`."""
    least = int(scores.min())
    step = int(np.gcd.reduce(scores - least))
    scores = np.sort(scores - least) // step
    limit = (limit - count * least) // step
    excess = limit - int(scores[:count].sum())
    if excess < 0:
        return 0.0
    additions = count * (len(scores) - count) * (excess + _CALL)
    if additions <= _MOST_ADDITIONS and _log_choose(len(scores), count) < 700:  # the counts must fit a float
        return _count_by_score(scores, count, excess)
    counted = _count_by_tie(scores, count, limit)
    return _approximate(scores, count, limit) if counted is None else counted


def subset_tail(scores: Scores, limit: int) -> float:
    """Return the chance that positive scores, each taken with a chance of one half, sum to at most `limit`."""
    values, sizes = np.unique(scores, return_counts=True)
    commonest = values[sizes.argmax()]
    others = np.sort(scores[scores != commonest])
    step = int(np.gcd.reduce(others)) or 1
    width = min(limit, int(others.sum())) // step + 1
    if len(others) * (width + _CALL) > _MOST_ADDITIONS:
        step = int(np.gcd.reduce(scores))
        return _saddlepoint(scores // step, None, limit // step)
    chances = np.zeros(width)
    chances[0] = 1
    reach = 1
    for score in others // step:
        reach = min(width, reach + score)
        if score < reach:
            chances[score:reach] += chances[: reach - score]
        chances[:reach] /= 2
    taken = np.arange(min(sizes.max(), limit // commonest) + 1)
    room = np.minimum((limit - taken * commonest) // step, width - 1)
    return float(stats.binom.pmf(taken, sizes.max(), 0.5) @ chances.cumsum()[room])


def _log_choose(total: int | Scores, count: int | Scores) -> Reals:
    return special.gammaln(total + 1) - special.gammaln(count + 1) - special.gammaln(total - count + 1)


def _count_by_score(scores: Scores, count: int, excess: int) -> float:
    """Count the draws whose sum lies at most `excess` above the least possible one. The scores are sorted."""
    ways = np.zeros((count + 1, excess + 1))  # to draw so many, by their sum above the least
    ways[0, 0] = 1
    listed = scores.tolist()
    for place, score in enumerate(listed):
        fewest = max(0, count - len(listed) + place)
        for drawn in reversed(range(fewest, min(place + 1, count))):
            shift = score - listed[drawn]
            if shift <= excess:
                ways[drawn + 1, shift:] += ways[drawn, : excess + 1 - shift]
    return float(ways[count].sum() / math.comb(len(scores), count))


def _count_by_tie(scores: Scores, count: int, limit: int) -> float | None:
    """Count by how many are drawn from each group of equal scores. Return None if that has too many states."""
    values, sizes = np.unique(scores, return_counts=True)
    *smaller, (low, low_size), (high, high_size) = sorted(zip(values, sizes, strict=True), key=lambda tie: tie[1])
    if low > high:
        (low, low_size), (high, high_size) = (high, high_size), (low, low_size)
    drawn = sums = np.zeros(1, np.int64)
    chances: Reals = np.ones(1)
    left = len(scores)
    states = 0
    for value, size in smaller:
        more = np.arange(min(size, count) + 1)
        states += len(drawn) * len(more) + _CALL
        if states > _MOST_STATES:
            return None
        wanted = count - np.arange(drawn.min(), drawn.max() + 1)[:, None]
        odds = _hypergeometric(more, size, left - size, wanted)
        chances = (chances[:, None] * odds[drawn - drawn.min()]).ravel()
        keys = ((sums[:, None] + more * value) * (count + 1) + drawn[:, None] + more).ravel()
        possible = chances > 0
        keys, places = np.unique(keys[possible], return_inverse=True)
        chances = np.asarray(np.bincount(places, chances[possible]), np.float64)
        sums, drawn = np.divmod(keys, count + 1)
        left -= size
    # The two largest groups share the rest of the draw, so their tail is a hypergeometric one.
    highs = np.arange(min(high_size, count) + 1)
    if (np.ptp(drawn) + 1) * len(highs) > _MOST_STATES:
        return None
    wanted = count - np.arange(drawn.min(), drawn.max() + 1)[:, None]
    tails = _hypergeometric(highs, high_size, low_size, wanted).cumsum(1)
    most = np.minimum((limit - sums - (count - drawn) * low) // (high - low), highs[-1])
    within = most >= 0
    return float(chances[within] @ tails[drawn[within] - drawn.min(), most[within]])


def _hypergeometric(taken: Scores, size: int, others: int, wanted: Scores) -> Reals:
    """Return the chance that `taken` of `wanted` draws come from a group of `size`, beside so many `others`."""
    return np.exp(_log_choose(size, taken) + _log_choose(others, wanted - taken) - _log_choose(size + others, wanted))


def _approximate(scores: Scores, count: int, limit: int) -> float:
    """Approximate a sample's tail.

    One dominant tie makes the tail rise in steps. Then the draws below and above that tie are counted exactly, and
    only the sum of so many draws is taken to be normal.
    """
    values, sizes = np.unique(scores, return_counts=True)
    tie = int(sizes.max())
    others = len(scores) - tie
    if others > min(tie, _MOST_BESIDE_TIE):
        return _saddlepoint(scores, count, limit)
    commonest = int(values[sizes.argmax()])
    lower = scores[scores < commonest] - commonest
    higher = scores[scores > commonest] - commonest
    below = np.arange(min(count, len(lower)) + 1)[:, None]
    above = np.arange(min(count, len(higher)) + 1)
    chances = _hypergeometric(below, len(lower), tie + len(higher), np.array(count))
    logs = _log_choose(len(higher), above) + _log_choose(tie, count - below - above)
    chances = chances * special.softmax(np.maximum(logs, -1e300), axis=1)
    mean, variance = _moments(lower, below) + _moments(higher, above[None])
    room = limit + 0.5 - count * commonest - mean
    return float((chances * special.ndtr(room / np.sqrt(variance + 1e-9))).sum())


def _moments(scores: Scores, drawn: Scores) -> Reals:
    """Return the mean and the variance of the sum of so many scores, drawn without replacement."""
    if not len(scores):
        return np.zeros((2, *drawn.shape))
    variance = drawn * scores.var() * (len(scores) - drawn) / max(1, len(scores) - 1)
    return np.array([drawn * scores.mean(), variance])


def _saddlepoint(scores: Scores, count: int | None, limit: int) -> float:
    """Approximate the tail by Barndorff-Nielsen's r*, with a correction for continuity.

    Each score is taken with a chance that is tilted until the expected sum is the limit. With a `count`, the tail is
    conditional on taking so many, as in Skovgaard's double saddlepoint.
    """
    whole, sizes = np.unique(scores, return_counts=True)
    scale = float(whole[-1])
    values = whole / scale
    share = 0.5 if count is None else count / len(scores)

    def tilted(tilt: float) -> Reals:
        if count is None:
            return special.expit(tilt * values)
        reach = abs(tilt) + 50
        offset = optimize.brentq(lambda shift: sizes @ special.expit(shift + tilt * values) - count, -reach, reach)
        return special.expit(offset + tilt * values)

    def surplus(tilt: float) -> float:
        return float((sizes * whole) @ tilted(tilt) - limit - 0.5)

    if surplus(-1e-6) <= 0:  # the limit is the mean
        return 0.5
    steepest = -1.0
    while surplus(steepest) > 0:
        steepest *= 2
    tilt = optimize.brentq(surplus, steepest, -1e-6)
    chances = tilted(tilt)
    divergence = sizes @ (special.rel_entr(chances, share) + special.rel_entr(1 - chances, 1 - share))
    root = math.sqrt(2 * max(divergence, 0))
    if root < 1e-2:  # the correction below is 0 / 0 at the mean
        return float(special.ndtr(-root))
    weights = sizes * chances * (1 - chances)
    if count is None:
        variance = weights @ values**2
    else:
        variance = weights @ (values - np.average(values, weights=weights)) ** 2
        variance *= weights.sum() / (count * (1 - share))
    score = 2 * scale * math.sinh(-tilt / scale / 2) * math.sqrt(variance)
    return float(special.ndtr(-root - math.log(score / root) / root))
