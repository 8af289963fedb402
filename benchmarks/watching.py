"""What `--watch` costs beside `--record` while a page asks for news, and how soon the page's debugger answers."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
import urllib.request
from typing import Any

SWARM = [sys.executable, "-m", "swarm"]


def start(folder: str, *arguments: str) -> "subprocess.Popen[str]":
    return subprocess.Popen([*SWARM, *arguments], cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def address_of(process: "subprocess.Popen[str]") -> str:
    assert process.stderr is not None
    return next(line for line in process.stderr if line.startswith("http")).strip()


def ask(url: str, body: object = None) -> Any:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(url, body and json.dumps(body).encode()) as response:
        return json.load(response)


def run(folder: str, threads: int, watched: bool) -> tuple[float, str]:
    line = ["run", "ring-and-hub", "--cycles", "2500", "--threads", str(threads), "--record", "run.db", "--overwrite"]
    process, version = start(folder, *line, "--json", *["--watch", "--no-open"] * watched), 0
    url = address_of(process).replace("/?", "/news?") if watched else None
    while url and process.poll() is None:
        try:
            version = ask(f"{url}&since={version}")["version"]
        except OSError:
            break
        time.sleep(0.4)  # as the page does
    result = json.loads(process.communicate()[0])
    return result["seconds"], result["digest"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for threads in (1, 2):
            pairs = [[run(folder, threads, watched) for watched in (True, False)] for _ in range(5)]
            assert len({digest for pair in pairs for _, digest in pair}) == 1
            ratios = sorted(watched[0] / recorded[0] for watched, recorded in pairs)
            print(f"{threads} threads: median ratio {ratios[2]:.2f}, of", *map("{:.2f}".format, ratios))
        process = start(folder, "debug", "ring-and-hub", "--web", "--no-open", "-c", "goto 100")
        url = address_of(process).replace("/?", "/debugger?")
        for line in ("step", "cycle", "back"):
            times = []
            for _ in range(50):
                began = time.perf_counter()
                ask(url, {"do": "command", "line": line})
                times.append(1000 * (time.perf_counter() - began))
            print(f"{line}: median {statistics.median(times):.0f} ms, longest {max(times):.0f} ms")
        process.terminate()
        process.communicate()


if __name__ == "__main__":
    main()
