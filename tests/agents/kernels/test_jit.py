import os
import shutil
import subprocess
import sys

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
