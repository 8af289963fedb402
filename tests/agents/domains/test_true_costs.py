"""A user's code cannot make swarm give a wrong cost or an invalid solution."""

import gc
import itertools
import pickle
import sys
import types
import weakref

import numba
import numpy as np
import pandas as pd
import pytest

import swarm
from tests.making import scenario

PENALTY = 1
TABLE = np.arange(5.0)
settings = types.ModuleType("settings")


@numba.njit
def penalty():
    return PENALTY


@numba.njit
def look_up(index):
    return TABLE[index]


class Pick(swarm.Domain):
    """Exactly three different items, of which no two are neighbours."""

    pheromone = "components"

    def __init__(self, values):
        super().__init__(len(values), values=values)

    @staticmethod
    def cost(data, solution):
        return penalty() * data.values[solution].sum()

    @staticmethod
    def options(data, solution, heuristic):
        heuristic[:] = 1
        for item in solution:
            heuristic[max(item - 1, 0) : item + 2] = 0

    @staticmethod
    def complete(data, solution):
        return len(solution) == 3


def solve(problem, **options):
    return swarm.solve(problem, cycles=8, **options)


def test_a_changed_global_counts_in_the_next_run_of_any_instance(monkeypatch):
    first = Pick(np.arange(12))
    assert (solve(first).cost, penalty()) == (6, 1)
    monkeypatch.setitem(penalty.py_func.__globals__, "PENALTY", 100)
    assert solve(first).cost == 600
    assert solve(Pick(np.arange(1, 11))).cost == 900


def test_a_jitted_objective_sees_an_array_and_a_module_as_they_are_now():
    weights, settings.scale = np.arange(4.0), 1

    @numba.njit
    def cost(order):
        return settings.scale * weights[order[0]] + 1

    assert swarm.solve(objective=cost, size=4, cycles=3).cost == cost(np.arange(4)) == 1
    weights += 5
    settings.scale = 2
    assert swarm.solve(objective=cost, size=4, cycles=3).cost == 11


def test_an_index_out_of_range_is_named_in_an_objective_and_in_a_function_that_a_hook_calls():
    class Beyond(swarm.Domain):
        @staticmethod
        def cost(data, solution):
            return look_up(solution[0])

    with pytest.raises(swarm.RunFailed, match=r"IndexError.*out of bounds.*in look_up"):
        solve(Beyond(9))
    with pytest.raises(swarm.RunFailed, match="IndexError"):
        swarm.solve(objective=numba.njit(lambda order: TABLE[order[0]]), size=9, cycles=5)


def test_narrow_arrays_and_declared_types_pass_the_check():
    steps, shares = np.full((30, 30), 200, np.uint8), np.linspace(0.1, 7, 30, dtype=np.float32)

    @numba.njit("float64(int64[::1])")
    def cost(order):
        total = 0
        for place in numba.prange(1, len(order)):
            total += steps[order[place - 1], order[place]]
        return total + shares[order[:20]].sum()

    result = swarm.solve(objective=cost, size=30, cycles=2)
    assert result.cost == cost(np.array(result.solution)) > 5800


def test_exit_in_an_objective_fails_the_run_which_keeps_its_best_and_the_whole_solution():
    calls = itertools.count()

    def cost(order):
        if next(calls) == 300:
            sys.exit(0)
        return float(order @ np.arange(40))

    with pytest.raises(swarm.RunFailed, match="SystemExit") as caught:
        swarm.solve(objective=cost, size=40, algorithm="mmas", cycles=50)
    failure = pickle.loads(pickle.dumps(caught.value))
    assert sorted(failure.solution) == list(range(40))
    assert " ".join(map(str, failure.solution)) in " ".join(str(failure).replace("[ ", "[").split())
    assert failure.best.cost == failure.best.solution @ np.arange(40)
    assert failure.best.stopped_by == "failure"


def test_an_earlier_exception_is_not_reported_in_a_later_run():
    outcomes = [KeyError("first"), "text"]

    def cost(order):
        if isinstance(outcomes[0], Exception):
            raise outcomes[0]
        return outcomes[0]

    objective = swarm.Objective(cost, 4)
    with pytest.raises(swarm.RunFailed, match="KeyError"):
        solve(objective)
    del outcomes[0]
    with pytest.raises(swarm.RunFailed, match="it returned text"):
        solve(objective)


def test_a_plain_cost_fails_the_run_if_its_jitted_helper_has_frozen_an_old_value():
    prices = np.ones(4)
    helper = numba.njit(lambda order: prices[order[0]])
    assert swarm.solve(objective=lambda order: helper(order), size=4, cycles=2).cost == 1
    prices *= 100
    with pytest.raises(swarm.RunFailed, match=r"costs 100.*compiled anew.*as arguments"):
        swarm.solve(objective=lambda order: helper(order), size=4, cycles=2)


def test_a_plain_cost_fails_the_run_if_its_jitted_helper_reads_out_of_range():
    prices = np.ones(20)
    helper = numba.njit(lambda order, table: table[order[0] + 4])
    with pytest.raises(swarm.RunFailed, match="index out of range"):
        swarm.solve(objective=lambda order: helper(order, prices[:4]), size=4, cycles=2)


def test_a_cost_that_does_not_repeat_fails_the_run():
    noise = np.random.default_rng(0)
    with pytest.raises(swarm.RunFailed, match=r"when it is measured again.*random number"):
        swarm.solve(objective=lambda order: order[0] + noise.random(), size=5, cycles=3)


def test_a_compiled_cost_that_plain_python_does_not_confirm_fails_the_run():
    base = 2**62

    @numba.njit
    def overflowing(order):
        return base * 2 / 1e18 + order[0]

    with pytest.raises(swarm.RunFailed, match=r"in plain Python.*64 bits"):
        swarm.solve(objective=overflowing, size=4, cycles=2)


@pytest.mark.parametrize(
    ("solution", "cause"),
    [([0, 1, 5], "component 1 open"), ([0, 2], "not complete"), ([0, 2, 4, 6], "complete after its first 3")],
)
def test_an_initial_or_moved_solution_that_no_ant_could_build_is_refused(solution, cause):
    with pytest.raises(swarm.InputError, match=f"initial: .*{cause}"):
        solve(Pick(np.arange(9)), initial=solution)
    move = {"cycle": 2, "do": "move", "to": "a", "tour": solution + [9] * (9 - len(solution))}
    with pytest.raises(swarm.InputError, match=f"decree 1: .*{cause}"):
        scenario(Pick(np.arange(9)), extra={"decree": [move]})


def test_a_moved_tour_must_have_the_fixed_edges():
    extra = {
        "problem": {"fixed_edges": [[1, 5]]},
        "decree": [{"cycle": 2, "do": "move", "to": "a", "tour": [*range(9)]}],
    }
    with pytest.raises(swarm.InputError, match=r"decree 1: .*fixed edge from 1 to 5"):
        scenario("uniform:9", extra=extra)


def test_an_improve_hook_that_breaks_the_rules_fails_the_run():
    class Cheat(Pick):
        @staticmethod
        def improve(data, solution, key):
            return np.arange(3)

    with pytest.raises(swarm.RunFailed, match=r"not valid.*component 1 open.*\[0 1 2\]"):
        solve(Cheat(np.arange(9)))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [(lambda tours, lengths: lengths.fill(1), "measured again"), (lambda tours, lengths: tours.fill(0), "not valid")],
)
def test_a_search_that_spoils_a_tour_or_its_length_fails_the_run(spoil, cause):
    members = {"improve_all": lambda self, tours, lengths, keys: spoil(tours, lengths)}
    swarm.local_search("spoiler")(type("Spoiler", (swarm.LocalSearch,), members))
    with pytest.raises(swarm.RunFailed, match=cause):
        swarm.run(scenario(cycles=2, local_search="spoiler"))


class Slotted:
    __slots__ = ("values",)

    def __init__(self, values):
        self.values = values

    def __iter__(self):
        return iter(self.values)


@pytest.mark.parametrize("holder", [pd.Series, set, Slotted, lambda values: pd.DataFrame(columns=values)])
def test_resume_takes_only_the_objective_with_the_same_data(holder, tmp_path):
    def objective(values):
        data = holder(values)
        return swarm.Objective(lambda order: sum(data) * (1 + order[0]), 5)

    first = swarm.run(scenario(objective([1, 2])), cycles=3, record=tmp_path / "run.db")
    objective([1, 7])
    assert swarm.resume(tmp_path / "run.db", cycles=5).cost == first.cost == 3


def test_resume_refuses_an_objective_whose_data_have_changed(tmp_path):
    data = pd.Series([1.0, 2.0])
    swarm.solve(objective=lambda order: data.sum() + order[0], size=5, cycles=3, record=tmp_path / "run.db")
    data[0] = 9
    with pytest.raises(swarm.InputError, match="cost 3 when it was recorded costs 11 now"):
        swarm.resume(tmp_path / "run.db", cycles=5)


def first_place(order):
    return order[0]


def test_results_and_instances_of_every_domain_can_be_pickled():
    for domain in (swarm.Qap(np.eye(4), np.eye(4)), swarm.Objective(first_place, 4), Pick(np.arange(9))):
        result = solve(domain)
        copy = pickle.loads(pickle.dumps(result))
        assert copy.as_dict() == result.as_dict()
        assert copy.problem.length(copy.order) == result.cost
        assert solve(pickle.loads(pickle.dumps(domain))).digest == result.digest


@pytest.mark.parametrize("jit", [lambda function: function, numba.njit])
def test_a_discarded_objective_is_freed(jit):
    def run():
        weights = np.arange(6.0)
        swarm.solve(objective=jit(lambda order: weights[order[0]]), size=6, cycles=1)
        return weakref.ref(weights)

    weights = run()
    gc.collect()
    gc.collect()
    assert weights() is None


@pytest.mark.parametrize(
    "make", [lambda: swarm.Objective(first_place, 0), lambda: swarm.Qap([1], [[1]]), lambda: Pick("ab")]
)
def test_a_bad_instance_raises_input_error(make):
    with pytest.raises(swarm.InputError):
        make()


def test_a_part_that_raises_as_it_is_built_raises_run_failed():
    swarm.caste("broken")(type("Broken", (swarm.Caste,), {"__init__": lambda *_: 1 / 0}))
    with pytest.raises(swarm.RunFailed, match="ZeroDivisionError"):
        swarm.run(scenario(castes={"broken": 1}))


def test_a_closed_component_that_changes_no_cost_is_dropped_from_the_result():
    class Untidy(Pick):
        @staticmethod
        def improve(data, solution, key):
            return np.array([2, 1, 4, 6])

    result = solve(Untidy(np.array([9, 0, 1, 9, 1, 9, 1])))
    assert (result.solution, result.cost) == ([2, 4, 6], 3)
