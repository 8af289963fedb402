import csv
import io

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from PIL import Image

import swarm
from swarm.plot.sheets import OF_RUNS
from tests.making import edges, linked, one_way, scenario


@pytest.fixture(scope="module")
def doughnut(tmp_path_factory):
    swarm.run("doughnut", cycles=40, record=(path := tmp_path_factory.mktemp("plot") / "run.db"))
    return swarm.load(path)


def test_influence_is_zero_without_weight_and_grows_with_it(tmp_path):
    weights = [0.0, 0.1, 0.3, 1.0]
    colonies = [{"name": "source"}, {"name": "c", "count": 4}]
    for carries in ("trail", "tour"):
        links = [{"from": "source", "to": f"c-{k + 1}", "weight": w, "carries": carries} for k, w in enumerate(weights)]
        swarm.run(scenario(links=links, colonies=colonies), record=tmp_path / f"{carries}.db")
        shifts = pd.DataFrame(swarm.measure(tmp_path / f"{carries}.db", "links")).sort_values("weight").influence
        assert shifts.iloc[0] == 0
        assert (np.diff(shifts) > 0).all()


def test_origins_and_stagnation_agree_with_the_recording(doughnut):
    origins = pd.DataFrame(swarm.measure(doughnut, "origins"))
    assert len(origins.query("later == 0").drop_duplicates(["from", "to"])) == 40
    for start, end, colony, cycle, _ in origins.itertuples(index=False):
        assert edges(doughnut.tour(colony, cycle))[start - 1, end - 1]
        assert cycle == 1 or not edges(doughnut.tour(colony, cycle - 1))[start - 1, end - 1]
    found = doughnut.improvements
    assert swarm.measure(doughnut, "stagnation")["last_improved"][0] == found["cycle"][found["colony"] == "first"].max()


def test_export_prints_a_table(doughnut, command):
    rows = list(csv.DictReader(io.StringIO(command("export", doughnut.path, "links").stdout)))
    assert [(row["weight"], row["messages"]) for row in rows] == [("-0.5", "40"), ("-0.2", "40"), ("-0.2", "40")]


def test_a_curve_on_an_axis_of_ones_own_holds_the_recorded_numbers(doughnut):
    ax = Figure().add_subplot()
    assert swarm.plot.convergence(doughnut, ax=ax) is ax
    assert (ax.lines[1].get_ydata() == doughnut.series("best")[:, 1]).all()
    assert len(swarm.plot.tour(doughnut).collections[0].get_segments()) == 40


@pytest.mark.slow
def test_every_kind_is_drawn_without_coordinates_too(tmp_path):
    swarm.run(linked(one_way(12), algorithm="acs"), record=tmp_path / "run.db")
    for kind in OF_RUNS:
        swarm.plot.save(swarm.plot.figure(tmp_path / "run.db", kind), tmp_path / "out.png")
        assert np.asarray(Image.open(tmp_path / "out.png").convert("L")).std() > 5


def test_ants_wear_the_best_edges_down_within_a_cycle(tmp_path):
    swarm.run(scenario(cycles=60, algorithm="acs"), record=tmp_path / "run.db")
    best, _, rest = (line.get_ydata() for line in swarm.plot.edge_families(tmp_path / "run.db", cycle=50).lines)
    assert best[0] > best[-1] > rest[-1]


def test_the_name_chooses_the_format(doughnut, command, tmp_path):
    for name, start in [("a.pdf", b"%PDF"), ("a.svg", b"<?xml"), ("a.gif", b"GIF89a")]:
        assert command("plot", doughnut.path, "--output", name, "--colony", "first").returncode == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert Image.open(tmp_path / "a.gif").n_frames > 10
    assert command("plot", doughnut.path, "--output", "a.doc").returncode == 2
    assert command("view", doughnut.path, "--output", doughnut.path).returncode == 2
    assert command("solve", "uniform:7", "--plot", "tour.png").returncode == 0
    assert Image.open(tmp_path / "tour.png").format == "PNG"


def test_names_appear_as_typed(tmp_path):
    swarm.run(scenario(colonies=[{"name": "_$x^$"}], extra={"title": "from $5 to $6"}), record=tmp_path / "run.db")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        swarm.plot.save(swarm.plot.figure(tmp_path / "run.db", "convergence"), tmp_path / "out.svg")
    text = (tmp_path / "out.svg").read_text(encoding="utf-8")
    assert ">from $5 to $6<" in text
    assert "_$x^$<" in text


def test_a_studys_figures_hold_its_numbers(tmp_path):
    tables = 'problems = ["uniform:20"]\ntrials = 3\ngrid = { beta = [1, 3] }\nscenario = { stop = { cycles = 9 } }'
    (tmp_path / "study.toml").write_text(tables)
    study = swarm.Study(tmp_path / "study.toml", tmp_path / "rows.csv").run(1)
    lengths = pd.DataFrame(study.rows).groupby("beta").length
    boxes, bands, sweep = swarm.plot.figure(study.output).axes
    assert [label.get_text() for label in boxes.get_yticklabels()] == ["beta=1", "beta=3"]
    assert [line.get_ydata()[-1] for line in bands.lines] == pytest.approx(list(lengths.median()))
    assert bands.lines[0].get_ydata()[0] > bands.lines[0].get_ydata()[-1]
    assert list(sweep.lines[0].get_ydata()) == pytest.approx(list(lengths.mean()))
