"""Files as people save them, and as they get damaged."""

import contextlib
import gzip
import io
import json
import tomllib

import jsonschema
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import swarm
from swarm.io.bundled import bundled

NAMES, POINTS = ["Köln", "New York", "c", "d"], [[0.5, 1], [2, -3.25], [1200, 4], [7, 8]]
CLEAN = "name,x,y\nKöln,0.5,1\nNew York,2,-3.25\nc,1200,4\nd,7,8\n"
COSTS = [[0, 1.5, 2], [3, 0, np.inf], [4, 5, 0]]
MATRIX = ",a,b,c\na,0,1.5,2\nb,3,0,\nc,4,5,0\n"
TSPLIB = "NAME: t\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
TSPLIB += "1 0.5 1\n2 2 -3.25\n3 1200 4\n4 7 8\nEOF\n"
SCENARIO = (
    'title = "Köln"\n[problem]\nsource = "uniform:5"\n[stop]\ncycles = 2\n[[colony]]\nname = "a"\nalgorithm = "mmas"\n'
)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


ROWS = [["My stops"], [], [None, "Name", "X", "Y"], *([None, n, *p] for n, p in zip(NAMES, POINTS, strict=True))]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n")),
        *(CLEAN.replace(",", between) for between in ("\t", " , ", "|", " ")),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200,0"),
        CLEAN.replace("1200", '"1,200"').replace("name,x,y", "Stops of 2024\n\nCITY,X (m),Y (m)"),
        "sep=;\n" + CLEAN.replace(",", ";") + "Total;1209.5;9.75\n",
        CLEAN.partition("\n")[2],
        "y,load,id,x,name\n1,3,1,0.5,Köln\n-3.25,3,2,2,New York\n4,3,3,1200,c\n8,3,4,7,d\n",
        gzip.compress(CLEAN.encode()),
        workbook(notes=[["Nothing here"]], stops=ROWS),
    ],
    ids=lambda content: repr(content)[:30] if isinstance(content, str) else "bytes",
)
def test_a_points_table_reads_as_the_clean_one(saved, content):
    problem = swarm.load_problem(saved(content))
    assert (list(problem.ids), problem.points.tolist()) == (NAMES, POINTS)


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        (MATRIX, list("abc")),
        ("b,city,a,c,note\n1.5,a,0,2,fine\n0,b,3,,\n5,c,4,0,\n", list("abc")),
        ("Costs\nfrom/to;C;A;B\na;2;-;1,5\nb;inf;3;-\nc;-;4;5\n", list("abc")),
        ("a,b,c\n0,1.5,2\n3,0,inf\n4,5,0\n", list("abc")),
        ("a 0 1.5 2\nb 3 0 inf\nc 4 5 0\n", list("abc")),
        ("3\n0 1.5 2\n3 0 inf\n4 5 0\n", [1, 2, 3]),
        (pd.DataFrame(COSTS).to_csv(), [0, 1, 2]),
        (
            "DIMENSION 3\nEDGE_WEIGHT_TYPE EXPLICIT\nEDGE_WEIGHT_FORMAT FULL_MATRIX\n"
            "EDGE_WEIGHT_SECTION\n0 1.5\n2 3 0 inf 4 5 0",
            [1, 2, 3],
        ),
    ],
)
def test_a_matrix_reads_with_or_without_labels(saved, content, ids):
    problem = swarm.load_problem(saved(content))
    assert (list(problem.ids), problem.matrix.tolist()) == (ids, COSTS)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN.replace("1200", "NaN"), 'line 4: "NaN" is not a finite'),
        (CLEAN.replace("0.5", "o.5").partition("\n")[2], 'line 1: "o.5" is not a number'),
        (CLEAN[:-3], "line 5: column 3 is empty"),
        (CLEAN.replace("d,", "c,"), 'line 5: "c" is also on line 4'),
        (CLEAN.replace("0.5", "0,5"), "line 2: it has more cells"),
        ("lat,lon\n1,2\n200,3\n", "line 3: a latitude of 200"),
        ('x,y\n"1,200",3\n4,5\n', "line 2.*--decimal"),
        ("a,b,c\n1,2,3\n4,5,6\n7,8,9\n9,9,9\n", "--columns"),
        ("0 1\n2 0\n", "--layout"),
        ("a,b,c\n0,,\n1,0,\n", "line 2"),
        ("id,x\n1,5\n2,7\n3,1\n", "no pair x, y"),
        (MATRIX[:-3], "line 4: the row is too short"),
        (workbook(one=ROWS, two=ROWS), "--sheet"),
        (TSPLIB.replace(": 4", ": 1000000000"), "line 3: 1,000,000,000 cities, and the limit"),
        *((TSPLIB.replace(": TSP", f": {kind}"), f"line 2: .*{kind}") for kind in ("SOP", "CVRP", "HCP")),
    ],
    ids=lambda value: repr(value)[:30] if isinstance(value, str) else "bytes",
)
def test_a_bad_or_ambiguous_file_is_refused_with_its_line(saved, content, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.load_problem(saved(content))


@pytest.mark.parametrize("content", ["-,1,2\n1,-,3\n2,3,-\n", "0\n1 0\n2 3 0\n", ",a,b,c\na,0,1,2\nb,,0,3\nc,,,0\n"])
def test_a_symmetric_matrix_may_lack_its_diagonal_or_one_half(saved, content):
    assert swarm.load_problem(saved(content)).matrix.tolist() == [[0, 1, 2], [1, 0, 3], [2, 3, 0]]


def test_options_settle_what_is_ambiguous(saved):
    assert swarm.load_problem(saved('x,y\n"1,200",3\n'), decimal="comma").points[0, 0] == 1.2
    assert swarm.load_problem(saved("a,b,c\n1,2,3\n"), columns="x=c,y=1").points.tolist() == [[3, 1]]
    assert swarm.load_problem(saved("0 1\n2 0\n"), layout="matrix").matrix[1, 0] == 2
    assert swarm.load_problem(saved("Łódź,1,2\n".encode("cp1250")), encoding="cp1250").ids == ["Łódź"]
    assert swarm.load_problem(saved(workbook(one=ROWS, two=ROWS[:-1])), sheet="two").cities == 3


def test_a_file_that_unpacks_beyond_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(swarm.io.files, "MOST_BYTES", 10_000)
    with pytest.raises(swarm.InputError, match="more than 10,000 bytes"):
        swarm.load_problem(saved(gzip.compress(b"1 2\n" * 9000)))


def test_data_frames_keep_their_names():
    frame = pd.DataFrame(POINTS, NAMES, ["X", "Y"])
    assert (
        swarm.solve(frame, start="c").tour[0] == swarm.solve(frame.reset_index(names="city"), start="c").tour[0] == "c"
    )
    costs = pd.DataFrame(COSTS, list("abc"), list("abc"))[list("cab")]
    assert swarm.solve(matrix=costs).tour == list("acb")


def test_a_scenario_reads_in_any_encoding_and_letter_case(saved):
    loud = SCENARIO.replace("[stop]", "[Stop]").replace("cycles", "CYCLES").replace("mmas", "MMAS")
    expected = swarm.Scenario.load(saved(SCENARIO)).tables
    for content in (loud.replace("\n", "\r").encode("utf-16"), loud.encode("cp1252")):
        assert swarm.Scenario.load(saved(content)).tables == expected


def test_the_schema_takes_the_bundled_scenarios_and_no_typo(command):
    schema = json.loads(command("schema").stdout)
    for path in bundled().values():
        jsonschema.validate(tomllib.loads(path.read_text(encoding="utf-8")), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"colony": [{"name": "a", "betta": 2}]}, schema)


SCRAPS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b" ",
    b"-",
    b"0",
    b"9e999",
    b"1e29",
    b"nan",
    b"\xff",
    b"\0",
    b"x",
    b"=",
    b"[",
    b"9" * 30,
]


@pytest.mark.parametrize(
    "sample",
    [CLEAN, CLEAN.partition("\n")[2], MATRIX, "0 1 2\n3 0 4\n5 6 0\n", TSPLIB, SCENARIO, workbook(stops=ROWS)],
    ids=["points", "plain", "matrix", "bare", "tsplib", "scenario", "xlsx"],
)
@settings(max_examples=150)
@given(
    st.lists(
        st.tuples(st.floats(0, 1), st.sampled_from([0, 1, 3, 9, 9999]), st.sampled_from(SCRAPS)), min_size=1, max_size=4
    )
)
@pytest.mark.slow
def test_a_damaged_file_gives_a_result_or_our_own_error(saved, sample, harms):
    content = sample.encode() if isinstance(sample, str) else sample
    for place, size, scrap in harms:
        at = int(place * len(content))
        content = content[:at] + scrap + content[at + size :]
    with contextlib.suppress(swarm.InputError):
        try:
            work = swarm.run if sample is SCENARIO else swarm.solve
            result = work(saved(content), cycles=1)
        except swarm.RunFailed as failure:
            if not str(failure).startswith("no tour"):
                raise
        else:
            assert sorted(result.order) == list(range(result.problem.cities))
