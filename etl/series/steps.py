"""Finds the length of a series' intervals from its times, which are given in minutes."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rateio.etl.series.hints import STEPS

Minutes = NDArray[np.int64]
# A shorter stretch of wider steps is taken for gaps.
_HOURS_THAT_SET_A_STEP = 4


class Stretch(NamedTuple):
    """A step that holds from the minute `since` until the next stretch."""

    since: int
    minutes: int


def grid_of(times: Minutes) -> Minutes:
    """Return the longest known step that each time is a multiple of, or 0 if there is none."""
    return np.select([times % step == 0 for step in STEPS[::-1]], STEPS[::-1], 0)


def stretches(times: Minutes, at_end: bool) -> list[Stretch]:
    """Return a series' steps in order: more than one only if its meter was changed.

    A few hours in a row, complete at one step, set that step. It then holds through gaps and
    stray times, and gives way at the first hour that has the next step.
    """
    times = np.unique(times)
    hours, firsts, counts = np.unique((times - at_end) // 60, return_index=True, return_counts=True)
    grids = np.minimum.reduceat(grid_of(times), firsts)
    complete = np.where(counts * grids == 60, grids, 0)
    breaks = np.flatnonzero((np.diff(complete) != 0) | (np.diff(hours) != 1)) + 1
    starts, ends = np.r_[0, breaks], np.r_[breaks, len(hours)]
    found: list[Stretch] = []
    settled = 0
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        step = int(complete[start])
        if not step or end - start < (_HOURS_THAT_SET_A_STEP if step == 60 else 2):
            continue
        if not found or found[-1].minutes != step:
            first = _first_hour(grids, settled, start, found[-1].minutes, step) if found else 0
            found.append(Stretch(int(hours[first]) * 60 + at_end, step))
        settled = end
    finest = int(grids[grids > 0].min(initial=60))
    return found or [Stretch(int(times[0]), finest)]


def _first_hour(grids: Minutes, settled: int, start: int, old: int, new: int) -> int:
    """Between two stretches, give each hour with a time off the wider step to the narrower one."""
    between = grids[settled:start]
    narrow = np.flatnonzero(between % max(old, new) != 0)
    if new < old:
        return settled + int(narrow[0]) if len(narrow) else start
    return settled + int(narrow[-1]) + 1 if len(narrow) else settled
