"""A user's compiled function is loaded from disk only if that gives what compiling it would."""

import ctypes
import subprocess
import sys

import pytest

from agents.kernels.core import object_code
from agents.user_code import callbacks, disk_cache
from agents.user_code.copies import CheckedCopier
from agents.user_code.fingerprints import fingerprint
from tests.making import ROOT

SOURCE = """
import numba, numpy as np
TABLE = np.array([1.0, 2.0])

@numba.njit
def less(a, b):
    return a - b

def hook(x):
    return less(a=x, b=TABLE[1]) + 10
"""
_hook = None


def call_hook(x):
    return _hook(x)


def evaluate(source):
    """Return `hook(5)` as a new process would compute it, and whether it was compiled."""
    scope = {"__name__": "__main__"}
    exec(source, scope)
    callbacks._IN_USE.clear()
    code = fingerprint(scope["hook"])
    callback = callbacks.compiled_callback(
        "hook", code, "float64(float64)", call_hook, lambda: {"_hook": CheckedCopier(code.mark).of(scope["hook"])}
    )
    result = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(callback.address)(5)
    return result, not isinstance(callback, object_code.LoadedFunction)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SWARM_CACHE", str(tmp_path))
    return tmp_path / "kernels/callbacks"


@pytest.mark.parametrize(
    ("old", "new", "result"),
    [
        ("+ 10", "+ 20", 23),
        ("a - b", "a * b", 20),
        ("2.0]", "3.0]", 12),
        ("(a, b):\n    return a - b", "(b, a):\n    return b - a", 7),
    ],
)
@pytest.mark.slow
def test_an_edit_is_compiled_anew_and_both_versions_are_kept(old, new, result, folder):
    edited = SOURCE.replace(old, new)
    assert [evaluate(SOURCE), evaluate(edited)] == [(13, True), (result, True)]
    assert [evaluate(SOURCE), evaluate(edited)] == [(13, False), (result, False)]


def test_a_damaged_file_is_replaced(folder):
    evaluate(SOURCE)
    (file,) = folder.iterdir()
    whole = file.read_bytes()
    for damaged in (b"", whole[:-9], whole[:200] + bytes(100) + whole[300:]):
        file.write_bytes(damaged)
        assert evaluate(SOURCE) == (13, True)
    assert evaluate(SOURCE) == (13, False)


def test_a_folder_that_cannot_be_made_only_costs_time(folder):
    folder.parent.write_text("a file")
    assert [evaluate(SOURCE), evaluate(SOURCE)] == [(13, True), (13, True)]


def test_nothing_is_kept_without_numbas_private_names(folder, monkeypatch):
    monkeypatch.setattr(object_code, "is_available", lambda: False)
    assert evaluate(SOURCE) == (13, True)
    assert not folder.exists()


def test_the_file_that_was_unused_for_longest_is_deleted(folder, monkeypatch):
    first, second, third = (SOURCE.replace("10", number) for number in ("11", "12", "13"))
    evaluate(first)
    monkeypatch.setattr(disk_cache, "MOST_BYTES", 2.5 * next(folder.iterdir()).stat().st_size)
    compiled = [evaluate(source)[1] for source in (second, first, third, first, second)]
    assert compiled == [True, False, True, False, True]


@pytest.mark.parametrize(
    "body",
    ["with numba.objmode(y='float64'):\n        y = float(str(x))\n    return y", "return LARGE[int(x)]"],
)
def test_code_that_depends_on_its_process_is_not_kept(body, folder):
    source = f"import numba, numpy as np\nLARGE = np.arange(2e5)\ndef hook(x):\n    {body}"
    assert [evaluate(source), evaluate(source)] == [(5, True), (5, True)]


@pytest.mark.parametrize("decorator", ["vectorize", "extending.register_jitable", "cfunc('float64(float64)')"])
def test_code_that_numba_may_have_compiled_with_other_globals_is_not_kept(decorator, folder):
    source = f"import numba.extending\n@numba.{decorator}\ndef same(x): return x\ndef hook(x): return same(x)"
    assert evaluate(source) == (5, True)
    assert not folder.exists()


def test_a_new_process_loads_code_that_allocates(folder):
    source = "import numpy as np\ndef hook(x): return np.ones(int(x))[4] + x"
    assert evaluate(source) == (6, True)
    program = "import sys; from tests.agents.user_code.test_disk_cache import evaluate; print(*evaluate(sys.argv[1]))"
    done = subprocess.run([sys.executable, "-c", program, source], cwd=ROOT, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("6.0 False\n", "")
