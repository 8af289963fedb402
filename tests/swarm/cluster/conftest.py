import shutil
import sys
from pathlib import Path

import pytest


@pytest.fixture
def mpiexec():
    pytest.importorskip("mpi4py")
    return shutil.which("mpiexec", path=Path(sys.executable).parent) or pytest.skip("needs the mpich wheel's mpiexec")
