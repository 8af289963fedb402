"""Each kind of table that could be misread gives the right value, or a refusal that names the way out."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import swarm

INPUTS = Path(__file__).parent / "inputs"
ANSWERS = list(csv.DictReader((INPUTS / "answers.csv").read_text(encoding="utf-8").splitlines()))
REFUSED = {
    "names-with-numbers.txt": "line 5: it has more cells than there are headings",
    "degrees-and-minutes.txt": "line 2: it has more cells than there are headings",
    "pandas-no-index.csv": "--header no or --header yes",
    "count-too-high.txt": "line 1: it announces 9, but 7 cities follow",
    "matrix-zero-half.csv": "--direction two-way",
}
SETTLED = {"pandas-no-index.csv": {"header": "yes"}, "matrix-zero-half.csv": {"direction": "two-way"}}
INF = np.inf


@pytest.mark.parametrize("answer", ANSWERS, ids=lambda answer: answer["file"])
def test_each_sample_gives_its_answer_or_an_allowed_refusal(answer):
    name = answer["file"]
    if name in REFUSED:
        assert answer["may_be_refused"] == "yes"
        with pytest.raises(swarm.InputError, match=REFUSED[name]):
            swarm.solve(INPUTS / name)
    if name not in REFUSED or name in SETTLED:
        result = swarm.solve(INPUTS / name, **SETTLED.get(name, {}))
        assert result.length == pytest.approx(float(answer["length"]), abs=1e-5)
        assert list(map(str, result.problem.ids)) == (answer["ids"].split() or list(map(str, result.problem.ids)))
        assert f"the first city is {result.problem.ids[0]}," in result.problem.remark


PLANE = [[1.5, 2], [30, 4], [5, 600]]


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        ('"x";"y"\n"7";1.5;2\n"3";30;4\n"9";5;600\n', [7, 3, 9]),
        ("x\ty\na\t1.5\t2\nb\t30\t4\nc\t5\t600\n", list("abc")),
        ('"name" "x" "y"\n"1" "a b" 1.5 2\n"2" "c" 30 4\n"3" "d" 5 600\n', ["a b", "c", "d"]),
        ('"","V1","V2"\n"1",1.5,2\n"2",30,4\n"3",5,600\n', [1, 2, 3]),
        ("Kunde,x,y\n17,1.5,2\n4,30,4\n99,5,600\n", [17, 4, 99]),
        ("x,y,StopId\n1.5,2,17\n30,4,4\n5,600,99\n", [17, 4, 99]),
        ("demand,x,y\n17,1.5,2\n4,30,4\n99,5,600\n", [1, 2, 3]),
        ("name,x,y\n's-Hertogenbosch,1.5,2\n'=b,30,4\nNA,5,600\n", ["'s-Hertogenbosch", "=b", "NA"]),
        ("#,x,y\n0,1.5,2\n1,30,4\n#2,9,9\n3,5,600\n", [0, 1, 3]),
        ("#1,1.5,2\n#2,30,4\n#3,5,600\n", ["#1", "#2", "#3"]),
        ("# y,x\n2,1.5\n#9,9\n4,30\n600,5\n", [1, 2, 3]),
        ("3\n1.5 2\n30 4\n5 600\n", [1, 2, 3]),
        ("id name x y\n1 New York 1.5 2\n2 b 30 4\n3 c 5 600\n", ["New York", "b", "c"]),
        ("name X (m) Y (m)\na 1.5 2\nb 30 4\nc 5 600\n", list("abc")),
        ("12 Main St\t1.5\t2\n3 High St\t30\t4\n5 Low St\t5\t600\n", ["12 Main St", "3 High St", "5 Low St"]),
        ("| name | x | y |\n| --- | --- | --- |\n| a | 1.5 | 2 |\n| b | 30 | 4 |\n| c | 5 | 600 |\n", list("abc")),
        ('name,at\na,"(1.5, 2)"\nb,"(30, 4)"\nc,"(5, 600)"\n', list("abc")),
        ("NODE_COORD_SECTION\n1 1.5 2\n2 30 4\n3 5 600\n", [1, 2, 3]),
        ("1 1.5 2\n2 30 4\n3 5 600\nEOF\n", [1, 2, 3]),
        (json.dumps([{"id": k, "x": x, "y": y} for k, (x, y) in enumerate(PLANE)]), [0, 1, 2]),
        (json.dumps({"title": "t", "cities": PLANE}), [1, 2, 3]),
        (json.dumps(dict(zip("abc", PLANE, strict=True))), list("abc")),
    ],
)
def test_points_in_a_plane(saved, content, ids):
    problem = swarm.load_problem(saved(content))
    assert (problem.metric, list(problem.ids), problem.points.tolist()) == ("euclidean", ids, PLANE)


KML = """<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Placemark><name>a</name><Point><coordinates>-5.25,60.5,0</coordinates></Point></Placemark>
<Placemark><name>b</name><Point><coordinates> 120,-0.75 </coordinates></Point></Placemark></Document></kml>"""


def zipped(**files):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(
            f"name,{north},{east}\na,60.5,-5.25\nb,-0.75,120\n"
            for north, east in [
                ("gpsLat", "gpsLng"),
                ("GPSLatitude", "GPSLongitude"),
                ("Широта", "Долгота"),
                ("緯度", "経度"),
                ("Breedtegraad", "Lengtegraad"),
                ("Y (lat)", "X (lon)"),
            ]
        ),
        "# name, longitude, latitude\na -5.25 60.5\nb 120 -0.75\n",
        "a,5.25°W,60.5°N\nb,120°E,0.75°S\n",
        "name,x,y\na,W5.25,N60.5\nb,E120.0,S0.75\n",
        "a 60° 30' N 5° 15' W\nb 0° 45' S 120° 0' E\n",
        "name,lat,lon\na,60°30'00\"N,5°15'00\"W\nb,-0:45:00,120 0 0 E\n",
        "name;lat;lon\na;60°30,0'N;005°15,0'W\nb;0°45'S;120°E\n",
        "name,lat,lon,lat_dir,lon_dir\na,60.5,5.25,North,West\nb,0.75,120,South,East\n",
        "a,60.5,N,5.25,W\nb,0.75,S,120,E\n",
        "name,lat_deg,lat_min,lon_deg,lon_min\na,60,30,-5,15\nb,-0,45,120,0\n",
        'name,"lon, lat"\na,"-5.25, 60.5"\nb,"120, -0.75"\n',
        "name\tLatLng\na\t60.5,-5.25\nb\t-0.75,120\n",
        'name,coordinates\na,"60.5, -5.25"\nb,"-0.75, 120"\n',
        "name;where\na;60°30′N 5°15′W\nb;0°45′S 120°E\n",
        '{"name": "a", "at": {"lat": 60.5, "lng": -5.25}}\n{"name": "b", "at": {"lat": -0.75, "lng": 120}}',
        KML,
        zipped(**{"doc.kml": KML}),
    ],
    ids=lambda content: repr(content)[:40],
)
def test_degrees(saved, content):
    problem = swarm.load_problem(saved(content))
    assert (problem.metric, list(problem.ids)) == ("great-circle", ["a", "b"])
    assert problem.points.tolist() == [[60.5, -5.25], [-0.75, 120]]


BOTH_WAYS = [[0, 5, 7, 2], [5, 0, 3, 9], [7, 3, 0, 4], [2, 9, 4, 0]]
RING = [[0, 5, INF, 2], [5, 0, 3, INF], [INF, 3, 0, 4], [2, INF, 4, 0]]


@pytest.mark.parametrize(
    ("content", "ids", "matrix"),
    [
        ("5\n7 3\n2 9 4\n", [1, 2, 3, 4], BOTH_WAYS),
        ("4\n5\n7 3\n2 9 4\n", [1, 2, 3, 4], BOTH_WAYS),
        ("5 7 2\n3 9\n4\n", [1, 2, 3, 4], BOTH_WAYS),
        ("0 5 7 2\n0 3 9\n0 4\n0\n", [1, 2, 3, 4], BOTH_WAYS),
        (",b,c,d\na,5,7,2\nb,,3,9\nc,,,4\n", list("abcd"), BOTH_WAYS),
        ("a b c\nb 5\nc 7 3\nd 2 9 4\n", list("abcd"), BOTH_WAYS),
        ("a\nb 5\nc 7 3\nd 2 9 4\n", list("abcd"), BOTH_WAYS),
        (",a,b,c,d\na,0\nb,5,0\nc,7,3,0\nd,2,9,4,0\n", list("abcd"), BOTH_WAYS),
        ("0,5,7,2\nNA,0,3,9\nNA,NA,0,4\nNA,NA,NA,0\n", [1, 2, 3, 4], BOTH_WAYS),
        ('"A.1" "b" "c" "d"\n"A 1" 0 5 7 2\n"b" 5 0 3 9\n"c" 7 3 0 4\n"d" 2 9 4 0\n', ["A 1", *"bcd"], BOTH_WAYS),
        (",a,b,c,d\n0,0,5,7,2\n1,5,0,3,9\n2,7,3,0,4\n3,2,9,4,0\n", list("abcd"), BOTH_WAYS),
        ("#N/A,5,#N/A,2\n5,#N/A,3,#N/A\n#N/A,3,#N/A,4\n2,#N/A,4,#N/A\n", [1, 2, 3, 4], RING),
        ("0 5 1.7976931348623157e308 2\n5 0 3 1e308\n1e99 3 0 4\n2 inf 4 0\n", [1, 2, 3, 4], RING),
        ("a,b,5\nb,c,3\nc,d,4\nd,a,2\n", list("abcd"), RING),
        ("von;nach;km\na;b;5,0\nb;c;3\nc;d;4\na;d;2\n", list("abcd"), RING),
        ("from,to,cost\n1,2,5\n2,3,3\n3,4,4\n4,1,2\n", [1, 2, 3, 4], RING),
        ("4 4\n0 1 5\n1 2 3\n2 3 4\n3 0 2\n", [0, 1, 2, 3], RING),
        ("0 1 5\n0 2 7\n1 2 3\n", [0, 1, 2], [[0, 5, 7], [5, 0, 3], [7, 3, 0]]),
        ("u,v,w\na,b,1\nb,a,2\n", list("ab"), [[0, 1], [2, 0]]),
    ],
)
def test_costs(saved, content, ids, matrix):
    problem = swarm.load_problem(saved(content))
    assert (list(problem.ids), problem.matrix.tolist()) == (ids, matrix)


@pytest.mark.parametrize(
    ("content", "words", "option", "first"),
    [
        ("x;y\n7;1;2\n3;3;4\n9;5;6\n", "line 2: it has more cells", {"columns": "x=2,y=3"}, [1, 2]),
        ("a,1,2\n#b,3,4\nc,5,6\n", "line 2: .*--comments keep or --comments skip", {"comments": "skip"}, [1, 2]),
        ("0,1\n3,4\n5,7\n", "--header no or --header yes", {"header": "no"}, [0, 1]),
        ("1 2 5\n2 3 4\n3 4 7\n4 1 6\n", "--layout points or --layout edges", {"layout": "points"}, [2, 5]),
        ("0,4,5,0\n1,2,8,10\n2,9,1,20\n3,6,6,15\n", "--columns.*--layout matrix", {"columns": "x=2,y=3"}, [4, 5]),
        ("60°,5°\n61°,6°\n", "lat=1,lon=2 or --columns lon=1,lat=2", {"columns": "lon=1,lat=2"}, [5, 60]),
        ('n,p\na,"6.5, 7"\nb,"8, 9.5"\n', "lat=2,lon=2 or --columns lon=2", {"columns": "lon=2,lat=2"}, [7, 6.5]),
        ("lat,lon,zone\n6,7,S\n8,9,N\n", '"zone" may hold hemispheres', {"columns": "lat=1,lon=2,ns=3"}, [-6, 7]),
        ("from,to,km,time\na,b,1,2\nb,c,3,4\n", "cost=km or --columns cost=time", {"columns": "cost=4"}, [0, 2, INF]),
        ("a,b,1\nb,a,1\nb,c,2\nc,a,3\n", "--direction one-way or", {"direction": "one-way"}, [0, 1, INF]),
        ("0,x,2\n1,0,3\n2,3,0\n", "--no-road=x", {"no_road": "x"}, [0, INF, 2]),
    ],
)
def test_where_two_readings_fit_both_are_named_and_the_flag_decides(saved, content, words, option, first):
    with pytest.raises(swarm.InputError, match=words):
        swarm.load_problem(saved(content))
    assert swarm.load_problem(saved(content), **option).data[0].tolist() == first


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a 1 2\nGate 14 3 4\nc 5 6\nd 7 8\n", 'line 2: "4" is one number more'),
        ("name x y note\na 1 2 fine\nGate 14 3 4\nc 5 6 good\n", 'line 3: "4" is one number more'),
        ("name\tlat\tlon\na\t62\t45\t24\t15\nb\t63\t1\t24\t10\n", "line 2: it has more cells"),
        ("lat,lon\n60°E,5°N\n", "are the columns swapped"),
        ("lat,lon\n60°75′N,5°E\n", "no clear angle"),
        ("lat,ns,lon\n-6,N,7\n", "is no hemisphere for lat -6"),
        ("a,NA,NA\nb,1,2\nc,3,4\nd,5,6\n", 'line 1: "NA" is not a number'),
        ("2\nx,y\n1,2\n3,4\n5,6\n", "line 1: it announces 2, but 3 cities follow"),
        ("4 9\n0 1 5\n1 2 3\n2 3 4\n3 0 2\n", "announces 4 and 9, but 4 places and 4 edges"),
        ('{"a": [1, 2], "a": [3, 4]}', 'the key "a" appears twice'),
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "not valid XML"),
        ('<gpx><wpt lat="95" lon="1"/></gpx>', "point 1: latitude 95"),
    ],
)
def test_what_is_left_over_is_refused(saved, content, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.load_problem(saved(content))


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("n,Nord,Ost\na,60.5,5\nb,61,6\n", {}, '"Nord" and "Ost" are measured as a plane.*--columns lat=2,lon=3'),
        ("x,y\n5,60\n6,61\n", {"metric": "great-circle"}, "x, is taken for the latitude"),
        ("0,-1,2\n1,0,3\n2,3,0\n", {}, "only negative cost is -1.*--no-road=-1"),
        ("a,b,1\nb,c,2\nc,A,1\nA,a,1\n", {"direction": "two-way"}, '"a" and "A" are taken for two places'),
        ("a,b,1\na,b,2\nb,c,1\na,c,1\n", {}, "from a to b is listed with several costs"),
    ],
)
def test_an_assumption_is_remarked_on_once(saved, command, content, options, words):
    assert len(swarm.load_problem(path := saved(content), **options).cautions) == 1
    flags = [word for key, value in options.items() for word in (f"--{key}", value)]
    assert len(re.findall(words, " ".join(command("solve", path, *flags).stderr.split()))) == 1


def test_minus_one_is_a_cost_unless_it_is_said_to_mean_no_road(saved, command):
    path = saved("0,-1,1,9\n1,0,9,9\n9,9,0,1\n9,1,9,0\n")
    assert swarm.solve(path).length == 4
    assert swarm.solve(path, start=1, end=4).length == 9
    assert (
        json.loads(command("solve", path, "--start", 1, "--end", 4, "--no-road", -1, "--json").stdout)["length"] == 19
    )
    assert swarm.load_problem(saved("0,-1,-2\n1,0,3\n2,3,0\n")).cautions == []


def workbook(rows, change=lambda xml: xml, hidden=()):
    book = openpyxl.Workbook()
    for sheet, own in [(book.active, rows)] + [(book.create_sheet("old"), hidden)] * bool(hidden):
        for row in own:
            sheet.append(row)
    if hidden:
        book["old"].sheet_state = "veryHidden"
    book.save(out := io.BytesIO())
    archive = zipfile.ZipFile(out)
    return zipped(**{name: change(archive.read(name).decode()) for name in archive.namelist()})


def test_a_formula_that_gives_nothing_is_an_empty_cell(saved):
    rows = [["name", "x", "y"], ["a", 1, 2], ["b", 3, 4], ['=""'] * 3]
    computed = workbook(rows, lambda xml: re.sub(r'(<c r="\w+")><f>', r'\1 t="str"><f>', xml))
    assert swarm.load_problem(saved(computed)).ids == ["a", "b"]


@pytest.mark.parametrize("stored", ["<v/>", "<v>0</v>"])
@pytest.mark.parametrize("row", [["b", "=1+2", 4], ["=UPPER(A2)", 3, 4]])
def test_a_formula_that_was_never_computed_is_refused(saved, row, stored):
    content = workbook(
        [["name", "x", "y"], ["a", 1, 2], row], lambda xml: re.sub("</f><v ?/>|</f><v></v>", f"</f>{stored}", xml)
    )
    with pytest.raises(swarm.InputError, match=r"line 3: the formula =.* has no stored value"):
        swarm.load_problem(saved(content))


def test_a_hidden_sheet_is_read_only_on_request(saved):
    old = [["x", "y"], [7, 8], [9, 10]]
    assert swarm.load_problem(saved(workbook([["x", "y"], [1, 2], [3, 4]], hidden=old))).points[0, 0] == 1
    with pytest.raises(swarm.InputError, match="--sheet reads a hidden one: old"):
        swarm.load_problem(path := saved(workbook([["Notes"]], hidden=old)))
    assert swarm.load_problem(path, sheet="old").points[0, 0] == 7


def test_geom_measures_in_whole_metres_in_the_kernels_too(saved):
    head = "EDGE_WEIGHT_TYPE: GEOM\nNODE_COORD_SECTION\n"
    assert swarm.load_problem(saved(head + "1 0 0\n2 0 1\n")).length([0, 1]) == 2 * 111_324
    places = np.random.default_rng(0).uniform(-80, 80, (3100, 2))
    simulation = swarm.Simulation(
        {"colony": [{"name": "c", "algorithm": "mmas", "ants": 1}]},
        problem=saved(head + "".join(f"{k} {a} {b}\n" for k, (a, b) in enumerate(places, 1))),
        cycles=1,
    )
    assert simulation.run().length == simulation.history[-1][1]


@pytest.mark.parametrize("tour", ["4\n0 2 1 \n3\n", "4 4\n0 2 17\n2 1 5\n1 3 8\n3 0 11\n"], ids=["concorde", "linkern"])
def test_the_tours_of_concorde_and_linkern_count_rows_from_zero(saved, tour):
    assert swarm.read_tour(saved(tour), swarm.load_problem("uniform:4")) == [0, 2, 1, 3]
