import os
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


@pytest.fixture(scope="session")
def tsplib():
    folder = os.environ.get("SWARM_DATA")
    if not folder or not (Path(folder) / "eil101.tsp").is_file():
        pytest.skip("needs TSPLIB instances: set SWARM_DATA")
    return Path(folder)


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
