"""What the headings of a table say about its columns."""

import difflib
import functools
import re
import unicodedata

from swarm.io.spreadsheets import unmarked
from swarm.problems.tables.numbers import counts_up

Columns = dict[str, int]

_ROLES = {
    "lat": """lat latitude latitud latitudine latitudo latitudinea breite breitengrad breedte breedtegraad breddegrad
        bredde breddgrad leveysaste szerokość šířka szélesség enlem lintang широта πλάτος 纬度 緯度 위도 vĩ ละติจูด अक्षांश
        العرض רוחב""",
    "lon": """lon lng long longitude longitud longitudine longitudo longitudinea länge längengrad laenge laengengrad
        lengte lengtegraad lengdegrad længdegrad lengde længde längdgrad pituusaste długość délka hosszúság boylam
        bujur долгота довгота μήκος 经度 經度 経度 경도 kinh ลองจิจูด देशांतर الطول אורך""",
    "x": "x easting xcoord",
    "y": "y northing ycoord",
    "z": "z zcoord",
    "name": "name city label place town stop location site",
    "id": "id node no nr number index #",
}
_ENDS = {
    "from": "from source src origin orig start tail u i node1 city1 von de desde",
    "to": "to target dst destination dest end head v j node2 city2 nach à hasta",
}
_COSTS = "weight cost costs distance dist length time duration km miles minutes seconds price w d value"
_QUANTITIES = f"{_COSTS} demand load capacity population pop quantity qty amount size height elevation altitude count"
_QUANTITIES += " score prize profit priority year age volume service"
_SUBDIVISIONS = {"minutes": {"min", "mins", "minute", "minutes"}, "seconds": {"sec", "secs", "second", "seconds"}}
_HEMISPHERES = "ns ew we n s e w hem hemi hemisphere dir direction ref sign compass north east"
_ON_MAPS = "coordinates coordinate coords coord gps geo geolocation location position koordinaten coordonnées"
_RUN_ON = {"lat": r"latitude|^(gps|geo|dec)?lat(dd|deg)?$", "lon": r"longitude|^(gps|geo|dec)?(lon|lng|long)(dd|deg)?$"}


def tidied(cell: str) -> str:
    return unicodedata.normalize("NFC", " ".join(unmarked(cell).split()))


def folded(cell: str) -> str:
    return tidied(cell).casefold()


@functools.lru_cache(1000)
def words_of(cell: str, finely: bool = True) -> list[str]:
    """ "stop_lat" has two words. So have "stopLat" and "latlon", if cut `finely`."""
    text = tidied(cell[:200])
    if finely:
        text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text)
        text = re.sub(r"(?i)\b(lat)(long?|lng)\b|\b(long?|lng)(lat)\b", r"\1\3 \2\4", text)
    return re.findall(r"[^\s!-/:-@\[-`{-~°（）]+|#", text.casefold())


def _has(cell: str, vocabulary: str) -> bool:
    return not {word.casefold() for word in vocabulary.split()}.isdisjoint(words_of(cell))


def _found(headings: list[str], vocabulary: dict[str, str], finely: bool, taken: Columns) -> Columns:
    """A column by its whole heading, or else by one word of it, as in "X (m)" or "stop_lat"."""
    found, words = dict(taken), [words_of(cell, finely) for cell in headings]
    for role in (role for role in vocabulary if role not in found):
        names = vocabulary[role].casefold().split()
        whole = [k for name in names for k, own in enumerate(words) if own == [name]]
        partly = [
            k
            for k, own in enumerate(words)
            if len(own) < 5
            and (set(own) & set(names) or any(re.search(_RUN_ON.get(role, "^$"), word) for word in own))
            and (k not in found.values() or (role == "lon" and k == found.get("lat")))
            and not (role in _RUN_ON and subdivision_of(headings[k]))
        ]
        if whole or len(partly) == 1:
            found[role] = (whole or partly)[0]
    return found


def roles_of(headings: list[str]) -> Columns:
    """The columns of coordinates, names and ids. "lat" and "lon" may share one."""
    axes = {role: words for role, words in _ROLES.items() if role not in ("name", "id")}
    return _found(headings, axes, True, _found(headings, _ROLES, False, {}))


def pairs_of(roles: Columns) -> list[tuple[str, str]]:
    return [pair for pair in (("lat", "lon"), ("x", "y")) if set(pair) <= roles.keys()]


def ends_of(headings: list[str]) -> Columns:
    """The columns "from" and "to" of an edge list, or nothing."""
    found = _found(headings, _ENDS, True, {})
    return found if len(set(found.values())) == 2 else {}


def is_cost(heading: str) -> bool:
    return _has(heading, _COSTS)


def is_quantity(heading: str) -> bool:
    return _has(heading, _QUANTITIES)


def is_identifier(heading: str) -> bool:
    return _has(heading, f"{_ROLES['name']} {_ROLES['id']} code key") or bool(re.search(r"(?i)\wid$", heading))


def is_fact(heading: str) -> bool:
    """Return whether it is one word such as "code" or "population", which no city is called."""
    return len(words_of(heading)) == 1 and _has(heading, f"{_QUANTITIES} {_ROLES['id']} code key")


def resembled(heading: str) -> str:
    """Return which of "latitude", "longitude", "north" and "east" it is nearly, if any. It only serves for advice."""
    for word in words_of(heading):
        for close in difflib.get_close_matches(word, ["latitude", "longitude", "north", "east"], 1, 0.66):
            if close[0] == word[0]:
                return close
    return ""


def is_hemisphere(heading: str) -> bool:
    return not heading or _has(heading, f"{_HEMISPHERES} {_ROLES['lat']} {_ROLES['lon']}")


def is_map_position(heading: str) -> bool:
    return _has(heading, _ON_MAPS)


def in_degrees(heading: str) -> bool:
    return "°" in heading or _has(heading, "deg degree degrees")


def in_radians(heading: str) -> bool:
    return _has(heading, "rad radian radians")


def latitude_first(heading: str) -> bool:
    """Of a heading that names both latitude and longitude."""
    roles = roles_of(words_of(heading))
    return roles.get("lat", 0) <= roles.get("lon", 0)


def subdivision_of(heading: str) -> str:
    """ "minutes" or "seconds" if the heading says so, and not "degrees" as well."""
    words = set() if in_degrees(heading) else set(words_of(heading))
    return next((unit for unit, names in _SUBDIVISIONS.items() if words & names), "")


def is_blank(heading: str) -> bool:
    """Whether it is empty, or what pandas and R call a column that had no heading."""
    return heading in ("", "Unnamed: 0", "...1")


def are_default(headings: list[str]) -> bool:
    """Whether they only count the columns, as 0, 1, 2 from pandas or V1, V2, V3 from R."""
    counted = [re.fullmatch(r"(?i)(?:v|x|var|col|column|field|\[,)?[ _]?(\d{1,6})\]?", cell) for cell in headings]
    return all(counted) and counts_up([found[1] for found in counted if found])


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(r"((grand )?(total|sum)s?|summe|gesamt|mean|average):?", folded(cell)))
