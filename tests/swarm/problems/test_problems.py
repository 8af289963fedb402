import gzip

import numpy as np
import pytest

import swarm
from swarm.problems.catalog import catalog

MATRIX = np.array([[0, 3, 5, 9], [3, 0, 4, 7], [5, 4, 0, 2], [9, 7, 2, 0]])


def written(tmp_path, text, name="p.tsp"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def points_file(metric, rows, header=""):
    lines = "".join(f"{k} {row}\n" for k, row in enumerate(rows, 1))
    return f"{header}DIMENSION: {len(rows)}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{lines}EOF\n"


def test_every_instance_loads_and_is_known_by_its_content(tsplib):
    paths = sorted(tsplib.glob("*.*tsp"))
    assert paths
    for path in paths:
        problem, known = swarm.load_problem(path), catalog().get(path.stem)
        fixed = sum(problem.legs(edge)[0] for edge in problem.fixed_edges)  # the catalog leaves them out
        assert known is None or (problem.cities, problem.optimum) == (known.cities, known.optimum + fixed)


def test_each_optimal_tour_has_the_optimum_as_its_length(tsplib):
    paths = sorted(tsplib.glob("*.opt.tour"))
    assert paths
    for path in paths:
        problem = swarm.load_problem(path.name.partition(".")[0])
        assert problem.length(swarm.read_tour(path, problem)) == problem.optimum, path.name


@pytest.mark.parametrize(("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)])
def test_the_tour_in_file_order(tsplib, name, length):
    problem = swarm.load_problem(name)
    assert problem.length(range(problem.cities)) == length


@pytest.mark.parametrize("name", ["a280", "br17", "p43", "rbg323", "brg180", "si175", "gr666"])
def test_awkward_instances_run(tsplib, name):
    result = swarm.solve(name, algorithm="mmas", cycles=5, set={"local_search": "2-opt"})
    assert sorted(result.tour) == list(range(1, result.problem.cities + 1))
    assert result.length >= result.optimum


def test_an_instance_is_matched_by_content_never_by_name(tsplib, tmp_path):
    assert (swarm.load_problem("linhp318").optimum, swarm.load_problem("lin318").optimum) == (41345 + 3869, 42029)
    assert swarm.load_problem("linhp318").fixed_edges == ((0, 213),)
    text = (tsplib / "eil51.tsp").read_text()
    assert swarm.load_problem(written(tmp_path, text.replace("eil51", "mine").replace(" ", "  "))).optimum == 426
    assert swarm.load_problem(written(tmp_path, text.replace("37 52", "37 53"), "eil51.tsp")).optimum is None


@pytest.mark.parametrize(
    ("metric", "a", "b", "expected"),
    [
        ("EUC_2D", "0 0", "2.5 0", 3),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("MAN_2D", "0 0", "1.2 -2.4", 4),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1 -2.6", 3),
        ("MAX_3D", "0 0 0", "1 2 5", 5),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("ATT", "0 0", "10 0", 4),
        ("GEO", "0.0 0.0", "0.0 -1.59", 221),
    ],
)
def test_metrics(tmp_path, metric, a, b, expected):
    assert swarm.load_problem(written(tmp_path, points_file(metric, [a, b]))).length([0, 1]) == 2 * expected


@pytest.mark.parametrize("half", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
@pytest.mark.parametrize("by", ["ROW", "COL"])
def test_matrix_formats(tmp_path, half, by):
    cells = [(i, j) if by == "ROW" else (j, i) for i in range(4) for j in range(4)]
    kept = [MATRIX[i, j] for i, j in cells if ("DIAG" in half if i == j else (i < j) == ("UPPER" in half))]
    head = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {half}_{by}\nEDGE_WEIGHT_SECTION\n"
    assert (swarm.load_problem(written(tmp_path, head + " ".join(map(str, kept)))).matrix == MATRIX).all()


def test_gzipped_files_and_tour_files(tmp_path):
    (tmp_path / "p.tsp.gz").write_bytes(gzip.compress(points_file("EUC_2D", ["0 0", "0 3", "4 0"]).encode()))
    problem = swarm.load_problem(tmp_path / "p.tsp.gz")
    swarm.write_tour(tmp_path / "p.tour", problem, [2, 0, 1])
    assert swarm.read_tour(tmp_path / "p.tour", problem) == [2, 0, 1]
    with pytest.raises(swarm.InputError, match="line 3: node 1 is visited twice"):
        swarm.read_tour(written(tmp_path, "TOUR_SECTION\n1\n1\n2\n-1"), problem)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (points_file("EUC_2D", ["0 0", "1 x"]), 'line 5: "x" is not a finite number'),
        (points_file("EUC_2D", ["0 0", "1 nan"]), "line 5"),
        (points_file("EUC_2D", ["0 0", "1"]), "5 numbers where 6 are needed; add those"),
        (points_file("EUC2D", ["0 0"]), 'did you mean "EUC_2D"'),
        (points_file("EUC_2D", ["0 0", "1 1"]).replace("2 1 1", "1 1 1"), "line 5: node 1 is also on line 4"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(swarm.InputError, match=message):
        swarm.load_problem(written(tmp_path, text))


def test_generators_are_fixed_by_their_name():
    first, again, other = map(swarm.load_problem, ["clustered:50", "clustered:50", "clustered:50:1"])
    assert (first.points == again.points).all()
    assert (first.points != other.points).any()
    doughnut = swarm.load_problem("doughnut")
    assert doughnut.length([*range(20), *range(39, 19, -1)]) == pytest.approx(218.06, abs=0.005)
    assert doughnut.optimum == pytest.approx(209.5, abs=0.005)
