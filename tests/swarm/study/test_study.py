import csv
import functools
import http.server
import json
import os
import signal
import subprocess
import threading

import pytest

import swarm
from swarm.io.bundled import bundled
from swarm.study.summary import rank_sum
from tests.making import ROOT
from tests.swarm.cluster.processes import SWARM, start, wait_until

EXAMPLES = ROOT / "examples"
STUDY = """
trials = 4
problems = ["uniform:20", "doughnut"]
scenario = { stop = { cycles = 5 } }
grid = { beta = [0, 4] }

[[variant]]
name = "=cmd|50% & co"
set = { algorithm = "acs" }
published = { doughnut = [220, 5] }
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    return tmp_path / "s.toml"


def digests(path):
    with path.open(newline="") as lines:
        return sorted((row["problem"], row["variant"], row["trial"], row["digest"]) for row in csv.DictReader(lines))


def test_a_study_gives_a_tidy_csv_and_summaries(command, file, tmp_path):
    done = command("study", file, "--markdown", "s.md", "--latex", "s.tex")
    assert "=cmd|50% & co, beta=4" in done.stdout
    assert r"=cmd\|50% & co" in (tmp_path / "s.md").read_text()
    assert r"=cmd\textbar{}50\% \& co" in (tmp_path / "s.tex").read_text()
    assert all(variant.startswith("'=cmd") for _, variant, *_ in digests(tmp_path / "s.csv"))
    study = swarm.Study(file, tmp_path / "s.csv")
    assert len({row["seed"] for row in study.rows}) == 16
    row, line = study.rows[-1], study.summary()[-1]
    again = swarm.run({"defaults": {"algorithm": "acs", "beta": 4}}, problem="doughnut", cycles=5, seed=row["seed"])
    assert again.length == row["length"]
    lengths = [r["length"] for r in study.rows if (r["problem"], r["beta"]) == ("doughnut", 4)]
    assert (line.best, line.mean, line.published) == (min(lengths), pytest.approx(sum(lengths) / 4), 220)
    assert line.interval == pytest.approx(3.182 * line.deviation / 2, rel=1e-3)
    assert line.p_value < 0.05


def test_an_interrupted_study_goes_on_where_it_stopped(file, tmp_path):
    whole, cut = tmp_path / "whole.csv", tmp_path / "cut.csv"
    with start("study", file, "--output", cut, "--trials", 100, "--workers", 1) as process:
        wait_until(lambda: cut.exists() and cut.read_text().count("\n") > 2)
        process.send_signal(signal.SIGINT)
        assert "run the same command to go on" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    cut.write_bytes(cut.read_bytes()[:-9])  # as if killed in the middle of a row
    assert 0 < len(swarm.Study(file, cut, trials=100).pending()) < 400
    swarm.Study(file, cut, trials=100).run(2)
    swarm.Study(file, whole, trials=100).run(2)
    assert digests(cut) == digests(whole)
    file.write_text(STUDY.replace("cycles = 5", "cycles = 6"))
    with pytest.raises(swarm.InputError, match="was run with other settings"):
        swarm.Study(file, cut)


def test_a_study_gives_the_same_rows_on_mpi_ranks(file, tmp_path, mpiexec):
    subprocess.run(
        [mpiexec, "-n", "2", *SWARM, "study", file, "--transport", "mpi"], cwd=tmp_path, check=True, timeout=200
    )
    swarm.Study(file, tmp_path / "local.csv").run(1)
    assert digests(tmp_path / "s.csv") == digests(tmp_path / "local.csv")


def test_the_rank_sum_test_agrees_with_gans_table_1():
    mmas = [0, 8, 14, 19, 16, 1, 7, 9, 2, 1, 31, 16, 15, 14, 6, 0, 20, 3, 8, 7]
    scouts = [1, 0, 2, 1, 1, 1, 1, 8, 1, 0, 8, 8, 1, 1, 15, 21, 0, 2, 1, 3]
    assert rank_sum(scouts, mmas)[0] == pytest.approx((318 - 410) / 36.9685, abs=1e-3)


@pytest.mark.parametrize("name", bundled("papers") | bundled("studies"))
def test_bundled_studies_are_valid_and_have_a_quick_mode(tsplib, name, tmp_path):
    whole, quick = (swarm.Study(name, tmp_path / "s.csv", quick=quick) for quick in (False, True))
    assert 0 < len(quick.trials) <= len(whole.trials)


def test_download_checks_checksums_tries_each_mirror_and_caches(tsplib, command, tmp_path):
    for mirror, content in (("bad", b"not it"), ("good", (tsplib / "eil51.tsp").read_bytes())):
        (tmp_path / mirror / "tsp").mkdir(parents=True)
        (tmp_path / mirror / "tsp/eil51.tsp").write_bytes(content)
    (tmp_path / "s.toml").write_text('problem = { source = "eil51" }')
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        bad, good = (f"http://127.0.0.1:{server.server_port}/{mirror}" for mirror in ("bad", "good"))
        env = os.environ | {"SWARM_DATA": "", "SWARM_CACHE": str(tmp_path / "cache"), "no_proxy": "127.0.0.1"}
        assert "swarm download eil51" in command("run", "s.toml", env=env).stderr
        refused = command("download", "eil51", "--mirror", bad, env=env)
        assert (refused.returncode, "wrong checksum" in refused.stderr) == (1, True)
        assert command("download", "s.toml", "--mirror", bad, "--mirror", good, env=env).returncode == 0
        server.shutdown()
    assert command("download", "eil51", "--mirror", bad, env=env).returncode == 0
    assert "eil51" in command("list", env=env).stdout


def test_download_fetches_qaplib_instances_too(qaplib, command, tmp_path):
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=qaplib)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        env = os.environ | {"SWARM_DATA": "", "SWARM_CACHE": str(tmp_path / "cache"), "no_proxy": "127.0.0.1"}
        done = command("download", "nug12", "--mirror", f"http://127.0.0.1:{server.server_port}", env=env)
        server.shutdown()
    assert swarm.load_problem(done.stdout.partition(": ")[2].strip()).optimum == 578


def test_the_example_parts_work_on_workers_too_but_only_when_asked_for(command):
    line = ["run", EXAMPLES / "parts.toml", "--json"]
    assert "--plugin" in command(*line).stderr
    here = json.loads(command(*line, "--plugin", EXAMPLES / "parts.py").stdout)
    there = command(*line, "--plugin", EXAMPLES / "parts.py", "--workers", 2, "--set", "partitions=2", "--grain", "ant")
    assert json.loads(there.stdout)["digest"] == here["digest"]
    assert sorted(here["tour"]) == list(range(1, 51))
