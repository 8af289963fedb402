"""Compares a study's variants on each problem, and ranks them over all problems."""

import dataclasses
import itertools
import statistics
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from swarm.study import inference
from swarm.study.design import Design
from swarm.study.rows import Row, outcome


@dataclass(frozen=True, slots=True)
class Comparison:
    """One `variant` against another on one problem; or one colony of each."""

    problem: str
    variant: str
    against: str
    colony: str
    trials: tuple[int, int]
    difference: float  # of the means; below 0 if `variant` is better, and not finite if a trial found no solution
    interval: tuple[float, float] | None  # 95%, of that difference, and not corrected
    a: float  # Vargha and Delaney's
    p: float
    corrected: float = 1.0  # by Holm's method

    @property
    def differs(self) -> bool:
        return self.corrected <= inference.LEVEL


@dataclass(frozen=True, slots=True)
class Ranking:
    """The variants' mean ranks over the problems that all of them have, best first, with Friedman's test."""

    ranks: dict[str, float]
    problems: int
    p: float
    corrected: float


class Analysis:
    """Every test of whole runs belongs to one family for Holm's correction, and those of single colonies to another."""

    def __init__(self, design: Design, rows: list[Row], all_pairs: bool = False) -> None:
        self.design, self.paired = design, design.file.paired
        self.samples: dict[tuple[str, str], dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
        """By problem and colony, and then by variant."""
        for row in rows:
            self.samples[row["problem"], row["colony"]][row["variant"]].append(row)
        found = [
            c for place in self.samples for pair in self._pairs(place, all_pairs) if (c := self._compare(place, *pair))
        ]
        whole, ranked = [each for each in found if not each.colony], self._ranks()
        corrected = inference.holm([*(each.p for each in whole), *([ranked.p] if ranked else [])])
        self.family = len(corrected)
        self.comparisons = [dataclasses.replace(each, corrected=p) for each, p in zip(whole, corrected, strict=False)]
        self.ranking = ranked and dataclasses.replace(ranked, corrected=corrected[-1])
        rest = [each for each in found if each.colony]
        pairs = zip(rest, inference.holm([each.p for each in rest]), strict=True)
        self.of_colonies = [dataclasses.replace(each, corrected=p) for each, p in pairs]

    @property
    def runs(self) -> dict[str, dict[str, list[Row]]]:
        """The rows of whole runs, by problem and variant."""
        return {problem: variants for (problem, colony), variants in self.samples.items() if not colony}

    def _pairs(self, place: tuple[str, str], all_pairs: bool) -> list[tuple[str, str]]:
        names, baseline = list(self.samples[place]), self.design.baseline
        others = [name for name in names if name != baseline]
        pairs = [(name, baseline) for name in others if baseline in names]
        return pairs + [(later, earlier) for earlier, later in itertools.combinations(others, 2) if all_pairs]

    def _compare(self, place: tuple[str, str], variant: str, against: str) -> Comparison | None:
        samples = [self.samples[place][name] for name in (variant, against)]
        ties = inference.rounding_ties(outcome(row) for rows in samples for row in rows)
        both = [{row["trial"]: ties[outcome(row)] for row in rows} for rows in samples]
        ours, theirs = ([each[k] for k in sorted(both[0].keys() & both[1] if self.paired else each)] for each in both)
        if not ours:
            return None
        p = (inference.signed_rank_p if self.paired else inference.rank_sum_p)(ours, theirs)
        difference, a = statistics.fmean(ours) - statistics.fmean(theirs), inference.vargha_delaney(ours, theirs)
        interval = inference.difference_interval(ours, theirs, self.paired)
        return Comparison(place[0], variant, against, place[1], (len(ours), len(theirs)), difference, interval, a, p)

    def _ranks(self) -> Ranking | None:
        names = list(dict.fromkeys(name for variants in self.runs.values() for name in variants))
        whole = [variants for variants in self.runs.values() if len(variants) == len(names)]
        if len(whole) < 2 or len(names) < 3:
            return None
        ranks, p = inference.friedman(np.array([_means([variants[name] for name in names]) for variants in whole]))
        return Ranking(
            dict(sorted(zip(names, ranks.tolist(), strict=True), key=lambda pair: pair[1])), len(whole), p, p
        )


def _means(samples: list[list[Row]]) -> list[float]:
    """Return each sample's mean outcome. Means that differ only by rounding come out equal."""
    means = [statistics.fmean(map(outcome, rows)) for rows in samples]
    ties = inference.rounding_ties(means)
    return [ties[mean] for mean in means]
