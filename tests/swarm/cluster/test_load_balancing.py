"""Which process gets which colony, and what is said after a run."""

import dataclasses
import random
import subprocess
from collections import Counter

import pytest

import swarm
from swarm.cli.advice import advice
from swarm.cluster.balance import Balance
from swarm.cluster.load_balancing import Dealer
from tests.making import scenario
from tests.swarm.cluster.processes import SWARM


def dealt(colonies, links=(), speeds=(1, 1)):
    plan = scenario("uniform:100", links=links, colonies=colonies).plan
    homes = Dealer(plan, 100, 44_800).deal({f"w{k}": speed for k, speed in enumerate(speeds)})
    return homes, sum(homes[link.source] != homes[link.target] for link in plan.links)


def test_a_ring_is_cut_into_arcs_whatever_the_order_of_its_colonies():
    names = [f"c-{k}" for k in random.Random(1).sample(range(1, 41), 40)]
    links = [{"from": names, "to": names, "pattern": "ring", "weight": 1}]
    homes, crossing = dealt([{"name": "c", "count": 40}], links, [1] * 4)
    assert (set(Counter(homes.values()).values()), crossing) == ({10}, 4)


def test_a_torus_is_cut_into_regions_with_shorter_borders_than_rows_have():
    links = [{"from": "c", "to": "c", "pattern": "torus", "weight": 1}]
    assert dealt([{"name": "c", "count": 256}], links, [1] * 16)[1] < 0.8 * 2 * 256


def test_a_dear_colony_gets_a_worker_of_its_own_and_a_faster_worker_gets_more():
    homes, _ = dealt([{"name": "a", "count": 3, "ants": 10}, {"name": "big", "ants": 900}, {"name": "b", "count": 4}])
    assert Counter(homes.values())[homes["big"]] == 1
    assert Counter(dealt([{"name": "c", "count": 12}], speeds=(1, 3))[0].values()) == {"w0": 3, "w1": 9}


def test_the_partitions_of_a_colony_go_apart_and_spare_workers_get_nothing():
    homes, _ = dealt([{"name": "a", "partitions": 3}, {"name": "b", "partitions": 2}], speeds=[1] * 3)
    assert len({homes["a"], homes["a#2"], homes["a#3"]}) == 3
    assert homes["b"] != homes["b#2"]
    assert len(set(dealt([{"name": "c", "count": 2}], speeds=[1] * 5)[0].values())) == 2


@pytest.mark.parametrize(("busy", "left", "counts"), [(2.4, 60, [8, 4]), (4.4, 60, None), (2.4, 1, None)])
def test_colonies_are_dealt_anew_only_if_the_timed_speeds_make_that_pay(busy, left, counts):
    dealer = Dealer(scenario(colonies=[{"name": "c", "count": 12}]).plan, 30, 3840)
    balance = Balance(dealer)
    homes = dealer.deal(balance.speeds({"fast": 1, "slow": 1}))
    assert balance.gain(homes, {"fast": 0, "slow": 0}, 0, left) is None
    assert bool(balance.gain(homes, {"fast": busy, "slow": 4.8}, 5, left)) == bool(counts)
    if counts:
        assert list(Counter(dealer.deal(balance.speeds({"fast": 1, "slow": 1})).values()).values()) == counts


@pytest.mark.parametrize(
    ("times", "words"),
    [
        ([(9, 0.5), (9, 0.5)], "90% computing, 5% on messages and 5% waiting. More processes should pay, up to 3."),
        ([(4, 3), (4, 3)], "too small for their messages"),
        ([(9.5, 0), (2, 0)], "waited for worker-1"),
        ([(3, 0.1), (3, 0.1)], "give the links a `lag`"),
    ],
)
def test_the_advice_follows_from_where_the_time_went(times, words):
    simulation = swarm.Simulation("doughnut", cycles=1, workers=2, listen="127.0.0.1:1")
    workers = [swarm.WorkerResult(f"worker-{k}", 1, 0, 0, 0, 0, c, 0, 0, m) for k, (c, m) in enumerate(times, 1)]
    workers.insert(0, swarm.WorkerResult("runner", 0, 0, 0, 0, 0, 0.1, 0, 0))
    assert words in advice(
        simulation, dataclasses.replace(swarm.run("doughnut", cycles=1), seconds=10, workers=workers)
    )


def test_under_mpiexec_rank_0_shows_progress_and_a_missing_transport_is_remarked_on(mpiexec):
    line = [mpiexec, "-n", "2", *SWARM, "run", "doughnut"]
    shared = subprocess.run([*line, "--transport", "mpi", "--seconds", "2"], capture_output=True, text=True, check=True)
    assert (shared.stderr.count("1 s: cycle "), shared.stdout.count("% computing")) == (1, 1)
    alone = subprocess.run([*line, "--cycles", "2"], capture_output=True, text=True, check=True)
    assert alone.stderr.count("Each of the 2 MPI ranks is about to do all the work by itself. Add --transport mpi") == 1
