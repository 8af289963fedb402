"""A result as GeoJSON or GPX."""

import itertools
import math
import re
from typing import Any
from xml.etree import ElementTree

import numpy as np

from agents.domains.tsp import metrics
from swarm.runner.result import Result

Line = list[list[float]]


def _places(result: Result) -> Line:
    """The tour's cities as x and y, or as longitude within ±180 and latitude."""
    problem = result.problem
    assert problem.points is not None
    if problem.metric not in metrics.ON_THE_GLOBE:
        return problem.points[result.order].tolist()
    north, east = metrics.in_degrees(problem.metric, problem.points)[result.order].T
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

    problem, places = result.problem, _places(result)
    line = places + places[: not problem.open]
    pieces = cut_at_antimeridian(line) if problem.metric in metrics.ON_THE_GLOBE else [line]
    shape = ("LineString", line) if len(pieces) == 1 else ("MultiLineString", pieces)
    stops = [feature("Point", places[k], stop=k + 1, name=city) for k, city in enumerate(result.tour)]
    return {"type": "FeatureCollection", "features": [feature(*shape, name=problem.name, length=result.length), *stops]}


def gpx(result: Result) -> str:
    """One route. A closed tour ends with its start again."""

    def name(parent: ElementTree.Element, text: object) -> None:
        ElementTree.SubElement(parent, "name").text = re.sub(r"[\x00-\x1f]", " ", str(text))

    root = ElementTree.Element("gpx", version="1.1", creator="swarm", xmlns="http://www.topografix.com/GPX/1/1")
    name(route := ElementTree.SubElement(root, "rte"), result.problem.name)
    stops = list(zip(result.tour, _places(result), strict=True))
    for city, (east, north) in stops + stops[: not result.problem.open]:
        lat, lon = (np.format_float_positional(angle, trim="0") for angle in (north, -180.0 if east == 180 else east))
        name(ElementTree.SubElement(route, "rtept", lat=lat, lon=lon), city)
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
