"""`--output`: a result as CSV, JSON, GeoJSON or GPX by the file's name, and else as a .tour file."""

import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np

from agents.domains.tsp import metrics
from swarm.io.errors import InputError
from swarm.io.files import check_writable, write_text
from swarm.io.spreadsheets import csv_text
from swarm.output.maps import geojson, gpx
from swarm.problems import Problem, write_tour
from swarm.problems.domains import DomainProblem
from swarm.runner.result import Result
from swarm.scenario.scenario import Scenario, Source


def check_output(path: Path, scenario: Scenario) -> None:
    source = scenario.tables["problem"]["source"]
    check_writable(path, [Path(scenario.where), Path(source), scenario.folder / source])
    _check_coordinates(path, scenario.problem)
    if path.suffix.lower() in (".xlsx", ".xls", ".png", ".svg", ".pdf", ".html"):
        raise InputError(f"{path}: a tour is written as .tour, .csv, .json, .geojson or .gpx; --plot draws one")


def _check_coordinates(path: Path, problem: Problem) -> None:
    if path.suffix.lower() == ".geojson" and problem.points is None:
        raise InputError(f"{path}: {problem.name} has no coordinates; write .csv, .json or .tour")
    if path.suffix.lower() == ".gpx" and problem.metric not in metrics.ON_THE_GLOBE:
        raise InputError(f"{path}: {problem.name} has no latitudes and longitudes; write .csv, .json or .tour")


def write_result(path: Source, result: Result) -> None:
    """Write the best tour in the format that the name's ending says."""
    _check_coordinates(path := Path(path), result.problem)
    if path.suffix.lower() == ".csv":
        text = _table(result)
        write_text(path, "\ufeff" * (not text.isascii()) + text)  # without the mark, Excel garbles names
    elif path.suffix.lower() in (".json", ".geojson"):
        content = result.as_dict() if path.suffix.lower() == ".json" else geojson(result)
        write_text(path, json.dumps(content, ensure_ascii=False) + "\n")
    elif path.suffix.lower() == ".gpx":
        write_text(path, gpx(result))
    else:
        write_tour(path, result.problem, result.order)


def _table(result: Result) -> str:
    """A row for each city, with the leg that leaves it."""
    problem = result.problem
    if isinstance(problem, DomainProblem):
        first = int(problem.listed([0])[0])
        return csv_text([problem.facts["nouns"], *enumerate(problem.listed(result.order), first)])
    legs = [int(leg) if leg.is_integer() else leg for leg in problem.legs(result.order).tolist()] + [0] * problem.open
    places = (
        np.empty((problem.cities, 0)) if problem.points is None else metrics.in_degrees(problem.metric, problem.points)
    )
    axes = ["latitude", "longitude"] if problem.metric in metrics.ON_THE_GLOBE else list("xyz"[: places.shape[1]])
    stops = zip(result.tour, places[result.order].tolist(), legs, itertools.accumulate(legs), strict=True)
    rows: list[Any] = [["stop", "city", *axes, "leg", "total"]]
    rows += ([number, city, *place, leg, total] for number, (city, place, leg, total) in enumerate(stops, 1))
    if problem.roads:
        passed = ["via", *(" → ".join(map(str, leg)) for leg in problem.passed(result.order))]
        rows = [[*row, via] for row, via in itertools.zip_longest(rows, passed, fillvalue="")]
    return csv_text(rows)
