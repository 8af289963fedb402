"""The debugger on messages, agents and choice rules of the user's."""

import pytest

import swarm
from tests.making import ROOT, scenario
from tests.swarm.cluster.interactions import scenario_of


def test_a_custom_message_can_be_broken_on_shown_dropped_and_delayed(command):
    script = ["break DeadEnd to ring-2 cycle 5", "c", "payload", "trail", "drop", "delete", "break deadend", "c"]
    script += ["delay 2", "compare"]
    example = ROOT / "examples/dead_end"
    done = command("debug", f"{example}.toml", "--plugin", f"{example}.py", input="\n".join(script))
    assert done.returncode == 0, done.stderr
    for words in ["DeadEnd(4) ring-1 → ring-2", "  length: ", "trail after", "drop the message ring-1 → ring-2 (dead-"]:
        assert words in done.stdout
    assert "delay the message" in done.stdout


def test_an_agent_is_shown_and_its_messages_can_be_dropped(tmp_path):
    debugger = swarm.Debugger(plan := scenario_of("archive"))
    debugger.break_on("TourShared to c-agent")
    debugger.run()
    assert debugger.actors["c-agent"].agent.name == "c-agent"
    with pytest.raises(swarm.InputError, match="is an agent"):
        debugger.exchange()
    debugger.drop()
    assert debugger.fork(tmp_path / "fork.db").result["digest"] != swarm.run(plan).digest


def test_a_link_that_reads_the_harvest_can_be_added_right_after_a_snapshot(tmp_path):
    swarm.run(scenario(colonies=[{"name": "a"}, {"name": "b"}], partitions=2), cycles=6, record=tmp_path / "run.db")
    swarm.resume(tmp_path / "run.db", cycles=12)
    debugger = swarm.Debugger(tmp_path / "run.db")
    debugger.goto(7)
    debugger.link("a", "b", 1, "migrants")
    debugger.run()
    fork = debugger.fork(tmp_path / "fork.db")
    assert fork.result["digest"] == debugger.result.digest == swarm.run(debugger.scenario).digest


@pytest.mark.parametrize("candidates", [0, 6])
@pytest.mark.slow
def test_why_measures_a_choice_rule_of_the_users(candidates):
    choice = swarm.Debugger(scenario_of("epsilon"), set={"candidates": candidates}).why("c-1", 2, 3)
    likeliest, *others = (option.probability for option in choice.options)
    each = 0.3 / len(choice.options)
    assert [likeliest, *others] == pytest.approx([0.7 + each] + [each] * len(others), abs=1e-6)


@pytest.mark.slow
def test_why_estimates_where_a_rule_scatters_its_draws():
    swarm.choice_rule("mine")(lambda weights, draw, parameters: int(draw * 65536 % 1 * 2) % len(weights))
    choice = swarm.Debugger(scenario(choice="mine")).why("a")
    assert [option.probability for option in choice.options[:3]] == pytest.approx([0.5, 0.5, 0], abs=0.03)
    assert "estimates" in choice.rule
