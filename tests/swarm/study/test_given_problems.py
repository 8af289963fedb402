import multiprocessing
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import swarm

DESIGN = {"scenario": {"stop": {"cycles": 3}, "defaults": {"ants": 4}}, "trials": 2}


class Queue(swarm.Domain):
    pheromone = "positions"

    def __init__(self, times):
        super().__init__(len(times), times=times)

    @staticmethod
    def cost(data, solution):
        return data.times[solution].cumsum().sum()


def waiting(times):
    def total(order):
        return float(times[order].cumsum().sum())

    return swarm.Objective(total, len(times))


def here(study, **options):
    with ThreadPoolExecutor(1) as executor:
        return study.run(executor=executor, **options)


def results(study):
    return [(row["problem"], row["length"], row["digest"]) for row in study.rows]


def test_objects_give_the_same_rows_here_and_in_other_processes(tmp_path):
    times = np.arange(1.0, 9)
    problems = [waiting(times), waiting(times**2), {"source": Queue(times), "name": "desk"}]
    design = DESIGN | {"problems": [*problems, swarm.load_problem("uniform:9")]}
    study = here(swarm.Study(design, tmp_path / "here.csv"))
    assert [row["problem"] for row in study.rows[:3]] == ["total", "total-2", "desk"]
    for problem, row in zip([*problems[:2], Queue(times)], study.rows, strict=False):
        assert swarm.run(DESIGN["scenario"], problem=problem, seed=row["seed"]).length == row["length"]
    assert results(swarm.Study(design, tmp_path / "cores.csv").run(2)) == results(study)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert results(swarm.Study(design, tmp_path / "pool.csv").run(executor=executor)) == results(study)
    swarm.write_report(tmp_path / "r.md", study)
    assert "## total-2" in (tmp_path / "r.md").read_text()
    assert study.rows[1]["digest"] in study.record(study.rows[1], tmp_path / "r.db").meta["result"]


def test_an_objective_with_other_data_never_yields_an_old_row(tmp_path):
    times = np.arange(1.0, 9)
    first = results(here(swarm.Study(DESIGN | {"problems": [waiting(times.copy())]}, tmp_path / "s.csv")))
    study = swarm.Study(DESIGN | {"problems": [waiting(times)]}, tmp_path / "s.csv")
    assert results(study) == first
    assert swarm.Study(DESIGN | {"problems": [waiting(times + 1)]}, tmp_path / "s.csv").rows == []
    times *= 100  # after the study was made
    said = []
    assert min(row["length"] for row in here(study, notify=said.append).rows) >= 12_000
    assert "2 earlier rows are now in" in said[0]


def test_a_domain_with_other_data_is_refused(tmp_path):
    here(swarm.Study(DESIGN | {"problems": [Queue(np.arange(1.0, 9))]}, tmp_path / "s.csv"))
    assert not swarm.Study(DESIGN | {"problems": [Queue(np.arange(1.0, 9))]}, tmp_path / "s.csv").pending()
    with pytest.raises(swarm.InputError, match="on queue was run with other settings, or on other data"):
        swarm.Study(DESIGN | {"problems": [Queue(np.arange(2.0, 10))]}, tmp_path / "s.csv")


def test_a_script_goes_on_with_its_rows_until_its_objective_is_edited(tmp_path):
    script = f"""
import swarm
HEAVY = {{"a", "bb", "ccc"}}
def cost(order):
    return order[0] + sum(map(len, HEAVY))
study = swarm.Study({DESIGN} | {{"problems": [swarm.Objective(cost, 3)]}})
print(len(study.pending()), study.run(1).rows[0]["length"])
"""
    said = []
    for text in (script, script, script.replace("+ sum", "- sum")):
        line = [sys.executable, "-c", text]
        said.append(subprocess.run(line, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True).stdout.split())
    assert said == [["2", "6"], ["0", "6"], ["2", "-6"]]
