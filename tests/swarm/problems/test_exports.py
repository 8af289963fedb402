"""What map programs, distance services, spreadsheets and other solvers export."""

import datetime
import io
import json
import zipfile

import numpy as np
import openpyxl
import pytest

import swarm

PLACES = {"a": [8.5, 47.25], "b": [7.5, 46.75], "c": [9.25, 47.5]}
COSTS = [[0, 5, 7, 2], [6, 0, 3, 9], [8, 4, 0, 1], [2, 9, 4, 0]]
NAMES = list("abcd")


def feature(name, geometry):
    return {"type": "Feature", "properties": {"name": name}, "geometry": geometry}


def point(place):
    return {"type": "Point", "coordinates": place}


FEATURES = [feature(name, point(place)) for name, place in PLACES.items()]


def collection(features, crs=None):
    stated = {"crs": {"type": "name", "properties": {"name": crs}}} if crs else {}
    return json.dumps({"type": "FeatureCollection", "features": features, **stated})


def kml(names="", links=()):
    marks = [
        f"<Placemark><name>{name}</name><Point><coordinates>{east},{north}</coordinates></Point></Placemark>"
        for name, (east, north) in PLACES.items()
        if name in names
    ]
    linked = [f"<NetworkLink><Link><href>{link}</href></Link></NetworkLink>" for link in links]
    return f"<kml><Document>{''.join(marks + linked)}</Document></kml>"


def zipped(files):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        *((collection(FEATURES, crs), "") for crs in ("urn:ogc:def:crs:EPSG::4283", "EPSG:7844", "EPSG:3824", "ED50")),
        (collection([*FEATURES, feature("lost", None)]), "no position are left out, 1 in all: lost"),
        (
            collection(
                [
                    feature(name, {"type": "GeometryCollection", "geometries": [point(at)]})
                    for name, at in PLACES.items()
                ]
            ),
            "",
        ),
        ("\n".join(map(json.dumps, FEATURES)), ""),
        ("".join(f"\x1e{json.dumps(each)}\n" for each in FEATURES), ""),
        (json.dumps(FEATURES), ""),
        (
            zipped(
                {
                    "layers/2.kml": kml("c", ["../doc.kml"]),
                    "doc.kml": kml("a", ["layers/my%20stops.kml"]),
                    "layers/my stops.kml": kml("b", ["2.kml"]),
                }
            ),
            "",
        ),
        (zipped({"doc.kml": kml("abc", ["elsewhere.kml"])}), "links to elsewhere.kml"),
        (zipped({"doc.kml": kml("abc"), "old.kml": kml("a")}), "old.kml in the archive is left out"),
        (kml("abc", ["elsewhere.kml"]), "links to elsewhere.kml"),
        ("Location,City,lon,lat\na,Ulm,8.5,47.25\nb,Ulm,7.5,46.75\nc,Bonn,9.25,47.5\n", ""),
        ("Shop,Town,lon,lat\na,Ulm,8.5,47.25\nb,Ulm,7.5,46.75\nc,Bonn,9.25,47.5\n", ""),
    ],
    ids=lambda value: repr(value)[-30:] if isinstance(value, str) else "kmz",
)
def test_places_are_read_on_the_globe(saved, content, warning):
    problem = swarm.load_problem(saved(content))
    assert (problem.metric, list(problem.ids)) == ("great-circle", list(PLACES))
    assert problem.points[:, ::-1].tolist() == list(PLACES.values())
    assert [warning in caution for caution in problem.cautions] == ([True] if warning else [])


@pytest.mark.parametrize(
    ("crs", "scale", "warnings"),
    [("EPSG:25832", 10_000, 0), ("EPSG:4647", 10_000, 0), ("EPSG:3857", 10_000, 1), ("EPSG:32632", 1, 1)],
)
def test_a_projection_is_measured_as_a_plane(saved, crs, scale, warnings):
    features = [feature(name, point([scale * east, scale * north])) for name, (east, north) in PLACES.items()]
    problem = swarm.load_problem(saved(collection(features, crs)))
    assert (problem.metric, problem.points[0, 0], len(problem.cautions)) == ("euclidean", 8.5 * scale, warnings)


def labelled(row_of, heading):
    return heading + "\n" + "".join(",".join(map(str, row_of(k))) + "\n" for k in range(4))


def reply(destinations=NAMES, lacking=()):
    def element(a, b):
        cost = COSTS[NAMES.index(a)][NAMES.index(b)]
        if (a, b) in lacking:
            return {"status": "ZERO_RESULTS"}
        return {"distance": {"text": "", "value": cost}, "duration": {"value": 60 * cost}, "status": "OK"}

    rows = [{"elements": [element(a, b) for b in destinations]} for a in NAMES]
    return json.dumps({"origin_addresses": NAMES, "destination_addresses": list(destinations), "rows": rows})


def tsplib_xml():
    edges = [[f'<edge cost="{cost:e}">{b}</edge>' for b, cost in enumerate(row) if cost] for row in COSTS]
    vertices = "".join(f"<vertex>{''.join(own)}</vertex>" for own in edges)
    return f"<travellingSalesmanProblemInstance><graph>{vertices}</graph></travellingSalesmanProblemInstance>"


@pytest.mark.parametrize(
    ("content", "ids"),
    [
        (labelled(lambda k: [f"0{k}", NAMES[k], *COSTS[k]], "Code,Region,a,b,c,d"), NAMES),
        (labelled(lambda k: [NAMES[k], 900 + k, *COSTS[k]], "Region,Population,a,b,c,d"), NAMES),
        (labelled(lambda k: [NAMES[k], *COSTS[k]], "city,a,b,c,d\n,-,-,-,-"), NAMES),
        (labelled(lambda k: [NAMES[k], *COSTS[k]], "city,a,b,c,d\n,min,min,min,min"), NAMES),
        ("p,q,km\n" + "".join(f"{NAMES[a]},{NAMES[b]},{cost}\n" for (a, b), cost in np.ndenumerate(COSTS)), NAMES),
        (json.dumps(dict(zip(NAMES, COSTS, strict=True))), NAMES),
        (reply(), NAMES),
        (reply("dbac"), NAMES),
        (tsplib_xml(), [0, 1, 2, 3]),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_costs_are_read_whole(saved, content, ids):
    problem = swarm.load_problem(saved(content))
    assert (list(problem.ids), problem.matrix.tolist()) == (ids, COSTS)


def test_a_reply_has_two_costs_and_may_lack_a_road(saved):
    path = saved(reply(lacking=[("a", "c")]))
    assert "--columns cost=duration" in swarm.load_problem(path).cautions[0]
    assert swarm.load_problem(path, columns="cost=duration").matrix[0].tolist() == [0, 300, np.inf, 120]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("km,0,1,2,0\n0,0,5,7,0\n1,5,0,3,5\n2,7,3,0,7\n0,0,5,7,0\n", 'line 5: "0" is also on line 2; remove'),
        ("km,0,1,2,1\n0,0,5,7,\n1,5,0,3,\n2,7,3,0,\n1,,,,\n", 'line 5: "1" is also on line 3'),
        (",a,b,c,d\nb,6,0,3,9\nc,8,4,0,1\nd,2,9,4,0\n", "4 columns of numbers"),
        (",a,b,c\na,0:00,0:05,0:07\nb,0:05,0:00,0:03\nc,0:07,0:03,0:00\n", 'line 2: "0:00" is a time in text'),
        (labelled(lambda k: [[1, 2, 2, 4][k], *COSTS[k]], "km,1,2,3,4"), "a matrix whose labels do not fit"),
        (json.dumps({NAMES[k]: COSTS[k] for k in (0, 2, 1, 3)}), "row 2: its 0 is not on the diagonal"),
        (labelled(lambda k: [k, "abxd"[k], *COSTS[k]], "Code,Region,a,b,c,d"), 'line 4: "x" names a row'),
        (reply("abc"), "origins and destinations differ"),
        (tsplib_xml().replace(">3<", ">4<"), 'vertex 0: an edge leads to "4"'),
        (zipped({"doc.kml": kml("", ["elsewhere.kml"])}), "only a link to elsewhere.kml"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_what_cannot_be_read_whole_is_refused(saved, content, words):
    with pytest.raises(swarm.InputError, match=words):
        swarm.load_problem(saved(content))


def workbook(rows, number_format=None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell in (cell for row in book.active for cell in row if number_format):
        cell.number_format = number_format
    book.save(out := io.BytesIO())
    return out.getvalue()


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm"])
def test_a_workbook_of_durations_is_read_in_seconds(saved, number_format):
    days = np.array(COSTS) / 8
    matrix = [[None, *NAMES], *([name, *row] for name, row in zip(NAMES, days.tolist(), strict=True))]
    edges = [["from", "to", "time"], *([NAMES[a], NAMES[b], cost] for (a, b), cost in np.ndenumerate(days))]
    for rows in (matrix, edges):
        problem = swarm.load_problem(saved(workbook(rows, number_format)))
        assert problem.matrix.tolist() == (days * 86_400).tolist()
        assert "durations in seconds" in problem.remark


def test_a_plain_number_among_durations_is_refused(saved):
    rows = [["from", "to", "time"], ["a", "b", datetime.time(0, 20)], ["b", "c", 45], ["a", "c", datetime.time(1)]]
    with pytest.raises(swarm.InputError, match="line 3: it has a plain number"):
        swarm.load_problem(saved(workbook(rows)))


def test_an_angle_that_a_spreadsheet_took_for_a_time_is_an_angle(saved):
    rows = [["lat", "lon"], [datetime.timedelta(hours=62.75), datetime.time(12, 30)], [60, 11]]
    assert swarm.load_problem(saved(workbook(rows))).points.tolist() == [[62.75, 12.5], [60, 11]]


def tsplib(points, metric="EUC_2D", more=""):
    rows = "".join(f"{k} {x} {y}\n" for k, (x, y) in enumerate(points, 1))
    return f"NAME: t\nDIMENSION: {len(points)}\n{more}EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{rows}EOF\n"


FAR = [(100, 400), (900, 250), (500, 800)]


@pytest.mark.parametrize(
    ("content", "words", "settled"),
    [
        (tsplib([(5.01, 5.02), (5.03, 5.01), (5.02, 5.04)]), "to 0 or 1", {"metric": "euclidean"}),
        (tsplib(FAR, "GEO"), "latitude beyond ±90", {"metric": "euclidean"}),
        (tsplib(FAR) + tsplib(FAR[::-1]), "A second instance", None),
        (tsplib(FAR, more="SALESMEN: 3\n"), '"SALESMEN: 3" is left out', None),
        (tsplib(FAR, more="CAPACITY: 40\n"), '"CAPACITY: 40" is left out', None),
        ("X,Y\n8,47\n9,48\n7,46\n", "say --columns lat=2,lon=1", {"columns": "lat=2,lon=1"}),
        ("x,y\n-122.4,37.8\n-74.0,40.7\n-87.6,41.9\n", "say --columns lat=2,lon=1", {"columns": "x=1,y=2"}),
        ("Longitute,Latitute\n8.5,47\n9,48\n7,46\n", "say --columns lat=2,lon=1", {"columns": "lat=2,lon=1"}),
        ('{"a": [1, 2, 7], "b": [5, 1, 3], "c": [9, 4, 8], "d": [2, 2, 2]}', "a demand", {"columns": "x=2,y=3"}),
    ],
    ids=lambda value: repr(value)[-25:],
)
def test_what_is_passed_over_gets_a_warning(saved, content, words, settled):
    (caution,) = swarm.load_problem(saved(content)).cautions
    assert words in caution
    if settled:
        assert not swarm.load_problem(saved(content), **settled).cautions


@pytest.mark.parametrize(
    "content",
    [
        tsplib(FAR, more="BEST_KNOWN: 2000\nSALESMEN: 1\n"),
        "x,y\n0.1,0.9\n0.7,0.2\n0.5,0.5\n",
        "x,y\n37,52\n49,49\n52,64\n",
    ],
)
def test_a_plain_file_gets_no_warning(saved, content):
    assert not swarm.load_problem(saved(content)).cautions
