"""What a study shows, and what it cannot, in plain sentences."""

import itertools
import math
import statistics
from collections import defaultdict

from swarm.scenario import Scenario
from swarm.study.comparisons import Analysis, Comparison
from swarm.study.inference import LEVEL, least_p
from swarm.study.rows import OFFLINE, outcome
from swarm.study.summary import signed

_SLOWER = 2.0  # times the seconds of another variant, from which equal tours are no equal effort


def cautions(analysis: Analysis) -> list[str]:
    return [*_too_small(analysis), *_budgets(analysis), *_times(analysis), *_missing(analysis), *_unsolved(analysis)]


def findings(analysis: Analysis) -> list[str]:
    said, level = [], defaultdict[str, list[Comparison]](list)
    for each in analysis.comparisons:
        if each.differs:
            said.append(_difference(each))
        else:
            level[each.problem].append(each)
    for problem, rest in level.items():
        if len(rest) == 1:
            names = f'"{rest[0].variant}" and "{rest[0].against}"'
            said.append(f"On {problem}, the trials show no difference between {names}: {_evidence(rest[0])}.")
        else:
            other = " other" * any(each.differs for each in analysis.comparisons if each.problem == problem)
            said.append(f"On {problem}, the trials show no difference in the {len(rest)}{other} comparisons.")
    if ranking := analysis.ranking:
        (first, rank), test = (
            next(iter(ranking.ranks.items())),
            f"Friedman's test, corrected p = {ranking.corrected:.2g}",
        )
        verdict = "differ" if ranking.corrected <= LEVEL else "are not shown to differ"
        lead = f' The best mean rank is {rank:.2f}, that of "{first}".' * (ranking.corrected <= LEVEL)
        said.append(f"Over the {ranking.problems} problems, the variants' ranks {verdict} ({test}).{lead}")
    return said


def _difference(each: Comparison) -> str:
    verdict = "is better than" if each.a > 0.5 else "is worse than"
    if (each.a - 0.5) * each.difference >= 0:  # its mean and its usual trial disagree
        verdict = "differs from"
    return f'On {each.problem}, "{each.variant}" {verdict} "{each.against}": {_evidence(each)}.'


def _evidence(each: Comparison) -> str:
    if not math.isfinite(each.difference):
        return f"A = {each.a:.2f}, corrected p = {each.corrected:.2g}"
    interval = " (95% interval {} to {})".format(*map(signed, each.interval)) if each.interval else ""
    return (
        f"the means differ by {signed(each.difference)}{interval}, A = {each.a:.2f}, corrected p = {each.corrected:.2g}"
    )


def _too_small(analysis: Analysis) -> list[str]:
    least = [analysis.family * least_p(*each.trials, analysis.paired) for each in analysis.comparisons]
    if not least or min(least) <= LEVEL or any(each.differs for each in analysis.comparisons):
        return []
    needed = next(k for k in itertools.count(2) if analysis.family * least_p(k, k, analysis.paired) <= LEVEL)
    cause = f"even trials that never overlap would give a corrected p of {min(1, *least):.2g}"
    return [
        f"This study is too small to show any difference: {cause}. It needs at least {needed} trials of each variant."
    ]


def budget_of(scenario: Scenario) -> tuple[int | None, float | None, int | None]:
    """Its limits on tours, on seconds, and on tours without a gain."""
    stop, each = scenario.stop, scenario.tours_per_cycle
    tours = min(filter(None, [stop.tours, (stop.cycles or 0) * each]), default=None)
    return tours, stop.seconds, stop.stagnation and stop.stagnation * each


def _budgets(analysis: Analysis) -> list[str]:
    by_problem = defaultdict[str, dict[str, list[str]]](lambda: defaultdict(list))
    for cell in analysis.design.cells:
        limits = list(zip(budget_of(cell.scenario), ("tours", "seconds", "tours without a gain"), strict=True))
        limits.append((cell.scenario.stop.cost_calls, "cost calls"))
        budget = " or ".join(f"{limit:,.10g} {unit}" for limit, unit in limits if limit) or "no limit"
        by_problem[cell.problem][budget].append(cell.variant.name)
    return [
        f"On {problem}, the budgets are unequal: {'; '.join(f'{b} for {_some(n)}' for b, n in budgets.items())}."
        for problem, budgets in by_problem.items()
        if len(budgets) > 1
    ]


def _times(analysis: Analysis) -> list[str]:
    said = []
    for problem, variants in analysis.runs.items():
        times = {name: statistics.median(row["seconds"] for row in rows) for name, rows in variants.items()}
        slow, quick = max(times, key=times.__getitem__), min(times, key=times.__getitem__)
        if times[slow] > max(0.1, _SLOWER * times[quick]):
            ours, theirs = f'"{slow}" takes {times[slow]:.2g} s', f'"{quick}" {times[quick]:.2g} s'
            said.append(f"On {problem}, the variants differ in time: a trial of {ours}, and one of {theirs}.")
    return said


def _missing(analysis: Analysis) -> list[str]:
    planned = sum(cell.trials for cell in analysis.design.cells)
    done = sum(len(rows) for variants in analysis.runs.values() for rows in variants.values())
    return [f"Only {done:,} of {planned:,} trials have ended. If the others failed, these may flatter."] * (
        done < planned
    )


def _unsolved(analysis: Analysis) -> list[str]:
    said = []
    for problem, variants in analysis.runs.items():
        for name, rows in variants.items():
            if count := sum(outcome(row) == math.inf for row in rows):
                fact = f'On {problem}, {count} of the {len(rows)} trials of "{name}" found no solution'
                fact += "." if rows[0].get(OFFLINE) is None else " in some cycle."
                said.append(f"{fact} They rank last in the tests, and the variant has no mean.")
    return said


def _some(names: list[str]) -> str:
    return ", ".join(f'"{name}"' for name in names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)
