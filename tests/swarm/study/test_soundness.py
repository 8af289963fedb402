import csv
import html
import json
import os
import re
import signal
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

import swarm
from tests.making import ROOT

DESIGN = {"problems": ["uniform:20"], "scenario": {"stop": {"cycles": 5}}, "grid": {"beta": [0, 4]}, "trials": 6}
PLUGIN = """
import os, sys
import swarm
sys.path.insert(0, os.path.dirname(__file__))
from constants import SHARE

@swarm.trail_rule("mine")
class Mine(swarm.TrailRule):
    def update(self, harvest):
        if self.nest.settings.options.get("fail") == "raise":
            raise ValueError("not today")
        if self.nest.settings.options.get("fail") == "die":
            os._exit(9)
        self.nest.trail.blend_along(harvest.best()[0], 1.0, SHARE * 1)
"""
STUDY = (
    'trials = 2\nproblems = ["uniform:20"]\nscenario = { stop = { cycles = 5 }, defaults = { trail_rule = "mine" } }\n'
)


def column(path, name):
    with path.open(newline="") as lines:
        return sorted(row[name] for row in csv.DictReader(lines))


@pytest.fixture
def plugin(tmp_path):
    (tmp_path / "mine.py").write_text(PLUGIN)
    (tmp_path / "constants.py").write_text("SHARE = 0.5")
    (tmp_path / "s.toml").write_text(STUDY)
    return "study", "s.toml", "--plugin", "mine.py", "--workers", 1, "--report", "s.md"


def test_an_edited_plugin_never_yields_an_old_row(command, plugin, tmp_path):
    command(*plugin)
    seen = [column(tmp_path / "s.csv", "digest")]
    for file, text in [("mine.py", PLUGIN.replace("* 1", "* 9")), ("constants.py", "SHARE = 0.0001")]:
        (tmp_path / file).write_text(text)
        assert "earlier rows are now in s-outdated.csv" in command(*plugin).stderr
        seen.append(column(tmp_path / "s.csv", "digest"))
    assert len({digest for digests in seen for digest in digests}) == 6
    assert column(tmp_path / "s-outdated.csv", "digest") == sorted(seen[0] + seen[1])
    assert re.search(r'trail rule "mine" has the fingerprint \w+/\w+', (tmp_path / "s.md").read_text())


def test_an_edited_problem_is_refused_and_another_initial_tour_runs_again(tmp_path):
    (file := tmp_path / "p.csv").write_text("x,y\n0,0\n3,4\n0,4\n3,0\n9,9\n")
    design = DESIGN | {"problems": [str(file)], "trials": 1}
    swarm.Study(design, tmp_path / "s.csv").run(1)
    started = design | {"scenario": DESIGN["scenario"] | {"problem": {"initial": [1, 2, 3, 4, 5]}}}
    assert (len(swarm.Study(design, tmp_path / "s.csv").rows), swarm.Study(started, tmp_path / "s.csv").rows) == (2, [])
    file.write_text(file.read_text().replace("9,9", "8,8"))
    with pytest.raises(swarm.InputError, match="on other data"):
        swarm.Study(design, tmp_path / "s.csv")


def test_a_failing_trial_is_reported_and_costs_no_other(command, plugin, tmp_path):
    variants = "".join(
        f'[[variant]]\nname = "{n}"\nset = {{ options = {{ fail = "{n}" }} }}\n' for n in ("die", "raise", "ok")
    )
    (tmp_path / "s.toml").write_text(STUDY + variants)
    done = command(*plugin)
    assert (done.returncode, column(tmp_path / "s.csv", "variant")) == (1, ["ok", "ok"])
    for said in ("ended with status 9", "not today", "4 of 6 trials failed"):
        assert said in done.stderr
    assert "Only 2 of 6 trials have ended" in done.stdout


def test_a_small_study_and_unequal_budgets_are_named(tmp_path):
    said = swarm.Study(DESIGN | {"trials": 3, "grid": {"ants": [5, 50]}}, tmp_path / "s.csv").run(1).findings()
    assert "too small to show any difference" in said[0]
    assert "at least 4 trials" in said[0]
    assert said[1] == 'On uniform:20, the budgets are unequal: 25 tours for "ants=5"; 250 tours for "ants=50".'


def test_paired_variants_share_their_seeds_and_get_the_paired_test(tmp_path):
    study = swarm.Study(DESIGN | {"paired": True}, tmp_path / "s.csv").run(executor=ThreadPoolExecutor(2))
    assert len({row["seed"] for row in study.rows}) == 6
    assert (study.summary()[1].p_value, study.summary()[1].a) == (pytest.approx(2 / 2**6), 1)
    assert '"beta=4" is better than "beta=0"' in study.findings()[-1]
    with pytest.raises(swarm.InputError, match="other settings"):
        swarm.Study(DESIGN, tmp_path / "s.csv")


def test_the_three_forms_of_the_report_have_the_same_numbers(tmp_path):
    design = DESIGN | {"problems": ["uniform:20", "doughnut"], "grid": {"beta": [0, 1, 4]}, "title": "<i>a & b"}
    study = swarm.Study(design, tmp_path / "s.csv", all_pairs=True).run(1)
    assert (len(study.analysis().comparisons), list(study.analysis().ranking.ranks)[-1]) == (6, "beta=0")
    for ending in ("html", "md", "tex"):
        swarm.write_report(tmp_path / f"r.{ending}", study)
    page, markdown, latex = ((tmp_path / f"r.{ending}").read_text() for ending in ("html", "md", "tex"))
    assert (page.count('src="data:image/png'), "http" in page.partition("<img")[0], "<i>" in page) == (3, False, False)
    text = html.unescape(re.sub(r"<figure>.*?</figure>|<head>.*</head>|<[^>]*>", " ", page, flags=re.DOTALL))
    numbers = [re.findall(r"\d+(?:\.\d+)?", each) for each in (text, markdown, latex)]
    assert numbers[0] == numbers[1]
    assert not Counter(numbers[0]) - Counter(numbers[2])  # LaTeX splits a wide table, and repeats its names
    assert len(numbers[0]) > 200


def test_any_row_can_be_recorded_again(command, tmp_path):
    (tmp_path / "s.toml").write_text('trials = 2\nproblems = ["uniform:20"]\nscenario = { stop = { seconds = 0.05 } }')
    row = swarm.Study(tmp_path / "s.toml", tmp_path / "s.csv").run(1).rows[1]
    assert "Recorded s-3.db" in command("study", "s.toml", "--row", 3).stderr
    result = json.loads(swarm.load(tmp_path / "s-3.db").meta["result"])
    assert (result["digest"], result["seed"]) == (row["digest"], row["seed"])
    assert "so no row 4" in command("study", "s.toml", "--row", 4).stderr


def test_a_dask_cluster_gives_the_same_rows_although_a_worker_is_killed(tmp_path):
    from distributed import Client, LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    design = DESIGN | {"scenario": {"stop": {"cycles": 300}}, "trials": 10}
    with LocalCluster(local_directory=tmp_path, **options) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]
        study = swarm.Study(design, tmp_path / "dask.csv")
        study.run(
            executor=client.get_executor(), progress=lambda *_: victims and os.kill(victims.pop(), signal.SIGKILL)
        )
    swarm.Study(design, tmp_path / "here.csv").run(1)
    assert not victims
    assert column(tmp_path / "dask.csv", "digest") == column(tmp_path / "here.csv", "digest")


def test_the_recipe_for_optuna_finds_settings_that_hold_on_other_problems(tmp_path):
    line = [sys.executable, ROOT / "examples/tuning.py", "8"]
    said = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert said.count('"tuned" is better than "default"') == 2
