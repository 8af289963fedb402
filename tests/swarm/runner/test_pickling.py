"""A script's code gives on workers what it gives in one process, or is refused by name."""

import socket
import subprocess
import sys

import pytest

import swarm

SCRIPT = """
import functools, sqlite3, tempfile, threading, time
import numba, numpy as np, swarm
import model

model.scale = 3
text, scratch, log = open("costs.txt"), tempfile.TemporaryFile(), open("log.txt", "a")
scratch.write(b"17")
database = sqlite3.connect(":memory:", check_same_thread=False)
database.execute("CREATE TABLE t AS SELECT 5 AS fee")
lock = threading.Lock()

def hold():
    while True:
        with lock:
            time.sleep(0.0002)
        time.sleep(0.0002)

@functools.cache
def square(number):
    return number * number

def cost(order):
    with lock:
        text.seek(0), scratch.seek(0)
        prices = [int(word) for word in text.read().split()]
        print("called", file=log)
        fee = int(scratch.read()) + database.execute("SELECT fee FROM t").fetchone()[0]
    return model.scaled(prices[order[0]]) + square(int(order[1])) + fee

@numba.njit(parallel=True)
def in_parallel(order):
    total = 0
    for place in numba.prange(len(order)):
        total += place * order[place]
    return total

threading.Thread(target=hold, daemon=True).start()
in_parallel(np.arange(4))
for objective in (cost, in_parallel):
    here, spread = (swarm.solve(objective=objective, size=4, cycles=2, **where) for where in ({}, {"workers": 2}))
    print(here.cost, spread.cost, here.digest == spread.digest, sum(each.colonies for each in spread.workers[1:]))
"""


def test_files_locks_caches_modules_and_parallel_loops_work_on_workers(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    (tmp_path / "model.py").write_text("scale = 1\ndef scaled(price):\n    return scale * price\n")
    (tmp_path / "costs.txt").write_text("9 8 2 7")
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=200)
    assert (done.stdout, done.stderr) == ("28 28 True 2\n4 4 True 2\n", "")


def test_what_cannot_be_sent_is_refused_by_name():
    with socket.socket() as connection:

        def cost(order):
            return order[0] + connection.fileno()

        with pytest.raises(swarm.InputError, match=r'cannot be sent.*"connection", which is a socket'):
            swarm.solve(objective=cost, size=4, cycles=2, workers=2)
