"""Finds the hour that was lived twice when daylight saving ended, and reported only once."""

from datetime import datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from rateio.etl.quality.readings import Readings
from rateio.etl.quality.rules import Found

_HOUR, _DAY = 3600, 86400
_YEAR = 365 * _DAY
_DOUBLED_FACTOR = 1.5


def clock_changes(rows: Readings, timezone: str) -> Found:
    """Drop the hour if it seems to hold the energy of both. Otherwise it is only flagged."""
    dropped, kept = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for change in _setbacks_between(int(rows.start[0]), int(rows.start[-1]) + _HOUR, timezone):
        first, end = np.searchsorted(rows.start, [change - _HOUR, change + _HOUR])
        if not 0 < rows.seconds[first:end].sum() <= _HOUR:
            continue
        around = np.abs(np.append(rows.value[max(first - 1, 0) : first], rows.value[end : end + 1]))
        size = np.abs(rows.value[first:end]).mean()
        doubled = len(around) > 0 and size > _DOUBLED_FACTOR * around.mean()
        (dropped if doubled else kept)[first:end] = True
    return Found(dropped, kept)


def _setbacks_between(start: int, end: int, timezone: str) -> list[int]:
    years = range(max(start // _YEAR, 0), min(end // _YEAR + 1, 130))  # 1970 to 2099
    return [change for year in years for change in _setbacks(year, timezone)]


@cache
def _setbacks(years_since_1970: int, timezone: str) -> list[int]:
    zone = ZoneInfo(timezone)

    def goes_back(start: int, seconds: int) -> bool:
        before, after = (
            datetime.fromtimestamp(t, zone).utcoffset() for t in (start, start + seconds)
        )
        return before is not None and after is not None and after < before

    days = range(years_since_1970 * _YEAR, (years_since_1970 + 1) * _YEAR, _DAY)
    return [
        moment + 1800
        for day in days
        if goes_back(day, _DAY)
        for moment in range(day, day + _DAY, 1800)
        if goes_back(moment, 1800)
    ]
