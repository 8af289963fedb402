"""What the default queen costs as the colonies grow: 5 ants each on 30 cities, 60 cycles, and `every = 3`."""

import argparse
from typing import Any

import swarm
from benchmarks.common import table


def seconds(colonies: int, with_queen: bool) -> float:
    tables: dict[str, Any] = {
        "problem": {"source": "uniform:30"},
        "stop": {"cycles": 60},
        "defaults": {"algorithm": "ant-system", "ants": 5},
        "colony": [{"name": "colony", "count": colonies}],
    }
    if with_queen:
        tables["queen"] = {"every": 3}
    return swarm.run(tables, seed=1, threads=1).seconds


def row(colonies: int) -> list[str]:
    without = seconds(colonies, with_queen=False)
    ruled = seconds(colonies, with_queen=True)
    return [f"{colonies:,}", f"{without:.2f}", f"{ruled:.2f}", f"{(ruled - without) / colonies * 1000:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("colonies", type=int, nargs="*", default=[125, 250, 500, 1000])
    counts = parser.parse_args().colonies
    table(["Colonies", "Without a queen, s", "With her, s", "Her cost for each colony, ms"], map(row, counts))


if __name__ == "__main__":
    main()
