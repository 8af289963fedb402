import numpy as np
import pytest

import swarm
from agents.ants.castes.scout import room
from agents.messages import Forage, Polish, ToursBuilt
from tests.agents.ants.test_choice import assert_chosen_by, closeness, rule
from tests.making import Bench, edges, one_way, scenario


@pytest.mark.parametrize("problem", ["uniform:20", one_way(20)])
def test_tabu_ants_shun_edges_by_how_often_the_colony_took_them_either_way(problem):
    settings = {"ants": 4000, "castes": {"worker": 0.5, "tabu": 0.5}, "tabu_power": 0.7, "candidates": 0, "beta": 1}
    bench = Bench(scenario(problem, **settings)).advance(1)
    uses, trail = 1 + sum(edges(tour) for built in bench.sent(ToursBuilt) for tour in built.tours), bench.trail()
    workers, tabu = bench.advance(2).sent(ToursBuilt)[-2:]
    assert_chosen_by(workers.tours, rule(trail * closeness(bench, 1), bench.distances()), [1, 9])
    assert_chosen_by(tabu.tours, rule(trail * closeness(bench, 1) * (10 / uses) ** 0.7, bench.distances()), [1, 9])


def test_the_path_evaluation_model_gives_gans_worked_example():
    assert room(np.array([3.0, 5, 3, 3, 1]), np.array([0, 0, 1, 2, 3]), 5, 2) == pytest.approx(
        [3.9, 2.3, 2.3, 0.45, 0], abs=0.03
    )


@pytest.mark.slow
def test_scouts_follow_the_best_tour_and_leave_it_only_for_shorter_edges():
    bench = Bench(scenario("uniform:12", ants=4000, castes={"scout": 1}, candidates=0, beta=1)).advance(1)
    best, weights, apart = bench.colony.nest.best_tour, bench.trail() * closeness(bench, 1), bench.distances()
    guide, common = bench.advance(2).sent(Forage)[-1].guide, rule(weights, apart)
    assert (guide.follow[best] == np.roll(best, -1)).all()
    assert guide.leave.sum() == pytest.approx(1)

    def chances(here, free):
        planned = guide.follow[here]
        if not free[planned]:
            return common(here, free)
        shorter = free & (apart[here] < apart[here, planned])
        leave = float(guide.leave[here]) * shorter.any()
        return (1 - leave) * np.eye(12)[planned] + (leave * common(here, shorter) if leave else 0)

    assert_chosen_by(bench.sent(ToursBuilt)[-1].tours, chances, range(1, 10))


@pytest.mark.parametrize("rebuild", [0, 0.2, 0.5, 0.8, 1])
def test_cunning_ants_copy_a_stretch_of_their_unit_and_rebuild_the_given_share(rebuild):
    bench = Bench(scenario("uniform:50", algorithm="cas", ants=2000, rebuild=rebuild))
    units = bench.colony.algorithm.castes["cunning"].tours.copy()
    copied, tours = bench.advance(1).sent(Forage)[0].guide.copied, bench.sent(ToursBuilt)[0].tours
    assert 1 - copied.mean() / 50 == pytest.approx(rebuild, abs=0.02)
    for unit, tour, count in zip(units, tours, copied, strict=True):
        assert (np.roll(unit, -list(unit).index(tour[0]))[:count] == tour[:count]).all()


def test_each_unit_deposits_with_its_best_tour_within_limits_from_them_all():
    bench = Bench(scenario(algorithm="cas", ants=5, evaporation=0.5)).advance(9)
    before, units = bench.trail(), bench.colony.algorithm.castes["cunning"]
    bench.advance(10)
    assert (units.lengths == np.min([built.lengths for built in bench.sent(ToursBuilt)], axis=0)).all()
    high, root = 2 * (1 / units.lengths).sum(), 0.005 ** (1 / 30)
    laid = sum(edges(tour) / length for tour, length in zip(units.tours, units.lengths, strict=True))
    assert bench.trail() == pytest.approx(np.clip(before / 2 + laid, high * (1 - root) / (14 * root), high), rel=1e-5)


def test_only_the_best_ants_of_ant_tsl_search():
    bench = Bench(scenario(algorithm="ant-tsl", ants=20)).advance(1)
    built, polished = (np.hstack([part.lengths for part in bench.sent(ToursBuilt)[k : k + 2]]) for k in (0, 2))
    assert sum(len(polish.rows) for polish in bench.sent(Polish)) == 6
    assert set() < set(np.flatnonzero(polished < built)) <= set(built.argsort()[:6])


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"algorithm": "mmas", "local_update": "zero"}, "below the lower limit"),
        ({"trail_rule": "cas"}, 'only the caste "cunning" has units'),
        ({"algorithm": "acs", "depositor": "schedule"}, 'needs the restarts of "mmas"'),
        ({"castes": {"worker": 0.5, "tabu": 0.2}}, "add up to 1"),
        ({"local_search": "annealing", "problem": one_way(9)}, "needs a symmetric problem"),
    ],
)
def test_a_mix_that_makes_no_sense_is_refused_with_the_reason(settings, reason):
    with pytest.raises(swarm.InputError, match=reason):
        scenario(**settings)
