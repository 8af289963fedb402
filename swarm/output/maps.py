"""A result as GeoJSON or GPX."""

import itertools
import math
import re
from typing import Any
from xml.etree import ElementTree

import numpy as np

from swarm.problems import Problem
from swarm.runner.result import Result

Line = list[list[float]]


def _places(problem: Problem, order: list[int]) -> Line:
    """These components as x and y, or as longitude within ±180 and latitude."""
    assert problem.coordinates is not None
    if not problem.on_the_globe:
        return problem.coordinates[order].tolist()
    north, east = problem.coordinates[order].T
    return np.c_[np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east), north].tolist()


def cut_at_antimeridian(line: Line) -> list[Line]:
    """The line in pieces, none of which crosses the 180th meridian, as RFC 7946 asks."""
    pieces = [line[:1]]
    for (east, north), (next_east, next_north) in itertools.pairwise(line):
        if abs(next_east - east) > 180:
            edge = math.copysign(180, east)
            crossing = north + (next_north - north) * (edge - east) / ((next_east + 2 * edge - east) or 1)
            pieces[-1].append([edge, crossing])
            pieces.append([[-edge, crossing]])
        pieces[-1].append([next_east, next_north])
    return pieces


def geojson(result: Result) -> dict[str, Any]:
    """The route as a line, and each city as a point."""

    def feature(kind: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
        return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}

    problem = result.problem
    pieces = [_places(problem, path) for path in problem.paths(result.order)]
    if problem.on_the_globe:
        pieces = [piece for line in pieces for piece in cut_at_antimeridian(line)]
    shape = ("LineString", pieces[0]) if len(pieces) == 1 else ("MultiLineString", pieces)
    places = _places(problem, result.order)
    if not pieces:
        shape = "MultiPoint", places
    stops = [feature("Point", places[k], stop=k + 1, name=city) for k, city in enumerate(result.tour)]
    return {"type": "FeatureCollection", "features": [feature(*shape, name=problem.name, length=result.length), *stops]}


def gpx(result: Result) -> str:
    """A route for each path. A closed tour ends with its start again."""

    def name(parent: ElementTree.Element, text: object) -> None:
        ElementTree.SubElement(parent, "name").text = re.sub(r"[\x00-\x1f]", " ", str(text))

    root = ElementTree.Element("gpx", version="1.1", creator="swarm", xmlns="http://www.topografix.com/GPX/1/1")
    problem = result.problem
    for path in problem.paths(result.order):
        name(route := ElementTree.SubElement(root, "rte"), problem.name)
        for city, (east, north) in zip(path, _places(problem, path), strict=True):
            angles = north, -180.0 if east == 180 else east
            lat, lon = (np.format_float_positional(angle, trim="0") for angle in angles)
            name(ElementTree.SubElement(route, "rtept", lat=lat, lon=lon), problem.ids[city])
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
