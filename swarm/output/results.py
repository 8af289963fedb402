"""`--output`: a result as CSV, JSON, GeoJSON or GPX by the file's name, and else as a .tour file."""

import json
from pathlib import Path

from swarm.io.errors import InputError
from swarm.io.files import check_writable, write_text
from swarm.io.spreadsheets import csv_text
from swarm.output.maps import geojson, gpx
from swarm.problems import Problem, write_tour
from swarm.runner.result import Result
from swarm.scenario.scenario import Scenario, Source


def check_output(path: Path, scenario: Scenario) -> None:
    source = scenario.tables["problem"]["source"]
    check_writable(path, [Path(scenario.where), Path(source), scenario.folder / source])
    _check_coordinates(path, scenario.problem)
    if path.suffix.lower() in (".xlsx", ".xls", ".png", ".svg", ".pdf", ".html"):
        raise InputError(f"{path}: a tour is written as .tour, .csv, .json, .geojson or .gpx; --plot draws one")


def _check_coordinates(path: Path, problem: Problem) -> None:
    if path.suffix.lower() == ".geojson" and problem.coordinates is None:
        raise InputError(f"{path}: {problem.name} has no coordinates; write .csv, .json or .tour")
    if path.suffix.lower() == ".gpx" and not problem.on_the_globe:
        raise InputError(f"{path}: {problem.name} has no latitudes and longitudes; write .csv, .json or .tour")


def write_result(path: Source, result: Result) -> None:
    """Write the best tour in the format that the name's ending says."""
    _check_coordinates(path := Path(path), result.problem)
    if result.length is None and path.suffix.lower() != ".json":
        raise InputError(f"{path}: the run found no {result.problem.solution_noun} to write; .json holds the rest")
    if path.suffix.lower() == ".csv":
        text = csv_text(result.problem.table(result.order))
        write_text(path, "\ufeff" * (not text.isascii()) + text)  # without the mark, Excel garbles names
    elif path.suffix.lower() in (".json", ".geojson"):
        content = result.as_dict() if path.suffix.lower() == ".json" else geojson(result)
        write_text(path, json.dumps(content, ensure_ascii=False) + "\n")
    elif path.suffix.lower() == ".gpx":
        write_text(path, gpx(result))
    else:
        write_tour(path, result.problem, result.order)
