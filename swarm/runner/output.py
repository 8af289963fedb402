"""`--output`: a result as CSV, JSON or GeoJSON by the file's name, and else as a .tour file."""

import itertools
import json
from pathlib import Path
from typing import Any

import numpy as np

from agents.domains.tsp import metrics
from swarm.io.errors import InputError
from swarm.io.files import check_writable, write_text
from swarm.io.spreadsheets import csv_text
from swarm.problems import write_tour
from swarm.runner.result import Result
from swarm.scenario.scenario import Scenario, Source


def check_output(path: Path, scenario: Scenario) -> None:
    source = scenario.tables["problem"]["source"]
    check_writable(path, [Path(scenario.where), Path(source), scenario.folder / source])
    if path.suffix.lower() == ".geojson" and scenario.problem.points is None:
        raise InputError(f"{path}: {scenario.problem.name} has no coordinates; write .csv, .json or .tour")
    if path.suffix.lower() in (".xlsx", ".xls", ".png", ".svg", ".pdf", ".html"):
        raise InputError(f"{path}: a tour is written as .tour, .csv, .json or .geojson; --plot draws one")


def write_result(path: Source, result: Result) -> None:
    """Write the best tour in the format that the name's ending says."""
    path = Path(path)
    if path.suffix.lower() == ".csv":
        text = _table(result)
        write_text(path, "\ufeff" * (not text.isascii()) + text)  # without the mark, Excel garbles names
    elif path.suffix.lower() in (".json", ".geojson"):
        content = result.as_dict() if path.suffix.lower() == ".json" else _features(result)
        write_text(path, json.dumps(content, ensure_ascii=False) + "\n")
    else:
        write_tour(path, result.problem, result.order)


def _table(result: Result) -> str:
    """A row for each city, with the leg that leaves it."""
    problem, legs = (
        result.problem,
        [int(x) if x.is_integer() else x for x in result.problem.legs(result.order).tolist()],
    )
    places = np.empty((problem.cities, 0)) if problem.points is None else problem.points
    axes = ["latitude", "longitude"] if problem.metric in metrics.ON_THE_GLOBE else list("xyz"[: places.shape[1]])
    legs += [0] * problem.open
    stops = zip(result.tour, places[result.order].tolist(), legs, itertools.accumulate(legs), strict=True)
    rows = ([number, city, *place, leg, total] for number, (city, place, leg, total) in enumerate(stops, 1))
    return csv_text([["stop", "city", *axes, "leg", "total"], *rows])


def _features(result: Result) -> dict[str, Any]:
    problem = result.problem
    if (points := problem.points) is None:
        raise InputError(f"{problem.name} has no coordinates for GeoJSON")
    if problem.metric in metrics.ON_THE_GLOBE:
        points = (metrics.geo_radians(points) * (180 / metrics.GEO_PI) if problem.metric == "GEO" else points)[:, ::-1]
    places = points[result.order].tolist()

    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    line = feature("LineString", places + places[: not problem.open], name=problem.name, length=result.length)
    stops = [feature("Point", places[k], stop=k + 1, name=city) for k, city in enumerate(result.tour)]
    return {"type": "FeatureCollection", "features": [line, *stops]}
