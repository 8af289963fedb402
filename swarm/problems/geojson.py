"""Reads the points of GeoJSON: a collection, or one feature on each line."""

import functools
import re
from typing import Any

from swarm.io.errors import InputError, suggest
from swarm.problems.costs import Found
from swarm.problems.maps import Layer, Place, found_in, on_the_globe
from swarm.problems.tables.grid import cell_of
from swarm.problems.tables.headings import roles_of

_KINDS = ("FeatureCollection", "Feature", "GeometryCollection", "MultiPoint", "Point", "LineString", "Polygon")
_KNOWN_DEGREES = re.compile(r"CRS:?(84|83|27)|\b(4326|4269|4258)\b")
# EPSG has numbered projections from 2000 and from 20000, and most geographic systems from 4000.
_PROJECTION = re.compile(r"EPSG\D+(?:[\d.]+[:/])?(2\d{3}|3[0-7]\d\d|3857|[23]\d{4})\b|PROJCS|PROJCRS|(?i:utm|local)")
_WEB_MERCATOR = re.compile(r"\b(3857|3395|900913|102100)\b")


def is_geojson(content: Any) -> bool:
    if isinstance(content, list) and content:
        return all(_is_object(item) and {"geometry", "features", "coordinates"} & item.keys() for item in content)
    return _is_object(content)


def _is_object(content: Any) -> bool:
    return isinstance(content, dict) and content.get("type") in _KINDS


def read_geojson(content: Any, where: str, name: str, naming: str | None) -> Found:
    """`naming` is the property that holds the names, if the user has chosen one."""
    features = []
    systems = set()
    for item in content if isinstance(content, list) else [content]:
        own = item.get("features", item.get("geometries", [item]))
        if not isinstance(own, list):
            raise InputError(f"{where}: its features are no list")
        features += own
        systems.add(str(item.get("crs") or "CRS84"))
    if len(systems) > 1 and not all(map(_KNOWN_DEGREES.search, systems)):
        raise InputError(f"{where}: its parts differ in their crs; export them all in one")
    layer = Layer()
    for number, feature in enumerate(features, 1):
        try:
            _add(feature, layer, naming, f"{where}: feature {number}")
        except (AttributeError, LookupError, TypeError):
            raise InputError(f"{where}: feature {number}: it has no geometry with a type and coordinates") from None
    return _measured(layer, systems.pop(), where, name)


def _add(feature: Any, layer: Layer, naming: str | None, place: str) -> None:
    geometry = feature.get("geometry", feature)
    properties = feature.get("properties") or {}
    label = cell_of(properties.get(naming or _naming_property(tuple(properties)), feature.get("id")))
    if geometry is None or geometry.get("coordinates") == [] or geometry.get("geometries") == []:
        layer.placeless.append(label or place.rpartition(": ")[2])
        return
    points = _points(geometry)
    if naming and points and naming not in properties:
        raise InputError(f'{place}: no property "{naming}"; {suggest(naming, properties)}')
    layer.places += [Place(label, *([] + point)[:2]) for point in points]  # noqa: RUF005 (text is no point)
    layer.shapes += not points


def _points(geometry: Any) -> list[Any]:
    if geometry["type"] == "GeometryCollection":
        return [point for inner in geometry["geometries"] for point in _points(inner)]
    if geometry["type"] == "Point":
        return [geometry["coordinates"]]
    return list(geometry["coordinates"]) if geometry["type"] == "MultiPoint" else []


@functools.lru_cache(64)
def _naming_property(keys: tuple[str, ...]) -> str:
    roles = roles_of(list(keys))
    return next((keys[roles[role]] for role in ("name", "id") if role in roles), "title")


def _measured(layer: Layer, crs: str, where: str, name: str) -> Found:
    """There are hundreds of geographic systems, so the coordinates decide: no survey in metres stays within ±90."""
    if _KNOWN_DEGREES.search(crs):
        return found_in(layer, where, name, "GeoJSON")
    fits_degrees = all(map(on_the_globe, layer.places))
    projected = not fits_degrees or bool(_PROJECTION.search(crs))
    found = found_in(layer, where, name, "GeoJSON", projected)
    if not projected:
        found.notes.append("its crs is taken for degrees (--metric euclidean measures a plane)")
    elif fits_degrees:
        found.cautions.append("Its crs is a projection, so it is measured as a plane. For degrees, remove the crs.")
    elif _WEB_MERCATOR.search(crs):
        found.cautions.append("Its crs is Mercator's, which stretches distances. For true ones, export it in WGS 84.")
    return found
