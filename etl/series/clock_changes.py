"""Turns local times into UTC, through the hours that daylight saving repeats and skips."""

from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

_NEAR = timedelta(hours=3)


def to_utc(
    local: "pd.Series[pd.Timestamp]", zone: str, second: ArrayLike = False
) -> "pd.Series[pd.Timestamp]":
    """Return NaT for a skipped time, and the first of a repeated time unless it is the `second`."""
    either = [
        local.dt.tz_localize(zone, ambiguous=np.full(len(local), summer), nonexistent="NaT")
        .dt.tz_convert("UTC")
        .dt.tz_localize(None)
        for summer in (True, False)
    ]
    both = pd.concat(either, axis=1)
    return both.min(axis=1).where(~np.broadcast_to(second, len(local)), both.max(axis=1))


def near_a_change(local: "pd.Series[pd.Timestamp]", zone: str) -> "pd.Series[bool]":
    before, after = (local + shift - to_utc(local + shift, zone) for shift in (-_NEAR, _NEAR))
    return before != after


def starts_near_changes(rows: pd.DataFrame, zone: str, at_end: bool) -> "pd.Series[pd.Timestamp]":
    """Return the UTC start of rows with `series`, `line`, `written`, `minutes` and `value`.

    A repeated time that a series gives twice goes to both of its hours, in the file's order. An
    end stamp may be the start's clock time plus the step, or what the clock showed at the end.
    The two differ only at a change, where the one that places more readings is taken.
    """
    step = pd.to_timedelta(rows["minutes"], unit="min")
    change = [rows["series"], rows["written"].dt.year, rows["written"].dt.quarter]
    order = rows["line"] * _direction(rows, change)

    def placed(local: "pd.Series[pd.Timestamp]") -> "pd.Series[pd.Timestamp]":
        second = order.groupby([rows["series"], local]).rank(method="first") > 1
        return to_utc(local, zone, second.to_numpy())

    if not at_end:
        return placed(rows["written"])
    by_start, by_end = placed(rows["written"] - step), placed(rows["written"]) - step
    reported = rows["value"].fillna(0) != 0
    held = [way.where(reported).groupby(change).transform("nunique") for way in (by_start, by_end)]
    return by_start.where(held[0] >= held[1], by_end)


def _direction(rows: pd.DataFrame, change: list["pd.Series[Any]"]) -> "pd.Series[int]":
    """Return -1 for the rows of a series that the file lists from the latest to the earliest."""
    in_file = rows.sort_values("line")["written"].groupby(change)
    backwards = in_file.transform("first") > in_file.transform("last")
    return 1 - 2 * backwards.reindex(rows.index).astype(int)
