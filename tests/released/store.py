"""How stored/ was made: `python -m tests.released.store`, with this folder copied into a checkout of 23f12f1.

Never run it on a later commit to make a test pass. A later release adds files of its own.
"""

import json
import shutil
import tempfile
from pathlib import Path

import swarm
from tests.released.cases import RECORDED, RESUMED_CYCLES, cases
from tests.released.surface import surface

STORED = Path(__file__).with_name("stored")


def main():
    digests = {name: run().digest for name, run in cases().items()}
    digests["ring-and-hub on eil101"] = swarm.run("ring-and-hub", problem="eil101").digest
    for name, run in RECORDED.items():
        digests[f"{name}.db"] = run(record=STORED / f"{name}.db", overwrite=True).digest
        with tempfile.TemporaryDirectory() as folder:
            copy = shutil.copy(STORED / f"{name}.db", folder)
            digests[f"{name}.db, resumed"] = swarm.resume(copy, cycles=RESUMED_CYCLES).digest
    (STORED / "study.csv").unlink(missing_ok=True)
    swarm.Study(STORED / "study.toml", STORED / "study.csv").run()
    (STORED / "digests.json").write_text(json.dumps(digests, indent=1) + "\n")
    (STORED / "surface.txt").write_text("\n".join(sorted(surface())) + "\n")


if __name__ == "__main__":
    main()
