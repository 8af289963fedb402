"""Distances between points, by TSPLIB's rules or unrounded. Plain numpy."""

import numpy as np

from agents.arrays import Reals2

TSPLIB = ("EUC_2D", "EUC_3D", "MAN_2D", "MAN_3D", "MAX_2D", "MAX_3D", "CEIL_2D", "ATT", "GEO", "GEOM")
UNROUNDED = ("euclidean", "great-circle")
ON_THE_GLOBE = ("GEO", "GEOM", "great-circle")  # points are latitude and longitude
EARTH_RADIUS = 6371.0088  # km, the mean
GEO_RADIUS = 6378.388
GEO_PI = 3.141592


def geo_radians(points: Reals2) -> Reals2:
    """Radians from TSPLIB's degrees.minutes, with its truncated degrees and its short π."""
    degrees = np.trunc(points)
    return np.asarray(GEO_PI * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0)


def in_degrees(metric: str, points: Reals2) -> Reals2:
    """The points as they are, or for GEO in decimal degrees."""
    return np.round(geo_radians(points) * (180 / GEO_PI), 10) if metric == "GEO" else points


def embedded(metric: str, points: Reals2) -> Reals2:
    """Points between which straight lines rank neighbours about as the metric does."""
    if metric not in ON_THE_GLOBE:
        return points
    north, east = np.moveaxis(geo_radians(points) if metric == "GEO" else np.radians(points), -1, 0)
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], -1)


def distances(metric: str, a: Reals2, b: Reals2) -> Reals2:
    """Distances from points `a` to points `b`. Coordinates are the last axis; the rest broadcasts."""
    if metric in ("great-circle", "GEOM"):
        chord = distances("euclidean", embedded(metric, a), embedded(metric, b))
        half_arc = np.arcsin(np.minimum(chord / 2, 1.0))
        return np.asarray(
            np.floor(2000 * GEO_RADIUS * half_arc + 1.0) if metric == "GEOM" else 2 * EARTH_RADIUS * half_arc
        )
    if metric == "GEO":
        a, b = geo_radians(a), geo_radians(b)
        q1 = np.cos(a[..., 1] - b[..., 1])
        q2, q3 = np.cos(a[..., 0] - b[..., 0]), np.cos(a[..., 0] + b[..., 0])
        arc = np.arccos(np.clip(0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3), -1.0, 1.0))
        return np.asarray(np.floor(GEO_RADIUS * arc + 1.0))
    gaps = [np.abs(a[..., axis] - b[..., axis]) for axis in range(a.shape[-1])]
    if metric.startswith("MAN"):
        return np.asarray(np.floor(sum(gaps) + 0.5))
    if metric.startswith("MAX"):
        return np.asarray(np.floor(np.maximum.reduce(gaps) + 0.5))
    squared = sum(gap * gap for gap in gaps)
    if metric == "ATT":
        return np.asarray(np.ceil(np.sqrt(squared / 10.0)))
    straight = np.asarray(np.sqrt(squared))
    if metric == "euclidean":
        return straight
    return np.ceil(straight) if metric == "CEIL_2D" else np.floor(straight + 0.5)
