import http.client
import json
import os
import signal
import sys
import urllib.parse
from pathlib import Path

import pytest

import swarm
from tests.swarm.cluster.processes import alive, descendants, wait_until
from tests.swarm.viewer.test_debugger_page import settled


def wait_for_cycle(page, cycle):
    page.wait_for_function(f"() => state.cycle >= {cycle}")
    return page.evaluate("state.cycle")


@pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")
def test_the_page_follows_two_workers_while_one_is_killed(served, page):
    run, url = served("run", "doughnut", "--cycles", 10**9, "--workers", 2, "--timeout", 2, "--watch", "--json")
    page.goto(url)
    wait_for_cycle(page, 20)
    page.locator("#times tr:has-text('worker-2')").wait_for()
    children = descendants(run.pid)
    server = next(pid for pid in children if b"watching" in Path(f"/proc/{pid}/cmdline").read_bytes())
    os.kill(next(pid for pid in reversed(children) if pid != server), signal.SIGKILL)
    page.locator("#times td:text-is('lost')").wait_for()
    wait_for_cycle(page, page.evaluate("state.cycle") + 1)
    assert "→" in page.inner_text("#times ul")

    page.fill("#scrubber", "12")
    with page.context.expect_page() as opened:
        page.click("#debug-here")
    assert settled(opened.value).startswith("cycle 12, message 1:")
    page.bring_to_front()
    page.check("#follow")
    wait_for_cycle(page, page.evaluate("state.cycle") + 1)

    run.send_signal(signal.SIGINT)
    result = json.loads(run.communicate(timeout=60)[0])
    assert result["digest"] == swarm.run("doughnut", cycles=result["cycles"], threads=1).digest
    page.locator("#status:has-text('swarm has stopped')").wait_for()
    wait_until(lambda: not any(map(alive, children)), 20)


def test_a_watched_run_keeps_its_digest_and_its_page_stays_until_ctrl_c(served, page):
    run, url = served("run", "doughnut", "--watch")
    page.goto(url)
    page.locator(f"#status:has-text('ended, with the digest {swarm.run('doughnut').digest}')").wait_for()
    assert "stays up" in next(line for line in run.stderr if "ended" in line)
    run.send_signal(signal.SIGINT)
    assert run.wait(30) == 0


def test_the_server_answers_only_its_own_page(served, tmp_path):
    swarm.run("doughnut", cycles=5, record=tmp_path / "run.db")
    address = urllib.parse.urlsplit(served("view", "run.db", "--live")[1])

    def ask(path, body=None, query=address.query, **headers):
        connection = http.client.HTTPConnection(address.netloc, timeout=100)
        connection.request("POST" if body else "GET", f"{path}?{query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()

    where = '{"do": "command"}'
    for path, body in [("/", None), ("/news", None), ("/debugger", where), ("/pause", "{}")]:
        assert ask(path, body)[0] == ask(path, body, Origin=f"http://{address.netloc}")[0] == 200
        assert ask(path, body, Host="localhost:9000")[0] == 200  # through a tunnel
        assert ask(path, body, query="")[0] == ask(path, body, query="token=%C3%A9")[0] == 403
        assert ask(path, body, Host="127.0.0.1.example.com")[0] == 403
        assert ask(path, body, Origin="http://example.com")[0] == ask(path, body, Origin="null")[0] == 403
    assert ask("/run.db")[0] == ask("/../run.db")[0] == 404
    assert ask("/debugger", " " * 20_000)[0] == 413
    assert ask("/debugger", "{")[0] == 400
    for body in ("[]", '{"do": "nothing"}', '{"do": "message", "message": 999}', '{"do": "why", "colony": "none"}'):
        assert list(json.loads(ask("/debugger", body)[1])) == ["error"]


def test_a_missing_recording_is_refused(command):
    done = command("view", "none.db", "--live", "--no-open")
    assert (done.returncode, "none.db: no such file" in done.stderr) == (2, True)
