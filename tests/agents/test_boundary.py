"""What a part of the user's hands in is checked, and each mistake has a message that names it."""

import numpy as np
import pytest

import swarm
from agents.messages import ToursBuilt
from tests.agents.ants.test_choice import assert_chosen_by, closeness, rule
from tests.making import ROOT, Bench, scenario

PAIR = [{"name": "a"}, {"name": "b"}]


@swarm.message
class Anything:
    value: object


def with_caste(problem="uniform:30", **members):
    swarm.caste("mine")(type("Mine", (swarm.Caste,), members))
    return scenario(problem, castes={"worker": 0.5, "mine": 0.5}, ants=6)


def with_exchange(**members):
    swarm.exchange("mine")(type("Mine", (swarm.Exchange,), {"offer": lambda self: Anything(1)} | members))
    return scenario(links=[{"from": "a", "to": "b", "carries": "mine"}], colonies=PAIR)


def with_queen(give_orders):
    swarm.queen("mine")(type("Mine", (swarm.Queen,), {"rule": give_orders}))
    return scenario(colonies=PAIR, extra={"queen": {"kind": "mine", "every": 2}})


def remarks(plan, **options):
    said = []
    swarm.run(plan, notify=said.append, **options)
    return [text for text in said if "Compiling" not in text]


def fails(plan, words, **options):
    with pytest.raises(swarm.RunFailed, match=words) as failure:
        swarm.run(plan, **options)
    assert "test_boundary.py, line " in str(failure.value)


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (
            swarm.Factor(np.ones((1, 1), np.float32)),
            r"shape \(30, 30\), or \(30, 32\).*not float32 of the shape \(1, 1\)",
        ),
        (swarm.Factor(np.ones(30)), "shape"),
        (swarm.Factor(-np.ones((30, 30))), "must not be negative.*edge 0 → 1"),
        (swarm.Factor(np.full((30, 30), np.nan)), "NaN"),
        (np.ones((30, 30)), "must return a swarm.Factor"),
    ],
)
def test_a_bad_factor_is_refused(factor, words):
    fails(with_caste(biased=True, bias=lambda self: factor), f'caste "mine".*{words}')
    fails(with_exchange(bias=lambda self: factor), f'exchange "mine".*{words}')


@pytest.mark.parametrize("problem", ["uniform:30", "uniform:32", "clustered:2100"])
def test_a_plain_matrix_is_taken_as_a_factor(problem):
    def bias(self):
        with np.errstate(divide="ignore"):
            cities = np.arange(self.nest.terrain.cities)
            return swarm.Factor(self.nest.terrain.lengths(cities[:, None], cities) ** -1.0, 30)

    plan = with_caste(problem, biased=True, bias=bias).changed(cycles=1, set={"beta": 0})
    workers, nearsighted = Bench(plan).advance(1).sent(ToursBuilt)
    assert nearsighted.lengths.mean() < workers.lengths.mean() / 1.4


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"head": np.zeros((1, 30), int), "copied": [1]}, "a row for each ant"),
        ({"head": np.zeros((3, 30), int), "copied": [2, 0, 0]}, "each once"),
        ({"head": np.full((3, 30), 30), "copied": [1, 0, 0]}, "from 0 to 29"),
        ({"head": np.zeros((3, 30), int), "copied": [0, 31, 0]}, "from 0 to 30"),
        ({"follow": np.arange(30)}, "a number for each city"),
        ({"follow": np.arange(30) + 1, "leave": np.zeros(30)}, "from 0 to 29"),
    ],
)
def test_a_bad_guide_is_refused(fields, words):
    fails(with_caste(guided=True, guide=lambda self: swarm.NO_GUIDE._replace(**fields)), f'caste "mine".*{words}')


def test_a_guide_of_ordinary_arrays_is_followed():
    guide = swarm.NO_GUIDE._replace(head=np.tile(np.arange(30), (3, 1)), copied=[30, 5, 0])
    tours = Bench(with_caste(guided=True, guide=lambda self: guide)).advance(1).sent(ToursBuilt)[1].tours
    assert (tours[0].tolist(), tours[1, :5].tolist()) == ([*range(30)], [*range(5)])


def test_a_tour_that_learn_spoils_is_refused():
    fails(with_caste(learns=True, learn=lambda self, harvest: harvest.tours[2].fill(7)), 'caste "mine".*row 2.*once')
    fails(with_exchange(learn=lambda self, harvest: harvest.lengths.fill(np.nan)), 'exchange "mine".*NaN')


@pytest.mark.parametrize("claimed", [None, 1.0])
def test_a_tour_that_learn_improves_is_the_best_at_its_true_length(claimed):
    best = swarm.solve("uniform:30", cycles=5)

    def learn(self, harvest):
        harvest.tours[0], harvest.lengths[0] = best.order, claimed or harvest.lengths[0]

    simulation = swarm.Simulation(with_caste(learns=True, learn=learn), cycles=1)
    assert [simulation.run().length, simulation.history[0][1]] == pytest.approx([best.length] * 2)


def test_what_parts_are_handed_is_read_only():
    words = "read-only.*change a copy"
    fails(with_queen(lambda self: self.colonies["a"].tour.sort()), words)
    fails(with_exchange(offer=lambda self: Anything(np.ones(3)), accept=lambda self, m: m.value.sort()), words)
    fails(with_exchange(offer=lambda self: self.nest.best_tour.sort()), words)
    fails(with_exchange(offer=lambda self: self.nest.harvest.tours.sort()), words)


def test_a_message_is_a_copy_that_its_sender_cannot_change():
    got, array = [], np.zeros(1)

    def offer(self):
        array[0] = self.nest.cycle
        return Anything([array, np.float32(2)])

    plan = with_exchange(offer=offer, accept=lambda self, message: got.append(message.value))
    swarm.run(plan, set={"link.1.lag": 8})
    assert [(value[0][0], value[1], type(value)) for value in got] == [(cycle, 2, tuple) for cycle in (1, 2, 3)]


@pytest.mark.parametrize(
    ("offer", "words"),
    [
        (lambda self: self.nest.best_tour, "not ndarray; mark a class with @swarm.message"),
        (lambda self: Anything({1: 2}), "the field value of Anything holds a dict"),
        (lambda self: swarm.TourShared("a", 1, [0] * 30, 5.0), "each of the 30 cities once"),
        (lambda self: swarm.TourShared("a", 1, range(30), 5.0), "not 5; use terrain.length"),
        (lambda self: self.nest.trail.blend_along([0, 99], 1, 1), "a city is out of range"),
        (lambda self: self.nest.trail.deposit([[0, 99]], [1]), "a city is out of range"),
        (lambda self: self.nest.trail.blend_edges([0], [-1], 1), "a city is out of range"),
        (lambda self: self.nest.terrain.length([0, 99]), "a city is out of range"),
        (lambda self: self.nest.take_tour([0] * 30, 1.0), "cities once"),
        (lambda self: self.nest.trail.blend_edges([0], [1], 1, np.nan), "pheromone is NaN"),
        (lambda self: self.nest.trail.deposit([[0, 1]], [np.nan]), "pheromone is NaN"),
        (lambda self: self.nest.tours, "no attribute 'tours'; it has .*harvest"),
        (lambda self: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_bad_offer_or_call_is_refused(offer, words):
    fails(with_exchange(offer=offer), words)


def test_an_agent_must_offer_what_the_link_carries():
    swarm.agent("mine")(type("Mine", (swarm.Agent,), {"offer": lambda self, link: Anything(1)}))
    links, agents = [{"from": "x", "to": "a", "carries": "tour"}], [{"name": "x", "kind": "mine"}]
    fails(scenario(links=links, extra={"agent": agents}), 'agent "mine".*takes a TourShared, not a Anything')


@pytest.mark.parametrize("change", ["self.count += 1", "self.seen.append(1)", "self.random.random()"])
def test_state_that_remembers_leaves_out_is_named_once(change):
    members = {"count": 0, "seen": [], "random": np.random.default_rng(1)}
    name = change.split(".")[1].split()[0]
    (said,) = remarks(with_caste(learns=True, learn=lambda self, _: exec(change), **members))
    assert f'caste "mine" changes "{name}", which is not in its `remembers`' in said
    assert remarks(with_caste(learns=True, learn=lambda self, _: exec(change), derived=(name,), **members)) == []


def test_an_attribute_may_have_any_name_and_state_that_cannot_be_saved_is_named(tmp_path):
    def learn(self, harvest):
        self.tours, self.trail, self.tour = [*self.tours, float(harvest.lengths[0])], "long", -1

    plan = with_caste(learns=True, learn=learn, remembers=("tours", "trail", "tour"), tours=[], trail=0, tour=0)
    swarm.run(plan, cycles=5, record=tmp_path / "run.db", workers=1)
    assert swarm.resume(tmp_path / "run.db", cycles=12, workers=1).digest == swarm.run(plan).digest
    with pytest.raises(swarm.RunFailed, match='caste "mine".*"dice" holds a Generator, which cannot be saved'):
        swarm.run(with_caste(remembers=("dice",), dice=np.random.default_rng()), record=tmp_path / "other.db")


def test_a_hook_without_its_flag_and_a_setting_without_a_reader_are_warned_of_and_the_run_goes_on(caplog):
    (said,) = remarks(with_caste(bias=lambda self: None))
    assert 'caste "mine" has a method bias, which is never called. Set biased = True' in said
    swarm.run(scenario(ranks=3))
    assert 'ranks = 3 has no effect, since no part of colony "a" reads it. It needs the trail rule "rank' in caplog.text
    assert remarks(scenario(ranks=3, colonies=[{"name": "a"}, {"name": "b", "algorithm": "rank-based"}])) == []
    reader = with_caste(learns=True, learn=lambda self, _: self.nest.settings.ranks)
    assert remarks(reader, set={"ranks": 3}) == []


def test_a_misspelt_hook_is_warned_of_and_a_wrong_signature_refused():
    assert "does nothing with its messages" in remarks(with_exchange(acept=lambda self, message: None))[0]
    plan = with_exchange(accept=lambda self, message: self.link.options.get("edges"))
    assert remarks(plan, set={"link.1.options.edges": 1}) == []
    with pytest.raises(TypeError, match=r"must be written as accept\(self, message\)"):
        with_exchange(accept=lambda self, link, message: None)


def test_a_retune_by_the_queen_is_checked_like_a_scenario():
    fails(with_queen(lambda self: self.retune("a", "", depositor="schedule")), 'cannot retune a.*restarts of "mmas"')
    fails(with_queen(lambda self: self.retune("a", "", beta=-1)), "cannot retune a.*beta: input should be greater")


def test_a_deposit_far_below_the_insensitivity_is_warned_of_with_values_that_do(tsplib):
    (said,) = remarks("ring-and-hub", problem="kroA100", cycles=1)
    fixed, scaled = (float(text.split(",")[0].rstrip(".")) for text in said.split("--set deposit=")[1:])
    for changes in [{"deposit": fixed}, {"deposit": scaled, "scale_deposit": True}]:
        assert remarks("ring-and-hub", problem="kroA100", cycles=1, set=changes) == []
        assert swarm.run("ring-and-hub", problem="kroA100", cycles=200, set=changes).length < 1.15 * 21282


def test_an_error_as_a_part_is_built_gives_its_file_and_line(command, tmp_path):
    lines = ["import swarm", "@swarm.caste('mine')", "class Mine(swarm.Caste):", "  def __init__(self, *_): 1 / 0"]
    (tmp_path / "mine.py").write_text("\n".join(lines))
    done = command("run", "doughnut", "--plugin", "mine.py", "--set", "castes={mine=1}")
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert f"ZeroDivisionError: division by zero (in Mine.__init__, {tmp_path / 'mine.py'}, line 4)" in done.stderr


@pytest.mark.parametrize("settings", [{"candidates": 0}, {"candidates": 4, "beyond": "rule"}, {"candidates": 4}])
@pytest.mark.slow
def test_a_choice_rule_gets_the_open_cities_weights(settings):
    swarm.load_plugin(ROOT / "tests/plugins/ideas.py")
    bench = Bench(scenario("uniform:12", ants=6000, choice="my-roulette", beta=1, **settings))
    chances = rule(bench.trail() * closeness(bench, 1), bench.distances(), **settings)
    assert_chosen_by(bench.advance(1).sent(ToursBuilt)[0].tours, chances, [1, 5, 9])


@pytest.mark.slow
def test_a_greedy_choice_rule_equals_our_greed_with_guides_and_local_updates_at_any_grain():
    swarm.choice_rule("mine")(lambda weights, draw, parameters: weights.argmax())
    for settings in [{"algorithm": "acs"}, {"castes": {"worker": 0.5, "cunning": 0.5}, "candidates": 0}]:
        ours = swarm.run(scenario(greed=1, **settings)).digest
        assert {swarm.run(scenario(choice="mine", **settings), grain=g).digest for g in ("squad", "move")} == {ours}


@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda weights, draw, parameters: len(weights), swarm.RunFailed, "returned 20 for 20 open cities"),
        (lambda weights, draw, parameters: int(parameters[0]), swarm.RunFailed, "IndexError.*holds 0 numbers"),
        (lambda weights, draw, parameters: draw, swarm.InputError, "returns float64; return a whole number"),
        (lambda weights, draw, parameters: remarks(draw), swarm.InputError, "numba cannot compile it: line .*remarks"),
    ],
)
@pytest.mark.slow
def test_a_faulty_choice_rule_is_named(function, error, words):
    swarm.choice_rule("mine")(function)
    with pytest.raises(error, match=f'choice rule "mine".*test_boundary.py, line.*{words}'):
        swarm.run(scenario(choice="mine"))
    with pytest.raises(swarm.InputError, match="focused ants choose by roulette"):
        scenario(algorithm="focused", choice="mine")
