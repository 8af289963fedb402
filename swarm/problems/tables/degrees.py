"""Cells that hold angles, such as 60°N or 62°45′10″, or two coordinates at once."""

import re

_DECIMAL = r"\d{1,3}(?:[.,]\d*)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEWO])?\s?(?P<sign>[-+−])?
    (?P<degrees>{_DECIMAL})\s?(?P<unit>[°º˚]|deg|d(?=\s?\d))?
    (?:(?:(?(unit)\s?|[:\s]))(?P<minutes>{_DECIMAL})\s?(?P<tick>['′’´m](?!['′’]))?
       (?:(?(tick)\s?|[:\s])(?P<seconds>{_DECIMAL})\s?(?:["″”]|['′’]{{2}}|s(?=\s?[NSEW]))?)?
    )?\s?(?P<after>[NSEWOnsew])?""",
    re.VERBOSE | re.ASCII,
)
_POINT = re.compile(r"POINT ?\((\S+) (\S+)\)", re.IGNORECASE)
_COORDINATE = re.compile(r"[-+−]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def _match(cell: str) -> re.Match[str] | None:
    found = _ANGLE.fullmatch(cell.removeprefix("'")) if len(cell) < 48 else None
    return None if found is None or (found["before"] and found["after"]) else found


def is_angle(cell: str) -> bool:
    """Whether the cell can only be an angle. "N1" and "3e" may be names, so they do not count."""
    if not (found := _match(cell)):
        return False
    return bool(found["unit"] or found["after"] in tuple("NSEW") or (found["before"] and not cell[1:].isdigit()))


def compass_of(cell: str) -> str:
    """N, S, E or W; O, which is east in German and west in French; or nothing."""
    found = _match(cell)
    return (found["before"] or found["after"] or "").upper() if found else ""


def angle_of(cell: str) -> float | None:
    """Decimal degrees, negative to the south and west. None if the cell is no angle, or contradicts itself."""
    if not (found := _match(cell)):
        return None
    parts = [float(text.replace(",", ".")) for text in found.group("degrees", "minutes", "seconds") if text]
    compass, negative = compass_of(cell), found["sign"] in ("-", "−")
    if compass == "O" or (negative and compass in ("N", "E")):
        return None
    if any(part >= 60 for part in parts[1:]) or not all(part.is_integer() for part in parts[:-1]):
        return None
    value = sum(part / 60**place for place, part in enumerate(parts))
    return -value if negative or compass in ("S", "W") else value


def pair_of(cell: str) -> tuple[str, str] | None:
    """The two coordinates in a cell such as "62.75, 24.25", "(3, 4)", "60°N 5°E" or "POINT (24.25 62.75)"."""
    if len(cell) > 100:
        return None
    if point := _POINT.fullmatch(cell):
        return point[1], point[2]
    inner = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("()", "[]") else cell
    for between in (r"\s*[;/]\s*", r",\s+", ",", r"(?<=[NS])\s+", r"\s+(?=[EW])", r"\s+"):
        if len(parts := re.split(between, inner)) == 2 and all(map(_is_coordinate, parts)):
            bare = inner == cell and not any(mark in cell for mark in (".", "°", ", ", ";"))
            return None if bare else (parts[0], parts[1])  # 62,75 and 1 200 are single numbers, and 3/4 is a date
    return None


def _is_coordinate(text: str) -> bool:
    return bool(_COORDINATE.fullmatch(text.replace(",", "."))) or is_angle(text)
