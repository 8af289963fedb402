import itertools
import math
import sys
from collections import Counter

import numpy as np
import pytest

from swarm.study import anytime, inference, rank_tails
from swarm.study.comparisons import Analysis
from swarm.study.design import Design


def midranks(values):
    return np.array([sum(v < x for v in values) + (sum(v == x for v in values) + 1) / 2 for x in values])


def test_three_trials_against_three_cannot_give_less_than_a_tenth():
    assert inference.rank_sum_p([1, 2, 3], [4, 5, 6]) == pytest.approx(0.1) == inference.least_p(3, 3, False)


@pytest.mark.parametrize("seed", range(12))
def test_the_rank_sum_test_and_a_agree_with_enumeration(seed):
    random = np.random.default_rng(seed)
    ours, theirs = (random.integers(0, 4 if seed % 3 else 10**6, random.integers(1, 7)).tolist() for _ in range(2))
    ranks, count = midranks(ours + theirs), len(ours)
    distances = [abs(sum(chosen) - count * ranks.mean()) for chosen in itertools.combinations(ranks, count)]
    assert inference.rank_sum_p(ours, theirs) == pytest.approx(np.mean(np.array(distances) >= distances[0] - 1e-9))
    wins = [(a < b) + (a == b) / 2 for a in ours for b in theirs]
    assert inference.vargha_delaney(ours, theirs) == pytest.approx(np.mean(wins))


@pytest.mark.parametrize("seed", range(12))
def test_the_paired_test_agrees_with_enumeration(seed):
    ours, theirs = np.random.default_rng(seed).integers(0, 5 if seed % 3 else 10**6, (2, 9))
    differences = (ours - theirs)[ours != theirs]
    ranks = midranks(abs(differences))
    sums = abs(np.array(list(itertools.product([-1, 1], repeat=len(ranks)))) @ ranks)
    assert inference.signed_rank_p(ours, theirs) == pytest.approx(np.mean(sums >= abs(np.sign(differences) @ ranks)))


def exact_rank_sum(ours, theirs):
    """Count in whole numbers, by how many of each tie are drawn."""
    ranks = (2 * midranks(ours + theirs)).astype(int).tolist()
    ways = Counter({(0, 0): 1})
    for rank, size in Counter(ranks).items():
        before, ways = ways, Counter()
        choices = [math.comb(size, more) for more in range(size + 1)]
        for (drawn, total), count in before.items():
            for more in range(min(size, len(ours) - drawn) + 1):
                ways[drawn + more, total + more * rank] += count * choices[more]
    centre = len(ours) * (len(ranks) + 1)
    distance = abs(sum(ranks[: len(ours)]) - centre)
    far = sum(n for (drawn, total), n in ways.items() if drawn == len(ours) and abs(total - centre) >= distance)
    return far / math.comb(len(ranks), len(ours))


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ([0] * 101, [1] * 4 + [0] * 97),
        ([0] * 600, [1] * 4 + [0] * 596),
        ([0] * 500 + [1] * 3, [0] * 480 + [1] * 9 + [2, 3, 4, -1]),
        ([0] * 3 + [1] * 2, [0] * 900 + [1] * 20 + [2] * 5),
        ([0] * 90 + [1] * 30 + [2] * 10, [0] * 10 + [1] * 30 + [2] * 80),
    ],
)
def test_the_rank_sum_test_is_exact_for_large_samples_with_many_ties(ours, theirs):
    assert inference.rank_sum_p(ours, theirs) == pytest.approx(exact_rank_sum(ours, theirs), rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", range(8))
def test_counting_by_ties_agrees_with_whole_numbers(seed, monkeypatch):
    monkeypatch.setattr(rank_tails, "_MOST_ADDITIONS", 0)
    random = np.random.default_rng(seed)
    ours, theirs = (random.geometric(0.4, random.integers(2, 25)).tolist() for _ in range(2))
    assert inference.rank_sum_p(ours, theirs) == pytest.approx(exact_rank_sum(ours, theirs))


@pytest.mark.parametrize("count", [60, 150, 201, 500])
def test_samples_that_never_overlap_give_the_least_p(count):
    ours = np.arange(count)
    theirs = 2 * ours + count
    assert inference.signed_rank_p(ours, theirs) == pytest.approx(2 / 2**count, abs=0, rel=1e-9)
    assert inference.rank_sum_p(ours, theirs) == pytest.approx(2 / math.comb(2 * count, count), abs=0, rel=1e-9)


@pytest.mark.slow
def test_a_p_is_never_zero():
    ours = np.arange(1100)
    for theirs in (ours + 1100, 2 * ours + 1100):
        assert inference.signed_rank_p(ours, theirs) == inference.rank_sum_p(ours, theirs) == sys.float_info.min


def test_equal_differences_give_the_sign_test():
    exact = 2 * sum(math.comb(3000, k) for k in range(1447)) / 2**3000
    assert inference.signed_rank_p([1] * 1446 + [-1] * 1554, [0] * 3000) == pytest.approx(exact)


@pytest.mark.parametrize(("shift", "low"), [(0.1, -9), (0.6, -9), (0.1, -2.4), (0.3, -2.4)])
@pytest.mark.slow
def test_the_approximation_follows_the_steps_of_one_dominant_tie(shift, low, monkeypatch):
    values = np.random.default_rng(0).normal([[0], [shift]], 1, (2, 400))
    ours, theirs = np.where((low < values) & (values < 2.2), 0, values)
    exact = inference.rank_sum_p(ours, theirs)
    monkeypatch.setattr(rank_tails, "_MOST_ADDITIONS", 0)
    monkeypatch.setattr(rank_tails, "_MOST_STATES", 0)
    assert exact != inference.rank_sum_p(ours, theirs) == pytest.approx(exact, rel=0.02, abs=0)


@pytest.mark.parametrize("shift", [0, 1, 4, 10])
def test_the_approximation_for_larger_samples_is_within_two_percent(shift, monkeypatch):
    ours, theirs = np.random.default_rng(shift).integers(0, 30, (2, 120)) + np.array([[0], [shift]])
    exact = inference.rank_sum_p(ours, theirs), inference.signed_rank_p(ours, theirs)
    monkeypatch.setattr(rank_tails, "_MOST_ADDITIONS", 0)
    monkeypatch.setattr(rank_tails, "_MOST_STATES", 0)
    approximate = inference.rank_sum_p(ours, theirs), inference.signed_rank_p(ours, theirs)
    assert approximate != exact
    assert approximate == pytest.approx(exact, rel=0.02, abs=0)


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    ("other", "differs"), [(410.44643710615416, False), (410.4464371, False), (410.4464372, True), (410.45, True)]
)
def test_lengths_that_differ_only_by_rounding_are_ties(paired, other, differs):
    design = Design({"problems": ["uniform:9"], "grid": {"beta": [1, 2]}, "paired": paired})
    lengths = {"beta=1": 410.4464371061541, "beta=2": other}
    rows = [
        {"problem": "p", "colony": "", "variant": trial.key[1], "trial": trial.number, "length": lengths[trial.key[1]]}
        for trial in design.trials()
    ]
    assert Analysis(design, rows).comparisons[0].differs == differs


def test_holms_correction_by_hand():
    assert inference.holm([0.01, 0.04, 0.03, 0.005, 0.6]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.6])


def test_intervals_by_hand():
    # Both variances are 1, so Welch's t has 4 degrees of freedom and the quantile 2.776; the paired t has 2, and 4.303.
    reach = 2.776 * math.sqrt(2 / 3)
    assert inference.difference_interval([1, 2, 3], [5, 6, 7], False) == pytest.approx((-4 - reach, -4 + reach), 1e-3)
    reach = 4.303 / math.sqrt(3)
    assert inference.difference_interval([1, 2, 3], [2, 4, 6], True) == pytest.approx((-2 - reach, -2 + reach), 1e-3)
    assert inference.difference_interval([5, 5], [7, 7], False) == (-2, -2)


def test_friedmans_test_agrees_with_enumeration():
    means = np.array([[1, 2, 3], [10, 30, 20], [4, 4, 9], [0.1, 0.2, 0.3]])
    rows = [midranks(row) for row in means]
    spreads = [(np.sum(table, 0) ** 2).sum() for table in itertools.product(*map(itertools.permutations, rows))]
    ranks, p = inference.friedman(means)
    assert ranks.tolist() == [1.125, 2.125, 2.75]
    assert p == pytest.approx(np.mean(np.array(spreads) >= spreads[0]))
    assert inference.critical_difference(4, 14) == pytest.approx(2.569 * math.sqrt(20 / 84), 1e-3)  # the table's q


def test_expected_effort_counts_the_trials_that_miss():
    texts = ["10/0.1=9 30/0.5=5", "10/0.1=4", "10/0.1=9 90/0.8=6"]
    result = anytime.attainment([{"improvements": text, "tours": 100, "seconds": 1.0} for text in texts], 5)
    assert (result.share, result.expected("tours"), result.expected("seconds")) == pytest.approx((2 / 3, 70, 0.8))
    older = anytime.attainment([{"history": "10=9 40=5", "tours": 100, "seconds": 2.0}], 5)
    assert older.reached == {"tours": [40], "seconds": [0.8]}


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.slow
def test_few_studies_of_five_identical_variants_claim_a_difference(paired, monkeypatch):
    monkeypatch.setattr(inference, "difference_interval", lambda *_: None)  # no claim rests on it, and it is slow
    design = Design({"problems": ["uniform:9"], "grid": {"beta": [1, 2, 3, 4, 5]}, "paired": paired})
    random, claims, uncorrected = np.random.default_rng(1), 0, 0
    for _ in range(1000):
        lengths = iter(random.geometric(0.2, 50).tolist())  # skewed, and with many ties
        places = ({"problem": "p", "colony": "", "variant": t.key[1], "trial": t.number} for t in design.trials())
        found = Analysis(design, [place | {"length": next(lengths)} for place in places]).comparisons
        claims += any(each.differs for each in found)
        uncorrected += any(each.p <= 0.05 for each in found)
    assert claims <= 55 < uncorrected
