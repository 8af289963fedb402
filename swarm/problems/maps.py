"""Reads the places in GPX and KML files, and makes a problem of the places on any map."""

import collections
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from swarm.io.errors import InputError, suggest
from swarm.io.limits import LARGEST, check_cities
from swarm.problems.costs import Found
from swarm.problems.quantities import number_of
from swarm.problems.tables.headings import tidied
from swarm.problems.tables.names import as_ids
from swarm.problems.tsp import TspProblem
from swarm.problems.xml_files import child_text, events, tag_of

_GPX_PARTS = {"wpt": "waypoints", "rtept": "routes", "trkpt": "tracks"}


class Place(NamedTuple):
    """A point on a map. Its coordinates are as the file has them, not yet checked."""

    name: str
    east: Any
    north: Any


@dataclass
class Layer:
    """The points of a map, and what else it holds.

    Attributes:
        shapes: How many lines and areas it has.
        placeless: The names of entries that have no geometry.
        links: The addresses of further layers, which were not read.
    """

    places: list[Place] = field(default_factory=list)
    shapes: int = 0
    placeless: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)


def read_gpx(text: str, where: str, name: str, part: str | None) -> Found:
    parts = collections.defaultdict[str, list[Place]](list)
    for element in events(text, where, "end"):
        if kind := _GPX_PARTS.get(tag_of(element)):
            parts[kind].append(Place(child_text(element, "name"), element.get("lon"), element.get("lat")))
            check_cities(len(parts[kind]), False, where)
            element.clear()
    if part is not None and part not in parts and parts:
        raise InputError(f'{where}: it has no "{part}"; {suggest(part, parts)}')
    part = part or next((kind for kind in _GPX_PARTS.values() if kind in parts), "")
    places = parts.pop(part, [])
    if part in ("routes", "tracks") and len(places) > 1 and places[0] == places[-1]:
        places.pop()  # it returns to its start
    found = found_in(Layer(places), where, name, f"GPX {part}")
    found.notes += [f"left out its {other} (--sheet {other} reads them)" for other in parts]
    return found


def kml_layer(text: str, where: str) -> Layer:
    layer = Layer()
    for element in events(text, where, "end"):
        if tag_of(element) == "NetworkLink":
            layer.links += [(inner.text or "").strip() for inner in element.iter() if tag_of(inner) == "href"]
        elif tag_of(element) == "Placemark":
            name = child_text(element, "name")
            points = [inner for inner in element.iter() if tag_of(inner) == "Point"]
            for point in points:
                east, north, *_ = [*child_text(point, "coordinates").split(","), None]
                layer.places.append(Place(name, east, north))
            if not any(tag_of(inner) in ("Point", "coordinates", "coord") for inner in element.iter()):
                layer.placeless.append(name or "a placemark")
            elif not points:
                layer.shapes += 1
            element.clear()
    return layer


def on_the_globe(place: Place) -> bool:
    """Return whether its coordinates can be degrees."""
    return abs(_number(place.north)) <= 90 and abs(_number(place.east)) <= 360


def found_in(layer: Layer, where: str, name: str, kind: str, projected: bool = False) -> Found:
    """Return the problem of a layer's points. `kind` names the format."""
    places = layer.places
    links = ", ".join(link[:200] for link in layer.links[:3])
    if not places and links:
        raise InputError(f"{where}: it holds no points, only a link to {links}; give that file instead")
    if not places:
        raise InputError(f"{where}: it holds no points" + (", only lines or areas" if layer.shapes else ""))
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
    if not named and any(names):
        notes.append("numbered from 1, since names are missing or repeated")
    cautions = []
    if layer.shapes:
        cautions.append(f"{layer.shapes:,} of its shapes are lines or areas, and are left out.")
    if layer.placeless:
        examples = ", ".join(label[:60] for label in layer.placeless[:5])
        cautions.append(f"Entries with no position are left out, {len(layer.placeless):,} in all: {examples}.")
    if links:
        cautions.append(f"It links to {links}, which is not in the file and is left out.")
    ids = as_ids(names) if named else range(1, len(places) + 1)
    if projected:
        return Found(where, name, TspProblem(name, "euclidean", ids, points[:, ::-1].copy()), notes, cautions)
    return Found(where, name, TspProblem(name, "great-circle", ids, points), notes, cautions)


def _number(value: Any) -> float:
    number = None if isinstance(value, bool) else number_of(value)
    return math.nan if number is None else number
