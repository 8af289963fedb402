"""What the prompt, figures, tables, the terminal and studies say of own problems and of runs without a solution."""

import math
import tomllib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from rich.console import Console

import swarm
from swarm.cli import display
from swarm.debugger.shell import Shell
from swarm.study.findings import cautions
from swarm.study.summary import summarise
from tests.agents.test_own_problems import EAST, POINTS, TOLLS, changing, halves, length_of
from tests.crossing.instances import Maze
from tests.making import scenario


def said(shell, line):
    console = Console(width=200)
    with console.capture() as captured:
        for each in shell.execute(line):
            console.print(each)
    return captured.get()


def test_the_prompt_names_a_districts_cities_by_the_scenarios_ids():
    shell = Shell(swarm.Debugger(halves()))
    said(shell, "break best")
    assert "joiner has a new best" in said(shell, "continue")
    edges = [line.split()[:3:2] for line in said(shell, "trail east").splitlines()[3:]]
    assert {city for edge in edges for city in edge} <= {*map(str, EAST), "(end)"} != set(edges[0])
    assert len(edges) == 10
    assert {option.city for option in shell.debugger.why("east", 1, 2).options} <= {*EAST, "(end)"}
    assert "12 stops, from 0, to 11" in said(shell, "problem west")
    assert "output: {'joins': 1" in said(shell, "actors joiner")
    with pytest.raises(swarm.InputError, match="chooses in 12 moves"):
        shell.debugger.why("east", 1, 20)


def test_a_fork_keeps_the_arrays_of_a_changed_problem(tmp_path):
    shell = Shell(swarm.Debugger(scenario(POINTS, 6, ants=4)))
    np.save(tmp_path / "tolls.npy", TOLLS)
    for line in [
        "goto 3",
        f"problem a stops=3,5,8,13 start=5 data.costs={tmp_path}/tolls.npy",
        f"fork {tmp_path}/f.db",
    ]:
        said(shell, line)
    (tmp_path / "tolls.npy").unlink()
    (colony,) = swarm.resume(tmp_path / "f.db", cycles=9).colonies
    assert (colony.order[0], sorted(colony.order), colony.length) == (5, [3, 5, 8, 13], length_of(colony.order, TOLLS))
    assert "(the run)" in said(shell, "compare")
    with pytest.raises(swarm.InputError, match='did you mean "stops"'):
        said(shell, "problem a stop=1,2")


@pytest.mark.slow
def test_figures_and_tables_take_the_runs_best_from_the_scenarios_problem(tmp_path):
    result = swarm.run(changing(), record=tmp_path / "run.db")
    recording = swarm.load(tmp_path / "run.db")
    assert swarm.measure(recording, "bests")["length"][-1] == pytest.approx(result.length)
    assert "other costs" in swarm.measure(recording, "problems")["summary"]
    assert swarm.plot.tour(recording).get_title().endswith(f"{result.length:.7g}")
    assert f"({len(result.colonies[2].order)} stops" in swarm.plot.tour(recording, "part").get_title()
    assert swarm.plot.bands([recording]).lines[0].get_ydata()[-2] in recording.best_lengths
    assert len(swarm.plot.edge_families(recording, "part").lines) == 3


def test_the_summary_gives_no_gap_for_an_own_length(capsys):
    plan = halves()
    plan = swarm.Scenario(plan.tables, problem=plan.problem.replace(optimum=100.0))
    result = swarm.run(plan)
    display.summarise(plan, result, with_tour=False, saved=False)
    printed = capsys.readouterr().out
    assert (printed.count("%"), printed.count("(own problem)"), result._repr_html_().count("(own")) == (1, 2, 2)
    assert "proposed by joiner" in printed
    assert 'Output of joiner: {"joins": 9' in printed


def test_a_run_without_a_solution_writes_no_tour(tmp_path):
    result = swarm.run(scenario(POINTS, 2, colonies=[{"name": "a", "problem": {"stops": EAST}}]))
    with pytest.raises(swarm.InputError, match="found no tour"):
        swarm.write_result(tmp_path / "route.csv", result)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_study_counts_its_unsolved_trials_and_ranks_them_last(tmp_path):
    design = """
        trials = 8
        [scenario]
        colony = [{ name = "a", ants = 1 }]
        [[variant]]
        name = "ample"
        set = { stop = { cost_calls = 60 } }
        [[variant]]
        name = "one ant"
        set = { stop = { cycles = 1 } }
    """
    tables = tomllib.loads(design) | {"problems": [Maze()]}
    with ThreadPoolExecutor(1) as executor:
        swarm.Study(tables, tmp_path / "rows.csv").run(executor=executor)
    study = swarm.Study(tables, tmp_path / "rows.csv")
    ample, short = summarise(study.design, study.rows)
    unsolved = [row["length"] for row in study.rows].count(math.inf)
    assert (study.pending(), ample.unsolved, short.unsolved) == ([], None, unsolved)
    assert (short.mean, short.difference, short.a < 0.5) == (math.inf, None, True)
    text = " ".join(cautions(study.analysis()))
    assert f'{unsolved} of the 8 trials of "one ant" found no solution' in text
    assert '60 cost calls for "ample"' in text
    swarm.write_report(tmp_path / "report.html", study)
    assert "Unsolved" in (tmp_path / "report.html").read_text()
    swarm.plot.save(swarm.plot.figure(study), tmp_path / "study.png")
