"""Finds runs of consecutive readings."""

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Integers = NDArray[np.int64]
Values = NDArray[np.float64]


def runs_of(mask: Mask) -> tuple[Integers, Integers]:
    """Return where each run of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def mask_of(starts: Integers, ends: Integers, size: int) -> Mask:
    mask = np.zeros(size, bool)
    lengths = ends - starts
    mask[np.repeat(ends - lengths.cumsum(), lengths) + np.arange(lengths.sum())] = True
    return mask


def neighbours(values: Values, starts: Integers, ends: Integers) -> tuple[Values, Values]:
    """Return the value before each run and the one after it: NaN at the series' ends."""
    padded = np.concatenate([[np.nan], values, [np.nan]])
    return padded[starts], padded[ends + 1]
