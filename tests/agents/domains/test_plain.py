"""Domains in plain Python, solutions that fail, and budgets of calls."""

import itertools
import math
import time

import numba
import numpy as np
import pytest

import swarm
from agents.presets import PRESETS
from tests.making import scenario

CALLS = []


class Steps(swarm.Domain):
    """From 0 to `goal` in steps of 1 to 3. A step onto a multiple of 5 is a dead end, and one onto 7 fails."""

    pheromone = "components"
    may_fail = True

    def __init__(self, goal=13):
        super().__init__(goal + 1, goal, goal=goal)

    @staticmethod
    def cost(data, solution):
        return np.inf if (solution == 7).any() else len(solution) * 1.0

    @staticmethod
    def options(data, solution, heuristic):
        here = solution[-1] if len(solution) else 0
        if here % 5 or not here:
            heuristic[here + 1 : here + 4] = 1

    @staticmethod
    def complete(data, solution):
        return len(solution) > 0 and solution[-1] == data.goal

    @staticmethod
    def improve(data, solution, key):
        if solution[-1] != data.goal:
            raise ValueError("only a complete solution is improved")
        return solution


class PlainSteps(Steps):
    compiled = False

    @staticmethod
    def cost(data, solution):
        CALLS.append(tuple(solution))
        return Steps.cost(data, solution)


class CachedSteps(PlainSteps):
    cache_costs = True


@pytest.fixture(autouse=True)
def no_calls():
    CALLS.clear()


def test_plain_hooks_give_the_run_of_compiled_ones():
    plain, compiled = (swarm.solve(kind(), cycles=15) for kind in (PlainSteps, Steps))
    assert (plain.digest, plain.cost, plain.cost_calls) == (compiled.digest, 5, compiled.cost_calls)
    assert plain.cost_calls == len(CALLS)


@pytest.mark.parametrize("algorithm", [name for name in PRESETS if name not in ("focused", "cas", "scaco", "ant-q")])
@pytest.mark.parametrize("partitions", [1, 2])
@pytest.mark.slow
def test_every_rule_goes_on_when_ants_fail(algorithm, partitions, tmp_path):
    links = [{"from": "c", "to": "c", "pattern": "ring", "carries": kind} for kind in ("tour", "migrants")]
    plan = scenario(PlainSteps(23), 60, links, [{"name": "c", "count": 2}], ants=4, partitions=partitions)
    changes = {"algorithm": algorithm, "local_search": "none", "greed": 0.0, "queen.every": 7}
    result = swarm.run(plan, set=changes, record=tmp_path / "run.db")
    assert result.cost == len(result.solution) >= 8
    assert not {5, 7, 10, 15, 20} & set(result.solution)
    assert np.isinf(swarm.load(tmp_path / "run.db").series("cycle_best")).any()


def test_a_problem_that_no_ant_solves_has_no_length():
    result = swarm.solve(PlainSteps(7), cycles=5)
    assert (result.length, result.solution, result.colonies[0].length) == (None, [], math.inf)


def test_an_infinite_cost_deposits_nothing():
    debugger = swarm.Debugger(scenario(PlainSteps(), 30, ants=10, evaporation=0.0))
    first = debugger.colony("a").nest.trail.matrix()[0]
    debugger.run()
    last = debugger.colony("a").nest.trail.matrix()[0]
    assert np.flatnonzero(last == first).tolist() == [0, 5, 7, 10]


def test_a_plain_domain_may_have_text_and_dicts_as_data(tmp_path):
    class Words(swarm.Domain):
        compiled = False

        @staticmethod
        def cost(data, solution):
            return data.prices[data.words[solution[0]]]

    words = Words(3, words=["ant", "bee", "cat"], prices={"ant": 4, "bee": 2, "cat": 9})
    swarm.solve(words, cycles=2, record=tmp_path / "run.db")
    assert swarm.resume(tmp_path / "run.db", cycles=4).cost == 2
    with pytest.raises(swarm.InputError, match="model must hold only"):
        Words(3, model=object())


@pytest.mark.parametrize("limit", [40, 300, 5000])
@pytest.mark.parametrize("how", ["solve", "moves", "ring-and-hub"])
def test_the_calls_made_keep_to_the_budget(limit, how):
    def cost(order):
        CALLS.append(None)
        return float(order @ np.arange(12))

    objective, ants = swarm.Objective(cost, 12), 20
    if how == "solve":
        result = swarm.solve(objective, cost_calls=limit)
    else:
        plan = scenario(objective, ants=1, local_search="moves") if how == "moves" else how
        result = swarm.run(plan, problem=objective, cost_calls=limit)
        ants = result.tours // result.cycles
    assert (result.stopped_by, result.cost_calls) == ("cost_calls", len(CALLS))
    assert limit <= len(CALLS) <= limit + max(limit / 10, ants) or (result.cycles == 1 and ants > limit)


@pytest.mark.parametrize("kind", [Steps, CachedSteps])
@pytest.mark.parametrize("partitions", [1, 2])
def test_a_budget_ends_the_run_in_one_cycle_whether_it_is_resumed_or_not(kind, partitions, tmp_path):
    links = [{"from": "c", "to": "c", "pattern": "ring", "carries": "tour"}]
    plan = scenario(kind(33), 1, links, [{"name": "c", "count": 2}], ants=30, partitions=partitions, alpha=0.2)
    whole = swarm.run(plan, cost_calls=90)
    swarm.run(plan, cycles=whole.cycles // 2, record=tmp_path / "run.db")
    resumed = swarm.resume(tmp_path / "run.db", cost_calls=90)
    assert (resumed.digest, resumed.cost_calls, resumed.stopped_by) == (whole.digest, whole.cost_calls, "cost_calls")


def test_a_budget_gives_one_result_on_two_workers():
    objective = swarm.Objective(numba.njit(lambda order: (order * np.arange(9)).sum()), 9)
    plan = scenario(objective, 1, colonies=[{"name": "c", "count": 2}], ants=4, partitions=2, local_search="moves")
    here, spread = (swarm.run(plan, cost_calls=9000, **where) for where in ({}, {"workers": 2}))
    assert (spread.digest, spread.cost_calls) == (here.digest, here.cost_calls)


def test_cached_costs_are_called_once_and_the_run_ends_when_all_are_known():
    plan = scenario(CachedSteps(), ants=10)
    result = swarm.run(plan, cost_calls=10**6)
    assert (result.stopped_by, result.cost_calls) == ("stagnation", len(CALLS))
    assert len(CALLS) - len(set(CALLS)) <= 9  # the samples and the check
    assert swarm.run(plan, problem=PlainSteps(), cycles=result.cycles).digest == result.digest


def test_a_cost_that_outlasts_the_seconds_gives_the_best_sample():
    calls = itertools.count()

    def slow(order):
        time.sleep(0.05 * (next(calls) > 8))
        return int(order[0])

    said = []
    result = swarm.run(scenario(swarm.Objective(slow, 5), ants=2000), seconds=0.1, notify=said.append)
    assert (result.cost, result.cycles, result.stopped_by) == (result.solution[0], 0, "seconds")
    assert next(calls) < 2000
    assert any("best of a few samples" in text for text in said)


class SearchedSteps(PlainSteps):
    @staticmethod
    def improve(data, solution, key):
        return min([solution] * 20, key=lambda each: PlainSteps.cost(data, each))


@pytest.mark.parametrize("options", [{}, {"seconds": 600}, {"algorithm": "mmas"}])
@pytest.mark.parametrize("limit", [150, 700])
def test_the_calls_of_a_plain_improve_and_of_the_timing_count(limit, options):
    result = swarm.solve(SearchedSteps(), cost_calls=limit, **options)
    assert limit / 2 < result.cost_calls == len(CALLS) <= limit * 1.1


def test_workers_make_no_calls_that_are_not_counted(tmp_path):
    path = str(tmp_path / "calls")

    def cost(order):
        with open(path, "a") as file:
            file.write("x")
        return int(order[0])

    assert (
        swarm.solve(objective=cost, size=6, cost_calls=60, workers=2).cost_calls == (tmp_path / "calls").stat().st_size
    )


@pytest.mark.parametrize("algorithm", [None, "mmas", "cas"])
def test_a_slow_cost_gets_few_ants_and_samples(algorithm):
    slow = swarm.Objective(lambda order: time.sleep(0.02) or 1, 30)
    (settings,) = swarm.api.solving(slow, algorithm=algorithm, seconds=0.1).scenario.plan.colonies.values()
    assert (settings.ants, settings.samples) == (1, 1)


def test_tuples_sets_and_dicts_reach_the_hooks_as_they_were_given(tmp_path):
    given = {"goal": (1, 2), "cells": [(1, 2), (3, 4)], "walls": {(0, 1)}, "roads": {7: [(8, 1.5)]}}

    class Lookup(swarm.Domain):
        compiled = False

        @staticmethod
        def cost(data, solution):
            return np.array([data._asdict() == given and (1, 4) not in data.cells])

    swarm.solve(Lookup(3, **given), cycles=1, record=tmp_path / "run.db")
    assert swarm.resume(tmp_path / "run.db", cycles=2).cost == 1


@pytest.mark.parametrize(
    ("hook", "function", "advice"),
    [
        ("cost", lambda self, solution: self.table, r"static method cost\(data, solution\)"),
        ("options", lambda data, solution: [1], r"static method options\(data, solution, heuristic\)"),
        ("options", lambda data, solution, heuristic: [1], r"must set heuristic\[c\]"),
        ("cost", lambda data, solution: solution.iloc[0], "as a numpy array"),
        ("cost", lambda data, solution: 1 / 0, "return inf"),
        ("improve", lambda data, solution, key: solution + 0.5, "must return the improved solution"),
    ],
)
def test_a_common_mistake_in_a_hook_is_explained(hook, function, advice):
    with pytest.raises(swarm.RunFailed, match=advice):
        swarm.solve(type("Mistaken", (PlainSteps,), {hook: function})(), cycles=2)
