import math
import os
import shutil
import subprocess
import sys

import numba
import numpy as np

from agents.kernels.core.random import start_order
from tests.making import ROOT

CALLER = """
from agents.kernels.core.jit import kernel
from agents.kernels.tsp import (
    distances,
    middle,
)

added = middle.added


@kernel
def answer(number: int) -> int:
    return added(number)
"""
MIDDLE = "from agents.kernels.core.deep.leaf import added\n"
LEAF = "from agents.kernels.core.jit import inline\n\n@inline\ndef added(number):\n    return number + {}\n"
PROGRAM = """
from agents.kernels.core.jit import prepare
from agents.kernels.search.caller import answer

prepare([answer], lambda: print("compiled"))
print(answer(40))
"""


def test_editing_a_nested_kernel_recompiles_its_callers(tmp_path):
    kernels = shutil.copytree(ROOT / "agents", tmp_path / "agents") / "kernels"
    (kernels / "core/deep").mkdir()
    (kernels / "search/caller.py").write_text(CALLER)
    (kernels / "tsp/middle.py").write_text(MIDDLE)

    def run(addend):
        (kernels / "core/deep/leaf.py").write_text(LEAF.format(addend))
        environment = os.environ | {"SWARM_CACHE": str(tmp_path / "cache")}
        line = [sys.executable, "-B", "-c", PROGRAM]
        return subprocess.check_output(line, cwd=tmp_path, env=environment, text=True).split()

    assert [run(1), run(1), run(2)] == [["compiled", "41"], ["41"], ["compiled", "42"]]


def test_processes_that_share_a_cache_compile_each_kernel_once(tmp_path):
    program = """
from agents.kernels.core.jit import prepare
from agents.kernels.tsp.spanning_trees import follow, match, nearness

prepare(kernels := [follow, match, nearness])
print(sum(sum(kernel.stats.cache_misses.values()) for kernel in kernels))
"""
    options = {"env": os.environ | {"SWARM_CACHE": str(tmp_path)}, "stdout": subprocess.PIPE, "cwd": ROOT}
    processes = [subprocess.Popen([sys.executable, "-c", program], **options) for _ in range(3)]
    assert sum(int(process.communicate()[0]) for process in processes) == 3


def test_after_swarm_compile_a_run_compiles_nothing(command, tmp_path):
    environment = os.environ | {"SWARM_CACHE": str(tmp_path / "cache")}
    assert "kernels are ready" in command("compile", "doughnut", env=environment).stderr
    files = sorted(tmp_path.rglob("*.nbc"))
    done = command("run", "doughnut", "--record", "run.db", "--cycles", 3, env=environment)
    assert (done.returncode, done.stderr, sorted(tmp_path.rglob("*.nbc"))) == (0, "", files)


def test_a_plain_numba_function_can_call_a_piece_that_calls_other_pieces():
    @numba.njit
    def stride_of(key, cities):
        return start_order(key, np.int64(1), cities)[1]

    assert all(math.gcd(stride_of(key, 30), 30) == 1 for key in range(50))
