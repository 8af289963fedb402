"""Reads the places in GPX, KML and GeoJSON files."""

import collections
import functools
import io
import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.costs import Found
from swarm.problems.problem import Problem
from swarm.problems.tables.grid import cell_of
from swarm.problems.tables.headings import roles_of, tidied
from swarm.problems.tables.names import as_ids

_GPX_PARTS = {"wpt": "waypoints", "rtept": "routes", "trkpt": "tracks"}


class Place(NamedTuple):
    """A point on a map. Its coordinates are as the file has them, not yet checked."""

    name: str
    east: Any
    north: Any


def read_xml(text: str, where: str, name: str, part: str | None) -> Found:
    parts, shapes, root = collections.defaultdict[str, list[Place]](list), 0, ""
    for root, element in _elements(text, where):
        if root == "gpx" and (tag := _tag(element)) in _GPX_PARTS:
            parts[_GPX_PARTS[tag]].append(Place(_child(element, "name"), element.get("lon"), element.get("lat")))
            check_cities(len(parts[_GPX_PARTS[tag]]), False, where)
            element.clear()
        elif root == "kml" and _tag(element) == "Placemark":
            points = [inner for inner in element.iter() if _tag(inner) == "Point"]
            for point in points:
                east, north, *_ = [*_child(point, "coordinates").split(","), None]
                parts["placemarks"].append(Place(_child(element, "name"), east, north))
            shapes += not points
            element.clear()
    if part is not None and part not in parts and parts:
        raise InputError(f'{where}: it has no "{part}"; {suggest(part, parts)}')
    part = part or next((kind for kind in [*_GPX_PARTS.values(), "placemarks"] if kind in parts), "")
    places = parts.pop(part, [])
    if part in ("routes", "tracks") and len(places) > 1 and places[0] == places[-1]:
        places.pop()  # it returns to its start
    found = _found(places, where, name, f"{root.upper()} {part}", shapes)
    found.notes += [f"left out its {other} (--sheet {other} reads them)" for other in parts]
    return found


def _elements(text: str, where: str) -> Iterator[tuple[str, Any]]:
    """The root's tag with each element, once that is complete."""
    from defusedxml import ElementTree

    root = None
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text.lstrip()), ("start", "end")):
            if (root := root or _tag(element)) not in ("gpx", "kml"):
                raise InputError(f"{where}: XML whose root is <{root}>; swarm reads GPX and KML")
            if event == "end":
                yield root, element
    except InputError:
        raise
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{where}: not valid XML ({error}); is the file cut short?") from None


def _tag(element: Any) -> str:
    return str(element.tag.rpartition("}")[2])


def _child(element: Any, tag: str) -> str:
    return next((child.text or "" for child in element if _tag(child) == tag), "")


def is_geojson(content: Any) -> bool:
    kinds = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point", "LineString", "Polygon")
    return isinstance(content, dict) and content.get("type") in kinds


def read_geojson(content: dict[str, Any], where: str, name: str, naming: str | None) -> Found:
    """`naming` is the property that holds the names, if the user has chosen one."""
    features = content.get("features", content.get("geometries", [content]))
    if not isinstance(features, list):
        raise InputError(f"{where}: its features are no list")
    places, shapes = [], 0
    for number, feature in enumerate(features, 1):
        try:
            geometry = feature.get("geometry", feature)
            kind, properties = geometry["type"], feature.get("properties") or {}
            points = (
                [geometry["coordinates"]]
                if kind == "Point"
                else geometry["coordinates"]
                if kind == "MultiPoint"
                else []
            )
            if naming and points and naming not in properties:
                raise InputError(f'{where}: feature {number}: no property "{naming}"; {suggest(naming, properties)}')
            label = cell_of(properties.get(naming or _naming_property(tuple(properties)), feature.get("id")))
            places += [Place(label, *([] + point)[:2]) for point in points]  # noqa: RUF005 (text is no point)
            shapes += not points
        except (AttributeError, LookupError, TypeError):
            raise InputError(f"{where}: feature {number}: it has no geometry with a type and coordinates") from None
    projected = "crs" in content and not re.search(r"CRS84|4326|4269|4258|None", str(content["crs"]))
    return _found(places, where, name, "GeoJSON", shapes, projected)


@functools.lru_cache(64)
def _naming_property(keys: tuple[str, ...]) -> str:
    roles = roles_of(list(keys))
    return next((keys[roles[role]] for role in ("name", "id") if role in roles), "title")


def _found(places: list[Place], where: str, name: str, kind: str, shapes: int, projected: bool = False) -> Found:
    if not places:
        raise InputError(f"{where}: it holds no points" + ", only lines or areas" * bool(shapes))
    check_cities(len(places), False, where)
    points = np.array([[_number(place.north), _number(place.east)] for place in places])
    for at in np.flatnonzero(~(np.abs(points) <= (LARGEST if projected else [90, 360])).all(1))[:1].tolist():
        _, east, north = places[at]
        raise InputError(
            f"{where}: point {at + 1}: latitude {north!s:.40} and longitude {east!s:.40} are no place on the globe"
        )
    names = [tidied(place.name) for place in places]
    named = len(set(names) - {""}) == len(names)
    notes = [f"{len(places):,} points, {'unrounded distances' if projected else 'great-circle km'}", kind]
    notes += ["numbered from 1, since names are missing or repeated"] * (not named and any(names))
    cautions = [f"{shapes:,} of its shapes are lines or areas, and are left out."] * bool(shapes)
    ids = as_ids(names) if named else range(1, len(places) + 1)
    metric, points = ("euclidean", points[:, ::-1].copy()) if projected else ("great-circle", points)
    return Found(where, name, Problem(name, metric, ids, points), notes, cautions)


def _number(value: Any) -> float:
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
