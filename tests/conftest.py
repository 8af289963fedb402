import functools
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, max_examples=40, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

SLOW_FOLDERS = {"crossing"}
PROCESS_PATHS = {"cluster", "test_docs.py", "test_tutorial.py", "test_notebook.py"}
PROCESS_FIXTURES = {"command", "mpiexec", "browser", "served"}
PROCESS_WORDS = re.compile(
    r"""subprocess|multiprocessing|sys\.executable|[^.\w]start\(|workers(=|["']:)|swarm\.check\(|Study\("""
)

source_of = functools.cache(inspect.getsource)


def folder_with(file):
    folders = (Path(folder) for folder in os.environ.get("SWARM_DATA", "").split(os.pathsep) if folder)
    found = next((folder for folder in folders if (folder / file).is_file()), None)
    return found or pytest.skip(f"needs instances such as {file}: set SWARM_DATA")


@pytest.fixture(scope="session")
def tsplib():
    return folder_with("eil101.tsp")


@pytest.fixture(scope="session")
def qaplib():
    return folder_with("nug12.dat")


@pytest.fixture
def command(tmp_path):
    """Runs `swarm …` as a real process, in an empty folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "swarm", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, timeout=240, **options)

    return run


@pytest.fixture
def mpiexec():
    pytest.importorskip("mpi4py")
    return shutil.which("mpiexec", path=Path(sys.executable).parent) or pytest.skip("needs the mpich wheel's mpiexec")


def pytest_itemcollected(item):
    """Mark what `make quick` leaves out, as far as a test's path, fixtures, parameters or own code show it."""
    if item.path.parent.name in SLOW_FOLDERS:
        item.add_marker("slow")
    parameters = item.callspec.params if hasattr(item, "callspec") else {}
    by_path = PROCESS_PATHS.intersection(item.path.parts[-2:])
    by_fixture = PROCESS_FIXTURES.intersection(item.fixturenames)
    if by_path or by_fixture or PROCESS_WORDS.search(source_of(item.function) + repr(parameters)):
        item.add_marker("processes")
