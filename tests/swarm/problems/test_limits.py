"""Input beyond a limit is refused in little memory, and damaged input with our own error."""

import gzip
import os
import subprocess
import sys

import pytest

import swarm
from tests.swarm.problems import fuzzing

CAPPED = "import resource; resource.setrlimit(resource.RLIMIT_DATA, (2**29, 2**29)); from swarm.cli import main; main()"
GRID = 'problems = ["uniform:9"]\n[grid]\n' + "".join(
    f"{key} = {list(range(1, 200))}\n" for key in ("alpha", "beta", "ants")
)


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
@pytest.mark.parametrize(
    ("start", "line", "words"),
    [
        (b"", b"1 2\n", "the limit is 1,000,000 cities"),
        (b"", b"1 ", "the limit"),
        (b"", b"1," * 30_000 + b"\n", "the limit is 20,000 cities"),
        (b"[", b"[1,2],", "the limit for JSON"),
        (b"DIMENSION: 9\nNODE_COORD_SECTION\n", b"1 2 3\n", "too many for 9 cities"),
    ],
    ids=["rows", "one line", "columns", "json", "tsplib"],
)
def test_a_file_that_unpacks_to_400_megabytes_is_refused_unread(saved, start, line, words):
    path = saved(gzip.compress(start) + gzip.compress(line * (2**22 // len(line))) * 100)
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, "solve", path], capture_output=True, text=True, env=environment
    )
    assert (done.returncode, words in " ".join(done.stderr.split())) == (2, True), done.stderr


def test_a_study_with_a_huge_grid_is_refused_before_it_is_laid_out(saved, tmp_path):
    with pytest.raises(swarm.InputError, match="7,880,599 combinations, and the limit"):
        swarm.Study(saved(GRID), tmp_path / "out.csv")


@pytest.mark.parametrize(
    "options",
    ["options.a = " + "[" * 9000 + "]" * 9000, *("options" + ".a" * n + " = 1" for n in (99, 99_999))],
    ids=len,
)
def test_deeply_nested_toml_is_refused(saved, options):
    with pytest.raises(swarm.InputError, match="nested too deeply"):
        swarm.Scenario.load(saved(f'[[colony]]\nname = "a"\n{options}\n'), problem="uniform:5")


@pytest.fixture(scope="module")
def samples():
    return fuzzing.samples()


@pytest.mark.parametrize(
    "parser", ["table", "tsplib", "json", "xml", "npy", "workbook", "tour", "toml", "qaplib", "sln"]
)
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused(parser, samples, tmp_path):
    read = [fuzzing.attempt(parser, samples[parser], seed, tmp_path / "file") for seed in range(150)]
    assert 0 < sum(read) < len(read)
