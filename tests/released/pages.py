"""Checks a page against its recording: `python tests/released/pages.py PAGE RECORDING` does so for a saved page."""

import json
import re
import sys
from pathlib import Path

import swarm


def check_page(html, recording):
    """Assert that the page holds the recording's digest, colonies, cycles and best length."""
    data = json.loads(re.search(r'<script id="data" type="application/json">(.*?)</script>', html, re.DOTALL)[1])
    (run,) = data["runs"]
    assert run["result"]["digest"] == recording.result["digest"]
    assert [colony["name"] for colony in run["colonies"]] == list(recording.colonies)
    assert run["last"] == recording.last_cycle
    assert data["problem"]["ids"] == list(recording.problem.ids)
    best = min(curve[-1] for curve in run["series"]["best"])
    assert abs(best - recording.result["length"]) <= 1e-6 * abs(best)


if __name__ == "__main__":
    check_page(Path(sys.argv[1]).read_text(encoding="utf-8"), swarm.load(sys.argv[2]))
