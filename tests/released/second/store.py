"""How stored/ was made: `python -m tests.released.second.store`, with tests/released copied into a checkout of cb629d1.

Never run it on a later commit to make a test pass. A later release adds a folder of its own.
"""

import json
import shutil
import tempfile
from pathlib import Path

import swarm
from tests.released.cases import tables
from tests.released.second.cases import RECORDED, RESUMED_CYCLES, cases, load_plugins, ring, with_agent
from tests.released.second.surface import class_paths, surface
from tests.released.second.wire import sample_frames

STORED = Path(__file__).with_name("stored")


def recorded_fingerprints():
    """Return the fingerprints that recordings store of a plugin's parts, with one part of each kind."""
    parts = {"trail_rule": "better-half", "local_search": "one-swap", "castes": {"homebody": 1.0}}
    choice = {"choice": "epsilon", "choice_parameters": [0.1]}
    queen = {"queen": {"kind": "matchmaker"}}
    scenarios = [with_agent("noticeboard", cycles=1, link=ring("dead-end"), top=queen, **parts | choice)]
    scenarios.append(tables("team:20", 1))
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        for scenario in scenarios:
            swarm.run(scenario, record=Path(folder, "run.db"), overwrite=True)
            found |= swarm.load(Path(folder, "run.db")).plugins
    return found


def write_json(name, content):
    (STORED / name).write_text(json.dumps(content, indent=1) + "\n")


def write_lines(name, lines):
    (STORED / name).write_text("\n".join(sorted(lines)) + "\n")


def main():
    load_plugins()
    digests = {name: run().digest for name, run in cases().items()}
    for name, run in RECORDED.items():
        digests[f"{name}.db"] = run(record=STORED / f"{name}.db", overwrite=True).digest
        with tempfile.TemporaryDirectory() as folder:
            copy = shutil.copy(STORED / f"{name}.db", folder)
            digests[f"{name}.db, resumed"] = swarm.resume(copy, cycles=RESUMED_CYCLES).digest
    (STORED / "study.csv").unlink(missing_ok=True)
    swarm.Study(STORED / "study.toml", STORED / "study.csv").run()
    write_json("digests.json", digests)
    write_json("fingerprints.json", recorded_fingerprints())
    write_json("wire-2.json", sample_frames())
    write_lines("classes.txt", class_paths())
    write_lines("surface.txt", surface())


if __name__ == "__main__":
    main()
