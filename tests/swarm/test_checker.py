"""`swarm check`, parts without a file, and the guide's examples."""

import os
import re

import numpy as np
import pytest

import swarm
from tests.agents.test_boundary import Anything, remarks, with_caste, with_exchange, with_queen
from tests.making import ROOT, scenario

EXAMPLES = ROOT / "examples"


@pytest.mark.parametrize("name", ["dead_end", "noticeboard", "epsilon", "parts", "both_ends"])
def test_an_example_passes_the_check(name, command):
    done = command("check", EXAMPLES / f"{name}.toml", "--plugin", EXAMPLES / f"{name}.py")
    assert (done.returncode, "on two workers" in done.stdout, "All runs agree" in done.stdout) == (0, True, True)
    assert [line for line in done.stderr.splitlines() if "Compiling" not in line] == []


def test_the_guide_shows_those_examples_as_they_are():
    blocks = re.findall(r"```(?:python|toml)\n(.*?)```", (ROOT / "docs/extending.md").read_text("utf-8"), re.DOTALL)
    files = [path.read_text("utf-8") for path in EXAMPLES.glob("*.*")]
    assert len(blocks) >= 9
    assert [block for block in blocks if not any(block in text for text in files)] == []


def test_the_check_passes_with_a_queen_and_gives_the_digest_of_a_plain_run():
    swarm.load_plugin(EXAMPLES / "queen.py")
    changes = {"queen.kind": "matchmaker", "queen.options.patience": 2}
    checked = swarm.check("doughnut", set=changes)
    assert checked.parts == ['queen "matchmaker"']
    assert checked.digest == swarm.run("doughnut", cycles=checked.cycles, set=changes).digest


def test_the_check_names_a_forgotten_attribute():
    def offer(self):
        self.sent += 1
        return Anything(1)

    words = 'save and restore at cycle 20, first in cycle 20 at "a".*exchange "mine".*attribute "sent".*`remembers`'
    with pytest.raises(swarm.CheckFailed, match=words):
        swarm.check(with_exchange(sent=0, offer=offer))
    assert swarm.check(with_exchange(sent=0, offer=offer, remembers=("sent",))).cycles == 40


def test_the_check_names_the_part_that_draws_its_own_random_numbers():
    plan = with_exchange(offer=lambda self: Anything(np.random.default_rng().random() * (self.nest.cycle > 6)))
    with pytest.raises(swarm.CheckFailed, match='second run, first in cycle 7 at "a": after offer of the exchange'):
        swarm.check(plan)
    shuffle = {"improve": lambda self, tour, key: np.random.default_rng().shuffle(tour)}
    swarm.local_search("mine")(type("Mine", (swarm.LocalSearch,), shuffle))
    with pytest.raises(swarm.CheckFailed, match='cycle 1 .*through the local search "mine"'):
        swarm.check(scenario(local_search="mine"))


def test_the_check_names_the_part_that_differs_on_a_worker():
    plan = with_caste(learns=True, remembers=("pid",), pid=0, learn=lambda self, _: setattr(self, "pid", os.getpid()))
    with pytest.raises(swarm.CheckFailed, match='on two workers, first in cycle 1 .*caste "mine".*attribute "pid"'):
        swarm.check(plan)


def test_parts_without_a_file_work_in_a_study_and_on_workers(tmp_path):
    plan = with_exchange(accept=lambda self, message: self.nest.trail.blend(0.5, message.value))
    (tmp_path / "plan.toml").write_text(plan.to_toml())
    (tmp_path / "study.toml").write_text('scenario = "plan.toml"\ntrials = 2\n')
    rows = swarm.Study(tmp_path / "study.toml", tmp_path / "out.csv").run().rows
    assert [row["digest"] for row in rows] == [swarm.run(plan, seed=row["seed"]).digest for row in rows] != []
    spread = swarm.run(plan, workers=2)
    assert spread.digest == swarm.run(plan).digest
    assert sum(worker.colonies for worker in spread.workers[1:]) == len(spread.colonies)


def test_a_recording_opens_without_its_plugin_and_a_changed_plugin_is_remarked_on(command, tmp_path):
    plugin, text = tmp_path / "mine.py", (EXAMPLES / "dead_end.py").read_text()
    plugin.write_text(text)
    assert not command("run", EXAMPLES / "dead_end.toml", "--plugin", plugin, "--record", "run.db").returncode
    assert "ring-1,ring-2,dead-end,0.2" in command("export", "run.db", "links").stdout
    assert "--plugin FILE" in command("resume", "run.db").stderr
    assert "other code" not in command("resume", "run.db", "--plugin", plugin, "--cycles", 101).stderr
    plugin.write_text(text.replace("[-1]", "[-2]"))
    for arguments in (["debug", "run.db"], ["resume", "run.db", "--cycles", 102]):
        said = command(*arguments, "--plugin", plugin, input="").stderr
        assert 'the exchange "dead-end" has other code than when it was recorded' in said


def test_a_released_plugin_may_still_call_its_trail_rule_population(command, tmp_path):
    rule = "@swarm.trail_rule('population')\nclass Mine(swarm.TrailRule):\n  def update(self, harvest): print('mine')"
    (tmp_path / "mine.py").write_text(f"import swarm\n{rule}")
    done = command("run", "doughnut", "--plugin", "mine.py", "--set", "trail_rule=population", "--cycles", 1)
    assert (done.returncode, done.stdout.count("mine")) == (0, 3)


def test_the_check_remarks_on_a_part_that_never_offers(caplog):
    swarm.check(with_exchange(offer=lambda self: None), cycles=4)
    assert 'exchange "mine" offered only None' in caplog.text


def test_a_study_runs_again_what_came_from_other_code(tmp_path, caplog):
    design = {"scenario": with_exchange(accept=lambda self, message: 1).tables, "trials": 1}
    swarm.Study(design, tmp_path / "out.csv").run()
    swarm.Study(design, tmp_path / "out.csv").run()
    assert not caplog.text
    with_exchange(accept=lambda self, message: 2)
    study = swarm.Study(design, tmp_path / "out.csv")
    assert (study.rows, len(study.run().rows)) == ([], 1)
    assert "has other code in your parts" in caplog.text


@pytest.mark.parametrize("holder", ["nest", "trail", "terrain"])
def test_the_check_finds_state_that_a_part_keeps_on_what_it_is_handed(holder):
    def accept(self, message):
        kept_on = getattr(self.nest, holder, self.nest)
        kept_on.heard = getattr(kept_on, "heard", 0) + 1

    plan = with_exchange(accept=accept)
    with pytest.raises(
        swarm.CheckFailed, match=f'"b", the exchange "mine" keeps the attribute "heard" on the {holder}'
    ):
        swarm.check(plan)
    assert [text for text in remarks(plan) if f'keeps "heard" on the {holder}' in text]


def test_the_check_finds_state_that_a_queen_or_a_search_keeps_on_the_terrain():
    with pytest.raises(swarm.CheckFailed, match='queen "mine" keeps the attribute "seen" on the terrain'):
        swarm.check(with_queen(lambda self: setattr(self.terrain, "seen", self.cycle)))
    note = {"improve": lambda self, tour, key: setattr(self.terrain, "last", tour.copy())}
    swarm.local_search("mine")(type("Mine", (swarm.LocalSearch,), note))
    with pytest.raises(swarm.CheckFailed, match='a part keeps the attribute "last" on the terrain'):
        swarm.check(scenario(local_search="mine"))


def test_a_constant_on_the_nest_passes_and_a_list_that_grows_there_does_not():
    def begin(self):
        self.nest.notes = [0]

    assert swarm.check(with_exchange(__init__=begin), cycles=4).cycles == 4
    with pytest.raises(swarm.CheckFailed, match='"notes" on the nest'):
        swarm.check(with_exchange(__init__=begin, accept=lambda self, message: self.nest.notes.append(1)))
