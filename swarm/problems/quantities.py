"""Python's many kinds of numbers, durations and missing values, as floats."""

import datetime
from typing import Any

import numpy as np


def is_missing(value: Any) -> bool:
    """Return whether it is None, pandas' NA, or a duration that is not there. NaN does not count."""
    if isinstance(value, np.timedelta64):
        return bool(np.isnat(value))
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def is_duration(value: Any) -> bool:
    return isinstance(value, datetime.timedelta | datetime.time | np.timedelta64)


def seconds_of(duration: Any) -> float:
    """Return a duration in seconds. A time of day counts from midnight, since spreadsheets store durations so."""
    if isinstance(duration, datetime.time):
        return 3600 * duration.hour + 60 * duration.minute + duration.second + duration.microsecond / 1e6
    if isinstance(duration, datetime.timedelta):
        return duration.total_seconds()
    return float(duration / np.timedelta64(1, "s"))


def number_of(value: Any) -> float | None:
    """Return the value of a real number of any type, of a numeral in text, or of a duration. Else return None."""
    try:
        if isinstance(value, complex | np.complexfloating | np.datetime64):
            return None
        return seconds_of(value) if is_duration(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        return None
