"""What happens when numba has changed, is switched off, or has nowhere to keep kernels."""

import importlib
import os
import shutil
import subprocess
import sys

import pytest

from agents.kernels.core.private_names import FOR_OBJECT_CODE, first_missing
from tests.making import ROOT
from tests.released.test_released import DIGESTS, on_x86_64

pytestmark = pytest.mark.processes

RENAMING = """
from numba.core.caching import Cache

Cache._read_overload = Cache._load_overload
del Cache._load_overload
code = Cache.load_overload.__code__
names = tuple(name.replace("_load_overload", "_read_overload") for name in code.co_names)
Cache.load_overload.__code__ = code.replace(co_names=names)
"""
ONE_KERNEL = """
from agents.kernels.core.random import draw_of_step
from swarm.runner.compiling import compile_kernels

compile_kernels([draw_of_step], print)
print(sum(draw_of_step.stats.cache_hits.values()), "loaded")
"""


def python(program, folder=ROOT, **environment):
    line = [sys.executable, "-B", "-c", program]
    done = subprocess.run(line, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_the_installed_numba_has_every_private_name():
    assert first_missing() is None
    assert first_missing(FOR_OBJECT_CODE) is None


@pytest.mark.parametrize(
    ("module", "owner", "member"),
    [("caching", "Cache", "_load_overload"), ("codegen", "CPUCodeLibrary", "_optimize_final_module")],
)
def test_the_probe_names_a_method_that_has_gone(module, owner, member, monkeypatch):
    monkeypatch.delattr(getattr(importlib.import_module(f"numba.core.{module}"), owner), member)
    assert first_missing().endswith(f".{member}")


@on_x86_64
def test_plain_njit_gives_the_released_digest_with_one_remark():
    done = python(RENAMING + "import swarm; print(swarm.run('doughnut').digest)")
    assert done.stdout.strip() == DIGESTS["doughnut"]
    assert done.stderr.count("has no FunctionCache._load_overload, so swarm uses plain njit") == 1


def test_plain_njit_keeps_its_kernels_and_survives_a_damaged_cache(tmp_path):
    def loaded():
        return python(RENAMING + ONE_KERNEL, SWARM_CACHE=str(tmp_path)).stdout.strip()

    assert loaded() == "0 loaded"
    assert loaded() == "1 loaded"
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(b"\x80\x05nonsense")
    assert loaded() == "0 loaded"


@pytest.mark.parametrize("before", ["", RENAMING], ids=["tuned", "plain"])
def test_kernels_are_kept_nowhere_if_the_cache_cannot_be_written(before, tmp_path):
    for package in ("swarm", "agents", "transport"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("*.nb?"))
    (tmp_path / "file").touch()  # not even root can make a folder inside a file
    environment = {"SWARM_CACHE": str(tmp_path / "file"), "XDG_CACHE_HOME": str(tmp_path / "home")}
    done = python(before + ONE_KERNEL, tmp_path, **environment)
    assert list(tmp_path.rglob("*.nb?")) == []
    assert "kernels cannot be written; set SWARM_CACHE" in done.stdout + done.stderr


def test_without_the_jit_a_run_is_refused_with_the_reason(command):
    done = command("run", "doughnut", env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 2
    assert "NUMBA_DISABLE_JIT is set" in done.stderr
    assert "Traceback" not in done.stderr
