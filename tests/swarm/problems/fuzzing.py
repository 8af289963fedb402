"""Damages sample files at random, and expects a result or an `InputError` from each parser.

python -m tests.swarm.problems.fuzzing SECONDS [PARSER …]
"""

import contextlib
import gzip
import io
import logging
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from pathlib import Path

import numpy as np

import swarm
from swarm.io.bundled import bundled
from swarm.problems import Problem
from tests.swarm.problems import test_misreads as misreads
from tests.swarm.problems import test_readers as readers
from tests.swarm.problems import test_writers as writers

SCRAPS = [
    *"\n,;\"' \t-0x=[]{}<>#|:°NS.",
    "",
    "1",
    "-1",
    "9e999",
    "1e29",
    "nan",
    "NA",
    "null",
    "9" * 30,
    "9" * 5000,
    "²",
    "٣",
]
SCRAPS += ["\n\n", "0,1", "lat", "lon", "from,to", "1,234", "[[]]", "{}", "true", '""', "EOF", "Total", "inf", "\ufeff"]
SCRAPS = [scrap.encode() for scrap in SCRAPS] + [b"\xff", b"\0"]
OPTIONS = [{"layout": layout} for layout in ("points", "matrix", "edges")] + [{"no_road": "0"}, {"decimal": "comma"}]
OPTIONS += [{"columns": text} for text in ("x=1,y=2", "lat=2,lon=2", "from=1,to=2", "name=1", "lat=lat,lon=3,ns=1")]
OPTIONS += [{"header": "yes"}, {"header": "no"}, {"comments": "keep"}, {"comments": "skip"}, {"shortest_paths": True}]
OPTIONS += [
    {"stops": "1,2"},
    {"direction": "two-way"},
    {"direction": "one-way"},
    {"sheet": "routes"},
    {"metric": "GEOM"},
]
TOURS = [
    "TOUR_SECTION\n1\n2\n3\n4\n-1\nEOF",
    "4\n0 2 1 3",
    "4 4\n0 2 17\n2 1 5\n1 3 8\n3 0 11",
    '{"tour": [1, 2, 3, 4]}',
]
TOURS += ["stop,city\n1,1\n2,2\n3,3\n4,4\n", "1, 2, 3, 4"]
QAPS = ["3\n\n0 1 2\n1 0 3\n2 3 0\n\n0 5 2\n5 0 1\n2 1 0\n", "2 14\n0 1 3 0\n0 2.5 4e0 0"]
ASSIGNMENTS = ["3 24\n1 2 3\n", "3 24\n0, 1,\n2"]


def parser_of(content):
    starts = {b"PK": "workbook", b"\x93N": "npy", b"<": "xml", b"{": "json", b"[": "json"}
    parser = next((name for start, name in starts.items() if content.startswith(start)), "table")
    return "tsplib" if b"_SECTION" in content else parser


def samples():
    """By parser: the files of the other tests."""
    contents = [path.read_bytes() for path in sorted(misreads.INPUTS.iterdir())]
    for test in [*vars(misreads).values(), *vars(readers).values()]:
        for mark in getattr(test, "pytestmark", []):
            if mark.name == "parametrize" and "content" in mark.args[0]:
                contents += [case[0] if isinstance(case, tuple) else case for case in mark.args[1]]
    contents += [write(np.random.default_rng(seed)).content for write in writers.WRITERS for seed in range(12)]
    texts = {"tour": TOURS, "qaplib": QAPS, "sln": ASSIGNMENTS}
    found = {parser: [text.encode() for text in own] for parser, own in texts.items()}
    found["toml"] = [path.read_bytes() for path in bundled().values()]
    for content in contents:
        content = content.encode() if isinstance(content, str) else content
        found.setdefault(parser_of(content), []).append(content)
    return found


def damaged(content, chance):
    if content.startswith(b"PK") and chance.random() < 0.8:
        archive = zipfile.ZipFile(io.BytesIO(content))
        files = {name: archive.read(name) for name in archive.namelist()}
        name = chance.choice([name for name in files if "theme" not in name] + [n for n in files if "sheet" in n] * 4)
        return misreads.zipped(**files | {name: damaged(files[name], chance)})
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        parts = re.split(chance.choice([rb"(\n)", rb'([\s,;:<>"\[\]]+)', rb"(?s)(.{7})"]), content)
        at, other, harm = chance.randrange(len(parts)), chance.choice(parts), chance.randrange(6)
        parts[at : None if harm == 5 else at + 1] = [
            [chance.choice(SCRAPS)], [parts[at], chance.choice(SCRAPS)], [], [other], [parts[at], other], []
        ][harm]  # fmt: skip
        content = b"".join(parts)
    return gzip.compress(content)[: chance.choice([None, -5])] if chance.random() < 0.01 else content


def attempt(parser, contents, seed, path):
    """Whether the damaged file was read. Raises whatever is no `InputError`, warnings included."""
    chance = random.Random(seed)
    path.write_bytes(damaged(chance.choice(contents), chance))
    with contextlib.suppress(swarm.InputError), warnings.catch_warnings():
        warnings.simplefilter("error")
        if parser == "toml":
            swarm.Scenario.load(path, problem="uniform:9")
        elif parser == "tour":
            swarm.read_tour(path, swarm.load_problem("uniform:4"))
        elif parser == "sln":
            (qap := path.with_name("three.dat")).write_text(QAPS[0])
            swarm.read_tour(path, swarm.load_problem(qap))
        else:
            problem = swarm.load_problem(path, **chance.choice(OPTIONS) if chance.random() < 0.4 else {})
            assert Problem.restore(problem.save()).cities == len(set(problem.ids))
        return True
    return False


def main(seconds, *parsers):
    logging.disable()
    contents, failures = samples(), set()
    for parser in parsers or contents:
        with tempfile.TemporaryDirectory() as folder:
            seed = first = random.randrange(10**9)
            end, read = time.process_time() + float(seconds), 0
            while time.process_time() < end:
                try:
                    read += attempt(parser, contents[parser], seed := seed + 1, path := Path(folder, "file"))
                except Exception as error:
                    ours = [frame for frame in traceback.extract_tb(error.__traceback__) if "/swarm/" in frame.filename]
                    if (place := f"{Path(ours[-1].filename).name}:{ours[-1].lineno}") not in failures:
                        failures.add(place)
                        print(
                            f"{parser}, seed {seed}, {place}: {error!r:.200}\n  {path.read_bytes()[:200]}", flush=True
                        )
        print(f"{parser}: {seed - first:,} files, {read:,} read", flush=True)
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
